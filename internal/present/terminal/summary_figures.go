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
	s.fact("Today", a.TodayBothWays())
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
		text := a.Money(r.GetCost())
		if a.CostVaries() {
			text += " on average, at most " + a.Amount(r.GetCosts().GetAtConfidence()) + " with " + phrase.Confidence(r.GetQuestion().GetConfidence()) + " confidence"
		}
		if today := r.GetExplanation().GetToday(); today != nil {
			text += "; today " + a.Amount(today.GetCost())
		}
		if r.GetCostBound() > 0 {
			text += "; lower bound " + a.Amount(r.GetCostBound()) + a.BoundCaveat()
		}
		s.fact("Cost", text)
		s.fact("", a.MainParts())
		if late := r.GetWindows().GetCost(); late > 0 {
			s.fact("", a.Amount(late)+" on average with every delivery at its t**")
		}
		s.fact("Saving", prefixed("against today's levels, ", a.Saving()))
		s.fact("Idle", a.IdleAdvice())
	}
	s.fact("Budget", a.Budget())
}

func risks(s *screen, a *phrase.Answer) {
	var ranked, measures []string
	all := a.Result.GetExplanation().GetRisks()
	for _, r := range first(all, mostDrivers) {
		saving := a.Length(r.GetTimeSaved())
		if r.GetCostSaved() != 0 {
			saving += ", " + a.Money(r.GetCostSaved())
		}
		ranked = append(ranked, Clip(a.Risk(r.GetId()), longestName)+" ("+saving+")")
	}
	for _, r := range all {
		if m := r.GetMeasure(); m != nil {
			measures = append(measures, "the one against "+Clip(a.Risk(r.GetId()), longestName)+" "+a.Measure(m))
		}
	}
	s.fact("Risks", strings.Join(ranked, "; "))
	for _, measure := range first(measures, mostMeasures) {
		s.fact("Measure", measure)
	}
}
