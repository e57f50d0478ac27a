package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/optimize/evolution"
)

// anneal falls geometrically from first to last as the search goes on.
func (w *walker) anneal(first, last float64) float64 {
	return float64(first * portable.Pow(last/first, w.Spent))
}

// stepSizes returns how far each gene steps. A gene that stands for a whole number keeps a share of
// the gap to its neighbours, or it would freeze.
func (w *walker) stepSizes() []float64 {
	e, x := w.decoder.encoding, w.Island.Mean
	sigma := make([]float64, e.genes)
	key, speed := w.anneal(1.5, 0.4), w.anneal(0.14*w.Boldness, 0.05)/w.Haste
	// A rule gene moves every activity, so beside their own genes it must step gently.
	rule := 0.3
	if w.Detailed {
		rule = 0.1
	}
	for _, g := range []int{longFirst, heavyFirst, urgentFirst} {
		sigma[g] = rule * key
	}
	sigma[fasterAll], sigma[fasterUrgent] = rule*speed, rule*speed
	for s := range w.model.Resources {
		sigma[e.crewsAt+s] = rule * speed
		if r := &w.model.Resources[s]; w.Island.Levels == nil && r.Lowest < r.Highest {
			gap := min(1, model.Amount(r.Step)/portable.Exp(x[e.levelsAt+s]))
			sigma[e.levelsAt+s] = max(w.anneal(0.04, 0.01), (0.2+float64(0.2*w.Boldness))*gap)
		}
	}
	if !w.Detailed {
		return sigma
	}
	for i := range w.model.Activities {
		sigma[e.keysAt+i] = key
	}
	for k, c := range e.choices {
		top := len(c.speeds) - 1
		sigma[e.speedsAt+k] = max(speed, 0.3*(c.speeds[top]-c.speeds[0])/float64(top))
	}
	return sigma
}

// evolve runs generations until the leg has done the given work. The trials of a generation share
// their replications, and no two generations do, so nothing is fitted to one sample.
func (w *walker) evolve(work float64) {
	isl, free := &w.Island, w.Island.Levels == nil
	pairs := 4
	if w.Detailed {
		pairs = 12
	}
	strategy, sigma := evolution.New(w.rng, len(isl.Mean), pairs), w.stepSizes()
	for w.within(work) {
		d := w.fresh(1)
		strategy.Generation(isl.Mean, sigma, float64(w.anneal(0.7, 0.35)*w.Haste), func(x []float64) float64 {
			plan := w.decoder.decode(x, isl.Levels, isl.Holds)
			if free {
				return w.merit(w.logCost(plan.Levels), w.score(plan, d))
			}
			return w.score(plan, d)
		})
		w.decoder.confine(isl.Mean, free)
		if free || len(w.aim) > 1 {
			w.score(w.plan(), w.fresh(1))
			w.balanceProjects()
			w.steerPenalty(slices.Max(w.lateness))
		}
	}
}

// logCost gives a free resource a small price, so that fewer units are preferred.
func (w *walker) logCost(levels []model.Units) float64 {
	p := w.model.Price(levels)
	dearest := 0.0
	for s := range levels {
		dearest = max(dearest, w.model.Resources[s].Cost)
	}
	if dearest == 0 {
		return portable.Log(p.Units + 1e-9)
	}
	return portable.Log(p.Cost + float64(1e-4*dearest*(p.Units+1)))
}

// merit is an augmented Lagrangian. Its square stiffens the boundary from the late side, where cost
// can fall faster than any one multiplier makes up for.
func (w *walker) merit(logCost, lateness float64) float64 {
	over := max(0, lateness)
	return logCost + float64(w.Island.Penalty*(lateness+float64(3*over*over)))
}

func (w *walker) steerPenalty(lateness float64) {
	push := max(-0.1, min(0.1, 2*lateness))
	w.Island.Penalty = max(1e-4, min(1e3, w.Island.Penalty*portable.Exp(push)))
}

// balanceProjects gives priority to the projects that the last score found later than the others.
// One score speaks of every project, so this needs no trials, however many projects there are.
func (w *walker) balanceProjects() {
	if len(w.aim) < 2 {
		return
	}
	worst, gain := slices.Max(w.lateness), w.anneal(0.3, 0.05)
	for g, goal := range w.aim {
		if goal.Project == model.Everything {
			continue
		}
		shift := &w.Island.Mean[w.decoder.projectsAt+int(goal.Project)]
		span := w.spans[g] / w.decoder.unit
		// Projects within 2% of the latest gain priority, and the others concede it.
		*shift += float64(gain * span * (min(0.2, worst-w.lateness[g]) - 0.02))
		*shift = max(-span, min(span, *shift))
	}
}
