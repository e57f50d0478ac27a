// Package terminal prints a result on one screen, with the answer first.
package terminal

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The most that each part shows, so that the whole stays on one screen.
const (
	mostLevels     = 8
	mostGoals      = 4
	mostDeliveries = 3
	mostEntries    = 8
	mostPoints     = 20
	mostDrivers    = 3
	mostWarnings   = 3
	longestWarning = 4 * (screenWidth - 16)
	longestName    = 40
)

// Write prints the summary of a result. The portfolio gives names and today's levels; it may be nil.
func Write(w io.Writer, p *pb.Portfolio, r *pb.Result) error {
	a, s := phrase.NewAnswer(p, r), &screen{}
	promise, consequence := a.Decision()
	verdict := phrase.Status(r.GetStatus()) + ": "
	if len(r.GetFrontier()) > 0 {
		verdict = ""
	}
	s.paragraph("", verdict+promise+" "+consequence)
	if r.GetInterrupted() {
		s.paragraph("", "The search was interrupted: the figures are true, but a better plan may exist.")
	}
	s.gap()
	if len(r.GetFrontier()) > 0 {
		s.table(frontier(a), mostPoints)
	} else {
		goals := a.Goals()
		if !a.Unlimited() {
			s.table(levels(a), mostLevels)
		}
		if len(goals) > 1 {
			s.table(deadlines(goals), mostGoals)
		}
		s.table(deliveries(a), mostDeliveries)
		if a.Task() == pb.Question_SCHEDULE || a.Task() == pb.Question_CALENDAR {
			s.table(calendar(a), mostEntries)
		}
		figures(s, a, goals)
	}
	warnings(s, r.GetWarnings(), p.GetNotes())
	return s.writeTo(w)
}

func andMore(n int) string { return "and " + phrase.Exact(float64(n)) + " more" }

func levels(a *phrase.Answer) table {
	all := a.Levels()
	changed := slices.ContainsFunc(all, func(l phrase.Level) bool { return l.Change() != 0 })
	if len(all) > mostLevels {
		slices.SortStableFunc(all, func(x, y phrase.Level) int {
			return cmp.Or(cmp.Compare(math.Abs(y.Change()*y.Price), math.Abs(x.Change()*x.Price)), cmp.Compare(y.Plan*y.Price, x.Plan*x.Price))
		})
	}
	t := table{header: []string{"Resource", "Level", "Today", "Change", "Cost"}}
	for _, l := range all {
		var today, change, cost string
		if changed && l.Today != nil {
			today = phrase.Exact(*l.Today)
		}
		if l.Change() != 0 {
			change = phrase.Signed(l.Change(), phrase.Exact)
		}
		if l.Price > 0 {
			cost = phrase.Exact(l.Price * l.Plan)
		}
		t.add(l.Name, phrase.Exact(l.Plan), today, change, cost)
	}
	return t
}

func deadlines(goals []phrase.Goal) table {
	t := table{header: []string{"Project", "Deadline", "Probability", "Asked", "Hindsight", "Today", "Can promise"}}
	for _, g := range goals {
		var promisable string
		if s := g.Shortfall; s != nil {
			promisable = phrase.Finish(s.GetPromisable(), s.GetPromisableDate()).String()
		}
		t.add(cmp.Or(g.Name, "Everything"), g.Deadline.String(), phrase.Chance(g.Chance), phrase.Confidence(g.Confidence),
			phrase.Chance(g.Hindsight), phrase.Chance(g.Today), promisable)
	}
	return t
}

func deliveries(a *phrase.Answer) table {
	t := table{header: []string{"Tightest deliveries", "From (t*)", "By (t**)", "Reserve"}}
	windows := a.Deliveries()
	for _, w := range windows[:min(len(windows), mostDeliveries)] {
		reserve := a.Span(w.GetReserve())
		if a.Dated() {
			reserve += " d"
		}
		t.add(a.Activity(w.GetId()), phrase.Start(w.GetEarliest(), w.GetEarliestDate()).String(),
			phrase.Start(w.GetLatest(), w.GetLatestDate()).String(), reserve)
	}
	return t
}

