package primavera

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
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
	crew      importer.Crew // the resources whose calendars it follows

	// An effort is a level-of-effort or WBS summary row. It is no activity: only its cost is kept.
	effort                   bool
	effortCost               float64
	startsWith, finishesWith []*pb.Activity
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
			r.Remarks.Add("level-of-effort and WBS summary rows take their dates from others and drive nothing; they hold no resources, and only their cost is kept", t.GetId())
			t.effort, r.efforts = true, append(r.efforts, t)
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
			t.placeMilestone()
		}
	}
	for _, e := range r.efforts {
		e.own, e.ActualFinishDate = r.calendar(cmp.Or(e.row.text("clndr_id"), fallback), 0), e.row.isoEnd("act_end_date")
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
	switch strings.ToUpper(source.text("task_type")) {
	case "TT_MILE":
		t.Milestone = pb.Activity_START
	case "TT_FINMILE":
		t.Milestone = pb.Activity_FINISH
	case "", "TT_TASK", "TT_RSRC":
	default:
		r.Remarks.Add("activities are of an unknown type, and are taken as ordinary tasks", t.GetId())
	}
	if planned, err := worktime.Parse(cmp.Or(source.text("early_start_date"), source.text("target_start_date"))); err == nil {
		r.earliestPlanned = min(r.earliestPlanned, planned)
	}
	if source.is("status_code", "TK_NotStart") {
		return
	}
	began, ended := source.isoDate("act_start_date"), source.isoEnd("act_end_date")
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
	if start, finish := source.storedDate("early_start_date"), source.storedDate("early_end_date"); start != "" || finish != "" {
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
			c.Date = source.storedDate("cstr_date" + suffix)
		}
		switch kind := c.GetType(); {
		case kind == pb.Constraint_UNSPECIFIED || c.GetDate() == "" && kind != pb.Constraint_AS_LATE_AS_POSSIBLE:
			r.Remarks.Add("constraints are of an unknown type or have no date, and are ignored", t.GetId())
		case t.started() && portfolio.RuleOf(c).Finish && portfolio.RuleOf(c).Earliest:
			r.Remarks.Add("constraints would hold back the finish of work under way; as in P6, they do not", t.GetId())
			if kind != pb.Constraint_FINISH_ON_OR_AFTER {
				t.Constraints = append(t.Constraints, &pb.Constraint{Type: pb.Constraint_FINISH_ON_OR_BEFORE, Date: c.GetDate()})
			}
		default:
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

// placeMilestone says where in a break work of no duration falls. P6 moves it to its calendar's next
// opening, but for a finish milestone that comes just as a shift ends. That matters to a successor
// on another calendar.
func (t *task) placeMilestone() {
	if t.GetMilestone() != pb.Activity_FINISH {
		if t.remaining == 0 {
			t.Milestone = pb.Activity_START
		}
		return
	}
	endsWork := func(at worktime.Instant) bool { return t.own.Closing(t.own.Work(at)) == at }
	if stored, ok := t.row.date("early_end_date"); ok && t.row.hasTime("early_end_date") && !endsWork(stored) && t.own.Next(stored) == stored {
		t.Milestone = pb.Activity_START
	} else if now, err := worktime.Parse(t.project.GetDataDate()); err == nil && !ok && !endsWork(now) {
		t.ReleaseDate = max(t.GetReleaseDate(), worktime.Format(min(t.own.Next(now), worktime.Latest)))
	}
}

// measureTasks gives each task its calendar and duration, once its assignments are known.
func (r *reader) measureTasks() {
	for _, t := range r.tasks {
		if t.calendar = t.own.Calendar; len(t.crew) > 0 {
			r.followCrew(t)
		}
		if t.Calendar = t.calendar.ID(); !t.finished() {
			t.Duration = importer.Fixed(t.calendar.Days(t.remaining))
		}
	}
}

// followCrew puts a resource-dependent task on its resources' hours.
func (r *reader) followCrew(t *task) {
	dates := t.remainingDates()
	t.calendar = r.CrewCalendar(t.GetId(), t.crew, dates)
	switch span := t.calendar.Between(dates.From, dates.To); {
	case t.crew.Mixed() && dates.Known() && span != t.remaining:
		t.remaining = span
		r.Remarks.Add("resource-dependent activities have resources on different calendars; each is taken as unbroken work for as long as the file's dates span", t.GetId())
	case t.crew.Mixed() && dates.Known():
	case !t.calendar.SameHours(t.own.Calendar) && t.crew.Longest() > 0:
		t.remaining = t.crew.Longest() // its own duration is counted on a calendar that it does not follow
	}
}
