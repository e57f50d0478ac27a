package model

import (
	"math"

	"github.com/tstar/tstar/internal/fault"
	"github.com/tstar/tstar/internal/sample"
)

// extent is what the choice of a tick needs to know of a portfolio, in the portfolio's units.
type extent struct {
	longest   float64   // the longest duration that can be drawn
	place     string    // where that duration is
	typical   float64   // the mean of the positive mean durations
	chain     float64   // the longest chain of mean durations, at the quickest modes
	farthest  float64   // the greatest release, lag or deadline
	exact     []float64 // values whose ties should be ties, the most important first
	unvarying bool
}

// ticksPerUnit chooses the resolution as a multiple of grain. It is fine enough that rounding
// stays below 10^-5 of the makespan, and no finer where durations are random, since the vector
// kernels need a whole replication to fit in under 31 bits. Within that, it makes as many of the
// portfolio's own values exact as it can.
func (e *extent) ticksPerUnit(grain int64) (float64, error) {
	finest := math.Min(1<<40, math.Min(float64(LongestDuration)/e.longest, (1<<50)/e.farthest))
	if finest < float64(grain) {
		return 0, fault.New(e.place, "a duration can reach %g, past the limit of %d time units; use a larger unit",
			e.longest, LongestDuration/grain)
	}
	wanted := float64(grain)
	if e.typical > 0 {
		wanted = math.Max(wanted, math.Max((1<<17)/math.Max(e.chain, e.typical), (1<<11)/e.typical))
	}
	room := math.Min(finest, 4*wanted)
	if e.unvarying {
		wanted, room = math.Min(finest, 64*wanted), finest
	}
	per := grain
	for _, x := range append(e.exact, 0.1, 0.01) {
		if d := denominator(float64(x * float64(per))); d > 1 && float64(per*d) <= room {
			per *= d
		}
	}
	for float64(per) < wanted && float64(2*per) <= finest {
		per *= 2
	}
	return float64(per), nil
}

// denominator returns the least q up to 10,000 that makes q × x whole, or 1 if there is none.
// It walks the convergents of the continued fraction.
func denominator(x float64) int64 {
	tolerance := 1e-9 + float64(1e-14*math.Abs(x))
	x -= math.Floor(x)
	before, q := 0.0, 1.0
	for rest := x; q <= 10000; {
		if scaled := float64(q * x); math.Abs(scaled-math.Round(scaled)) <= q*tolerance {
			return int64(q)
		}
		rest = 1 / (rest - math.Floor(rest))
		before, q = q, float64(math.Floor(rest)*q)+before
	}
	return 1
}

// inTicks converts a law, and makes a fixed value whole. Positive work never rounds to none.
func inTicks(l sample.Law, perUnit float64) sample.Law {
	l = l.Times(perUnit)
	if l.Family == sample.Fixed && l.Offset > 0 {
		l.Offset = math.Max(1, math.Round(l.Offset))
	}
	return l
}
