package windows

import (
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/task"
)

// Earliest is stage 2. It searches for the least assured starts L, weighed as Σ (L − t_min) / w,
// that each of about 200 sets of durations can keep within the plan's levels, releases and holds
// and the deadlines. A set that misses a deadline when dispatched need only finish no later than
// that. It returns t*, which is the earliest start in those schedules but no later than t_min, and L.
//
// The sets are the first replications of the stream, which should be the one that gave t_min and
// t_max: then they keep L = t_max as dispatched.
func Earliest(r *task.Runner, p Problem, stream sample.Stream, b deterministic.Budget) (earliest, assured []model.Tick, err error) {
	s := &earliestSearch{problem: p, sets: setsFor(r.Model, p.Plan, stream), seed: b.Seed}
	s.Assured = slices.Clone(p.LastStarts)
	allowance := b.Allowance(len(p.Weights), earliestTuning.seconds, earliestTuning.secondsIfLarge)
	err = task.Search(r, allowance, &s.earliestState, func(spent float64) (work float64, done bool, err error) {
		s.Round++
		answers, err := task.Map(r, rescheduleTask, s.requests(s.targets(spent)))
		if err != nil {
			return 0, false, err
		}
		var starts [][]model.Tick
		for _, answer := range answers {
			starts, work = append(starts, answer.Starts...), work+float64(answer.Work)
		}
		s.keepIfNoWorse(starts)
		return work, s.objective(s.Assured) == 0 || s.Idle >= earliestTuning.idleRounds, nil
	})
	earliest = slices.Clone(p.FirstStarts)
	for _, set := range s.Starts {
		for i, t := range set {
			earliest[i] = min(earliest[i], t)
		}
	}
	return earliest, s.Assured, err
}

// An earliestSearch keeps one schedule for each set of durations.
type earliestSearch struct {
	problem Problem
	sets    deterministic.Sample
	seed    uint64
	earliestState
}

// earliestState is what the rounds change, and a checkpoint keeps.
type earliestState struct {
	Starts  [][]model.Tick // by set; nil before the first round
	Assured []model.Tick   // the latest of those starts, by activity
	Round   uint64
	Idle    int // rounds in a row that gained nothing
}

func setsFor(m *model.Model, plan *model.Plan, stream sample.Stream) deterministic.Sample {
	sets := deterministic.Sample{Plan: plan, Goals: m.Goals, Stream: stream, Count: 1}
	if t := &earliestTuning; m.Random {
		sets.Count = min(t.mostSets, max(t.fewestSets, t.setActivities/len(m.Activities)))
	}
	return sets
}

// targets returns the assured starts to try for: most of them lowered, each by a random share of
// its weight.
func (s *earliestSearch) targets(spent float64) []model.Tick {
	t, p, rng := &earliestTuning, &s.problem, rand.New(rand.NewPCG(s.seed, s.Round))
	step := (t.firstStep + float64(spent*(t.lastStep-t.firstStep))) * rng.Float64()
	raised := float64(t.raisedShare * float64(rng.IntN(2)))
	targets := make([]model.Tick, len(s.Assured))
	for i, assured := range s.Assured {
		lowered := assured - model.Tick(step*(float64(rng.Float64())-raised)*p.Weights[i])
		targets[i] = min(p.LastStarts[i], max(p.FirstStarts[i], lowered))
	}
	return targets
}

// requests shares the sets out between tasks.
func (s *earliestSearch) requests(targets []model.Tick) (requests []rescheduling) {
	each := ceilDiv(earliestTuning.taskActivities, len(targets))
	for first := 0; first < s.sets.Count; first += each {
		request := rescheduling{Sets: s.sets, Targets: targets, Assured: s.Assured, Weights: s.problem.Weights, Seed: s.seed + s.Round<<32}
		request.Sets.First, request.Sets.Count = first, min(each, s.sets.Count-first)
		if s.Starts != nil {
			request.Starts = s.Starts[first:][:request.Sets.Count]
		}
		requests = append(requests, request)
	}
	return requests
}

// keepIfNoWorse takes a round's schedules unless they raise the objective.
func (s *earliestSearch) keepIfNoWorse(starts [][]model.Tick) {
	assured := slices.Clone(s.problem.FirstStarts)
	for _, set := range starts {
		for i, t := range set {
			assured[i] = max(assured[i], min(t, s.problem.LastStarts[i]))
		}
	}
	before, after := s.objective(s.Assured), s.objective(assured)
	if s.Idle++; after < before {
		s.Idle = 0
	}
	if after <= before {
		s.Starts, s.Assured = starts, assured
	}
}

func (s *earliestSearch) objective(assured []model.Tick) (sum float64) {
	for i, t := range assured {
		sum += float64(t-s.problem.FirstStarts[i]) / s.problem.Weights[i]
	}
	return sum
}
