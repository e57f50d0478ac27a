package primavera

import (
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// P6 recomputes early dates only when asked to, and may level them. So a file's dates can rest on
// inputs that it no longer holds. Each function here recognises one such case, from evidence beyond
// the mere fact that a date differs, and records it for check alone: forecasts use today's inputs.

// storedEnds returns a task's stored early dates, if it has both.
func (t *task) storedEnds() (start, finish worktime.Instant, ok bool) {
	start, startErr := worktime.Parse(t.GetStored().GetStartDate())
	finish, finishErr := worktime.ParseEnd(t.GetStored().GetFinishDate())
	return start, finish, startErr == nil && finishErr == nil
}

// findEditedDurations finds tasks whose duration changed after they were scheduled: an assignment
// still lasts as long as the early dates span, and the remaining dates have moved away from those.
// On a calendar with no hours the durations change on export, and no date moves.
func (r *reader) findEditedDurations() {
	for _, t := range r.tasks {
		start, finish, ok := t.storedEnds()
		if !ok || len(t.assigned) == 0 {
			continue
		}
		span := t.calendar.Between(start, finish)
		moved := t.row.text("reend_date") != "" &&
			(t.row.storedDate("restart_date") != t.Stored.GetStartDate() || t.row.storedDate("reend_date") != t.Stored.GetFinishDate())
		spans := func(a assignment) bool { return a.seconds == span }
		if span != t.remaining && (moved || t.own.assumed) && slices.ContainsFunc(t.assigned, spans) {
			t.Stored.Duration = new(t.calendar.Days(span))
			r.Remarks.Add("activities have durations that changed after the file was last scheduled; "+
				"check takes the old ones, which their assignments still show, and forecasts the new", t.GetId())
		}
	}
}

// findLevelled finds, in projects where levelling overwrites early dates, the tasks that start just
// as another frees one of their resources, and not as a predecessor ends.
func (r *reader) findLevelled() {
	type handover struct {
		resource *resource
		at       worktime.Instant
	}
	freed, finishes := map[handover]bool{}, map[string]worktime.Instant{}
	for _, t := range r.tasks {
		if _, finish, ok := t.storedEnds(); ok {
			finishes[t.GetId()] = finish
			for _, a := range t.assigned {
				freed[handover{a.resource, finish}], freed[handover{a.resource, t.calendar.Next(finish)}] = true, true
			}
		}
	}
	for _, t := range r.tasks {
		start, _, ok := t.storedEnds()
		if !ok || !t.project.options.is("level_keep_sched_date_flag", "N") {
			continue
		}
		closing := t.calendar.Closing(t.calendar.Work(start))
		waited := func(a assignment) bool {
			return freed[handover{a.resource, start}] || freed[handover{a.resource, closing}]
		}
		drives := func(l *pb.Link) bool {
			finish, ok := finishes[l.GetId()]
			return ok && t.calendar.Between(finish, start) == 0
		}
		if t.calendar.Between(t.project.begins, start) > 0 && slices.ContainsFunc(t.assigned, waited) && !slices.ContainsFunc(t.GetPredecessors(), drives) {
			r.Levelled(t.Activity)
		}
	}
}
