package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/optimize/evolution"
)

// scaleLevels starts an island: it bisects on one factor for all its levels, to where the plan
// nearly keeps the promise. The slope of lateness there is the first guess at the multiplier.
func (w *islandWorker) scaleLevels() {
	// Factors are logarithms.
	const (
		widest, bisections = 3.0, 9
		nearlyOnTime       = 0.03
		highestStart       = 1.5 // where no levels are on time, higher ones would only have further to fall
		slopeStep          = 0.1
	)
	e, x := w.decoder.encoding, w.mean.Genes
	levels, d := slices.Clone(x[e.levelsAt:e.crewsAt]), w.fresh(1)
	scale := func(factor float64) *model.Plan {
		for s, level := range levels {
			x[e.levelsAt+s] = level + factor
		}
		return w.plan()
	}
	latenessAt := func(factor float64) float64 {
		w.score(scale(factor), d)
		return w.worstLateness()
	}
	low, high := -widest, widest
	for range bisections {
		if middle := float64((low + high) / 2); latenessAt(middle) > nearlyOnTime {
			low = middle
		} else {
			high = middle
		}
	}
	high = min(high, highestStart)
	if slope := (latenessAt(high-slopeStep) - latenessAt(high)) / slopeStep; slope > 0 {
		w.Island.Multiplier = min(w.Island.Multiplier, 1/slope)
	}
	if w.pricesSchedules {
		// More units may be cheaper than those that the deadline asks for.
		best, bestMerit := high, w.merit(scale(high), d, true)
		for factor := high + 2*slopeStep; factor < widest; factor += 2 * slopeStep {
			if merit := w.merit(scale(factor), d, true); merit < bestMerit {
				best, bestMerit = factor, merit
			}
		}
		scale(best)
	}
	e.confine(x, true)
}

// fixLevels is the endgame. An island takes its levels out of the strategy's hands, so that their
// steps no longer blur the plan. Where cost depends on the schedule, the local search still moves them.
//
// Otherwise the island works at levels that would set a record. Once it holds the record, or another
// island takes it, it steps down: each time by the change that loses the least time for what it saves.
func (w *islandWorker) fixLevels(work float64) {
	isl := &w.Island
	if w.mean.Levels == nil {
		w.setLevels(slices.Clone(w.plan().Levels))
		isl.Stalled = 0
	}
	if w.pricesSchedules {
		return
	}
	if len(w.mean.Levels) > islandTuning.fewResources && w.Record != nil && isl.Stalled == 0 {
		w.dropIdleUnits(w.work + float64(2*work))
		work += float64(w.work / 2)
	}
	const mostBlocks, trialsPerResource = 8, 8
	d := w.fresh(max(1, min(mostBlocks, int(work/workOf(w.model, blockSize(w.model)))/(1+trialsPerResource*len(w.mean.Levels)))))
	lateness := w.score(w.plan(), d)
	switch {
	case w.Record != nil:
		w.stepBelowRecord(d, lateness, work)
	case isl.Stalled > 0:
		w.raiseLevels()
	}
}

func (w *islandWorker) stepBelowRecord(d draw, lateness, work float64) {
	const (
		timeInHand      = 0.005 // an island that is this early tries lower levels still
		latenessByRound = 0.001 // each round without a record is evidence of this much more lateness
	)
	isl := &w.Island
	for w.ctx.Err() == nil {
		beatsRecord := w.beatsRecord(w.model.Price(w.mean.Levels))
		// Rounds without a record are better evidence of lateness than this one small sample.
		if late := lateness > 0 || isl.Stalled >= 2; beatsRecord && late {
			wanted := min(0, lateness-max(0, isl.Lateness)-float64(latenessByRound*float64(isl.Stalled)))
			w.spendUpToRecord(d, lateness, wanted, 2*work)
			return
		}
		if beatsRecord && (lateness > -timeInHand || !w.within(work)) {
			return
		}
		next, nextLateness := w.bestStepDown(lateness, d)
		if next == nil || beatsRecord && nextLateness > 0 {
			return
		}
		w.setLevels(next)
		if isl.Stalled, lateness = 0, nextLateness; !w.within(2 * work) {
			return
		}
	}
}

