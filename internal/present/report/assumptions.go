package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func assumptionsSection(a *phrase.Answer) *section {
	r, p := a.Result, a.Portfolio
	o := r.GetQuestion().GetOptions()
	s := &section{ID: "assumptions", Link: "Assumptions", Title: "Assumptions and warnings", Warnings: r.GetWarnings()}
	say := func(holds bool, format string, args ...any) {
		if holds {
			s.Points = append(s.Points, fmt.Sprintf(format, args...))
		}
	}
	say(p != nil, "The portfolio has %s and %s.", phrase.Count(len(p.GetActivities()), "activity", "activities"),
		phrase.Count(len(p.GetResources()), "resource", "resources"))
	say(len(p.GetRisks()) > 0, "The figures allow for %s in the register.", phrase.Count(len(p.GetRisks()), "risk", "risks"))
	say(p.GetStartDate() != "", "Work starts on %s. Spans of time are working days on the default calendar.", phrase.Start(0, p.GetStartDate()))
	dataDate, progressed := a.DataDate()
	say(progressed, "Progress is recorded up to %s.", dataDate)
	say(!a.Dated(), "Times are in the portfolio's own unit, counted from 0.")
	say(o.GetSpread() != nil, "Each duration given as a single value varies from %g to %g times that value.", o.GetSpread().GetLow(), o.GetSpread().GetHigh())
	say(o.GetCrews() != nil, "Each fixed crew may be chosen from %g to %g times its size, for the same work.", o.GetCrews().GetLow(), o.GetCrews().GetHigh())
	say(a.Unlimited(), "Resource levels are ignored.")
	say(len(o.GetMitigate()) > 0, "These measures against risks are taken: %s.", phrase.List(o.GetMitigate()))
	say(a.Priced(), "A resource is paid from the start of its first work to the end of its last, unless it is paid throughout. The budget is no part of the promise.")
	say(r.GetCost() > 0 && !a.Priced(), "Cost is the price of a unit times its level, summed over resources. It does not depend on how long the work takes.")
	runs := r.GetMakespan().GetReplications()
	say(runs > 1, "%s No activity is interrupted, and the manager does not know any duration beforehand.", dependence(p))
	say(runs > 1, "The figures come from %s that no search has seen. A deadline counts as met only if the low end of its probability's 95%% interval reaches the confidence.",
		phrase.Count(runs, "replication", "replications"))
	s.Points = append(s.Points, conditions(a)...)
	budget := fmt.Sprintf("effort %g", o.GetEffort())
	if o.GetTimeLimit() != nil {
		budget = "a time limit of " + o.GetTimeLimit().AsDuration().String()
	}
	s.Note = fmt.Sprintf("Made by tstar %s with seed %d and %s, from portfolio %.12s.", strings.ToLower(a.Task().String()), o.GetSeed(), budget, r.GetQuestion().GetPortfolioHash())
	return s
}

// dependence says what makes durations move together.
func dependence(p *pb.Portfolio) string {
	var shared []string
	if len(p.GetRisks()) > 0 {
		shared = append(shared, "the risks that strike several")
	}
	if slices.ContainsFunc(p.GetRanges(), func(r *pb.Range) bool { return r.GetCorrelation() > 0 }) {
		shared = append(shared, "correlated ranges")
	}
	if p.GetProfile() != nil {
		shared = append(shared, "the overrun that the uncertainty profile gives each project as a whole")
	}
	switch {
	case p == nil:
		return "Durations vary as the portfolio says."
	case len(shared) == 0:
		return "Durations vary independently."
	}
	return "Durations move together through " + phrase.List(shared) + "."
}

// conditions reports the necessary conditions of the calendar: together if all hold, else each that fails.
func conditions(a *phrase.Answer) []string {
	all := a.Result.GetCalendar().GetConditions()
	var failed []string
	for _, c := range all {
		if !c.GetHolds() {
			failed = append(failed, failedCondition(a, c))
		}
	}
	if len(all) > 0 && len(failed) == 0 {
		return []string{"On mean durations, the critical path and the work of each resource fit within the deadlines."}
	}
	return failed
}

func failedCondition(a *phrase.Answer, c *pb.Condition) string {
	subject, deadline, unit := "the critical path", "the deadline", a.Unit()
	if c.GetResource() != "" {
		subject, unit = "the work of "+a.Resource(c.GetResource()), unit+" of one unit"
	}
	if c.GetProject() != "" {
		deadline += " of " + a.Project(c.GetProject())
	} else if c.GetMilestone() != "" {
		deadline += " of " + a.Activity(c.GetMilestone())
	}
	return fmt.Sprintf("On mean durations, %s needs %s, and %s leaves %s.", subject, phrase.Number(c.GetNeeded())+" "+unit, deadline, phrase.Number(c.GetAvailable()))
}
