package stochastic

import (
	"cmp"
	"slices"
)

// changeModes gives an activity a neighbouring mode. Two times in five it speeds up a critical one.
// As often it slows one of two that got in each other's way, since a smaller crew on one may let both
// work at once. Otherwise it changes any one.
func (p *proposer) changeModes() (mv move) {
	steps := 1 + p.rng.IntN(3)/2
	waits := p.forestalled
	if p.rng.IntN(2) == 0 {
		waits = p.overtaken
	}
	switch kind := p.rng.IntN(5); {
	case kind < 2 && len(p.critical) > 0:
		p.shiftMode(&mv, pick(p.rng, p.critical), steps)
	case kind < 4 && len(waits) > 0:
		w := pick(p.rng, waits)
		slowed, other := w.waiter, w.blocker
		if p.rng.IntN(2) == 1 {
			slowed, other = other, slowed
		}
		p.shiftMode(&mv, slowed, -steps)
		p.shiftMode(&mv, other, steps*(p.rng.IntN(3)-1))
	default:
		p.shiftMode(&mv, pick(p.rng, p.choices).activity, steps*sign(p.rng))
	}
	return mv
}

// speedUpCritical gives every critical activity its next quicker mode.
func (p *proposer) speedUpCritical() (mv move) {
	for _, i := range slices.Compact(slices.Sorted(slices.Values(p.critical))) {
		p.shiftMode(&mv, i, 1)
	}
	return mv
}

// shiftMode adds to the move the speed of the mode so many steps quicker than the activity has in the
// plan, if there is one that fits.
func (p *proposer) shiftMode(mv *move, activity int32, steps int) {
	k, found := slices.BinarySearchFunc(p.choices, activity, func(c choice, i int32) int { return cmp.Compare(c.activity, i) })
	if !found || steps == 0 {
		return
	}
	c, x := &p.choices[k], p.genome.Genes
	at := slices.Index(c.modes, p.plan.Modes[activity]) + steps
	if at < 0 || at >= len(c.modes) || !p.model.Activities[activity].Modes[c.modes[at]].Fits(p.plan.Levels) {
		return
	}
	logLevels := make([]float64, len(p.plan.Levels))
	if c.resource >= 0 {
		logLevels[c.resource] = logLevel(p.plan.Levels[c.resource])
	}
	mv.shift(p.speedsAt+k, c.speeds[at]-p.speedShift(x, c, logLevels)-x[p.speedsAt+k])
}
