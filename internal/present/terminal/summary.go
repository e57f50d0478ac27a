// Package terminal prints a result on one screen, with the answer first.
package terminal

import (
	"cmp"
	"fmt"
	"io"
	"slices"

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
	mostMilestones = 4
	mostRisks      = 2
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
		s.table(milestones(a), mostMilestones)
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
			return cmp.Or(cmp.Compare(y.Weight(), x.Weight()), cmp.Compare(y.Cost, x.Cost))
		})
	}
	t := table{header: []string{"Resource", "Level", "Today", "Change", inCurrency("Cost", a), "Of it idle"}}
	for _, l := range all {
		var today, change, cost, idle string
		if changed && l.Today != nil {
			today = phrase.Exact(*l.Today)
		}
		if l.Change() != 0 {
			change = phrase.Signed(l.Change(), phrase.Exact)
		}
		if l.Cost > 0 {
			cost = a.Amount(l.Cost)
		}
		if l.Idle > 0 {
			idle = a.Amount(l.Idle)
		}
		t.add(l.Name, phrase.Exact(l.Plan), today, change, cost, idle)
	}
	return t
}

func inCurrency(title string, a *phrase.Answer) string {
	if a.Currency() == "" {
		return title
	}
	return title + " (" + Clip(Printable(a.Currency()), narrowestName) + ")"
}

// milestones lists the dates that are only reported on, the least likely first.
func milestones(a *phrase.Answer) table {
	dated := slices.DeleteFunc(a.Milestones(), func(g phrase.Goal) bool { return !g.HasDeadline || g.Promised() })
	slices.SortStableFunc(dated, func(x, y phrase.Goal) int { return cmp.Compare(x.Chance.GetEstimate(), y.Chance.GetEstimate()) })
	t := table{header: []string{"Milestone (not promised)", "Due", "Probability", "80% by"}}
	for _, g := range dated {
		t.add(g.Name, g.Deadline.String(), phrase.Chance(g.Chance), phrase.Finish(g.Finish.GetP80(), g.Finish.GetP80Date()).String())
	}
	return t
}

func deadlines(goals []phrase.Goal) table {
	t := table{header: []string{"Project", "Deadline", "Probability", "Asked", "Hindsight", "Today", "Can promise"}}
	for _, g := range goals {
		if g.Milestone != "" {
			t.header[0] = "Project or milestone"
		}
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
		t.add(a.Activity(w.GetId()), phrase.By(w.GetEarliest(), w.GetEarliestDate()).String(),
			phrase.By(w.GetLatest(), w.GetLatestDate()).String(), reserve)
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
	t := table{header: []string{"Point", "Deadline", inCurrency("Cost", a), "Saves", "Probability", "Status", ""}}
	points := a.Result.GetFrontier()
	for i, p := range points {
		var saves, mark string
		if i > 0 && points[i-1].GetCost() != p.GetCost() {
			saves = a.Amount(points[i-1].GetCost() - p.GetCost())
		}
		if p.GetLeastCost() {
			mark = "least cost"
		}
		t.add(fmt.Sprint(i), phrase.Finish(p.GetDeadline(), p.GetDeadlineDate()).String(), a.Amount(p.GetCost()),
			saves, phrase.Chance(p.GetProbability()), phrase.Status(p.GetStatus()), mark)
	}
	return t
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
	gravest := min(1, len(imported))
	for i, w := range append(slices.Insert(own, min(len(own), mostWarnings-1), imported[:gravest]...), imported[gravest:]...) {
		if i == mostWarnings {
			s.fact("", andMore(len(all)-i)+": --json and -o report.html list every warning.")
			break
		}
		s.fact("Warning", Clip(w, longestWarning))
	}
}
