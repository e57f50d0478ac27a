package stochastic

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// Findings are the candidates worth keeping, for all the aims of a search.
type Findings struct {
	// Front has, by rising price, the candidates that are on the shortlist of some aim.
	Front []*Candidate
	// Likeliest has, for each aim, the few candidates with the best margin, best first.
	Likeliest [][]*Candidate
}

const (
	// likeliestKept is how many rivals go on to a larger sample, since the best of many small samples
	// is partly the luckiest.
	likeliestKept = 4
	// The most candidates on a shortlist that may keep the promise, and that surely do.
	doubtfulKept, safeKept = 6, 4
)

// add takes a candidate that was measured for the aim with the given index.
func (f *Findings) add(aims []Aim, aim int, c *Candidate) {
	if f.Likeliest == nil {
		f.Likeliest = make([][]*Candidate, len(aims))
	}
	f.Likeliest[aim] = append(f.Likeliest[aim], c)
	slices.SortStableFunc(f.Likeliest[aim], Likelier(aims[aim]))
	f.Likeliest[aim] = f.Likeliest[aim][:min(likeliestKept, len(f.Likeliest[aim]))]

	if slices.Contains(f.Front, c) {
		return
	}
	f.insert(aims[0], c)
	wanted := map[*Candidate]bool{}
	for _, aim := range aims {
		for _, c := range f.Shortlist(aim) {
			wanted[c] = true
		}
	}
	f.Front = slices.DeleteFunc(f.Front, func(c *Candidate) bool { return !wanted[c] })
}

func (f *Findings) insert(aim Aim, c *Candidate) {
	f.Front = append(f.Front, c)
	slices.SortStableFunc(f.Front, func(a, b *Candidate) int {
		switch {
		case a.Price.Below(b.Price):
			return -1
		case b.Price.Below(a.Price):
			return 1
		}
		return cmp.Compare(a.overrun(aim), b.overrun(aim))
	})
}

// AddKnown adds a plan that the caller, from a larger sample, expects to keep the aim's promise.
func (f *Findings) AddKnown(plan *model.Plan, price model.Price, aim Aim) {
	c := &Candidate{Plan: plan, Price: price}
	for _, goal := range aim {
		c.Likely = append(c.Likely, goal.Deadline)
	}
	c.Safe = c.Likely
	f.insert(aim, c)
}

// Shortlist returns the candidates to validate for an aim, cheapest first: the doubtful ones that
// would save something, then some that are safe, each finishing earlier than the one before.
func (f *Findings) Shortlist(aim Aim) []*Candidate {
	var doubtful, safe []*Candidate
	for _, c := range f.Front {
		switch {
		case c.Keeps(aim):
			if len(safe) == 0 || len(safe) < safeKept && c.overrun(aim) < safe[len(safe)-1].overrun(aim) {
				safe = append(safe, c)
			}
		case len(safe) == 0 && len(doubtful) < doubtfulKept && c.SeemsToKeep(aim):
			doubtful = append(doubtful, c)
		}
	}
	return append(doubtful, safe...)
}

// cheapest returns the cheapest candidate that keeps the promise, or nil. Its price is the record.
func (f *Findings) cheapest(aim Aim) *Candidate {
	if at := slices.IndexFunc(f.Front, func(c *Candidate) bool { return c.Keeps(aim) }); at >= 0 {
		return f.Front[at]
	}
	return nil
}
