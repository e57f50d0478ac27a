package report

import (
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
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
		s.Note = "This plan costs " + a.Money(a.Result.GetCost()) + ". No plan that keeps the promise can cost less than " + a.Money(bound) + a.BoundCaveat() + "."
	}
	changed := slices.ContainsFunc(levels, func(l phrase.Level) bool { return l.Change() != 0 })
	if changed {
		s.Title += ", against today's"
		s.Legend = []key{{"bar", "Plan"}, {"hatched", "Today's levels"}}
	}
	units := &axis{}
	for _, l := range levels {
		units.high = max(units.high, l.Plan, l.Plan-l.Change())
	}
	titles := []string{
		"Resource", "", "Plan (units)", "Today (units)", "Change (units)",
		withUnit("Price of one", a.Currency()), withUnit("Day rate", a.Currency()), withUnit("Cost", a.Currency()),
	}
	s.show(tabulate(titles, levels, func(_ int, l phrase.Level) []cell {
		bars := track(units.mark("bar", 0, l.Plan))
		var today, change cell
		if changed && l.Today != nil {
			bars = track(units.mark("bar upper", 0, l.Plan), units.mark("hatched lower", 0, *l.Today))
			today, change = figure(phrase.Exact(*l.Today)), figure(phrase.Signed(l.Change(), phrase.Exact))
		}
		return []cell{text(l.Name, ""), bars, figure(phrase.Exact(l.Plan)), today, change, rate(l.Price), rate(l.DayRate), amount(a, l.Cost)}
	}))
	return s
}

// rate is a price as the user gave it, or empty for none.
func rate(price float64) cell {
	if price == 0 {
		return cell{}
	}
	return figure(phrase.Exact(price))
}

// levelEffectSection answers the first question of a planner whose file shows an earlier date.
func levelEffectSection(a *phrase.Answer) *section {
	r := a.Result
	free := r.GetUnlimitedMakespan()
	if free == nil {
		return nil
	}
	s := &section{ID: "limits", Link: "Limits", Title: "How the levels move the finish", Lead: a.LevelEffect(),
		Note: "The time saved is in the mean finish, without that one limit; it can be 0 where several bind together. Waiting is summed over activities, on mean durations."}
	if date := r.GetStoredFinishDate(); date != "" {
		s.Tiles = []tile{{Label: "The file's own date", Value: phrase.Finish(0, date).String()}}
	}
	median := func(label string, finish *pb.Series) tile {
		t := tile{Label: label, Value: phrase.Finish(finish.GetP50(), finish.GetP50Date()).Prose()}
		if finish.GetMin() < finish.GetMax() {
			t.Note = "median; 90% by " + phrase.Finish(finish.GetP90(), finish.GetP90Date()).Prose()
		}
		return t
	}
	s.Tiles = append(s.Tiles, median("With no limits", free), median("At these levels", r.GetMakespan()))
	titles := []string{"Resource", "Level (units)", "Peak with no limits (units)", withUnit("Time saved", a.Unit()), withUnit("Waiting", a.Unit())}
	s.show(tabulate(titles, r.GetBindingLevels(), func(_ int, l *pb.BindingLevel) []cell {
		return []cell{
			text(a.Resource(l.GetId()), ""), figure(phrase.Exact(l.GetLevel())), figure(phrase.Number(l.GetPeak())),
			figure(a.Span(l.GetTimeSaved())), figure(a.Span(l.GetWaiting())),
		}
	}))
	return s
}
