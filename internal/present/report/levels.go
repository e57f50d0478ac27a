package report

import (
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
)

func levelsSection(a *phrase.Answer) *section {
	levels := a.Levels()
	if len(levels) == 0 || a.Unlimited() {
		return nil
	}
	s := &section{ID: "levels", Link: "Levels", Title: "Resource levels", Lead: "The units of each resource that these figures assume, for the whole job."}
	if a.ChoseLevels() {
		s.Lead = "How many units of each resource to have, for the whole job."
	}
	if bound := a.Result.GetCostBound(); bound > 0 {
		s.Note = "These levels cost " + phrase.Exact(a.Result.GetCost()) + ". No plan that keeps the promise can cost less than " + phrase.Exact(bound) + a.BoundCaveat() + "."
	}
	changed := slices.ContainsFunc(levels, func(l phrase.Level) bool { return l.Change() != 0 })
	if changed {
		s.Title += ", against today's"
		s.Legend = []key{{"bar", "Plan"}, {"hatched", "Today"}}
	}
	units := &axis{}
	for _, l := range levels {
		units.high = max(units.high, l.Plan, l.Plan-l.Change())
	}
	titles := []string{"Resource", "Units", "Plan", "Today", "Change", "Price of one", "Cost"}
	s.Table = tabulate(titles, levels, func(_ int, l phrase.Level) []cell {
		bars := track(units.mark("bar", 0, l.Plan))
		var today, change, price, cost cell
		if changed && l.Today != nil {
			bars = track(units.mark("bar upper", 0, l.Plan), units.mark("hatched lower", 0, *l.Today))
			today, change = figure(phrase.Exact(*l.Today)), figure(phrase.Signed(l.Change(), phrase.Exact))
		}
		if l.Price > 0 {
			price, cost = figure(phrase.Exact(l.Price)), figure(phrase.Exact(l.Price*l.Plan))
		}
		return []cell{text(l.Name, ""), bars, figure(phrase.Exact(l.Plan)), today, change, price, cost}
	})
	return s
}
