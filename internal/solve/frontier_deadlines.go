package solve

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
)

func (s *solver) ownDeadline() (model.Tick, bool) {
	if goals := s.model.Goals; len(goals) > 0 && goals[0].Project == model.Everything {
		return goals[0].Deadline, true
	}
	return 0, false
}

// frontierDeadlines spreads the points from the tightest to the loosest, closer together at the
// tight end, where cost changes fastest. The portfolio's own deadline takes the place of the inner
// point nearest to it.
func (s *solver) frontierDeadlines(tightest, loosest model.Tick) []model.Tick {
	points := int(s.options.GetPoints())
	loosest = max(loosest, tightest)
	// Work that is already done takes no part in the proportions.
	origin := min(s.model.Origin(), tightest-1)
	ratio := float64(loosest-origin) / float64(tightest-origin)
	gap := float64(tightest-origin) * (portable.Pow(ratio, 1/float64(points)) - 1)
	var deadlines []model.Tick
	for k := range points {
		share := portable.Pow(float64(k)/float64(points-1), 1.3)
		exact := origin + model.Tick(float64(tightest-origin)*portable.Pow(ratio, share))
		if k == points-1 {
			exact = loosest
		}
		deadlines = append(deadlines, s.roundUp(exact, gap))
	}
	deadlines = slices.Compact(deadlines)
	if own, ok := s.ownDeadline(); ok && len(deadlines) > 2 && deadlines[0] < own && own < deadlines[len(deadlines)-1] {
		if at, found := slices.BinarySearch(deadlines, own); !found {
			if at == len(deadlines)-1 || at > 1 && own-deadlines[at-1] < deadlines[at]-own {
				at--
			}
			deadlines[at] = own
		}
	}
	return deadlines
}

// roundUp returns a deadline that people can type: whole time units, or as many decimals as keep the
// rounding well within the gap between points.
func (s *solver) roundUp(t model.Tick, gap float64) model.Tick {
	axis := &s.model.Axis
	time, scale := axis.Time(float64(t)), 1.0
	if s.indexed.Source.GetStartDate() != "" {
		gap *= 10 // dates are promised by the day wherever the points are days apart
	}
	for scale < 1e4 && 1/scale > max(axis.Span(gap)/20, time/1e4) {
		scale *= 10
	}
	rounded := axis.Deadline(math.Ceil(float64(time*scale)-1e-9) / scale)
	return max(rounded, axis.Deadline(time))
}
