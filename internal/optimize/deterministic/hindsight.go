package deterministic

import (
	"context"
	"math/rand/v2"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// Hindsight counts, by goal, the replications that meet it when each is scheduled knowing all its
// durations, at the plan's levels and modes. Each replication has one schedule for all the goals,
// and meets every goal that it meets when dispatched. It may be called within a search.
func Hindsight(r *task.Runner, plan *model.Plan, stream sample.Stream, replications int) (met []int, err error) {
	m := r.Model
	const batch, fewestTasks = 16, 8
	size := batch * max(1, min(replications/fewestTasks, hindsightTuning.taskActivities/len(m.Activities))/batch)
	var total struct{ Met []int }
	err = task.Fold(r, hindsightTask, (replications+size-1)/size,
		func(k int) Sample { return Sample{plan, m.Goals, stream, k * size, min(size, replications-k*size)} },
		&total, func(_ int, met []int) {
			total.Met = append(total.Met, make([]int, len(met)-len(total.Met))...)
			for g, count := range met {
				total.Met[g] += count
			}
		})
	return append(total.Met, make([]int, len(m.Goals)-len(total.Met))...), err
}

var hindsightTask = task.Define("schedule.hindsight", func(ctx context.Context, m *model.Model, in Sample) ([]int, error) {
	s := newHindsightScheduler(m, &in)
	met := make([]int, len(in.Goals))
	err := in.Each(ctx, m, func(finishes []model.Tick) (missed bool) {
		for g, goal := range in.Goals {
			if finishes[g] <= goal.Deadline {
				met[g]++
			} else {
				missed = true
			}
		}
		return missed
	}, func(drawn *Replication) {
		s.source.Seed(in.Stream.Seed, uint64(drawn.Number))
		for _, g := range s.rescue(drawn) {
			met[g]++
		}
	})
	return met, err
})

// A hindsightScheduler schedules replications with hindsight.
type hindsightScheduler struct {
	*breeder
	source        *rand.PCG
	lists         [][]int32 // every list that matters, where there are few
	current, next *candidate
}

func newHindsightScheduler(m *model.Model, in *Sample) *hindsightScheduler {
	// Holds and releases guard against the unknown, so only those that FF and SF links bring remain.
	free := anchored(m, in.Plan.Levels, in.Plan.Modes)
	s := &hindsightScheduler{source: &rand.PCG{}, current: &candidate{}, next: &candidate{}}
	s.breeder = newBreeder(newDecoder(m, &problem{Objective: leastLateness, Goals: in.Goals, Plan: *free}, rand.New(s.source)))
	s.lists = s.g.AllLists(hindsightTuning.everyListNodes / s.g.Nodes())
	s.current.Order = make([]int32, s.g.Nodes())
	return s
}

// rescue returns the goals that the replication misses when dispatched, but meets with hindsight.
func (s *hindsightScheduler) rescue(drawn *Replication) (rescued []int) {
	g := s.g
	copy(g.Durations, drawn.Durations)
	g.Unhindered()
	unavoidable := s.Measure(g)
	possible := len(s.gains(drawn))
	if possible == 0 {
		return nil
	}
	done := func() bool {
		if gains := s.gains(drawn); len(gains) > len(rescued) {
			rescued = gains
		}
		return len(rescued) == possible
	}
	if s.lists != nil {
		for _, list := range s.lists {
			g.Forward(list)
			if s.Measure(g); done() {
				break
			}
		}
		return rescued
	}

	until := g.Work() + hindsightTuning.work
	g.Adopt(drawn.Starts)
	s.Measure(g)
	g.Justify(s.Limits(s.Makespan), s.current.Order)
	s.current.Score = s.score()
	for tries := model.Tick(1); !done() && g.Work() < until; tries++ {
		// After each try, a gap must be a smaller share of the makespan to be worth another.
		gap, hopeful := s.current.Score.Lateness-unavoidable, s.Makespan/(2*tries+4)
		if tries > 1 && gap > hopeful && g.Nodes() > hindsightTuning.mostNeverGivenUp {
			break
		}
		s.next.Order = append(s.next.Order[:0], s.current.Order...)
		for range 2 + g.Nodes()/hindsightTuning.nodesPerShift {
			s.shift(s.next.Order)
		}
		if s.improve(s.next, false); s.next.Score.compare(s.current.Score) <= 0 {
			s.current, s.next = s.next, s.current
		}
	}
	return rescued
}

// gains returns the goals that the measured schedule meets and dispatch misses; none if it loses any.
func (s *hindsightScheduler) gains(drawn *Replication) (gains []int) {
	for g, goal := range s.problem.Goals {
		switch now, before := s.Finish(goal) <= goal.Deadline, drawn.Finishes[g] <= goal.Deadline; {
		case now && !before:
			gains = append(gains, g)
		case before && !now:
			return nil
		}
	}
	return gains
}
