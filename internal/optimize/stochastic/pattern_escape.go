package stochastic

import (
	"math"
	"slices"
)

// escapes is what the search remembers to get out of local optima.
//
// Where levels are small whole numbers, one step down loses far more time than it is worth, until the
// order and the other levels have adapted to it. So a stalled search takes such a step regardless (a
// kick), keeps it while the rest adapts, and goes back if the outcome is worse: iterated local search.
type escapes struct {
	Idle int // iterations in a row that gained nothing
	// Home is the best position that the search has settled on; nil before the first kick.
	Home        *Position
	HomeLogCost float64
	Locked      []int // the resources of the last kick, which no move may raise
	Kicks       []int // by resource: how often it was kicked
}

// hasStalled reports whether the gains of some iterations in a row were small, or lost in their noise.
func (s *patternSearch) hasStalled(best, incumbent *outcome) bool {
	t, e := &patternTuning, &s.Escapes
	// While there is time in hand to be spent on lower levels, any saving is progress.
	spendsSlack := !CostDependsOnSchedule(s.model) && best.logCost < incumbent.logCost && best.lateness < -s.Spread
	if e.Idle++; spendsSlack || s.doubtedMerit(best) < s.doubtedMerit(incumbent)-t.leastGain {
		e.Idle = 0
	}
	patience := t.patience
	if late := slices.Max(s.Lateness); 0 < late && late < s.width()/2 {
		patience *= 2 // small gains may yet make this a record
	}
	return e.Idle >= patience || len(e.Locked) > 0 && s.spent >= t.settleFrom
}

// escape takes a stalled search home, or kicks it, or else doubles its samples.
func (s *patternSearch) escape(now *outcome, probes []*outcome) {
	t, e := &patternTuning, &s.Escapes
	kicked := len(e.Locked) > 0
	e.Idle, e.Locked = 0, nil
	if kicked && s.isWorseThanHome(now) {
		s.Position, e.Idle = e.Home.clone(), t.patience-1 // one iteration there gives probes to kick with
		return
	}
	if kick := s.chooseKick(probes); kick != nil && s.spent < t.settleFrom {
		e.Home, e.HomeLogCost = new(s.clone()), now.logCost
		s.Incumbent = s.apply(s.Incumbent, &kick.move)
		for g := range s.Lateness {
			s.Lateness[g] += kick.byTarget[g] - probes[0].byTarget[g]
		}
		for _, c := range kick.move.Levels {
			e.Locked = append(e.Locked, c.Resource)
			e.Kicks[c.Resource]++
		}
		return
	}
	if _, first := s.firstSampleSize(); s.model.Random && s.BlocksPerProbe < t.mostGrowth*first {
		s.BlocksPerProbe *= 2
	}
}

func (p *Position) clone() Position {
	return Position{p.Incumbent.clone(), slices.Clone(p.Lateness), slices.Clone(p.Offsets), p.Multiplier}
}

// isWorseThanHome values time at the multiplier of home, since a kick drives that of the search up.
func (s *patternSearch) isWorseThanHome(now *outcome) bool {
	home := s.Escapes.Home
	merit := func(logCost float64, lateness []float64) float64 {
		return logCost + latenessCharge(slices.Max(lateness), home.Multiplier, s.width())
	}
	return merit(now.logCost, s.Lateness) > merit(s.Escapes.HomeLogCost, home.Lateness)
}

// chooseKick returns the probe of single steps down that lost least time for what it saved, or nil.
// Each earlier kick of one of its resources doubles that loss, so that all get their turn.
func (s *patternSearch) chooseKick(probes []*outcome) (kick *outcome) {
	least := math.Inf(1)
	for _, o := range probes[1:] {
		saving, kicks := probes[0].logCost-o.logCost, 0
		singleSteps := len(o.move.Levels) > 0
		for _, c := range o.move.Levels {
			level := s.Incumbent.Levels[c.Resource]
			singleSteps = singleSteps && c.To < level && c.To == s.model.Resources[c.Resource].Below(level)
			kicks = max(kicks, s.Escapes.Kicks[c.Resource])
		}
		if !singleSteps || saving < patternTuning.kickSaving*float64(len(o.move.Levels)) {
			continue
		}
		if loss := math.Ldexp(max(0, o.lateness-probes[0].lateness)/saving, kicks); loss < least {
			kick, least = o, loss
		}
	}
	return kick
}

// raisesLocked reports whether the move would undo the last kick.
func (s *patternSearch) raisesLocked(c levelChange) bool {
	return c.To > s.Incumbent.Levels[c.Resource] && slices.Contains(s.Escapes.Locked, c.Resource)
}
