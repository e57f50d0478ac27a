package stochastic

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// suggestMoves returns the moves of an iteration: savings where most is at stake, steps in the genes
// that move many activities, and remedies for what holds up the critical chains.
func (s *patternSearch) suggestMoves() (moves []move, err error) {
	t := &patternTuning
	if s.ChooseLevels {
		count := t.levelProbes
		if len(s.arrivals) > 0 {
			count -= t.arrivalProbes
		}
		moves = s.stepLevels(count)
	}
	for range t.geneProbes {
		moves = appendNew(moves, s.stepGene())
	}
	remedies, err := s.traceIncumbent()
	for _, mv := range remedies {
		if 1+len(moves) < t.probes && !slices.ContainsFunc(mv.Levels, s.raisesLocked) { // the incumbent is a probe too
			moves = appendNew(moves, mv)
		}
	}
	return moves, err
}

func appendNew(moves []move, mv move) []move {
	if mv.isEmpty() || slices.ContainsFunc(moves, func(other move) bool { return mv.equal(&other) }) {
		return moves
	}
	return append(moves, mv)
}

// stepLevels draws resources by the square root of what their next step down would save, so that the
// few that make up most of the cost are tried at several steps, and the cheap ones now and then. Some
// steps go up, to pay for others. Some take a resource's companions along.
func (s *patternSearch) stepLevels(count int) (moves []move) {
	const upwardShare, companyShare = 0.25, 0.3
	weights := s.unitPrices()
	for k, level := range s.Incumbent.Levels {
		weights[k] = math.Sqrt(weights[k] * model.Amount(max(0, level-s.steppedLevel(k, -s.LevelSteps[k]))))
	}
	if len(weights) == 0 || slices.Max(weights) == 0 {
		return nil
	}
	for tries := 0; len(moves) < count && tries < 3*count; tries++ {
		k := pickWeighted(s.rng, weights)
		group, share := []int{k}, -vary(s.LevelSteps[k], s.rng.Float64())
		// A resource that has not yet been seen to bind has nothing to gain from more.
		if binds := s.LevelSteps[k] < patternTuning.firstLevelStep; binds && s.rng.Float64() < upwardShare {
			share = -share
		}
		if s.rng.Float64() < companyShare {
			group = s.companions(k, 0.3+float64(0.7*s.rng.Float64()))
		}
		var mv move
		for _, k := range group {
			if c := (levelChange{k, s.steppedLevel(k, share)}); c.To != s.Incumbent.Levels[k] && !s.raisesLocked(c) {
				mv.Levels = append(mv.Levels, c)
			}
		}
		moves = appendNew(moves, mv)
	}
	return moves
}

// companions returns a resource, and those that overlap with it by at least the given share.
func (s *patternSearch) companions(resource int, share float64) (group []int) {
	if s.overlapsOf[resource] == nil {
		s.overlapsOf[resource] = s.overlaps(resource)
	}
	for k, overlap := range s.overlapsOf[resource] {
		if k == resource || overlap >= share {
			group = append(group, k)
		}
	}
	return group
}

// steppedLevel returns a level changed by a share of its distance from the lowest, and by at least a step.
func (s *patternSearch) steppedLevel(resource int, share float64) model.Units {
	r, level := &s.model.Resources[resource], s.Incumbent.Levels[resource]
	by := max(1, model.Units(math.Abs(share)*float64(level-r.Lowest)))
	if share < 0 {
		return r.AtMost(level - by)
	}
	return r.AtLeast(level + by)
}

// unitPrices returns roughly what a unit of each resource costs. A free one counts a trifle.
func (s *patternSearch) unitPrices() []float64 {
	const trifle = 1e-3 // of the dearest
	prices, dearest := make([]float64, len(s.model.Resources)), 0.0
	for k := range prices {
		if prices[k] = s.model.Resources[k].Cost; s.model.Money != nil {
			prices[k] += float64(s.model.Money.Hire[k].IdleRate * s.model.Axis.Span(s.Targets[0].Span))
		}
		dearest = max(dearest, prices[k])
	}
	for k := range prices {
		prices[k] = max(prices[k], trifle*dearest, 1e-9)
	}
	return prices
}

// outlays returns, by resource, what is spent above its lowest level, and a trifle more.
func (s *patternSearch) outlays() []float64 {
	outlays := s.unitPrices()
	for k, level := range s.Incumbent.Levels {
		outlays[k] *= model.Amount(max(1, level-s.model.Resources[k].Lowest))
	}
	return outlays
}

// adaptLevelSteps lengthens the step of each resource whose steps down all paid, and shortens that of
// each where none did.
func (s *patternSearch) adaptLevelSteps(probes []*outcome) {
	tried, paid := make([]int, len(s.LevelSteps)), make([]int, len(s.LevelSteps))
	for _, o := range probes[1:] {
		if c := o.move.Levels; len(c) == 1 && c[0].To < s.Incumbent.Levels[c[0].Resource] {
			if tried[c[0].Resource]++; s.compare(o, probes[0]) < 0 {
				paid[c[0].Resource]++
			}
		}
	}
	for k, step := range s.LevelSteps {
		switch {
		case tried[k] == 0:
		case paid[k] == tried[k]:
			s.LevelSteps[k] = min(1, 2*step)
		case paid[k] == 0:
			// Several failures, at several sizes, say more than one.
			s.LevelSteps[k] = max(patternTuning.leastLevelStep, step/float64(1+min(3, tried[k])))
		}
	}
}

// stepGene moves one of the priority rules, the priority of one resource's users or, where there are
// modes to choose, the speed of many.
func (s *patternSearch) stepGene() (mv move) {
	t, direction := &patternTuning, float64(sign(s.rng))
	if len(s.choices) == 0 || s.rng.IntN(3) == 0 {
		by := direction * vary(t.ruleStep.at(s.spent), s.rng.Float64())
		if len(s.model.Resources) > 0 && s.rng.IntN(2) == 0 {
			return s.favourUsers(pickWeighted(s.rng, s.outlays()), by)
		}
		mv.shift(pick(s.rng, []int{longFirst, heavyFirst, urgentFirst}), by)
		return mv
	}
	gene := pick(s.rng, []int{fasterAll, fasterUrgent})
	if c := pick(s.rng, s.choices); c.resource >= 0 && s.rng.IntN(2) == 0 {
		gene = s.crewsAt + int(c.resource)
	}
	mv.shift(gene, direction*vary(t.speedStep.at(s.spent), s.rng.Float64()))
	return mv
}

// scaleLevels changes every level by a share of its distance from the lowest, to the nearest step.
// Where many resources bind together, no single one gains any time.
func (s *patternSearch) scaleLevels(share float64) (mv move) {
	for k, level := range s.Incumbent.Levels {
		r := &s.model.Resources[k]
		c := levelChange{k, r.AtMost(level + model.Units(share*float64(level-r.Lowest)) + r.Step/2)}
		if c.To != level && !s.raisesLocked(c) {
			mv.Levels = append(mv.Levels, c)
		}
	}
	return mv
}
