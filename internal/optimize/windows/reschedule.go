package windows

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/task"
)

// A rescheduling asks for schedules of some sets that come nearer to the targets. No activity may
// start later than both its target and its assured start, so those rise only where a target allows it.
type rescheduling struct {
	Sets             deterministic.Sample
	Starts           [][]model.Tick // by set; nil for the dispatched ones
	Targets, Assured []model.Tick
	Weights          []float64
	Seed             uint64
}

type rescheduled struct {
	Starts [][]model.Tick
	Work   int64
}

var rescheduleTask = task.Define("windows.reschedule", func(ctx context.Context, m *model.Model, in rescheduling) (rescheduled, error) {
	g := serial.ForPlan(m, in.Sets.Plan)
	s := rescheduler{
		rescheduling: &in, g: g, deadlines: serial.NewDeadlines(m, in.Sets.Goals),
		rng: rand.New(rand.NewPCG(in.Seed, uint64(in.Sets.First))), list: make([]int32, g.Nodes()),
	}
	var out rescheduled
	err := in.Sets.Each(ctx, m, nil, func(set *deterministic.Replication) {
		starts := slices.Clone(set.Starts)
		if in.Starts != nil {
			starts = in.Starts[len(out.Starts)]
		}
		s.improve(set, starts)
		out.Starts = append(out.Starts, starts)
	})
	out.Work = g.Work() + in.Sets.Work(m)
	return out, err
})

type rescheduler struct {
	*rescheduling
	g         *serial.Generator
	deadlines *serial.Deadlines
	rng       *rand.Rand

	list       []int32
	late       []int32      // the activities that start past their targets
	slid, keys []model.Tick // by node
}

// improve lets what starts before its target slide up to it, and schedules again in the new order,
// in which late work has moved ahead. That always keeps the limits, and moves any number of
// activities. On a small portfolio it then tries to move single late ones further.
func (s *rescheduler) improve(set *deterministic.Replication, starts []model.Tick) {
	if s.findLate(starts); len(s.late) == 0 {
		return
	}
	g := s.g
	copy(g.Durations, set.Durations)
	g.Adopt(set.Starts)
	s.deadlines.Measure(g)
	limits := s.deadlines.Limits(serial.Never)
	limits.StartBy = s.Targets
	g.Adopt(starts)
	g.Backward(limits)
	s.slid = append(s.slid[:0], g.Start...)
	s.tryOrder(starts, limits)
	if len(starts) > earliestTuning.mostForSingleMoves {
		return
	}
	for move := 0; move < earliestTuning.singleMoves && len(s.late) > 0; move++ {
		i := s.late[s.rng.IntN(len(s.late))]
		ahead := model.Tick(s.Weights[i] * s.rng.Float64())
		if s.slid[i] -= ahead; !s.tryOrder(starts, limits) {
			s.slid[i] += ahead
		}
	}
}

// tryOrder schedules in the order of the slid starts. It replaces the given starts, and reports
// true, if the new ones keep the limits and overrun the targets by no more.
func (s *rescheduler) tryOrder(starts []model.Tick, limits serial.Limits) bool {
	g := s.g
	s.keys = append(s.keys[:0], s.slid...)
	g.ByKey(s.list, s.keys)
	g.Forward(s.list)
	if s.overrun(g.Start) > s.overrun(starts) || !g.Keeps(limits) {
		return false
	}
	for i, t := range starts {
		if g.Start[i] > max(t, s.Assured[i], s.Targets[i]) {
			return false
		}
	}
	copy(starts, g.Start)
	s.findLate(starts)
	return true
}

func (s *rescheduler) findLate(starts []model.Tick) {
	s.late = s.late[:0]
	for i, t := range starts {
		if t > s.Targets[i] {
			s.late = append(s.late, int32(i))
		}
	}
}

func (s *rescheduler) overrun(starts []model.Tick) (sum float64) {
	for i, target := range s.Targets {
		if starts[i] > target {
			sum += float64(starts[i]-target) / s.Weights[i]
		}
	}
	return sum
}
