package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
)

// A target is a goal as the searches score it. Its lateness is
//
//	(mean finish + Z × deviation − Deadline) / Span,
//
// which is below 0 where the goal seems to be met. The mean and deviation use every replication, so
// they are much steadier than a count of misses, and still tell plans apart where all or none miss.
type target struct {
	Scope    int32
	Deadline model.Tick
	Span     float64 // the ticks from the scope's release to its deadline
	// Z is how many deviations above its mean the finish matters. It begins as that of a normal law,
	// and is fitted to larger samples as the search goes.
	Z float64
}

// targetsOf returns one for each goal. An aim with no goals gets one for the mean makespan.
func targetsOf(m *model.Model, aim Aim) (targets []target) {
	e := encodingOf(m)
	if len(aim) == 0 {
		return []target{{Scope: model.Everything, Deadline: e.slowestPath, Span: float64(max(1, e.slowestPath-e.origin))}}
	}
	for _, goal := range aim {
		span := goal.Deadline - max(e.origin, m.ScopeRelease(goal.Project))
		targets = append(targets, target{goal.Project, goal.Deadline, max(float64(span), e.unit), normalQuantile(goal.Confidence)})
	}
	return targets
}

func (t *target) lateness(finishes []model.Tick) float64 {
	mean, deviation := moments(finishes)
	return (mean + float64(t.Z*deviation) - float64(t.Deadline)) / t.Span
}

// normalQuantile is Tukey's approximation, good to about 0.01 in the range that matters here.
func normalQuantile(p float64) float64 {
	return float64(4.91 * (portable.Pow(p, 0.14) - portable.Pow(1-p, 0.14)))
}

// softMax is a mean weighted heavily towards the largest values, so that those within about the
// softness of the largest count too.
func softMax(values []float64, softness float64) float64 {
	if len(values) == 1 {
		return values[0]
	}
	top, sum, weights := slices.Max(values), 0.0, 0.0
	for _, v := range values {
		w := portable.Exp((v - top) / softness)
		sum += float64(w * v)
		weights += w
	}
	return sum / weights
}

// logCost is the logarithm of the cost, so that the searches do not depend on the currency. It gives
// every unit a small further price, so that among equal costs fewer units are preferred.
func logCost(m *model.Model, p model.Price) float64 {
	const unitShare = 1e-4 // of the dearest resource's cost
	dearest := 0.0
	for s := range m.Resources {
		dearest = max(dearest, m.Resources[s].Cost)
	}
	switch {
	case CostDependsOnSchedule(m):
		return portable.Log(p.Cost+1e-9) + float64(1e-6*portable.Log(p.Units+1))
	case dearest == 0:
		return portable.Log(p.Units + 1e-9)
	}
	return portable.Log(p.Cost + float64(unitShare*dearest*(p.Units+1)))
}

// latenessCharge is the penalty of the exponential method of multipliers. Its slope is the multiplier
// at the deadline, and changes by a factor of e for each width of lateness: time in hand is worth
// little, and time lost much. Past a few widths it goes on in a straight line.
func latenessCharge(lateness, multiplier, width float64) float64 {
	const straightFrom = 3
	x := lateness / width
	return float64(multiplier * width * portable.Exp(max(-50, min(x, straightFrom))) * (1 + max(0, x-straightFrom)))
}

// steered returns a Lagrange multiplier whose logarithm has changed by the push, or at most the step.
func steered(multiplier, push, step float64) float64 {
	const lowest, highest = 1e-4, 1e3
	return max(lowest, min(highest, multiplier*portable.Exp(max(-step, min(step, push)))))
}

// A cooling is a value that falls geometrically in the course of a search.
type cooling struct{ first, last float64 }

// at returns the value when the given share of the search is spent.
func (c cooling) at(spent float64) float64 {
	return float64(c.first * portable.Pow(c.last/c.first, spent))
}
