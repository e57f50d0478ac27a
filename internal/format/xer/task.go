package xer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type task struct {
	*pb.Activity
	row       row
	project   *project
	own       *calendar          // the one that its row names, on which lags run
	calendar  *importer.Calendar // the one that its work follows
	remaining int64              // in seconds
	assigned  []assignment
	// For a task that follows its resources: the hours in which any of them works, how long the
	// last of them takes, and whether their hours differ.
	staffed    *importer.Calendar
	staffedFor int64
	mixed      bool
}

func (t *task) started() bool  { return t.GetActualStartDate() != "" }
func (t *task) finished() bool { return t.GetActualFinishDate() != "" }

var constraintTypes = map[string]pb.Constraint_Type{
	"CS_MSO": pb.Constraint_START_ON, "CS_MSOA": pb.Constraint_START_ON_OR_AFTER, "CS_MSOB": pb.Constraint_START_ON_OR_BEFORE,
	"CS_MEO": pb.Constraint_FINISH_ON, "CS_MEOA": pb.Constraint_FINISH_ON_OR_AFTER, "CS_MEOB": pb.Constraint_FINISH_ON_OR_BEFORE,
	"CS_MANDSTART": pb.Constraint_MANDATORY_START, "CS_MANDFIN": pb.Constraint_MANDATORY_FINISH,
	"CS_ALAP": pb.Constraint_AS_LATE_AS_POSSIBLE,
}

func (r *reader) readTasks() {
	r.taskByID = make(map[string]*task, len(r.rows("TASK")))
	for _, source := range r.rows("TASK") {
		key, p := source.text("task_id"), r.projectOf(source)
		if first, repeated := r.taskByID[key]; repeated && (first == nil || slices.Equal(first.row.cells, source.cells)) {
			continue
		} else if repeated {
			source.fault("task_id", "%.40q is repeated", key)
		}
		t := &task{Activity: &pb.Activity{Id: cmp.Or(source.text("task_code"), source.label("task_id")), Name: source.text("task_name")}, row: source, project: p}
		switch {
		case p.baseline:
			t = nil
		case source.is("task_type", "TT_LOE") || source.is("task_type", "TT_WBS"):
			r.Remarks.Add("level-of-effort and WBS summary rows take their dates from others and drive nothing; they are left out, with their links and resources", t.GetId())
			t = nil
		default:
			r.tasks, r.Activities, p.activities = append(r.tasks, t), append(r.Activities, t.Activity), append(p.activities, t.Activity)
		}
		r.taskByID[key] = t
	}
	r.separateCodes()
	fallback := ""
	for _, c := range r.rows("CALENDAR") {
		if fallback == "" || c.is("default_flag", "Y") {
			fallback = c.text("clndr_id")
		}
	}
	for _, t := range r.tasks {
		t.own = r.calendar(cmp.Or(t.row.text("clndr_id"), t.project.row.text("clndr_id"), fallback), 0)
		if r.readProgress(t); !t.finished() {
			r.readRemaining(t)
			r.readConstraints(t)
		}
	}
}

// separateCodes puts its project's id before each activity code that is used more than once.
func (r *reader) separateCodes() {
	uses, ids := map[string]int{}, importer.IDs{}
	for _, t := range r.tasks {
		uses[t.GetId()]++
	}
	for _, t := range r.tasks {
		repeated := uses[t.GetId()] > 1
		if repeated {
			t.Id = t.project.GetId() + "/" + t.GetId()
		}
		if t.Id = ids.Claim(t.GetId()); repeated {
			r.Remarks.Add("activities share their code with another, so their ids begin with their project's", t.GetId())
		}
	}
}

func (r *reader) readProgress(t *task) {
	source := t.row
	switch {
	case source.is("task_type", "TT_Mile"):
		t.Milestone = pb.Activity_START
	case source.is("task_type", "TT_FinMile"):
		t.Milestone = pb.Activity_FINISH
	}
	if planned, err := worktime.Parse(cmp.Or(source.text("early_start_date"), source.text("target_start_date"))); err == nil {
		r.earliestPlanned = min(r.earliestPlanned, planned)
	}
	if source.is("status_code", "TK_NotStart") {
		return
	}
	began, ended := source.isoDate("act_start_date"), source.isoDate("act_end_date")
	switch {
	case source.is("status_code", "TK_Complete") || t.GetMilestone() != pb.Activity_UNSPECIFIED && began != "":
		ended = cmp.Or(ended, began, t.project.GetDataDate())
	case source.is("status_code", "TK_Active"):
		began, ended = cmp.Or(began, t.project.GetDataDate()), ""
	}
	if now := t.project.GetDataDate(); now != "" && ended > now && !t.project.outside && !t.project.byActualDates() {
		r.Remarks.Add("activities finished after the data date; as in P6, the work that follows is counted from the data date", t.GetId())
		ended = now
	}
	if ended != "" {
		began = min(cmp.Or(began, ended), ended)
	}
	t.ActualStartDate, t.ActualFinishDate = began, ended
	if start, err := worktime.Parse(began); err == nil {
		r.Reach(start)
	}
}

