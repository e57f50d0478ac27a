package terminal

import (
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// figures gives the evidence for the decision, one subject to a line.
func figures(s *screen, a *phrase.Answer, goals []phrase.Goal) {
	s.fact("Finish", finish(a))
	if date, ok := a.DataDate(); ok {
		s.fact("Progress", "recorded up to "+date.String())
	}
	s.fact("Own date", a.OwnFinish())
	s.fact("Levels", a.LevelEffect())
	if len(goals) > 0 {
		chances(s, goals[0])
	}
	s.fact("Today", a.TodayInBrief())
	costs(s, a)
	if c := a.Result.GetCalendar(); c != nil && a.Task() != pb.Question_SCHEDULE {
		s.fact("Calendar", "finishes by "+phrase.Finish(c.GetMakespan(), c.GetMakespanDate()).Prose()+" on mean durations")
	}
	risks(s, a)
	var drivers []string
	for _, d := range first(a.Result.GetExplanation().GetDrivers(), mostDrivers) {
		drivers = append(drivers, Clip(a.Driver(d), longestName))
	}
	s.fact("Drivers", strings.Join(drivers, "; "))
	s.fact("Order", orderOfWork(a))
}

// orderOfWork explains the resources of which one unit fewer ends the work sooner.
func orderOfWork(a *phrase.Answer) string {
	var names []string
	for _, use := range a.Result.GetExplanation().GetResources() {
		if use.GetOneLess().GetOrderOfWork() && len(names) < mostDrivers {
			names = append(names, Clip(a.Resource(use.GetId()), longestName))
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "one fewer of " + strings.Join(names, ", or of ") + " ends sooner. The order of work is the cause; tstar rates searches for a better one."
}

func first[T any](items []T, most int) []T { return items[:min(len(items), most)] }

func finish(a *phrase.Answer) string {
	series := a.Result.GetMakespan()
	if series.GetMin() == series.GetMax() {
		return ""
	}
	leftOut := 0.8 // of four quantiles, three fit on the line
	if a.Result.GetQuestion().GetConfidence() < 0.85 {
		leftOut = 0.9
	}
	var parts []string
	for _, q := range phrase.Quantiles(series) {
		if q.Share != leftOut {
			parts = append(parts, phrase.Confidence(q.Share)+" by "+q.String())
		}
	}
	if !a.Dated() {
		parts = append(parts, "mean "+phrase.Finish(series.GetMean(), "").String())
	}
	return strings.Join(parts, ", ")
}

func chances(s *screen, g phrase.Goal) {
	if g.Chance.GetLow() == g.Chance.GetHigh() {
		return
	}
	s.fact("Chance", phrase.Interval(g.Chance)+" (95% interval, "+phrase.Count(g.Chance.GetReplications(), "replication", "replications")+")")
	if g.AtLatest != nil {
		s.fact("", phrase.Chance(g.AtLatest)+" with every delivery at its t**")
	}
	if g.Hindsight != nil {
		s.fact("", phrase.Chance(g.Hindsight)+" with hindsight")
	}
}

func costs(s *screen, a *phrase.Answer) {
	r := a.Result
	if r.GetCost() > 0 && (a.Priced() || !a.Unlimited()) {
		own, others := []string{a.Money(r.GetCost())}, []string{}
		if a.CostVaries() {
			own = []string{own[0] + " on average", phrase.Confidence(r.GetQuestion().GetConfidence()) + " within " + a.Amount(r.GetCosts().GetAtConfidence())}
		}
		if late := r.GetWindows().GetCost(); late > 0 {
			own = append(own, a.Amount(late)+" all at t**")
		}
		if today := r.GetExplanation().GetToday(); today != nil {
			others = append(others, "today "+a.Amount(today.GetCost()))
		}
		if r.GetCostBound() > 0 {
			others = append(others, "lower bound "+a.Amount(r.GetCostBound())+a.BoundCaveat())
		}
		if len(own) == 1 { // there is room on its line
			own, others = append(own, others...), nil
		}
		s.fact("Cost", strings.Join(own, "; "))
		s.fact("", strings.Join(others, "; "))
		s.fact("", a.MainParts())
		s.fact("", a.IdleAdvice())
		s.fact("Savings", a.Saving(2))
	}
	s.fact("Budget", a.Budget())
}

func risks(s *screen, a *phrase.Answer) {
	all := a.Result.GetExplanation().GetRisks()
	name := func(r *pb.RankedRisk) string { return Clip(a.Risk(r.GetId()), longestName) }
	var ranked []string
	for _, r := range first(all, mostRisks) {
		saving := briefLength(a, r.GetTimeSaved())
		if r.GetCostSaved() != 0 {
			saving += ", " + a.Money(r.GetCostSaved())
		}
		ranked = append(ranked, name(r)+" ("+saving+")")
	}
	s.fact("Risks", strings.Join(ranked, "; "))

	var verdicts []string
	for _, r := range all {
		switch m := r.GetMeasure(); {
		case m == nil:
		case m.Pays == nil || m.GetPrice() == 0 && m.GetMeanCostSaved() == 0:
			verdicts = append(verdicts, name(r)+" (buys "+briefLength(a, m.GetSaving().GetTime())+" for "+a.Money(m.GetPrice())+")")
		case m.GetPays():
			verdicts = append(verdicts, name(r)+" (pays)")
		default:
			verdicts = append(verdicts, name(r)+" (does not pay)")
		}
	}
	s.fact("Measures", prefixed("against ", strings.Join(first(verdicts, mostRisks), "; ")))
}

// briefLength writes a length of time for a crowded line.
func briefLength(a *phrase.Answer, length float64) string {
	if a.Dated() {
		return a.Span(length) + " d"
	}
	return a.Length(length)
}
