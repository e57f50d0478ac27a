package delivery

import (
	"context"

	"github.com/tstar/tstar/internal/dispatch"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sample"
	"github.com/tstar/tstar/internal/task"
)

// A trial counts, by goal, the replications that are in time.
type trial struct {
	Plan   *model.Plan
	Goals  []model.Goal
	Latest []model.Tick
	// Earliest, where given, scatters each delivery at random between itself and Latest.
	Earliest     []model.Tick
	Stream       sample.Stream
	First, Count int
}

// replicationsPerScatter is how many replications share one draw of the deliveries.
func replicationsPerScatter(m *model.Model) int {
	switch {
	case !m.Random:
		return 1
	case len(m.Activities) > 1000:
		return 8
	default:
		return 64
	}
}

var trialTask = task.Define("delivery trial", func(ctx context.Context, m *model.Model, in trial) ([]int, error) {
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	met := make([]int, len(in.Goals))
	count := func(b *dispatch.Batch) {
		for g, goal := range in.Goals {
			for _, t := range b.Finish(goal.Project) {
				if t <= goal.Deadline {
					met[g]++
				}
			}
		}
	}
	if in.Earliest == nil {
		simulator.Load(in.Plan, in.Latest)
		simulator.Run(in.Stream, in.First, in.Count, count)
		return met, ctx.Err()
	}
	rng, times, stride := sample.NewRand(in.Stream, uint64(in.First)), make([]model.Tick, len(in.Latest)), replicationsPerScatter(m)
	for done := 0; done < in.Count && ctx.Err() == nil; done += stride {
		for i, earliest := range in.Earliest {
			times[i] = earliest + model.Tick(rng.Float64()*float64(in.Latest[i]-earliest))
		}
		simulator.Load(in.Plan, times)
		simulator.Run(in.Stream, in.First+done, min(stride, in.Count-done), count)
	}
	return met, ctx.Err()
})

// runTrials splits each trial into tasks, runs them all at once, and returns each trial's counts.
func runTrials(r *task.Runner, trials ...trial) ([][]int, error) {
	var parts []trial
	var owners []int
	for k, t := range trials {
		size := max(64, 1_500_000/len(r.Model.Activities)/64*64)
		size = min(size, max(64, (t.Count/4+63)/64*64))
		for first := 0; first < t.Count; first += size {
			part := t
			part.First, part.Count = first, min(size, t.Count-first)
			parts, owners = append(parts, part), append(owners, k)
		}
	}
	counts, err := task.Map(r, trialTask, parts)
	if err != nil {
		return nil, err
	}
	totals := make([][]int, len(trials))
	for k := range totals {
		totals[k] = make([]int, len(trials[k].Goals))
	}
	for k, met := range counts {
		for g, n := range met {
			totals[owners[k]][g] += n
		}
	}
	return totals, nil
}
