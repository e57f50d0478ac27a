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

var trialTask = task.Define("delivery trial", func(ctx context.Context, m *model.Model, in trial) ([]int, error) {
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	met := make([]int, len(in.Goals))
	load(simulator, in.Plan, in.Earliest, in.Latest)
	simulator.Run(in.Stream, in.First, in.Count, func(b *dispatch.Batch) {
		for g, goal := range in.Goals {
			for _, t := range b.Finish(goal.Project) {
				if t <= goal.Deadline {
					met[g]++
				}
			}
		}
	})
	return met, ctx.Err()
})

// load delivers at the latest times or, where there are earliest ones, at random between the two.
func load(simulator *dispatch.Simulator, plan *model.Plan, earliest, latest []model.Tick) {
	if earliest == nil {
		simulator.Load(plan, latest)
	} else {
		simulator.LoadScattered(plan, earliest, latest)
	}
}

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
