// Package stochastic finds plans under random durations: the levels, modes, priorities and holds of
// problems AIII and A. docs/method.md describes its two searches.
//
// The island search (islands.go) runs several evolution strategies that move every decision at once.
// It needs hundreds of trials for each activity, which a large portfolio cannot afford. There the
// pattern search (pattern.go) improves one plan, by changes that the critical chains suggest.
//
// Both change a genome (genome.go) by the same moves (move_*.go), score plans on common random
// numbers, and keep what they find in Findings.
package stochastic

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// A Problem says what to search for.
type Problem struct {
	// Aims are the promises to find plans for. They differ in their deadlines only, and share what
	// they find. An aim with no goals asks for the lowest mean makespan, or with ChooseLevels for the
	// least cost however long the work takes.
	Aims []Aim
	// ChooseLevels asks for the least mean total cost that keeps each promise. Without it the levels
	// are those of the first start, and the search is for the highest probability.
	ChooseLevels bool
	// Starts are plans to begin from: at least one. None is lost: the answer is never worse.
	Starts    []*model.Plan
	Stream    sample.Stream
	Effort    float64 // sets the number of tasks in a round
	Allowance task.Allowance
}

// An Aim is a set of goals. Their confidences include any margin that validation will need.
type Aim []model.Goal

// Run searches until the allowance is spent or the job is interrupted.
func Run(r *task.Runner, p Problem) (*Findings, error) {
	if IsLarge(r.Model) {
		return runPatternSearch(r, p)
	}
	return runIslandSearch(r, p)
}

// CostDependsOnSchedule reports whether plans at the same levels can differ in cost, as they do under
// day rates, overhead or penalties. Otherwise the cheapest levels make the cheapest plan.
func CostDependsOnSchedule(m *model.Model) bool { return m.Money != nil && m.Money.Steers }

// pricesSchedules reports whether the search must simulate a plan to know its cost.
func (p *Problem) pricesSchedules(m *model.Model) bool {
	return p.ChooseLevels && CostDependsOnSchedule(m)
}

// hasChoices reports whether any other plan could do better than the first start.
func (p *Problem) hasChoices(m *model.Model) bool {
	for s, r := range m.Resources {
		if p.ChooseLevels && r.Lowest < r.Highest || p.Starts[0].Levels[s] < r.Ample {
			return true
		}
	}
	e := encodingOf(m)
	return len(e.choices) > 0 || p.ChooseLevels && len(e.arrivals) > 0
}

// announce reports the cost of the best plan so far as progress, and returns whether no plan can be
// cheaper. A search for several aims has no one best plan.
func (p *Problem) announce(r *task.Runner, f *Findings) (optimal bool) {
	if !p.ChooseLevels || len(p.Aims) > 1 {
		return false
	}
	best := f.cheapest(p.Aims[0])
	if best == nil {
		return false
	}
	r.BestCost(best.MeanCost)
	return isCheapestPossible(r.Model, best)
}

func isCheapestPossible(m *model.Model, c *Candidate) bool {
	return !CostDependsOnSchedule(m) && !m.Cheaper(m.LowestLevels(), c.Plan.Levels)
}
