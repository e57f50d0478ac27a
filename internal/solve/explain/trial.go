package explain

import (
	"context"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/cost"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/task"
)

// A trial is the plan on a portfolio with something changed. All trials of an explanation see the
// same random numbers, so they differ by that change alone.
type trial struct {
	Safe     []cause // made safe
	Switched []int32 // the risks whose measure is taken if it was not, and not if it was
	Watched  []cause // those of which the outcome says when they turned out worse than their mean
	Priced   bool    // whether the outcome has costs, where the model has money
}

// An outcome holds what a trial gave in each replication.
type outcome struct {
	Finishes []model.Tick
	Costs    []model.Quanta
	Worse    [][]bool // by watched cause
}

// apply returns the model as the trial changes it.
func (t *trial) apply(m *model.Model) *model.Model {
	if len(t.Safe) == 0 && len(t.Switched) == 0 {
		return m
	}
	variant := m.Variant()
	for _, k := range t.Switched {
		variant.Risks[k] = *m.Risks[k].Otherwise
	}
	for _, c := range t.Safe {
		c.makeSafe(variant)
	}
	return variant
}

type trialPart struct {
	Trial        trial
	Plan         *model.Plan
	Goals        []model.Goal
	Stream       sample.Stream
	First, Count int
}

var trialTask = task.Define("trial", func(ctx context.Context, m *model.Model, in trialPart) (*outcome, error) {
	m = in.Trial.apply(m)
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	simulator.Load(in.Plan, nil)
	var pricer *cost.Pricer
	if in.Trial.Priced && m.Money != nil {
		pricer = cost.Borrow(m)
		defer pricer.Release()
		pricer.Load(in.Plan, in.Goals)
	}
	out, gauge := &outcome{Worse: make([][]bool, len(in.Trial.Watched))}, newGauge(m, in.Plan)
	err := runBatches(ctx, simulator, in.Stream, in.First, in.Count, func(b *dispatch.Batch) {
		out.Finishes = append(out.Finishes, b.Finish(model.Everything)...)
		if pricer != nil {
			out.Costs = append(out.Costs, pricer.Drawn(b)...)
		}
		for k, c := range in.Trial.Watched {
			for _, x := range gauge.departures(c, b) {
				out.Worse[k] = append(out.Worse[k], x > 0)
			}
		}
	})
	return out, err
})

// runBatches is Simulator.Run, but stops soon after the context ends.
func runBatches(ctx context.Context, s *dispatch.Simulator, stream sample.Stream, first, count int, visit func(*dispatch.Batch)) error {
	for end := first + count; first < end && ctx.Err() == nil; first += sample.Lanes {
		s.Run(stream, first, min(sample.Lanes, end-first), visit)
	}
	return ctx.Err()
}

// runTrials runs each trial on the first n replications, all in one batch of tasks.
func (e *explainer) runTrials(trials []trial, n int) ([]outcome, error) {
	size := e.partSize(n, trialPartWork, sample.Lanes)
	var parts []trialPart
	for _, t := range trials {
		for first := 0; first < n; first += size {
			parts = append(parts, trialPart{t, e.Plan, e.Goals, e.Stream, first, min(size, n-first)})
		}
	}
	found, err := task.Map(e.runner, trialTask, parts)
	if err != nil {
		return nil, err
	}
	outcomes, each := make([]outcome, len(trials)), (n+size-1)/size
	for k, part := range found {
		whole := &outcomes[k/each]
		if whole.Worse == nil {
			whole.Worse = make([][]bool, len(part.Worse))
		}
		whole.Finishes, whole.Costs = append(whole.Finishes, part.Finishes...), append(whole.Costs, part.Costs...)
		for c, worse := range part.Worse {
			whole.Worse[c] = append(whole.Worse[c], worse...)
		}
	}
	return outcomes, nil
}

// quantile returns the least value that the given share of the values do not exceed, or 0 if there are none.
func quantile(values []int64, share float64) int64 {
	if len(values) == 0 {
		return 0
	}
	rank := int(math.Ceil(float64(share*float64(len(values))) - 1e-9))
	return slices.Sorted(slices.Values(values))[max(0, rank-1)]
}

func mean(values []int64) (sum float64) {
	for _, x := range values {
		sum += float64(x)
	}
	return sum / float64(max(1, len(values)))
}
