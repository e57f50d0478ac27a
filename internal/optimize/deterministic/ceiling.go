package deterministic

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
)

// This file is what the search for the cheapest levels adds to an evolution. Once some candidate
// meets the goals, its price is a ceiling. Every member then has levels just under the ceiling and
// competes on lateness alone; one that is not late lowers the ceiling.

// hasCeiling reports whether the candidate's price can be the ceiling.
func (p *problem) hasCeiling(c *candidate) bool {
	return p.Objective == leastCost && c.Score.Lateness == 0
}

// levelWork is the work of trying one change of level.
const levelWork = 60

// lower returns the greatest useful level that is at least the cut below the given one, or the
// lowest. Only multiples of the demands' grain can be used up.
func (d *decoder) lower(s int, level, cut model.Units) model.Units {
	r, grain := &d.m.Resources[s], max(1, serial.Grains(d.m)[s])
	return max(d.Lowest[s], r.AtLeast(r.AtMost(level-max(1, cut))/grain*grain))
}

// higher returns the next useful level, or the highest.
func (d *decoder) higher(s int, level model.Units) model.Units {
	grain := max(1, serial.Grains(d.m)[s])
	return d.m.Resources[s].AtLeast((level/grain + 1) * grain)
}

// mutateLevels raises some levels, which fitUnderCeiling then makes others pay for.
func (e *evolver) mutateLevels(c *candidate, changes int) {
	if !e.hasCeiling(e.Best) {
		return
	}
	for range changes {
		s := e.rng.IntN(len(c.Levels))
		if e.rng.IntN(2) == 0 {
			c.Levels[s] = e.lower(s, c.Levels[s], e.rng.Int64N(1+c.Levels[s]/levelsTuning.mutationParts))
		} else {
			c.Levels[s] = e.higher(s, c.Levels[s]+e.rng.Int64N(1+c.Levels[s]/levelsTuning.mutationParts))
		}
	}
}

// fitUnderCeiling lowers random levels until they are under the ceiling, then raises what that leaves
// room for. It reports whether it got there.
func (e *evolver) fitUnderCeiling(c *candidate) bool {
	if !e.hasCeiling(e.Best) {
		return true
	}
	levels, ceiling := c.Levels, e.m.Price(e.Best.Levels)
	mostTries := 64 + 8*len(levels) // after which no level is likely to be above its lowest
	now := e.m.Price(levels)
	for tries := 0; !now.Below(ceiling); tries++ {
		if e.work += levelWork; tries > mostTries {
			return false
		}
		s, cut := e.rng.IntN(len(levels)), 0.0
		r := &e.m.Resources[s]
		if r.Cost > 0 {
			cut = min(float64(levels[s]), (now.Cost-ceiling.Cost)/r.Cost*e.rng.Float64()*float64(model.OneUnit))
		}
		level := e.lower(s, levels[s], model.Units(cut))
		now, levels[s] = now.Moved(r, levels[s], level), level
	}
	e.raiseToCeiling(levels, now, ceiling)
	return true
}

// raiseToCeiling raises the levels in turn, from the given price, while that stays under the ceiling.
func (e *evolver) raiseToCeiling(levels []model.Units, now, ceiling model.Price) {
	const mostFailures = 16 // in a row; one success in eight also counts as a failure, so that it ends
	for s, failures := e.rng.IntN(len(levels)), 0; failures < min(mostFailures, len(levels)); s = (s + 1) % len(levels) {
		r, level := &e.m.Resources[s], e.higher(s, levels[s])
		if r.Cost == 0 {
			level = r.Highest
		}
		e.work += levelWork
		failures++
		if next := now.Moved(r, levels[s], level); level > levels[s] && next.Below(ceiling) {
			now, levels[s] = next, level
			if e.rng.IntN(8) > 0 {
				failures = 0
			}
		}
	}
}

// lowerCeiling makes a candidate that is not late the best, at the levels that it really uses.
func (e *evolver) lowerCeiling(c *candidate) bool {
	best := e.copyOf(c)
	e.trim(best)
	if best.Score.Lateness > 0 || !e.better(e.m, best, e.Best) || !e.survivesDispatch(best) {
		return false
	}
	e.Best, e.StepSize = best, min(levelsTuning.firstStep, max(4*levelsTuning.lastStep, 2*e.StepSize))
	e.Waiting = append(append([]*candidate{best}, e.members...), e.Waiting...)
	e.Waiting, e.members = e.Waiting[:min(len(e.Waiting), e.size)], nil
	return true
}

// trim lowers the candidate's levels to the least that its schedule and its modes need.
func (d *decoder) trim(c *candidate) {
	d.build(c)
	d.g.Peaks(c.Levels)
	for i, k := range d.modesOf(c) {
		for _, demand := range d.m.Activities[i].Modes[k].Demands {
			c.Levels[demand.Resource] = max(c.Levels[demand.Resource], demand.Units)
		}
	}
	for s, level := range c.Levels {
		c.Levels[s] = d.m.Resources[s].AtLeast(level)
	}
}

func (e *evolver) descending() bool {
	return e.hasCeiling(e.Best) && e.StepSize > levelsTuning.lastStep
}

// descend tries the best schedule at lower levels, of all resources, of some or of one. It takes
// the large steps that an evolution would need many generations for.
func (e *evolver) descend() {
	c := e.child
	e.inherit(c, e.Best)
	one, odds := e.rng.IntN(len(c.Levels)), e.rng.IntN(3)
	for s, level := range c.Levels {
		if s == one || e.rng.IntN(2) < odds {
			c.Levels[s] = e.lower(s, level, model.Units(e.StepSize*float64(level-e.Lowest[s])))
		}
	}
	if e.rng.IntN(3) == 0 {
		e.weighModes(c.Modes, c.Levels)
	}
	if e.fitModes(c.Modes, c.Levels) {
		if e.improve(c, false); c.Score.Lateness == 0 && e.lowerCeiling(c) {
			return
		}
	}
	e.StepSize *= levelsTuning.shrink
}
