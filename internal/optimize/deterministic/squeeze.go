package deterministic

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/task"
)

// A squeeze asks for schedules that come nearer to the aims. No activity may start later than
// both its aim and its assured start, so the latest starts rise only where an aim allows it.
type squeeze struct {
	Sets          sets
	Starts        [][]model.Tick // by set; nil for the dispatched ones
	Aims, Assured []model.Tick
	Weights       []float64
	Seed          uint64
}

type squeezed struct {
	Starts [][]model.Tick
	Work   int64
}

var squeezeTask = task.Define("schedule.squeeze", func(ctx context.Context, m *model.Model, in squeeze) (squeezed, error) {
	p := &problem{Objective: leastLateness, Goals: in.Sets.Goals, Plan: *in.Sets.Plan}
	s := squeezer{squeeze: &in, decoder: newDecoder(m, p, rand.New(rand.NewPCG(in.Seed, uint64(in.Sets.First))))}
	var out squeezed
	err := in.Sets.each(ctx, m, func([]model.Tick) bool { return true }, func(drawn *set) {
		starts := slices.Clone(drawn.starts)
		if in.Starts != nil {
			starts = in.Starts[len(out.Starts)]
		}
		s.improveSet(drawn, starts)
		out.Starts = append(out.Starts, starts)
	})
	const carriage = 80 // to draw, dispatch and send an activity
	out.Work = s.g.Work() + carriage*int64(len(m.Activities)*in.Sets.Count) + taskWork
	return out, err
})

type squeezer struct {
	*squeeze
	*decoder
	urgent     []int32 // the activities that start past their aims
	slid, keys []model.Tick
}

// improveSet lets what starts before its aim slide up to it, and schedules again in the new
// order, in which urgent work has moved ahead. That always keeps the limits, and moves any number
// of activities. On a small portfolio it also tries to move single urgent ones further.
func (s *squeezer) improveSet(drawn *set, starts []model.Tick) {
	g := s.g
	if s.findUrgent(starts); len(s.urgent) == 0 {
		return
	}
	copy(g.Durations, drawn.durations)
	g.Adopt(drawn.starts)
	s.Measure(g)
	limits := s.Limits(serial.Never)
	limits.StartBy = s.Aims
	g.Adopt(starts)
	g.Backward(limits)
	s.slid = append(s.slid[:0], g.Start...)

	const tries = 6
	least, moved := s.excess(starts), int32(-1)
	for try := 0; least > 0 && (try == 0 || try <= tries && g.Nodes() <= reach); try++ {
		s.keys = append(s.keys[:0], s.slid...)
		if try > 0 {
			moved = s.urgent[s.rng.IntN(len(s.urgent))]
			s.keys[moved] -= model.Tick(s.Weights[moved] * s.rng.Float64())
		}
		key := s.keys[max(0, moved)]
		g.ByKey(s.spare, s.keys)
		g.Forward(s.spare)
		if excess := s.excess(g.Start); excess <= least && s.stands(starts, limits) {
			copy(starts, g.Start)
			s.findUrgent(starts)
			least, s.slid[max(0, moved)] = excess, key
		}
	}
}

func (s *squeezer) findUrgent(starts []model.Tick) {
	s.urgent = s.urgent[:0]
	for i, t := range starts {
		if t > s.Aims[i] {
			s.urgent = append(s.urgent, int32(i))
		}
	}
}

func (s *squeezer) excess(starts []model.Tick) (sum float64) {
	for i, aim := range s.Aims {
		sum += float64(max(0, starts[i]-aim)) / s.Weights[i]
	}
	return sum
}

// stands reports whether the generator's schedule may replace the given starts.
func (s *squeezer) stands(starts []model.Tick, limits serial.Limits) bool {
	for i, t := range starts {
		if s.g.Start[i] > max(t, s.Assured[i], limits.StartBy[i]) {
			return false
		}
	}
	return s.g.Keeps(limits)
}
