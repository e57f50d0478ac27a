package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/optimize/evolution"
)

// scaleLevels starts an island: it bisects on one factor for all its levels, to where the plan
// nearly keeps the promise. The slope of lateness there is the first guess at the penalty.
func (w *walker) scaleLevels() {
	e, x := w.decoder.encoding, w.Island.Mean
	levels, d := slices.Clone(x[e.levelsAt:e.crewsAt]), w.fresh(1)
	latenessAt := func(logFactor float64) float64 {
		for s, level := range levels {
			x[e.levelsAt+s] = level + logFactor
		}
		w.score(w.plan(), d)
		return slices.Max(w.lateness)
	}
	low, high := -3.0, 3.0
	for range 9 {
		if middle := (low + high) / 2; latenessAt(middle) > 0.03 {
			low = middle
		} else {
			high = middle
		}
	}
	high = min(high, 1.5)
	const nearby = 0.1
	if slope := (latenessAt(high-nearby) - latenessAt(high)) / nearby; slope > 0 {
		w.Island.Penalty = min(w.Island.Penalty, 1/slope)
	}
	e.confine(x, true)
}

// settleLevels is the endgame, in which an island works at fixed levels that would set a record.
// Once it holds the record, or another island takes it, the island steps down: each time by the
// change of levels that loses the least time for what it saves.
func (w *walker) settleLevels(work float64) {
	isl := &w.Island
	if isl.Levels == nil {
		isl.Levels, isl.Stalled = slices.Clone(w.plan().Levels), 0
		w.decoder.setLevels(isl.Mean, isl.Levels)
	}
	if len(isl.Levels) > fewResources && w.Record != nil && isl.Stalled == 0 {
		w.dropIdleUnits(w.work + float64(2*work))
		work += float64(w.work / 2)
	}
	d := w.fresh(max(1, min(8, int(work/workOf(w.model, w.block))/(1+8*len(isl.Levels)))))
	lateness := w.score(w.plan(), d)
	if w.Record == nil {
		if isl.Stalled > 0 {
			w.raiseLevels()
		}
		return
	}
	for w.ctx.Err() == nil {
		beatsRecord := w.model.Price(isl.Levels).Below(*w.Record)
		// Rounds without a record are better evidence of lateness than this one small sample.
		if beatsRecord && (lateness > 0 || isl.Stalled >= 2) {
			w.spendUpToRecord(d, lateness, min(0, lateness-max(0, isl.Lateness)-float64(0.001*float64(isl.Stalled))), 2*work)
			return
		}
		if beatsRecord && (lateness > -0.005 || !w.within(work)) {
			return
		}
		next, nextLateness := w.bestStepDown(lateness, d)
		if next == nil || beatsRecord && nextLateness > 0 {
			return
		}
		isl.Levels, isl.Stalled, lateness = next, 0, nextLateness
		w.decoder.setLevels(isl.Mean, next)
		if !w.within(2 * work) {
			return
		}
	}
}

// spendUpToRecord raises a late island's levels, one at a time and where that gains most, until it
// is down to the target lateness or they would no longer set a record.
// The strategy cannot rest on such levels by itself when
// some cheaper ones, a little too late, offer it a better trade.
func (w *walker) spendUpToRecord(d draw, lateness, target, work float64) {
	isl := &w.Island
	for first := true; first || w.within(work); first = false {
		var best []model.Units
		bestLateness := 0.0
		for _, s := range w.someResources() {
			levels := slices.Clone(isl.Levels)
			levels[s] = w.model.Resources[s].Above(levels[s])
			if levels[s] <= isl.Levels[s] || !w.model.Price(levels).Below(*w.Record) {
				continue
			}
			if late := w.score(w.decoder.decode(isl.Mean, levels, isl.Holds), d); best == nil || late < bestLateness {
				best, bestLateness = levels, late
			}
		}
		// Among many resources, the best affordable unit is often an idle one.
		if best == nil || len(best) > fewResources && bestLateness > lateness-worthAUnit {
			return
		}
		isl.Levels, lateness = best, bestLateness
		if w.decoder.setLevels(isl.Mean, best); bestLateness <= target {
			return
		}
	}
}

// someResources draws as many of the resources with a choice of levels as one step can afford to try.
func (w *walker) someResources() []int {
	const most = 12
	drawn := slices.DeleteFunc(w.rng.Perm(len(w.model.Resources)), func(s int) bool {
		return w.model.Resources[s].Lowest == w.model.Resources[s].Highest
	})
	return drawn[:min(most, len(drawn))]
}

// raiseLevels is for an island that has not yet seen the promise kept by anyone.
func (w *walker) raiseLevels() {
	for s, level := range w.Island.Levels {
		r := &w.model.Resources[s]
		w.Island.Levels[s] = r.AtLeast(level + 1 + (r.Highest-level)/8)
	}
	w.decoder.setLevels(w.Island.Mean, w.Island.Levels)
}

// bestStepDown returns cheaper levels near the island's, with their lateness; nil if there are none.
func (w *walker) bestStepDown(lateness float64, d draw) (best []model.Units, bestLateness float64) {
	isl := &w.Island
	logCost, here, bestLoss := w.logCost(isl.Levels), w.model.Price(isl.Levels), 0.0
	for _, levels := range w.stepsDown() {
		plan := w.decoder.decode(isl.Mean, levels, isl.Holds)
		if !w.model.Price(plan.Levels).Below(here) {
			continue
		}
		late := w.score(plan, d)
		// Any saving sets a record, so the time lost counts in full and the saving in part. The
		// jitter sends islands that start from one plan different ways.
		loss := late - lateness - float64(0.3*(logCost-w.logCost(plan.Levels))) + float64(0.002*evolution.NearNormal(w.rng))
		if best == nil || loss < bestLoss {
			best, bestLateness, bestLoss = slices.Clone(plan.Levels), late, loss
		}
	}
	return best, bestLateness
}

// stepsDown lists levels with one resource lower, and some that spend part of that saving on another.
func (w *walker) stepsDown() [][]model.Units {
	var steps [][]model.Units
	levels, resources := w.Island.Levels, w.model.Resources
	for _, s := range w.someResources() {
		if levels[s] <= resources[s].Lowest {
			continue
		}
		lower := slices.Clone(levels)
		// A level that is far too high, as that of a free resource may be, falls by more than a step.
		share := portable.Pow(0.5, float64(1+w.rng.IntN(10)))
		if resources[s].Cost > 0 {
			share /= 16
		}
		lower[s] = resources[s].AtMost(levels[s] - 1 - model.Units(float64(levels[s])*share))
		steps = append(steps, lower)
		for range 2 {
			other := w.rng.IntN(len(levels))
			traded := slices.Clone(lower)
			if traded[other] = resources[other].Above(traded[other]); other != s && traded[other] > lower[other] && w.model.Cheaper(traded, levels) {
				steps = append(steps, traded)
			}
		}
	}
	return steps
}
