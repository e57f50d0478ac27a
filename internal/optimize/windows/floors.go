package windows

import (
	"math"

	"github.com/tstar/tstar/internal/model/portable"
)

// floors returns the least probability that each goal may be left with. It never asks for more than
// the origin has or, if that has failed, than the plan itself has.
func (l *lineSearch) floors(way int) []float64 {
	m, t := l.d.runner.Model, &latestTuning
	floors, cushion := make([]float64, len(m.Goals)), float64(t.cushion*portable.Log(float64(len(m.Goals))))
	for g, goal := range m.Goals {
		var ownError, validationError float64
		if m.Random {
			ownError, validationError = standardError(goal.Confidence, l.fullSample(way)), standardError(goal.Confidence, l.d.Replications)
		}
		floor, most := l.d.Wanted[g], l.Curves[way].Origin[g]
		if way == scattered {
			floor = goal.Confidence - mostScatterLoss + float64((1-l.marginUsed)*max(t.scatterMargin, t.scatterErrors*ownError))
		} else {
			floor = max(floor, min(floor+float64(t.cushionErrors*(ownError-validationError)), goal.Confidence+t.mostAim))
			if l.retreating {
				most = l.d.Measured[g]
			}
		}
		floors[g] = min(floor+float64(cushion*ownError), most-float64(t.leastLoss*validationError))
	}
	return floors
}

// sureEnough reports whether a larger sample could change little: under each way, each goal either
// clearly passes or is known twice as well as validation will know it.
func (l *lineSearch) sureEnough() bool {
	for way := range ways {
		for goal, floor := range l.floors(way) {
			p, spread := l.Curves[way].read(goal, l.Position[goal])
			if p-float64(latestTuning.clearErrors*spread) < floor && 2*spread > standardError(floor, l.d.Replications) {
				return false
			}
		}
	}
	return true
}

// hasSpare reports whether every goal has more than it needs with all deliveries at t**.
func (l *lineSearch) hasSpare() bool {
	if !l.d.runner.Model.Random || l.Curves[atLatest].Origin == nil {
		return false
	}
	for goal, floor := range l.floors(atLatest) {
		if p, _ := l.Curves[atLatest].read(goal, l.Position[goal]); p < max(floor, l.d.Wanted[goal])+standardError(floor, l.d.Replications) {
			return false
		}
	}
	return true
}

// pairingIsNoHelp reports whether some goal differs from the origin in so many replications that a
// plain count would be about as sure. That is so where much probability is given up, or where any
// delay changes the whole order of dispatch.
func (l *lineSearch) pairingIsNoHelp() bool {
	c := &l.Curves[atLatest]
	for goal, floor := range l.floors(atLatest) {
		_, spread := c.read(goal, l.Position[goal])
		// The second term is for the one replication that a paired error always allows for.
		if spread > float64(latestTuning.mostPairedError*standardError(floor, c.Count))+1/float64(c.Count) {
			return true
		}
	}
	return false
}

func standardError(p float64, replications int) float64 {
	return math.Sqrt(max(0, float64(p*(1-p))) / float64(replications))
}
