package model

import (
	"math"

	"github.com/tstar/tstar/internal/model/sample"
)

// An Exposure says how an activity's duration depends on what it shares with others.
type Exposure struct {
	// Correlation, where above 0, ties the duration's quantile to the common score of a range.
	Correlation float64
	Range       int32 // its index in the portfolio
	// DayRatio is the length of the activity's own day over that of the default calendar's, in which
	// the delays of risks are held. 0 stands for 1.
	DayRatio float64
}

// A Risk strikes its activities together: duration = drawn duration × factors + delays.
type Risk struct {
	ID          string
	Probability float64
	Factor      sample.Law // fixed at 1 where the risk has none
	Delay       sample.Law // in ticks; fixed at 0 where the risk has none
	Activities  []int32
	Cost        sample.Law // when it happens
	Price       float64    // of its measure, if that is taken
}

// WithRisks returns the mean and the ceiling of a duration of the activity once its risks are
// applied. Risks are independent of each other and of the duration, so their means multiply.
func (m *Model) WithRisks(a *Activity, duration sample.Law) (mean, ceiling float64) {
	mean, ceiling = duration.Mean(), duration.Ceiling()
	var meanDelay, longestDelay float64
	for _, k := range a.Risks {
		r := &m.Risks[k]
		mean = float64(mean * (1 + float64(r.Probability*(r.Factor.Mean()-1))))
		ceiling = float64(ceiling * math.Max(1, r.Factor.Ceiling()))
		meanDelay += float64(r.Probability * r.Delay.Mean())
		longestDelay += r.Delay.Ceiling()
	}
	return mean + meanDelay, ceiling + longestDelay
}

// Varies reports whether the risk makes replications differ.
func (r *Risk) Varies() bool {
	fixed := r.Factor.Family == sample.Fixed && r.Delay.Family == sample.Fixed
	return len(r.Activities) > 0 && r.Probability > 0 && (r.Probability < 1 || !fixed)
}