func (r *reader) readRemaining(t *task) {
	source := t.row
	if start, finish := source.isoDate("early_start_date"), source.isoDate("early_end_date"); start != "" || finish != "" {
		t.Stored = &pb.StoredTimes{StartDate: start, FinishDate: finish}
	}
	if t.GetMilestone() != pb.Activity_UNSPECIFIED {
		return
	}
	remaining, given := source.hours("remain_drtn_hr_cnt")
	if !given || remaining == 0 && !t.started() && t.Stored == nil {
		var planned bool
		if remaining, planned = source.hours("target_drtn_hr_cnt"); !given && !planned {
			source.fault("remain_drtn_hr_cnt", "activity %q has no duration, here or in target_drtn_hr_cnt", t.GetId())
		}
	}
	if remaining < 0 {
		source.fault("remain_drtn_hr_cnt", "activity %q has a negative duration", t.GetId())
	}
	t.remaining = remaining
	if source.text("expect_end_date") != "" {
		r.Remarks.Add("activities have an expected finish; the remaining duration that P6 worked out from it is used, and can vary like any other", t.GetId())
	}
}

func (r *reader) readConstraints(t *task) {
	source := t.row
	for _, suffix := range []string{"", "2"} {
		code := source.text("cstr_type" + suffix)
		if code == "" {
			continue
		}
		c := &pb.Constraint{Type: constraintTypes[strings.ToUpper(code)]}
		if c.GetType() != pb.Constraint_AS_LATE_AS_POSSIBLE {
			c.Date = source.isoDate("cstr_date" + suffix)
		}
		if c.GetType() == pb.Constraint_UNSPECIFIED || c.GetDate() == "" && c.GetType() != pb.Constraint_AS_LATE_AS_POSSIBLE {
			r.Remarks.Add("constraints are of an unknown type or have no date, and are ignored", t.GetId())
		} else {
			t.Constraints = append(t.Constraints, c)
		}
	}
	release := source.isoDate("resume_date")
	if t.project.GetDataDate() == "" {
		release = max(release, source.isoDate("restart_date"))
	}
	if !t.started() {
		if release = source.isoDate("external_early_start_date"); t.project.options.is("sched_outer_depend_type", "SD_None") {
			release = ""
		}
	}
	if t.project.outside {
		release = t.GetStored().GetStartDate()
		r.Remarks.Add("activities belong to projects that were not exported, and start no earlier than the file says", t.GetId())
	}
	if release > t.project.GetDataDate() {
		t.ReleaseDate = release
	}
}

// measureTasks gives each task its calendar and duration, once its assignments are known.
func (r *reader) measureTasks() {
	for _, t := range r.tasks {
		t.calendar = cmp.Or(t.staffed, t.own.Calendar)
		if t.finished() {
			t.Calendar = t.calendar.ID()
			continue
		}
		if span, ok := t.scheduledSpan(); ok && span != t.remaining {
			t.remaining = span
			r.Remarks.Add("resource-dependent activities have resources on different calendars; they work whenever any does, for as long as the file's dates span", t.GetId())
		} else if !t.mixed && !t.calendar.SameHours(t.own.Calendar) && t.staffedFor > 0 {
			t.remaining = t.staffedFor // its own duration is counted on a calendar that it does not follow
		}
		t.Calendar, t.Duration = t.calendar.ID(), importer.Fixed(t.calendar.Days(t.remaining))
	}
}

// scheduledSpan returns the working time between the ends of a task's remaining work, if
// its resources work different hours.
func (t *task) scheduledSpan() (int64, bool) {
	if !t.mixed {
		return 0, false
	}
	from, hasStart := t.row.date("restart_date")
	to, hasEnd := t.row.date("reend_date")
	return t.calendar.Between(from, to), hasStart && hasEnd && from <= to
}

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
			source.fault("pred_type", "%.20q is not PR_FS, PR_SS, PR_FF or PR_SF", source.text("pred_type"))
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