func calendar(a *phrase.Answer) table {
	entries := slices.DeleteFunc(slices.Clone(a.Result.GetCalendar().GetActivities()), func(e *pb.CalendarEntry) bool { return a.Finished(e.GetId()) })
	slices.SortStableFunc(entries, func(x, y *pb.CalendarEntry) int { return cmp.Compare(x.GetStart(), y.GetStart()) })
	t := table{header: []string{"Activity", "Start", "Finish"}}
	for _, e := range entries {
		t.add(a.Activity(e.GetId()), phrase.Start(e.GetStart(), e.GetStartDate()).String(), phrase.Finish(e.GetFinish(), e.GetFinishDate()).String())
	}
	return t
}

func frontier(a *phrase.Answer) table {
	t := table{header: []string{"Point", "Deadline", "Cost", "Saves", "Probability", "Status"}}
	points := a.Result.GetFrontier()
	for i, p := range points {
		var saves string
		if i > 0 && points[i-1].GetCost() > p.GetCost() {
			saves = phrase.Exact(points[i-1].GetCost() - p.GetCost())
		}
		t.add(fmt.Sprint(i), phrase.Finish(p.GetDeadline(), p.GetDeadlineDate()).String(), phrase.Exact(p.GetCost()),
			saves, phrase.Chance(p.GetProbability()), phrase.Status(p.GetStatus()))
	}
	return t
}

// figures gives the evidence for the decision, one subject to a line.
func figures(s *screen, a *phrase.Answer, goals []phrase.Goal) {
	r := a.Result
	if finish := r.GetMakespan(); finish.GetMin() < finish.GetMax() {
		leftOut := 0.8 // of four quantiles, three fit on the line
		if r.GetQuestion().GetConfidence() < 0.85 {
			leftOut = 0.9
		}
		var parts []string
		for _, q := range phrase.Quantiles(finish) {
			if q.Share != leftOut {
				parts = append(parts, phrase.Confidence(q.Share)+" by "+q.String())
			}
		}
		if !a.Dated() {
			parts = append(parts, "mean "+phrase.Finish(finish.GetMean(), "").String())
		}
		s.fact("Finish", strings.Join(parts, ", "))
	}
	if len(goals) > 0 && goals[0].Chance.GetLow() < goals[0].Chance.GetHigh() {
		g := goals[0]
		s.fact("Chance", phrase.Interval(g.Chance)+" (95% interval, "+phrase.Count(g.Chance.GetReplications(), "replication", "replications")+")")
		if g.AtLatest != nil {
			s.fact("", phrase.Chance(g.AtLatest)+" with every delivery at its t**")
		}
		if g.Hindsight != nil {
			s.fact("", phrase.Chance(g.Hindsight)+" with hindsight")
		}
	}
	s.fact("Cost", costs(a))
	if c := r.GetCalendar(); c != nil && a.Task() != pb.Question_SCHEDULE {
		s.fact("Calendar", "finishes by "+phrase.Finish(c.GetMakespan(), c.GetMakespanDate()).Prose()+" on mean durations")
	}
	var drivers []string
	for _, d := range r.GetExplanation().GetDrivers() {
		if len(drivers) < mostDrivers {
			drivers = append(drivers, Clip(a.Driver(d), longestName))
		}
	}
	s.fact("Drivers", strings.Join(drivers, "; "))
}

func costs(a *phrase.Answer) string {
	r := a.Result
	if r.GetCost() == 0 || a.Unlimited() {
		return ""
	}
	text := phrase.Exact(r.GetCost())
	if today := r.GetExplanation().GetToday(); today != nil {
		text += "; today " + phrase.Exact(today.GetCost())
	}
	if r.GetCostBound() > 0 {
		text += "; lower bound " + phrase.Exact(r.GetCostBound()) + a.BoundCaveat()
	}
	return text
}

// warnings shows those about this run before the importer's notes, which check lists in full. The
// first note is the gravest, and always has a place.
func warnings(s *screen, all, notes []string) {
	var own, imported []string
	for _, w := range all {
		if slices.Contains(notes, w) {
			imported = append(imported, w)
		} else {
			own = append(own, w)
		}
	}
	s.gap()
	first := min(1, len(imported))
	for i, w := range append(slices.Insert(own, min(len(own), mostWarnings-1), imported[:first]...), imported[first:]...) {
		if i == mostWarnings {
			s.fact("", andMore(len(all)-i)+": --json and -o report.html list every warning.")
			break
		}
		s.fact("Warning", Clip(w, longestWarning))
	}
}