// spendUpToRecord raises a late island's levels, one at a time and where that gains most, until it
// is down to the wanted lateness or they would no longer set a record. The strategy cannot rest on
// such levels by itself when some cheaper ones, a little too late, offer it a better trade.
func (w *islandWorker) spendUpToRecord(d draw, lateness, wanted, work float64) {
	const leastGain = 1e-3 // in lateness, that a small sample can tell from none
	for first := true; first || w.within(work); first = false {
		var best []model.Units
		bestLateness := 0.0
		for _, s := range w.someResources() {
			levels := slices.Clone(w.mean.Levels)
			levels[s] = w.model.Resources[s].Above(levels[s])
			if levels[s] <= w.mean.Levels[s] || !w.beatsRecord(w.model.Price(levels)) {
				continue
			}
			if late := w.score(w.planAt(levels), d); best == nil || late < bestLateness {
				best, bestLateness = levels, late
			}
		}
		// Among many resources, the best affordable unit is often an idle one.
		if best == nil || len(best) > islandTuning.fewResources && bestLateness > lateness-leastGain {
			return
		}
		w.setLevels(best)
		if lateness = bestLateness; lateness <= wanted {
			return
		}
	}
}

// someResources draws as many of the resources with a choice of levels as one step can afford to try.
func (w *islandWorker) someResources() []int {
	const most = 12
	drawn := slices.DeleteFunc(w.rng.Perm(len(w.model.Resources)), func(s int) bool {
		return w.model.Resources[s].Lowest == w.model.Resources[s].Highest
	})
	return drawn[:min(most, len(drawn))]
}

// raiseLevels is for an island that has not yet seen the promise kept by anyone. It goes an eighth of
// the way to the highest levels.
func (w *islandWorker) raiseLevels() {
	levels := w.mean.Levels
	for s, level := range levels {
		r := &w.model.Resources[s]
		levels[s] = r.AtLeast(level + 1 + (r.Highest-level)/8)
	}
	w.setLevels(levels)
}

// bestStepDown returns cheaper levels near the island's, with their lateness; nil if there are none.
func (w *islandWorker) bestStepDown(lateness float64, d draw) (best []model.Units, bestLateness float64) {
	const (
		savingWeight = 0.3   // any saving sets a record, so the time lost counts in full and the saving in part
		jitter       = 0.002 // sends islands that start from one plan different ways
	)
	here, bestLoss := w.model.Price(w.mean.Levels), 0.0
	for _, levels := range w.stepsDown() {
		plan := w.planAt(levels)
		price := w.model.Price(plan.Levels)
		if !price.Below(here) {
			continue
		}
		late, saving := w.score(plan, d), logCost(w.model, here)-logCost(w.model, price)
		loss := late - lateness - float64(savingWeight*saving) + float64(jitter*evolution.NearNormal(w.rng))
		if best == nil || loss < bestLoss {
			best, bestLateness, bestLoss = slices.Clone(plan.Levels), late, loss
		}
	}
	return best, bestLateness
}

// stepsDown lists levels with one resource lower, and some that spend part of that saving on another.
func (w *islandWorker) stepsDown() [][]model.Units {
	const halvings, gentlerWhenPaid, trades = 10, 16, 2
	var steps [][]model.Units
	levels, resources := w.mean.Levels, w.model.Resources
	for _, s := range w.someResources() {
		if levels[s] <= resources[s].Lowest {
			continue
		}
		lower := slices.Clone(levels)
		// A level that is far too high, as that of a free resource may be, falls by more than a step.
		share := portable.Pow(0.5, float64(1+w.rng.IntN(halvings)))
		if resources[s].Cost > 0 {
			share /= gentlerWhenPaid
		}
		lower[s] = resources[s].AtMost(levels[s] - 1 - model.Units(float64(levels[s])*share))
		steps = append(steps, lower)
		for range trades {
			other := w.rng.IntN(len(levels))
			traded := slices.Clone(lower)
			if traded[other] = resources[other].Above(traded[other]); other != s && traded[other] > lower[other] && w.model.Cheaper(traded, levels) {
				steps = append(steps, traded)
			}
		}
	}
	return steps
}
