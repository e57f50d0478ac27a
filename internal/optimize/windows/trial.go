package windows

import (
	"context"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/task"
)

// A trial counts the replications that are in time, by way of delivering and by goal.
type trial struct {
	Plan   *model.Plan
	Goals  []model.Goal
	Latest []model.Tick
	Ways   []way
	Stream sample.Stream
}

// A way is a range of replications, and when their deliveries come.
type way struct {
	// Earliest, where given, scatters each delivery at random between itself and the trial's Latest.
	Earliest     []model.Tick
	First, Count int
}

var trialTask = task.Define("delivery trial", func(ctx context.Context, m *model.Model, in trial) ([][]int, error) {
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	met := in.zeroCounts()
	for k, w := range in.Ways {
		if w.Count == 0 {
			continue
		}
		load(simulator, in.Plan, w.Earliest, in.Latest)
		simulator.Run(in.Stream, w.First, w.Count, func(b *dispatch.Batch) {
			for g, goal := range in.Goals {
				for _, t := range b.Finish(goal.Project) {
					if t <= goal.Deadline {
						met[k][g]++
					}
				}
			}
		})
	}
	return met, ctx.Err()
})

func (t trial) zeroCounts() [][]int {
	counts := make([][]int, len(t.Ways))
	for k := range counts {
		counts[k] = make([]int, len(t.Goals))
	}
	return counts
}

// load delivers at the latest times or, where there are earliest ones, at random between the two.
func load(simulator *dispatch.Simulator, plan *model.Plan, earliest, latest []model.Tick) {
	if earliest == nil {
		simulator.Load(plan, latest)
	} else {
		simulator.LoadScattered(plan, earliest, latest)
	}
}

// run spreads the trial over tasks and adds up their counts. A calibration waits for one trial
// after another, so each is cut into few tasks, which have equal shares of every way and end together.
func (t trial) run(r *task.Runner) ([][]int, error) {
	const batch, pairWork = 64, 6_000_000
	replications, most := 0, 0
	for _, w := range t.Ways {
		replications, most = replications+w.Count, max(most, w.Count)
	}
	pairs := (replications*len(r.Model.Activities) + pairWork - 1) / pairWork
	parts := make([]trial, min(2*pairs, (most+batch-1)/batch))
	for k := range parts {
		parts[k] = t
		parts[k].Ways = slices.Clone(t.Ways)
		for i, w := range t.Ways {
			edge := func(k int) int { return min(w.Count, (w.Count+batch-1)/batch*k/len(parts)*batch) }
			parts[k].Ways[i].First, parts[k].Ways[i].Count = w.First+edge(k), edge(k+1)-edge(k)
		}
	}
	counts, err := task.Map(r, trialTask, parts)
	totals := t.zeroCounts()
	for _, met := range counts {
		for k := range met {
			for g, n := range met[k] {
				totals[k][g] += n
			}
		}
	}
	return totals, err
}
