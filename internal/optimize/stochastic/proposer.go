package stochastic

import (
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/sim/trace"
)

// A proposer suggests moves for a genome, from what some traced replications of its plan showed. Each
// of its moves is a method in a file move_*.go, and returns the zero move if it has nothing to offer.
type proposer struct {
	*encoding
	rng    *rand.Rand
	genome *genome
	plan   *model.Plan // the genome's

	// Each of these is listed as often as it was seen, so that a uniform draw favours the commonest.
	critical []int32
	// The blocker started shortly before the waiter was ready, which no priority can prevent.
	forestalled []wait
	// The blocker started when the waiter was ready too.
	overtaken []wait
}

// A wait is a critical activity that stood ready while another held its resources.
type wait struct {
	waiter, blocker int32
}

// trace runs the plan, and notes the critical chain of one target in each replication. If inspect is
// not nil, it is shown each critical activity that waited.
func (p *proposer) trace(e *evaluator, d draw, pickTarget func() int, inspect func(*trace.Run, wait)) {
	e.traceRuns(p.plan, d, func(run *trace.Run) {
		for _, i := range run.Chain(e.targets[pickTarget()].Scope) {
			p.critical = append(p.critical, i)
			if w := (wait{i, run.Blocker(i)}); w.blocker >= 0 {
				p.noteWait(run, w)
				if inspect != nil {
					inspect(run, w)
				}
			}
		}
	})
}

func (p *proposer) noteWait(run *trace.Run, w wait) {
	// A hold idles the resource until the waiter is ready, which pays for at most so many times the wait.
	const idlePerWait = 2
	if p.model.Activities[w.blocker].Progress != model.NotStarted {
		return
	}
	ready := run.Ready(w.waiter)
	if headStart := ready - run.Starts[w.blocker]; headStart <= 0 {
		p.overtaken = append(p.overtaken, w)
	} else if headStart < idlePerWait*(run.Starts[w.waiter]-ready) {
		p.forestalled = append(p.forestalled, w)
	}
}

// take draws a wait and strikes it from the list.
func (p *proposer) take(waits *[]wait) (wait, bool) {
	if len(*waits) == 0 {
		return wait{}, false
	}
	drawn := pick(p.rng, *waits)
	*waits = slices.DeleteFunc(*waits, func(other wait) bool { return other == drawn })
	return drawn, true
}

// pick draws one item of a list that is not empty.
func pick[T any](rng *rand.Rand, items []T) T { return items[rng.IntN(len(items))] }

// pickWeighted draws an index in proportion to its weight. Some weight must be positive.
func pickWeighted(rng *rand.Rand, weights []float64) (index int) {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	left := float64(rng.Float64() * total)
	for k, w := range weights {
		if w <= 0 {
			continue
		}
		if index, left = k, left-w; left < 0 {
			break
		}
	}
	return index
}

// sign draws −1 or 1.
func sign(rng *rand.Rand) int { return 2*rng.IntN(2) - 1 }

// vary returns a size between half and twice the given one.
func vary(size, uniform float64) float64 {
	return float64(size * portable.Pow(2, float64(2*float64(uniform))-1))
}
