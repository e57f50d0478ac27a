package explain

import (
	"context"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/trace"
	"github.com/tstar/tstar/internal/task"
)

type tracePart struct {
	Request
	First, Count int
	Periods      int
	Charted      int // the replications below this number go into the bands of use
}

// findings are sums over traced replications.
type findings struct {
	Replications int
	Critical     []int // by activity
	Clues        clues
	Use          use
}

var traceTask = task.Define("explain", func(ctx context.Context, m *model.Model, in tracePart) (*findings, error) {
	simulator, tracer := dispatch.Borrow(m), trace.New(m, in.Plan)
	defer simulator.Release()
	causes, gauge := causesOf(m, in.Plan), newGauge(m, in.Plan)
	f := &findings{Critical: make([]int, len(m.Activities)), Clues: newClues(len(causes))}
	meter := newMeter(m, in, &f.Use)
	lastCritical := make([]int, len(m.Activities))
	endsIn := make([]uint64, len(m.Activities)) // the lanes in which each is on the chain to the last finish
	note := func(chain []int32) {
		for _, i := range chain {
			if lastCritical[i] != f.Replications {
				lastCritical[i] = f.Replications
				f.Critical[i]++
			}
		}
	}
	simulator.Load(in.Plan, nil)
	err := runBatches(ctx, simulator, in.Stream, in.First, in.Count, func(b *dispatch.Batch) {
		clear(endsIn)
		tracer.Each(b, func(run *trace.Run) {
			f.Replications++
			chain := run.Chain(model.Everything)
			for _, i := range chain {
				endsIn[i] |= 1 << run.Lane
			}
			note(chain)
			for _, g := range in.Goals {
				if g.Project != model.Everything {
					note(run.Chain(g.Project))
				}
			}
			meter.add(run, b.First()+run.Lane < in.Charted)
		})
		f.Clues.add(causes, gauge, b, in.MeanMakespan, endsIn)
	})
	return f, err
})

// chartLayout returns a part with only what all parts have in common.
func (e *explainer) chartLayout() tracePart {
	// These bound the figures in a result's charts of use, and those that the bands are taken from.
	const mostFigures, mostSamples = 60_000, 250_000
	resources := max(1, len(e.model.Resources))
	periods := max(8, min(60, mostFigures/resources))
	return tracePart{Request: e.Request, Periods: periods, Charted: max(16, min(2000, mostSamples/(periods*resources)))}
}

// trace follows the chains of critical work, and the use of resources, through some replications.
func (e *explainer) trace() (*findings, error) {
	total := 1
	if e.model.Random {
		total = e.affordable(traceBudget, 1)
	}
	var parts []tracePart
	for first, size := 0, e.partSize(total, tracePartWork, sample.Group); first < total; first += size {
		part := e.chartLayout()
		part.First, part.Count = first, min(size, total-first)
		parts = append(parts, part)
	}
	found, err := task.Map(e.runner, traceTask, parts)
	if err != nil {
		return nil, err
	}
	// The parts are merged in order, so that their floating-point sums repeat exactly.
	sum := found[0]
	for _, f := range found[1:] {
		sum.Replications += f.Replications
		addInto(sum.Critical, f.Critical)
		sum.Clues.merge(&f.Clues)
		sum.Use.merge(&f.Use)
	}
	return sum, nil
}

func addInto[T int | float64](sums, more []T) {
	for k, x := range more {
		sums[k] += x
	}
}
