package stochastic

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
)

// measureMean returns the candidate of the round: the island's plan, or one with earlier arrivals if
// only that sets a record.
func (w *islandWorker) measureMean() *Candidate {
	c, s := w.measureGenome(*w.mean)
	w.learn(s)
	if tooLate := w.worstLateness(); w.delaysArrivals() && w.beatsRecord(c.Price) && !c.Keeps(w.Aim) {
		if g, ok := w.hurryArrivals(tooLate); ok {
			if hurried, _ := w.measureGenome(g); hurried.Keeps(w.Aim) && w.beatsRecord(hurried.Price) {
				c = hurried
			}
		}
	}
	if w.Island.Stalled++; c.Keeps(w.Aim) && (!w.pricesSchedules || w.beatsRecord(c.Price)) {
		w.Island.Stalled = 0
	}
	return c
}

// measureGenome samples a genome's plan. While that may set a record but is in doubt, the sample is
// trebled, up to twice the work of a round.
func (w *islandWorker) measureGenome(g genome) (*Candidate, *measurement) {
	const leastBlocks, mostBlocks, lastRoundsFrom = 2, 64, 0.9
	if w.delaysArrivals() {
		g = w.timetable(w.decoder.decode(&g), w.fresh(1)).withoutIdleDelays(w.decoder.encoding, g)
	}
	plan, blockWork := w.decoder.decode(&g).Clone(), workOf(w.model, blockSize(w.model))
	blocks := max(leastBlocks, min(mostBlocks, int(w.Work/blockWork*islandTuning.measuredShare)))
	if !w.ChooseLevels && w.Spent > lastRoundsFrom {
		blocks *= 4 // these plans are the rivals for the answer
	}
	s := w.measure(plan, w.fresh(blocks))
	if w.pricesSchedules {
		common := w.measure(plan, costDraw(w.model, w.CommonStream))
		s.MeanCost, s.Price = common.MeanCost, common.Price
	}
	c := s.candidate(w.model, plan, w.Aim)
	// Where cost depends on the schedule, a lucky record soon falls to the next, and needs less proof.
	errors := certainErrors
	if w.pricesSchedules {
		errors = safeErrors
	}
	inDoubt := func() bool { return w.model.Random && c.SeemsToKeep(w.Aim) && !s.keepsBy(w.Aim, errors) }
	for ; w.beatsRecord(s.Price) && inDoubt() && float64(3*blocks) < 2*w.Work/blockWork && w.ctx.Err() == nil; blocks *= 3 {
		s.addFinishes(w.measure(plan, w.fresh(2*blocks)))
		c = s.candidate(w.model, plan, w.Aim)
	}
	return c, s
}

// costDraw is the sample on which all the candidates of a search are priced.
func costDraw(m *model.Model, stream sample.Stream) draw {
	const work, leastBlocks, mostBlocks = 6e4, 4, 32
	if !m.Random {
		return draw{stream, 0, 1}
	}
	return draw{stream, 0, blockSize(m) * max(leastBlocks, min(mostBlocks, int(work/workOf(m, blockSize(m)))))}
}

// hurryArrivals returns the mean with all delays shortened alike, by just enough to gain the given
// lateness. It reports false if that cannot be done.
func (w *islandWorker) hurryArrivals(lateness float64) (genome, bool) {
	const least, growth, tries = 0.1, 1.6, 8 // from a tenth of a typical duration to nearly three
	d, g := w.fresh(1), w.mean.clone()
	before := w.score(w.plan(), d)
	for try, by := 0, least; try < tries; try, by = try+1, float64(by*growth) {
		for gene := w.decoder.arrivalsAt; gene < w.decoder.keysAt; gene++ {
			g.Genes[gene] = w.mean.Genes[gene] - by
		}
		if gain := before - w.score(w.decoder.decode(&g), d); gain > max(0, lateness) {
			return g, true
		}
	}
	return g, false
}

// learn fits the targets to a measurement, and takes it into the island's running means with half the
// weight. Where cost depends on the schedule, the deadline is held by the multiplier to the very end,
// when there are few generations to steer it: so the measurement steers it too.
func (w *islandWorker) learn(s *measurement) {
	t, aim := &islandTuning, w.Aim
	if w.pricesSchedules {
		aim = cautious(w.model, aim, t.cautionSample)
	}
	s.fitZ(w.model, w.targets, aim, !w.ChooseLevels)
	for g := range w.targets {
		w.lateness[g] = w.targets[g].lateness(s.Finishes[g])
	}
	if w.pricesSchedules {
		w.Island.Multiplier = steered(w.Island.Multiplier, t.measuredMultiplierGain*w.worstLateness()/t.chargeWidth.at(w.Spent), t.measuredMultiplierStep)
	}
	memory := 0.5
	if w.Spent == 0 {
		memory = 0
	}
	w.Island.Lateness = float64(memory*w.Island.Lateness) + float64((1-memory)*w.worstLateness())
	w.Island.LogCost = float64(memory*w.Island.LogCost) + float64((1-memory)*logCost(w.model, s.Price))
}
