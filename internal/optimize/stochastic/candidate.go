package stochastic

import (
	"cmp"

	"github.com/tstar/tstar/internal/model"
)

// A Candidate is a plan with what a sample showed of it.
type Candidate struct {
	Plan *model.Plan
	// Price orders candidates. Its cost is MeanCost where that depends on the schedule, and otherwise
	// that of the levels, which is exact.
	Price    model.Price
	MeanCost float64
	// By goal: the deadline that it seems able to promise, and one that allows for the sample's error.
	Likely, Safe []model.Tick
	// Margin is the least, over the goals that it was measured for, of probability minus confidence.
	Margin       float64
	MeanMakespan float64
	Replications int
}

// PriceOf returns what orders plans by cost, given a plan's mean total cost.
func PriceOf(m *model.Model, levels []model.Units, meanCost float64) model.Price {
	price := m.Price(levels)
	if CostDependsOnSchedule(m) {
		price.Cost = meanCost
	}
	return price
}

// Keeps reports whether the sample leaves little doubt that the candidate keeps the promise.
func (c *Candidate) Keeps(aim Aim) bool { return meetsDeadlines(c.Safe, aim) }

// SeemsToKeep reports whether the candidate kept the promise in its sample.
func (c *Candidate) SeemsToKeep(aim Aim) bool { return meetsDeadlines(c.Likely, aim) }

func meetsDeadlines(times []model.Tick, aim Aim) bool {
	for g, goal := range aim {
		if times[g] > goal.Deadline {
			return false
		}
	}
	return true
}

// overrun is the most by which a promisable time exceeds its deadline; with no goals, the mean makespan.
func (c *Candidate) overrun(aim Aim) float64 {
	if len(aim) == 0 {
		return c.MeanMakespan
	}
	worst := c.Likely[0] - aim[0].Deadline
	for g, goal := range aim {
		worst = max(worst, c.Likely[g]-goal.Deadline)
	}
	return float64(worst)
}

// Likelier orders candidates by their margin, and where that ties by how early they finish.
func Likelier(aim Aim) func(a, b *Candidate) int {
	return func(a, b *Candidate) int {
		return cmp.Or(cmp.Compare(b.Margin, a.Margin), cmp.Compare(a.overrun(aim), b.overrun(aim)))
	}
}

// lowerMargin takes the number of replications that met goal g into the margin.
func (c *Candidate) lowerMargin(g, met int, goal model.Goal) {
	if met < c.Replications/100 {
		met = 0 // so that a few lucky replications do not outrank finishing earlier
	}
	if margin := float64(met)/float64(c.Replications) - goal.Confidence; g == 0 || margin < c.Margin {
		c.Margin = margin
	}
}
