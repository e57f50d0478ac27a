package portfolio

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostReported bounds the milestones that are no part of the promise, since each keeps a fine series.
const mostReported = 1000

// A hasDeadline is a message with a deadline of its own.
type hasDeadline interface {
	GetDeadline() float64
	GetDeadlineDate() string
	GetConfidence() float64
}

// addGoals comes after the axis is settled: deadlines do not shape the tick, so that a plan draws
// the same durations under any of them.
func (b *builder) addGoals(brief bool) error {
	var faults diag.FaultList
	add := func(place string, scope int32, source hasDeadline) model.Tick {
		goal := model.Goal{Project: scope, Deadline: b.Axis.Deadline(source.GetDeadline()), Confidence: cmp.Or(source.GetConfidence(), b.Confidence)}
		if date := source.GetDeadlineDate(); date != "" {
			var err error
			if goal.Deadline, err = b.Axis.ReadDeadline(date); err != nil {
				faults.Add(place+"deadline_date", "%v", err)
			}
		}
		b.Goals = append(b.Goals, goal)
		return goal.Deadline
	}
	if p := b.Source; p.Deadline != nil || p.GetDeadlineDate() != "" {
		add("", model.Everything, p)
	}
	for k, p := range b.Source.GetProjects() {
		if p.Deadline != nil || p.GetDeadlineDate() != "" {
			add(fmt.Sprintf("projects[%d] %q.", k, p.GetId()), int32(k), p)
		}
	}
	b.addMilestones(brief)
	for k := range b.Milestones {
		milestone := &b.Milestones[k]
		if a := b.Source.GetActivities()[milestone.Activity]; HasDeadline(a) {
			milestone.Deadline, milestone.Dated = add(b.Place(milestone.Activity)+".", b.MilestoneScope(k), a), true
		}
	}
	return faults.Err()
}

// addMilestones lists the open activities that have a deadline or a date to finish by and, unless
// the result is to be brief, those that take no time.
func (b *builder) addMilestones(brief bool) {
	var dated, undated []model.Milestone
	for i, a := range b.Source.GetActivities() {
		milestone := model.Milestone{Activity: int32(i)}
		switch date := DueDate(a); {
		case progressOf(a) == model.Finished:
			if HasDeadline(a) {
				b.notes.Add("activities with a deadline are finished, so it is no part of the promise", a.GetId())
			}
		case HasDeadline(a):
			b.Milestones = append(b.Milestones, milestone)
		case date != "":
			var err error
			if milestone.Deadline, err = b.Axis.ReadDeadline(date); err != nil {
				b.notes.Add("activities were due before the start date, and are not finished", a.GetId())
			}
			milestone.Dated = err == nil
			dated = append(dated, milestone)
		case !brief && TakesNoTime(a) && a.GetFromEvent() == "": // an arrow of no duration is only a link
			undated = append(undated, milestone)
		}
	}
	reported := slices.Concat(dated, undated)
	for _, left := range reported[min(len(reported), mostReported):] {
		b.notes.Add(fmt.Sprintf("milestones are past the %d that a result lists apart from the activities", mostReported), b.Activities[left.Activity].ID)
	}
	b.Milestones = append(b.Milestones, reported[:min(len(reported), mostReported)]...)
	slices.SortFunc(b.Milestones, func(x, y model.Milestone) int { return cmp.Compare(x.Activity, y.Activity) })
}

// HasDeadline reports whether the activity's finish is part of the promise.
func HasDeadline(a *pb.Activity) bool {
	return a != nil && (a.Deadline != nil || a.GetDeadlineDate() != "")
}

// DueDate returns the earliest date by which a constraint wants the activity finished, or "". For an
// activity of no duration, a date to start by counts too.
func DueDate(a *pb.Activity) string {
	due := worktime.Latest
	for _, c := range a.GetConstraints() {
		if rule := RuleOf(c); rule.Latest && (rule.Finish || TakesNoTime(a)) {
			due = min(due, rule.Date)
		}
	}
	if due == worktime.Latest {
		return ""
	}
	return worktime.Format(due)
}

// TakesNoTime reports whether the activity is given no duration, however it is done.
func TakesNoTime(a *pb.Activity) bool {
	lasts := func(d *pb.Distribution) bool { return d.GetMax() > 0 || d.GetMean() > 0 }
	return !lasts(a.GetDuration()) && a.GetRate() == nil &&
		!slices.ContainsFunc(a.GetModes(), func(m *pb.Mode) bool { return lasts(m.GetDuration()) })
}
