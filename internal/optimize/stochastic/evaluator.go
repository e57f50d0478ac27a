package stochastic

import (
	"context"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/cost"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/trace"
)

// An evaluator runs plans through replications within one task, and counts the work that this takes.
type evaluator struct {
	ctx       context.Context
	model     *model.Model
	simulator *dispatch.Simulator
	pricer    *cost.Pricer // nil where the cost is that of the levels, or is not wanted
	aim       Aim
	targets   []target
	stream    sample.Stream
	drawn     int // the replications of the stream that are used up
	work      float64

	// What the last run found.
	meanCost      float64
	lateness      []float64 // by target; set by score
	sums, squares []float64
}

// newEvaluator returns one that the caller must release. Unless priced, it takes a plan's cost to be
// that of its levels.
func newEvaluator(ctx context.Context, m *model.Model, aim Aim, stream sample.Stream, priced bool) *evaluator {
	e := &evaluator{ctx: ctx, model: m, simulator: dispatch.Borrow(m), aim: aim, targets: targetsOf(m, aim), stream: stream}
	if priced && m.Money != nil {
		e.pricer = cost.Borrow(m)
	}
	n := len(e.targets)
	e.lateness, e.sums, e.squares = make([]float64, n), make([]float64, n), make([]float64, n)
	return e
}

func (e *evaluator) release() {
	e.simulator.Release()
	if e.pricer != nil {
		e.pricer.Release()
	}
}

// blockSize is the number of replications behind one quick score: a full batch of the vector kernel.
func blockSize(m *model.Model) int {
	if !m.Random {
		return 1
	}
	return sample.Lanes
}

// A draw is a range of a stream's replications, on which plans are compared.
type draw struct {
	Stream       sample.Stream
	First, Count int
}

// fresh returns blocks of replications that nothing has used; with nothing random, one replication.
func (e *evaluator) fresh(blocks int) draw {
	d := draw{e.stream, e.drawn, 1}
	if e.model.Random {
		d.Count = blocks * blockSize(e.model)
	}
	e.drawn += d.Count
	return d
}

// run shows visit the finishes of each target, batch by batch, and sets meanCost.
func (e *evaluator) run(plan *model.Plan, d draw, visit func(target int, finishes []model.Tick)) {
	const stride = 16 * sample.Lanes // short runs let a cancelled job stop soon
	e.work += workOf(e.model, d.Count)
	e.simulator.Load(plan, nil)
	if e.pricer != nil {
		e.pricer.Load(plan, e.aim)
	}
	quanta := 0.0
	for done := 0; done < d.Count && (done == 0 || e.ctx.Err() == nil); done += stride {
		e.simulator.Run(d.Stream, d.First+done, min(stride, d.Count-done), func(b *dispatch.Batch) {
			for g := range e.targets {
				visit(g, b.Finish(e.targets[g].Scope))
			}
			if e.pricer != nil {
				for _, total := range e.pricer.Expected(b) {
					quanta += float64(total) // one by one, since the size of a batch depends on the processor
				}
			}
		})
	}
	if e.pricer != nil {
		e.meanCost = e.model.Money.Amount(quanta / float64(d.Count))
	} else {
		e.meanCost = e.model.Cost(plan.Levels)
	}
}

// score returns the plan's lateness, over all the targets.
func (e *evaluator) score(plan *model.Plan, d draw) float64 {
	clear(e.sums)
	clear(e.squares)
	e.run(plan, d, func(g int, finishes []model.Tick) {
		sum, squares := e.sums[g], e.squares[g]
		for _, t := range finishes {
			over := float64(t - e.targets[g].Deadline)
			sum += over
			squares += float64(over * over)
		}
		e.sums[g], e.squares[g] = sum, squares
	})
	n := float64(d.Count)
	for g := range e.targets {
		t, mean := &e.targets[g], e.sums[g]/n
		e.lateness[g] = (mean + float64(t.Z*math.Sqrt(max(0, e.squares[g]/n-float64(mean*mean))))) / t.Span
	}
	return softMax(e.lateness, islandTuning.goalSoftness)
}

// worstLateness is that of the latest target in the last score.
func (e *evaluator) worstLateness() float64 { return slices.Max(e.lateness) }

// price is that of the plan that was last run.
func (e *evaluator) price(plan *model.Plan) model.Price {
	return PriceOf(e.model, plan.Levels, e.meanCost)
}

// traceRuns shows visit each replication of the plan, laid out for tracing.
func (e *evaluator) traceRuns(plan *model.Plan, d draw, visit func(*trace.Run)) {
	const cost = 6 // in plain replications
	e.work += float64(cost * workOf(e.model, d.Count))
	tracer := trace.New(e.model, plan)
	e.simulator.Load(plan, nil)
	e.simulator.Run(d.Stream, d.First, d.Count, func(b *dispatch.Batch) { tracer.Each(b, visit) })
}
