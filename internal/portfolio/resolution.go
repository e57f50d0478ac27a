package portfolio

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/worktime"
)

// grain divides the ticks in one unit of an undated portfolio, so that quarters are always exact.
const grain = 4

// extent is what the choice of a tick needs to know of a portfolio, in the units of its durations.
type extent struct {
	longest   float64   // the longest duration that can be drawn
	place     string    // where that duration is
	typical   float64   // the mean of the positive mean durations
	chain     float64   // the longest chain of mean durations, at the quickest modes
	farthest  float64   // the greatest of the exact values
	exact     []float64 // values whose ties should be ties, the most important first
	means     []float64 // of random durations; exact too, if there is room
	unvarying bool
}

func (e *extent) note(x float64) {
	if x != 0 {
		e.exact = append(e.exact, x)
		e.farthest = math.Max(e.farthest, math.Abs(x))
	}
}

// extent measures the durations before they are converted to ticks.
func (b *builder) extent() *extent {
	e := &extent{unvarying: !b.Random}
	reach, working, longestAt := make([]float64, len(b.Activities)), 0.0, int32(-1)
	for _, i := range b.Order {
		a := &b.Activities[i]
		quickest := math.Inf(1)
		for _, mode := range a.Modes {
			mean, ceiling := b.WithRisks(a, mode.Duration)
			if ceiling > e.longest {
				e.longest, longestAt = ceiling, i
			}
			if mode.Duration.Family == sample.Fixed {
				e.note(mode.Duration.Offset)
			} else if len(a.Modes) == 1 {
				e.means = append(e.means, mean)
			}
			quickest = math.Min(quickest, mean)
		}
		for _, l := range a.In {
			if l.Type == model.FS {
				reach[i] = math.Max(reach[i], reach[l.From])
			}
		}
		reach[i] += quickest
		e.chain = math.Max(e.chain, reach[i])
		if quickest > 0 {
			e.typical += quickest
			working++
		}
	}
	if longestAt >= 0 {
		e.place = b.Place(longestAt)
	}
	e.typical /= math.Max(1, working)
	for _, r := range b.Risks {
		if r.Delay.Family == sample.Fixed {
			e.note(r.Delay.Offset)
		}
	}
	return e
}

// wanted returns the ticks in one unit at which rounding stays below 10^-5 of the makespan.
func (e *extent) wanted() float64 {
	if e.typical == 0 {
		return 0
	}
	return math.Max((1<<17)/math.Max(e.chain, e.typical), (1<<11)/e.typical)
}

// ticksPerUnit chooses the resolution of an undated portfolio. It is as fine as wanted, and no
// finer where durations are random, since the vector kernels need a whole replication to fit in
// under 31 bits. Within that, it makes as many of the portfolio's own values exact as it can.
func (e *extent) ticksPerUnit() (float64, error) {
	switch {
	case e.longest > float64(model.LongestDuration/grain):
		return 0, diag.NewFault(e.place, "a duration can reach %g, past the limit of %d time units; use a larger unit",
			e.longest, model.LongestDuration/grain)
	case e.farthest > model.FarthestTick/grain:
		return 0, diag.NewFault("activities", "a release or lag of %g is past the limit of %d time units; use a larger unit",
			e.farthest, int64(model.FarthestTick/grain))
	}
	finest := math.Min(1<<40, math.Min(float64(model.LongestDuration)/e.longest, model.FarthestTick/e.farthest))
	wanted := math.Max(grain, e.wanted())
	room := math.Min(finest, 4*wanted)
	if e.unvarying {
		wanted, room = math.Min(finest, 64*wanted), finest
	}
	per := int64(grain)
	for _, x := range slices.Concat(e.exact, e.means, []float64{0.1, 0.01}) {
		if d := denominator(float64(x * float64(per))); d > 1 && float64(per)*float64(d) <= room {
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

// inTicks converts a law, and makes a fixed value whole. It rounds up, beyond the error of floating
// point, so that work which ends on its deadline in ticks is in time in fact.
func inTicks(l sample.Law, perUnit float64) sample.Law {
	l = l.Times(perUnit)
	if l.Family == sample.Fixed && l.Offset > 0 {
		l.Offset = math.Max(1, math.Ceil(l.Offset-1e-5))
	}
	return l
}

// secondsPerTick chooses the longest tick that divides a minute and is as fine as ticksPerUnit
// would have it. A finer one is taken, within reason, where that makes the portfolio's values exact.
func (e *extent) secondsPerTick() (int64, error) {
	shortest, wanted := e.longest/float64(model.LongestDuration), 1/e.wanted()
	if shortest > float64(worktime.Minute) {
		return 0, diag.NewFault(e.place, "a duration can reach %.4g hours, past the limit of %d",
			e.longest/float64(worktime.Hour), model.LongestDuration/60)
	}
	finest := min(wanted/4, 6) // MS Project counts in tenths of a minute
	if e.unvarying {
		finest = 1
	}
	var fitting []int64
	for _, tick := range []int64{60, 30, 20, 15, 12, 10, 6, 5, 4, 3, 2, 1} {
		if float64(tick) >= shortest {
			fitting = append(fitting, tick)
		}
	}
	for len(fitting) > 1 && float64(fitting[0]) > wanted && !e.unvarying {
		fitting = fitting[1:]
	}
	for _, tick := range fitting {
		inexact := func(x float64) bool { return math.Abs(math.Remainder(x, float64(tick))) > 1e-3 }
		if float64(tick) >= finest && !slices.ContainsFunc(e.exact, inexact) {
			return tick, nil
		}
	}
	if e.unvarying {
		return fitting[len(fitting)-1], nil
	}
	return fitting[0], nil
}
