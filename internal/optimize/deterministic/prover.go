package deterministic

import (
	"cmp"
	"context"
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/exact"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
)

// The most activities for which the exact solver earns its share of the work.
const (
	mostToProveShortest = 70
	mostToProveCheapest = 130
)

// exactProblem returns the question whether anything is shorter, or cheaper, than the best
// candidate; nil where the exact solver does not suit.
func (d *decoder) exactProblem(best *candidate) *exact.Problem {
	g, cheaper := d.g, d.Objective == leastCost
	suits := g.Nodes() <= mostToProveShortest
	if cheaper {
		suits = g.Nodes() <= mostToProveCheapest && best.Score.Lateness == 0 && len(d.problem.Goals) > 0
	}
	if !suits || d.grid == nil || len(d.open) > 0 {
		return nil
	}
	d.build(d.copyOf(best))
	slot := g.Grain()
	slots := func(times ...model.Tick) (out []int32) {
		for _, t := range times {
			out = append(out, int32(min(t/slot, math.MaxInt16)))
		}
		return out
	}
	p := &exact.Problem{
		Durations: slots(g.Durations...), Releases: slots(g.Releases...), Before: g.Before, After: g.After,
		Deadline: slots(d.Makespan)[0] - 1, Ceiling: math.Inf(1), Hint: slots(g.Start...),
	}
	if cheaper {
		p.Deadline, p.Ceiling = slots(d.problem.Goals[0].Deadline)[0], 0
	}
	if !d.addResources(p, d.levelsOf(best)) || !p.Suits() {
		return nil
	}
	return p
}

// addResources states the resources that have demands, in grains, and reports whether their levels
// are few enough.
func (d *decoder) addResources(p *exact.Problem, best []model.Units) bool {
	const mostLevels, rounding = 1 << 10, 1 - 1e-14
	// A slight cost on every unit makes fewer of them win among equal costs.
	top := d.m.Price(d.Plan.Levels)
	slight := cmp.Or(1e-8*top.Cost/top.Units, 1)
	for s, grain := range serial.Grains(d.m) {
		if grain == 0 {
			continue
		}
		r := &d.m.Resources[s]
		most := min(d.Plan.Levels[s], r.Ample) / grain
		if most >= mostLevels {
			return false
		}
		resource := exact.Resource{Costs: make([]float64, most+1)}
		for i, k := range d.Plan.Modes {
			resource.Demands = append(resource.Demands, int32(d.m.Activities[i].Modes[k].Demand(int32(s))/grain))
		}
		if d.Objective == leastCost {
			for k := range resource.Costs {
				resource.Costs[k] = (r.Cost + slight) * r.Amount(d.levelOf(s, int32(k)))
			}
			p.Ceiling += float64((r.Cost + slight) * r.Amount(best[s]) * rounding)
		}
		p.Resources, p.Hint = append(p.Resources, resource), append(p.Hint, int32(min(most, best[s]/grain)))
	}
	return true
}

// levelOf returns the least level worth trying that holds a number of grains.
func (d *decoder) levelOf(resource int, grains int32) model.Units {
	return d.m.Resources[resource].AtLeast(max(d.Lowest[resource], model.Units(grains)*serial.Grains(d.m)[resource]))
}

// prove spends the island's work on the exact solver, if that suits, until it finds a better
// candidate or proves that there is none. It returns the work done.
func (e *evolver) prove(ctx context.Context, work int64) int64 {
	p := e.exactProblem(e.Best)
	if p == nil {
		return 0
	}
	if e.Objective == leastCost {
		work *= levelsTuning.exactIslands
	}
	answer := exact.Search(ctx, p, &e.Memory, work)
	if e.Proven = answer.Impossible; answer.Starts != nil {
		slot := e.g.Grain()
		starts := make([]model.Tick, len(answer.Starts))
		for i, t := range answer.Starts {
			starts[i] = model.Tick(t) * slot
		}
		c := e.copyOf(e.Best)
		e.g.Adopt(starts)
		e.g.ByStart(c.Order)
		for s := range c.Levels {
			if serial.Grains(e.m)[s] > 0 {
				c.Levels[s], answer.Levels = e.levelOf(s, answer.Levels[0]), answer.Levels[1:]
			}
		}
		e.build(c)
		e.consider(c)
	}
	return answer.Work
}
