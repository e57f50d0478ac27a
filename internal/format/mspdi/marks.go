package mspdi

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// What Write adds to the plain tasks: finishes that come after the work, deadlines, and what the dates are.

// finishUID returns the UID of the task whose finish is the activity's.
func (w *writer) finishUID(i int32) int {
	if w.finishHeld(i) {
		return len(w.Activities) + int(i) + 1
	}
	return int(i) + 1
}

// addFinishes puts a milestone below each task whose finish a link holds. It takes the task's FF and
// SF links, and the links from its finish. MS Project could otherwise only stretch the task, and
// book its resources for the wait, or move it.
func (w *writer) addFinishes() {
	var tasks []taskXML
	for k, work := range w.Tasks {
		i := int32(k)
		if !w.finishHeld(i) {
			tasks = append(tasks, work)
			continue
		}
		at, lagCalendar := worktime.Format(w.finishes[i]), w.calendarOf(i)
		if work.CalendarUID < 0 {
			lagCalendar = w.calendars[""]
		}
		finish := taskXML{
			UID: w.finishUID(i), Name: work.Name + " (finish)", Active: 1, Type: fixedDuration, OutlineLevel: 1, Priority: work.Priority, Milestone: 1,
			Start: at, Finish: at, EarlyStart: at, EarlyFinish: at,
			Duration: isoHours(0), RemainingDuration: isoHours(0), Work: isoHours(0), DurationFormat: work.DurationFormat,
			ConstraintType: startNoEarlierThan, ConstraintDate: at, CalendarUID: work.CalendarUID, Deadline: work.Deadline,
			Fields: []fieldXML{{FieldID: idField.FieldID, Value: w.Activities[i].ID + " (finish)"}},
		}
		finish.Links = append(w.linksOf(i, lagCalendar, model.LinkType.ToFinish),
			linkXML{PredecessorUID: work.UID, Type: slices.Index(linkTypes, pb.Link_FS), LagFormat: inDays})
		work.Deadline = ""
		tasks = append(tasks, work, finish)
	}
	for k := range tasks {
		tasks[k].ID = k + 1
	}
	w.Tasks = tasks
}

// deadlineOf returns the date that MS Project is to mark on an open task, or "": its own deadline, or
// any other that it ends after.
func (w *writer) deadlineOf(i int32) string {
	if w.Activities[i].Progress == model.Finished {
		return ""
	}
	due := worktime.Latest
	for _, c := range w.Source.GetActivities()[i].GetConstraints() {
		if rule := portfolio.RuleOf(c); rule.Finish && rule.Latest {
			due = min(due, rule.Date)
		}
	}
	for _, g := range w.goalsOf(i) {
		date := w.dateOf(g)
		if _, own := w.MilestoneAt(g.Project); own || date < w.finishes[i] {
			due = min(due, date)
		}
	}
	if due == worktime.Latest {
		return ""
	}
	return worktime.Format(due)
}

// goalsOf returns the deadlines that cover an activity.
func (w *writer) goalsOf(i int32) []model.Goal {
	if w.goals == nil {
		w.goals = make([][]model.Goal, len(w.Activities))
		for _, g := range w.Goals {
			for _, member := range w.Members(g.Project) {
				w.goals[member] = append(w.goals[member], g)
			}
		}
	}
	return w.goals[i]
}

func (w *writer) dateOf(g model.Goal) worktime.Instant {
	return dateOr(w.Axis.FinishDate(g.Deadline), worktime.Latest)
}

// fixedCost returns the mean of what an open activity costs besides its resources.
func (w *writer) fixedCost(i int32) float64 {
	if w.Money == nil || w.Activities[i].Progress == model.Finished {
		return 0
	}
	return w.Money.Fixed[i].Mean() + w.Money.ModeCost(i, w.modes[i]).Mean()
}

// addStatus says in the title where a plan misses its deadline, and in the subject what the dates are.
func (w *writer) addStatus(result *pb.Result) {
	switch {
	case result.GetCalendar() != nil:
	case result.GetLevelledSchedule() != nil:
		w.Subject = "The plan's schedule on mean durations, within its resource levels. It is not a promise."
	default:
		w.Subject = "The critical path on mean durations. It is not levelled, and not a promise."
	}
	if result.GetStatus() == pb.Result_NOT_MET {
		w.Title = fmt.Sprintf("NOT MET: %s misses its deadline", cmp.Or(w.Title, "the plan"))
	}
}
