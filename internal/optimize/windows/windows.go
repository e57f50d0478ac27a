// Package windows solves the paper's problem B: for each activity, the window [t*, t**] in which
// its resources should arrive. docs/windows.md describes the methods.
//
// Earliest finds t*, before which delivery is of no use. Latest finds t**, after which it breaks
// the promise. Both move all activities at once, since there are too many to try one at a time.
package windows

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/forecast"
)

// A Problem is a plan that keeps the promise, with the range of each activity's starts under it.
type Problem struct {
	Plan *model.Plan
	// FirstStarts and LastStarts are the paper's t_min and t_max, by activity.
	FirstStarts, LastStarts []model.Tick
	// EarlyStarts has low quantiles of the starts between them, by quantile and activity.
	EarlyStarts [][]model.Tick
	// Weights are its w: a delivery that moves by its weight adds 1 to either objective.
	Weights []float64
}

// NewProblem is stage 1. It reads the ends of each activity's starts from a forecast of the plan.
// The weight is the distance between them, raised to the median of the positive ones.
func NewProblem(m *model.Model, plan *model.Plan, f *forecast.Forecast) Problem {
	p := Problem{Plan: plan, EarlyStarts: make([][]model.Tick, len(latestTuning.startQuantiles))}
	var positive []float64
	for i := range int32(len(m.Activities)) {
		starts, _ := f.Activity(i)
		weight := float64(starts.Max() - starts.Min())
		p.FirstStarts, p.LastStarts, p.Weights = append(p.FirstStarts, starts.Min()), append(p.LastStarts, starts.Max()), append(p.Weights, weight)
		for k, q := range latestTuning.startQuantiles {
			p.EarlyStarts[k] = append(p.EarlyStarts[k], model.Tick(starts.Quantile(q)))
		}
		if weight > 0 {
			positive = append(positive, weight)
		}
	}
	median := 1.0
	if len(positive) > 0 {
		slices.Sort(positive)
		median = (positive[len(positive)/2] + positive[(len(positive)-1)/2]) / 2
	}
	for i := range p.Weights {
		p.Weights[i] = max(p.Weights[i], median)
	}
	return p
}

// The uses of random numbers in the search for t**. Each has room for 2^32 streams.
const (
	forLatestStarts uint64 = iota << 32
	forLineSearch
	forEvolution
)

func substream(s sample.Stream, use uint64, number int) sample.Stream {
	s.Purpose += use + uint64(number)
	return s
}

func ceilDiv(x, y int) int { return (x + y - 1) / y }
