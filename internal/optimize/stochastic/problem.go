// Package stochastic finds plans under random durations: the levels, modes, priorities and holds of
// problems AIII and A.
//
// Islands each run an evolution strategy on a real-valued encoding of the plan. That is the
// paper's directed search; their differing starts are its undirected one. The strategy steps to a
// weighted mean of many trials, which averages away the noise of judging each on few replications.
package stochastic

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// A Problem says what to search for.
type Problem struct {
	// Aims are the promises to find plans for. They differ in their deadlines only, and share what
	// they find. An aim with no goals asks for the lowest mean makespan.
	Aims []Aim
	// ChooseLevels asks for the least cost that keeps each promise. Without it the levels are
	// those of the first start, and the search is for the highest probability.
	ChooseLevels bool
	// Starts are plans to begin from: at least one. None is lost: the answer is never worse.
	Starts    []*model.Plan
	Stream    sample.Stream
	Effort    float64 // sets the number of islands
	Allowance task.Allowance
}

// An Aim is a set of goals. Their confidences include any margin that validation will need.
type Aim []model.Goal

// A Candidate is a plan with what a sample showed of it.
type Candidate struct {
	Plan *model.Plan
	// By goal: the deadline that it seems able to promise, and one that allows for the sample's error.
	Likely, Safe []model.Tick
	// Margin is the least, over the goals that it was measured for, of probability minus confidence.
	Margin       float64
	MeanMakespan float64
	Replications int
}

// Keeps reports whether the sample leaves little doubt that the candidate keeps the promise.
func (c *Candidate) Keeps(aim Aim) bool { return within(c.Safe, aim) }

// SeemsToKeep reports whether the candidate kept the promise in its sample.
func (c *Candidate) SeemsToKeep(aim Aim) bool { return within(c.Likely, aim) }

func within(times []model.Tick, aim Aim) bool {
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

// Findings are the candidates worth keeping, for all the aims of a search.
type Findings struct {
	// Front has, by rising price, the candidates that no cheaper one matches on every aim.
	Front []*Candidate
	// Likeliest has, for each aim, the few candidates with the best margin, best first.
	Likeliest [][]*Candidate
}

// likeliestKept is how many rivals go on to a larger sample, since the best of many small samples
// is partly the luckiest.
const likeliestKept = 4

func (f *Findings) add(m *model.Model, aims []Aim, aim int, c *Candidate) {
	if f.Likeliest == nil {
		f.Likeliest = make([][]*Candidate, len(aims))
	}
	f.Likeliest[aim] = append(f.Likeliest[aim], c)
	slices.SortStableFunc(f.Likeliest[aim], Likelier(aims[aim]))
	f.Likeliest[aim] = f.Likeliest[aim][:min(likeliestKept, len(f.Likeliest[aim]))]

	if slices.Contains(f.Front, c) {
		return
	}
	f.insert(m, aims[0], c)
	wanted := map[*Candidate]bool{}
	for _, aim := range aims {
		for _, c := range f.Shortlist(aim) {
			wanted[c] = true
		}
	}
	f.Front = slices.DeleteFunc(f.Front, func(c *Candidate) bool { return !wanted[c] })
}

func (f *Findings) insert(m *model.Model, aim Aim, c *Candidate) {
	f.Front = append(f.Front, c)
	slices.SortStableFunc(f.Front, func(a, b *Candidate) int {
		switch x, y := m.Price(a.Plan.Levels), m.Price(b.Plan.Levels); {
		case x.Below(y):
			return -1
		case y.Below(x):
			return 1
		}
		return cmp.Compare(a.overrun(aim), b.overrun(aim))
	})
}

// Vouch adds a plan that the caller expects to keep the aim's promise.
func (f *Findings) Vouch(m *model.Model, plan *model.Plan, aim Aim) {
	c := &Candidate{Plan: plan}
	for _, goal := range aim {
		c.Likely = append(c.Likely, goal.Deadline)
	}
	c.Safe = c.Likely
	f.insert(m, aim, c)
}

// Shortlist returns the candidates to validate for an aim, cheapest first: the doubtful ones that
// would save something, then some that are safe, each finishing earlier than the one before.
func (f *Findings) Shortlist(aim Aim) []*Candidate {
	const mostDoubtful, mostSafe = 6, 4
	var doubtful, safe []*Candidate
	for _, c := range f.Front {
		switch {
		case len(safe) == 0 && !c.Keeps(aim):
			if c.SeemsToKeep(aim) {
				doubtful = append(doubtful, c)
			}
		case len(safe) == 0 || len(safe) < mostSafe && c.Keeps(aim) && c.overrun(aim) < safe[len(safe)-1].overrun(aim):
			safe = append(safe, c)
		}
	}
	return append(doubtful[:min(mostDoubtful, len(doubtful))], safe...)
}

// cheapest returns the cheapest candidate that keeps the promise, or nil.
func (f *Findings) cheapest(aim Aim) *Candidate {
	if at := slices.IndexFunc(f.Front, func(c *Candidate) bool { return c.Keeps(aim) }); at >= 0 {
		return f.Front[at]
	}
	return nil
}
