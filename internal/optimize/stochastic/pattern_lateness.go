package stochastic

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
)

// latenessOf estimates each target's lateness from a measurement. Where many resources bind, a large
// activity now and then waits for weeks, and a deviation would be mostly those few replications. So in
// place of mean + Z × deviation it takes the mean of the finishes that rank around the confidence,
// plus an offset that larger samples have shown.
func (s *patternSearch) latenessOf(m *measurement) []float64 {
	const below = 0.4 // how far under the confidence the ranks begin; they end halfway from it to 1
	lateness, sorted := make([]float64, len(s.Targets)), make([]model.Tick, m.size())
	for g, t := range s.Targets {
		from, to := 0.0, 1.0
		if len(s.aim) > 0 {
			from, to = max(0, s.aim[g].Confidence-below), (1+s.aim[g].Confidence)/2
		}
		copy(sorted, m.Finishes[g])
		slices.Sort(sorted)
		n := float64(len(sorted))
		mean, _ := moments(sorted[int(from*n):max(int(from*n)+1, int(math.Round(to*n)))])
		lateness[g] = (mean-float64(t.Deadline))/t.Span + s.Offsets[g]
	}
	return lateness
}

// fitOffsets moves the offsets towards those at which a lateness of 0 means that a goal is just met
// with the cautious confidence. A sample of halfwayAt replications takes them half of the way.
func (s *patternSearch) fitOffsets(m *measurement, halfwayAt float64) {
	n, estimates := float64(m.size()), s.latenessOf(m)
	for g, goal := range s.cautiousAim() {
		sorted := slices.Sorted(slices.Values(m.Finishes[g]))
		late := float64(quantile(sorted, goal.Confidence) - goal.Deadline)
		if met := float64(countMet(sorted, goal.Deadline)) / n; s.model.Clocked && goal.Confidence/2 < met && met < (3+goal.Confidence)/4 {
			// A quantile jumps over nights and weekends, but the probability of the deadline does not.
			late = robustDeviation(sorted) * (normalQuantile(goal.Confidence) - normalQuantile(met))
		}
		change := float64((late/s.Targets[g].Span - estimates[g]) * (n / (n + halfwayAt)))
		s.Offsets[g] += change
		s.Lateness[g] += change
	}
}

// robustDeviation is that of a normal law with the same distance from its 10% to its 90% quantile.
func robustDeviation(sorted []model.Tick) float64 {
	return float64(quantile(sorted, 0.9)-quantile(sorted, 0.1)) / (2 * normalQuantile(0.9))
}

// spreadOf is the mean deviation of the targets' finishes, as a lateness.
func (s *patternSearch) spreadOf(m *measurement) (spread float64) {
	const least, most = 0.005, 0.05 // so that a charge is neither a wall nor flat
	for g, t := range s.Targets {
		spread += robustDeviation(slices.Sorted(slices.Values(m.Finishes[g]))) / t.Span / float64(len(s.Targets))
	}
	return max(least, min(most, spread))
}

// targetWeights are the shares of the targets in the incumbent's lateness.
func (s *patternSearch) targetWeights() []float64 {
	weights, width := make([]float64, len(s.Lateness)), s.width()
	all := logSumExp(s.Lateness, width)
	for g, lateness := range s.Lateness {
		weights[g] = portable.Exp(max(-50, (lateness-all)/width))
	}
	return weights
}

// standardError is that of the change in lateness from one measurement to another on the same draw.
func (s *patternSearch) standardError(to, from *measurement, weights []float64) float64 {
	var sum, squares float64
	n := float64(to.size())
	for k := range to.size() {
		change := 0.0
		for g, weight := range weights {
			change += weight * float64(to.Finishes[g][k]-from.Finishes[g][k]) / s.Targets[g].Span
		}
		sum += change
		squares += float64(change * change)
	}
	return math.Sqrt(max(0, squares-sum*sum/n)) / n
}

// logSumExp is a maximum that every value within about the width of the largest adds to.
func logSumExp(values []float64, width float64) float64 {
	top, sum := slices.Max(values), 0.0
	for _, v := range values {
		sum += portable.Exp(max(-50, (v-top)/width))
	}
	return top + float64(width*portable.Log(sum))
}
