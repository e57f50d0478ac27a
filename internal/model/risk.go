package model

import (
	"math"
	"slices"
	"sync"

	"github.com/tstar/tstar/internal/model/sample"
)

// An Exposure says how an activity's duration depends on what it shares with others.
type Exposure struct {
	// Correlation, where above 0, ties the duration's quantile to the common score of a range.
	Correlation float64
	Range       int32 // its index in the portfolio
	// RangeAtBest keeps that score at its best case. Only explanations set it, for a whole range.
	RangeAtBest bool
	// DayRatio is the length of the activity's own day over that of the default calendar's, in which
	// the delays of risks are held. 0 stands for 1.
	DayRatio float64
}

// InOwnDays converts a delay, in ticks of the default calendar's days, to as many days of the activity's own.
func (e *Exposure) InOwnDays(delay float64) float64 {
	if e.DayRatio == 0 {
		return delay
	}
	return float64(delay * e.DayRatio)
}

// A Risk strikes its activities together: duration = drawn duration × factors + delays.
type Risk struct {
	ID          string
	Probability float64
	Factor      sample.Law // fixed at 1 where the risk has none
	Delay       sample.Law // in ticks; fixed at 0 where the risk has none
	Activities  []int32
	Cost        sample.Law // when it happens

	// Otherwise is the risk with its measure taken if it is not, and not if it is. It is nil where
	// there is no measure.
	Otherwise *Risk
	Mitigated bool    // whether its measure is taken
	Price     float64 // of its measure, if that is taken

	// OfProfile marks the factor that the uncertainty profile gives to the project named by ID.
	// These come after the risks of the register.
	OfProfile bool
}

// WithRisks returns the mean and the ceiling of a duration of the activity once its risks are
// applied. Risks are independent of each other and of the duration, so their means multiply. The
// ceiling holds whichever measures are taken.
func (m *Model) WithRisks(a *Activity, duration sample.Law) (mean, ceiling float64) {
	mean, ceiling = duration.Mean(), duration.Ceiling()
	var meanDelay, longestDelay float64
	for _, k := range a.Risks {
		r := &m.Risks[k]
		factor, delay := r.Factor.Ceiling(), r.Delay.Ceiling()
		if r.Otherwise != nil {
			factor, delay = max(factor, r.Otherwise.Factor.Ceiling()), max(delay, r.Otherwise.Delay.Ceiling())
		}
		mean = float64(mean * (1 + float64(r.Probability*(r.Factor.Mean()-1))))
		ceiling = float64(ceiling * math.Max(1, factor))
		meanDelay += float64(r.Probability * r.Delay.Mean())
		longestDelay += delay
	}
	return mean + a.InOwnDays(meanDelay), ceiling + a.InOwnDays(longestDelay)
}

// Varies reports whether the risk makes durations differ between replications.
func (r *Risk) Varies() bool {
	fixed := r.Factor.Family == sample.Fixed && r.Delay.Family == sample.Fixed
	return len(r.Activities) > 0 && r.Probability > 0 && (r.Probability < 1 || !fixed)
}

// CanCancel reports whether the risk's factor can be 0, which leaves its activities no work.
func (r *Risk) CanCancel() bool { return r.Factor.BestCase() <= 0 }

// Variant returns a copy of the model whose risks and activities may be changed, to see what one
// cause does on the same random numbers. Modes are still shared. No duration may then be able to
// exceed its mode's Longest.
func (m *Model) Variant() *Model {
	other := *m
	other.Risks, other.Activities, other.derived = slices.Clone(m.Risks), slices.Clone(m.Activities), new(sync.Map)
	return &other
}
