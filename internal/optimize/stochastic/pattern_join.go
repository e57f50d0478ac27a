package stochastic

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model/portable"
)

// An effect is what a probe says that its move would do, with some of its luck taken off.
type effect struct {
	move              *move
	logCost, lateness float64
	holds             int
}

// joinMoves returns rivals for the incumbent, each made of moves that paid on their own. Their effects
// need not add up, and some were luck: so there are rivals from bold to careful, on both sides of the
// deadline, and with the changes of levels apart from the others.
func (s *patternSearch) joinMoves(probes []*outcome) (rivals []move) {
	const priceRange = 3 // the factor by which time is dearer, or cheaper, for some rivals
	effects := s.effectsOf(probes)
	price := s.bestPriceOfTime(effects, probes[0])
	add := func(effects []effect, share float64) {
		rivals = appendNew(rivals, joined(effects[:int(math.Ceil(share*float64(len(effects))))]))
	}
	ofLevels := func(e effect) bool { return len(e.move.Levels) > 0 }
	paying := s.payingAt(effects, price)
	others := slices.DeleteFunc(slices.Clone(paying), ofLevels)
	levelEffects := slices.DeleteFunc(effects, func(e effect) bool { return !ofLevels(e) })

	add(paying, 1)
	add(paying, 0.4)
	add(others, 0.6)
	add(others[:min(1, len(others))], 1)
	add(s.payingAt(levelEffects, price), 1)
	add(s.payingAt(levelEffects, price), 0.3)
	add(s.payingAt(levelEffects, price*priceRange), 1)
	add(s.payingAt(levelEffects, price/priceRange), 0.6)
	add(slices.DeleteFunc(s.payingAt(levelEffects, price), func(e effect) bool { return e.lateness > 0 || e.logCost > 0 }), 1)
	if s.ChooseLevels {
		// As a rule of thumb, 1% more of everything gains 1% of the time.
		rivals = appendNew(rivals, s.scaleLevels(min(0.1, vary(math.Abs(probes[0].lateness), s.rng.Float64()))))
	}
	return rivals
}

func (s *patternSearch) effectsOf(probes []*outcome) (effects []effect) {
	incumbent := probes[0]
	for _, o := range probes[1:] {
		e := effect{&o.move, o.logCost - incumbent.logCost, o.lateness - incumbent.lateness, o.moreHolds()}
		switch {
		case len(o.move.Add) > 0:
			e.lateness += float64(patternTuning.holdLead * o.standardError)
		case len(o.move.Drop)+len(o.move.Levels) == 0:
			e.lateness += float64(patternTuning.changeLead * o.standardError)
		}
		effects = append(effects, e)
	}
	return effects
}

// payingAt returns the moves that pay at a price of time, the best first. Of those that change the
// same thing it keeps the best.
func (s *patternSearch) payingAt(effects []effect, price float64) (paying []effect) {
	const holdCharge = 1e-9
	change := func(e effect) float64 {
		return e.logCost + float64(price*e.lateness) + float64(holdCharge*float64(e.holds))
	}
	ranked := slices.DeleteFunc(slices.Clone(effects), func(e effect) bool { return change(e) >= 0 })
	slices.SortStableFunc(ranked, func(a, b effect) int { return cmp.Compare(change(a), change(b)) })
	for _, e := range ranked {
		if !slices.ContainsFunc(paying, func(better effect) bool { return overlap(e.move, better.move) }) {
			paying = append(paying, e)
		}
	}
	return paying
}

// overlap reports whether two moves set the same level, or begin with the same gene.
func overlap(a, b *move) bool {
	for _, c := range a.Levels {
		if slices.ContainsFunc(b.Levels, func(d levelChange) bool { return c.Resource == d.Resource }) {
			return true
		}
	}
	return len(a.Genes) > 0 && len(b.Genes) > 0 && a.Genes[0].Gene == b.Genes[0].Gene
}

// bestPriceOfTime returns the price, near the multiplier, at which the moves that pay would together
// give the best merit if their effects added up.
func (s *patternSearch) bestPriceOfTime(effects []effect, incumbent *outcome) float64 {
	const doublings = 4
	switch {
	case !s.ChooseLevels:
		return 1
	case len(s.aim) == 0:
		return 0
	}
	var prices, merits []float64
	for k := -doublings; k <= doublings; k++ {
		price, logCost, lateness := float64(s.Multiplier*portable.Pow(2, float64(k))), incumbent.logCost, incumbent.lateness
		for _, e := range s.payingAt(effects, price) {
			logCost, lateness = logCost+e.logCost, lateness+e.lateness
		}
		prices, merits = append(prices, price), append(merits, s.merit(logCost, lateness, 0))
	}
	return prices[slices.Index(merits, slices.Min(merits))]
}

func joined(effects []effect) (mv move) {
	for _, e := range effects {
		mv.join(e.move)
	}
	return mv
}
