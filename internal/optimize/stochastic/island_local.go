package stochastic

// localShare is the local search's share of the round.
func (w *islandWorker) localShare() float64 {
	t := &islandTuning
	first := t.firstLocalShare
	if !w.ChooseLevels && len(w.decoder.choices) == 0 {
		first = t.firstLocalShareOfOrder
	}
	return first + float64((t.lastLocalShare-first)*w.Spent)
}

// searchLocally tries single moves on the island's mean, until the round has done the given work. The
// strategy sees the plan only through the blur of its steps; this sees it as it is, and is the only
// source of holds.
func (w *islandWorker) searchLocally(work float64) {
	const leastTries, mostEmptyMoves = 2, 50
	race := &race{islandWorker: w, incumbent: w.plan().Clone()}
	current := *w.mean
	current.Levels = race.incumbent.Levels
	p := &proposer{encoding: w.decoder.encoding, rng: w.rng, genome: &current, plan: race.incumbent}
	p.trace(w.evaluator, w.fresh(1), func() int { return w.rng.IntN(len(w.targets)) }, nil)
	var times *timetable
	if w.delaysArrivals() {
		times = w.timetable(p.plan, w.fresh(1))
	}
	for tries, empty := 0, 0; (tries < leastTries || w.within(work)) && empty < mostEmptyMoves; empty++ {
		mv, lead := w.propose(p, times)
		if mv.isEmpty() {
			continue
		}
		rival := p.apply(current, &mv)
		if mv.mayCloseCycle() && !p.isAcyclic(&rival) {
			continue
		}
		tries, empty = tries+1, 0
		if race.challenge(w.decoder.decode(&rival), lead) {
			current, p.plan = rival, race.incumbent
		}
	}
	if w.mean.Levels == nil {
		current.Levels = nil
	}
	*w.mean = current
}

// propose draws a move, and returns the standard errors by which it must win.
func (w *islandWorker) propose(p *proposer, times *timetable) (mv move, lead float64) {
	// The shares of the moves that only pay under day rates, of all moves.
	const levelShare, shiftShare, triggerShare = 0.12, 0.1, 0.1
	// The shares of the others, among themselves; holds have what is left.
	const modeShare, orderShare = 0.5, 0.15
	t := &islandTuning
	if w.pricesSchedules {
		switch kind := w.rng.Float64(); {
		case kind < levelShare:
			return p.stepLevel(), t.changeLead
		case times != nil && kind < levelShare+shiftShare:
			return p.shiftArrival(times, float64(sign(w.rng))*vary(vary(t.arrivalShift, w.rng.Float64()), w.rng.Float64())), t.changeLead
		case times != nil && kind < levelShare+shiftShare+triggerShare:
			return p.retrigger(times), t.holdLead
		}
	}
	switch kind := w.rng.Float64(); {
	case kind < modeShare && len(p.choices) > 0:
		return p.changeModes(), t.changeLead
	case kind > 1-orderShare:
		return p.promote(), t.changeLead
	case len(p.genome.Holds) > 0 && w.rng.IntN(4) == 0:
		return p.dropHold(), 0
	}
	return p.addHold(), t.holdLead
}
