package primavera

import (
	"cmp"
	"strings"

	"github.com/tstar/tstar/internal/format/importer"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var linkTypes = map[string]pb.Link_Type{"": 0, "FS": 0, "SS": pb.Link_SS, "FF": pb.Link_FF, "SF": pb.Link_SF}

func (r *reader) readLinks() {
	for _, source := range r.rows("TASKPRED") {
		from, hasFrom := r.taskByID[source.text("pred_task_id")]
		to, hasTo := r.taskByID[source.text("task_id")]
		if near := cmp.Or(from, to); near != nil && (!hasFrom || !hasTo) {
			r.Remarks.Add("links join an activity to one that is not in the file, and are left out", near.GetId())
		}
		if from == nil || to == nil {
			continue
		}
		if from.project.outside && to.project.options.is("sched_outer_depend_type", "SD_None") {
			r.Remarks.Add("links from other projects are ignored, as the schedule options say", from.GetId()+" → "+to.GetId())
			continue
		}
		// P6 numbers the second and later links between one pair: PR_FF1.
		kind, known := linkTypes[strings.TrimRight(strings.TrimPrefix(strings.ToUpper(source.text("pred_type")), "PR_"), "0123456789")]
		if !known {
			source.fault("pred_type", "%.20q is none of the four types of link", source.text("pred_type"))
		}
		if from.effort || to.effort {
			tieEffort(from, to, kind)
			continue
		}
		link := &pb.Link{Id: from.GetId(), Type: kind}
		if lag, _ := source.hours("lag_hr_cnt"); lag != 0 {
			calendar := r.lagCalendar(from, to)
			link.Lag, link.Calendar = calendar.Days(lag), calendar.ID()
		}
		link.FromRestart = (kind == pb.Link_SS || kind == pb.Link_SF) && from.started() && !from.finished() &&
			!to.project.options.is("sched_lag_early_start_flag", "N")
		to.Predecessors = append(to.Predecessors, link)
	}
}

func (r *reader) lagCalendar(from, to *task) *importer.Calendar {
	switch option := strings.ToLower(to.project.options.text("sched_calendar_on_relationship_lag")); {
	case strings.Contains(option, "succ"):
		return to.own.Calendar
	case strings.Contains(option, "24"):
		return importer.Elapsed
	case strings.Contains(option, "proj"):
		return r.calendar(to.project.row.text("clndr_id"), 0).Calendar
	}
	return from.own.Calendar
}
