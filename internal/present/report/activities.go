package report

import (
	"fmt"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func deliveriesSection(a *phrase.Answer) *section {
	windows := a.Deliveries()
	if len(windows) == 0 {
		return nil
	}
	s := &section{ID: "deliveries", Link: "Deliveries", Title: "Deliveries, tightest first",
		Lead: "When each activity's resources must be at hand. Before t*, delivery is of no use; after t**, it may break the promise. " +
			"The reserve is the time between the two."}
	if goals := a.Goals(); len(goals) > 0 && goals[0].AtLatest != nil {
		s.Note = "The promise holds even with every delivery at its t** at once"
		if len(goals) == 1 {
			s.Note += ": the probability is then " + phrase.Chance(goals[0].AtLatest)
		}
		s.Note += "."
	}
	if late := a.Result.GetWindows().GetCost(); late > 0 {
		s.Note += " The mean cost is then " + a.Money(late) + ", against " + a.Money(a.Result.GetCost()) + " with all at t*."
	}
	planned := phrase.ByID(a.Result.GetPlan().GetActivities())
	titles := []string{"Activity", "Needs", asTime(a, "From t*"), asTime(a, "By t**"), withUnit("Reserve", a.Unit())}
	s.show(tabulate(titles, windows, func(_ int, w *pb.Window) []cell {
		return []cell{
			activity(a, w.GetId(), true), text(a.Crew(planned[w.GetId()]), ""),
			instant(phrase.By(w.GetEarliest(), w.GetEarliestDate())), instant(phrase.By(w.GetLatest(), w.GetLatestDate())),
			figure(a.Span(w.GetReserve())),
		}
	}))
	return s
}

func prioritiesSection(a *phrase.Answer) *section {
	var open []*pb.PlannedActivity
	for _, planned := range a.Result.GetPlan().GetActivities() {
		if !a.Finished(planned.GetId()) {
			open = append(open, planned)
		}
	}
	if len(open) == 0 {
		return nil
	}
	s := &section{ID: "priorities", Link: "Crews", Title: "Crews and priorities",
		Lead: "How to follow the plan: whenever resources come free, start the first activity in this order that is ready and whose crew fits."}
	forecasts := phrase.ByID(a.Result.GetActivities())
	titles := []string{"Activity", "Crew", "Priority", asTime(a, "Median start"), asTime(a, "90% finish"), "Critical"}
	s.show(tabulate(titles, open, func(i int, planned *pb.PlannedActivity) []cell {
		var start, finish, critical cell
		forecast := forecasts[planned.GetId()]
		if from, to := forecast.GetStart(), forecast.GetFinish(); from != nil {
			start, finish = instant(phrase.Start(from.GetP50(), from.GetP50Date())), instant(phrase.Finish(to.GetP90(), to.GetP90Date()))
		}
		if forecast != nil && forecast.Criticality != nil {
			critical = figure(phrase.Percent(forecast.GetCriticality()))
		}
		return []cell{activity(a, planned.GetId(), true), text(a.Crew(planned), waits(a, planned)), figure(fmt.Sprint(i + 1)), start, finish, critical}
	}))
	return s
}

// waits says what the plan makes an activity wait for, beyond its links.
func waits(a *phrase.Answer, planned *pb.PlannedActivity) string {
	var parts []string
	if planned.GetRelease() > 0 {
		parts = append(parts, "not before "+phrase.Start(planned.GetRelease(), planned.GetReleaseDate()).Prose())
	}
	for _, hold := range planned.GetHolds() {
		event := " finishes"
		if hold.GetType() == pb.Link_SS {
			event = " starts"
		}
		var lag string
		if hold.GetLag() != 0 {
			lag = a.Length(hold.GetLag()) + " after "
		}
		parts = append(parts, "held until "+lag+a.Activity(hold.GetId())+event)
	}
	return strings.Join(parts, "; ")
}
