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

// change is that in merit, at a price of time. A hold counts a trifle.
func (e effect) change(price float64) float64 {
	return e.logCost + float64(price*e.lateness) + float64(1e-9*float64(e.holds))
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
	// A whole new order is too noisy to judge by its probe, so the best one always gets a second look.
	newOrders := slices.DeleteFunc(slices.Clone(effects), func(e effect) bool { return len(e.move.Genes) < s.notStarted })
	levelEffects := slices.DeleteFunc(effects, func(e effect) bool { return !ofLevels(e) })

	add(paying, 1)
	add(others, 0.6)
	if len(newOrders) > 0 {
		add([]effect{slices.MinFunc(newOrders, func(a, b effect) int { return cmp.Compare(a.change(price), b.change(price)) })}, 1)
	}
	add(s.payingAt(levelEffects, price), 1)
	add(s.payingAt(levelEffects, price), 0.3)
	add(s.payingAt(levelEffects, price*priceRange), 1)
	add(s.payingAt(levelEffects, price/priceRange), 0.6)
	add(slices.DeleteFunc(s.payingAt(levelEffects, price), func(e effect) bool { return e.lateness > 0 || e.logCost > 0 }), 1)
	if s.ChooseLevels {
		// As a rule of thumb, 1% more of everything gains 1% of the time.
		rivals = appendNew(rivals, s.scaleLevels(max(-0.1, min(0.1, vary(probes[0].lateness, s.rng.Float64())))))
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
	ranked := slices.DeleteFunc(slices.Clone(effects), func(e effect) bool { return e.change(price) >= 0 })
	slices.SortStableFunc(ranked, func(a, b effect) int { return cmp.Compare(a.change(price), b.change(price)) })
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

// bestOf returns the best rival. If that changes only levels, it takes along the best one that changes
// none and surely pays, or the other way round: the two seldom get in each other's way.
func (s *patternSearch) bestOf(rivals []*outcome) *outcome {
	incumbent, best := rivals[0], slices.MinFunc(rivals, s.compare)
	onlyLevels := func(o *outcome) bool { return len(o.move.Levels) > 0 && len(o.move.Genes)+len(o.move.Add) == 0 }
	noLevels := func(o *outcome) bool { return len(o.move.Levels) == 0 && !o.move.isEmpty() }
	partners := slices.DeleteFunc(slices.Clone(rivals), func(o *outcome) bool {
		complements := onlyLevels(best) && noLevels(o) || noLevels(best) && onlyLevels(o)
		return !complements || s.doubtedMerit(o) >= s.doubtedMerit(incumbent)
	})
	if len(partners) == 0 {
		return best
	}
	partner, both := slices.MinFunc(partners, s.compare), *best
	both.move, both.byTarget = move{}, slices.Clone(best.byTarget)
	both.move.join(&best.move)
	both.move.join(&partner.move)
	both.logCost += partner.logCost - incumbent.logCost
	both.lateness += partner.lateness - incumbent.lateness
	for g := range both.byTarget {
		both.byTarget[g] += partner.byTarget[g] - incumbent.byTarget[g]
	}
	return &both
}

// doubtedMerit is an outcome's merit with some of its luck taken off.
func (s *patternSearch) doubtedMerit(o *outcome) float64 {
	return s.merit(o.logCost, o.lateness+float64(patternTuning.changeLead*o.standardError), o.moreHolds())
}
