package stochastic

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/optimize/evolution"
)

// evolve runs generations until the round has done the given work. The trials of a generation share
// their replications, and no two generations do, so nothing is fitted to one sample.
func (w *islandWorker) evolve(work float64) {
	t, freeLevels := &islandTuning, w.mean.Levels == nil
	strategy, sigma := evolution.New(w.rng, len(w.mean.Genes), t.pairs), w.stepSizes()
	learningRate := float64(t.learningRate.at(w.Spent) * w.blendBoost())
	w.raiseIdleDelays()
	for w.within(work) {
		d, trial := w.fresh(1), *w.mean
		strategy.Generation(w.mean.Genes, sigma, learningRate, func(genes []float64) float64 {
			trial.Genes = genes
			return w.merit(w.decoder.decode(&trial), d, freeLevels)
		})
		w.decoder.confine(w.mean.Genes, freeLevels)
		if freeLevels || w.pricesSchedules || len(w.targets) > 1 {
			w.steer()
		}
	}
}

// merit is what the island minimises: lateness, or where cost can change too, the logarithm of the
// cost plus a penalty for lateness.
func (w *islandWorker) merit(plan *model.Plan, d draw, levelsChange bool) float64 {
	t, lateness := &islandTuning, w.score(plan, d)
	switch {
	case w.pricesSchedules && len(w.Aim) == 0:
		return logCost(w.model, w.price(plan))
	case w.pricesSchedules:
		return logCost(w.model, w.price(plan)) + latenessCharge(lateness, w.Island.Multiplier, t.chargeWidth.at(w.Spent))
	case levelsChange:
		over := max(0, lateness)
		return logCost(w.model, w.price(plan)) + float64(w.Island.Multiplier*(lateness+float64(t.overrunCurvature*over*over)))
	}
	return lateness
}

func (w *islandWorker) blendBoost() float64 {
	if w.Blended {
		return islandTuning.blendBoost
	}
	return 1
}

// stepSizes returns the deviation of each gene's steps.
func (w *islandWorker) stepSizes() []float64 {
	t, e := &islandTuning, w.decoder.encoding
	sigma := make([]float64, e.genes)
	key := t.keyStep.at(w.Spent)
	speed := cooling{t.speedStep.first * w.StepScale, t.speedStep.last}.at(w.Spent) / w.blendBoost()
	for _, g := range []int{longFirst, heavyFirst, urgentFirst} {
		sigma[g] = t.ruleStep * key
	}
	sigma[fasterAll], sigma[fasterUrgent] = t.ruleStep*speed, t.ruleStep*speed
	for s := range w.model.Resources {
		sigma[e.crewsAt+s] = t.ruleStep * speed
		if r := &w.model.Resources[s]; w.mean.Levels == nil && r.Lowest < r.Highest {
			gap := min(1, model.Amount(r.Step)/portable.Exp(w.mean.Genes[e.levelsAt+s]))
			sigma[e.levelsAt+s] = max(t.levelStep.at(w.Spent), (t.levelGapShare+float64(t.levelGapShare*w.StepScale))*gap)
		}
	}
	for k := range e.arrivals {
		if w.pricesSchedules {
			sigma[e.arrivalsAt+k] = t.delayStep.at(w.Spent)
		}
	}
	for i := range w.model.Activities {
		if w.model.Activities[i].Progress != model.Finished {
			sigma[e.keysAt+i] = key
		}
	}
	for k, c := range e.choices {
		top := len(c.speeds) - 1
		sigma[e.speedsAt+k] = max(speed, t.speedGapShare*(c.speeds[top]-c.speeds[0])/float64(top))
	}
	return sigma
}

// raiseIdleDelays brings each delay that holds nothing back to within a step of where it would, so
// that the strategy can tell whether it should.
func (w *islandWorker) raiseIdleDelays() {
	e := w.decoder.encoding
	if !w.delaysArrivals() {
		return
	}
	times, step := w.timetable(w.plan(), w.fresh(1)), islandTuning.delayStep.at(w.Spent)
	for k := range e.arrivals {
		least := times.leastDelay(e, &e.arrivals[k], w.mean.trigger(k))
		w.mean.Genes[e.arrivalsAt+k] = max(w.mean.Genes[e.arrivalsAt+k], least-step)
	}
}

// steer scores the mean, and by that adjusts the projects' priorities and the multiplier.
func (w *islandWorker) steer() {
	t := &islandTuning
	w.score(w.plan(), w.fresh(1))
	for _, c := range w.decoder.balanceProjects(w.targets, w.lateness, t.balanceGain.at(w.Spent), t.balanceRange, w.mean.Genes).Genes {
		w.mean.Genes[c.Gene] += c.By
	}
	w.Island.Multiplier = steered(w.Island.Multiplier, t.multiplierGain*w.worstLateness(), t.multiplierStep)
}
