package validate

import (
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	mostCalendars   = 5_000
	mostExceptions  = 1_000_000 // over all calendars
	mostConstraints = 10        // on one activity
)

// A dateChecker checks dates, calendars, progress and constraints.
type dateChecker struct {
	*checker
	start     worktime.Instant
	calendars index
	orphaned  bool // whether the lack of a start date has been reported
}

func (c *checker) checkDates() {
	d := &dateChecker{checker: c, start: worktime.Earliest}
	if start, ok := d.date(top("start_date"), c.p.GetStartDate(), worktime.Parse); ok {
		d.start = start
	}
	d.deadline(top("deadline_date"), c.p.GetDeadlineDate(), c.p.Deadline != nil)
	d.date(top("data_date"), c.p.GetDataDate(), worktime.Parse)
	d.checkCalendars()
	for s, r := range c.p.GetResources() {
		c.number(at("resources", s, r.GetId()).field("stored_level"), r.GetStoredLevel(), 0, mostUnits)
	}
	for k, project := range c.p.GetProjects() {
		where := at("projects", k, project.GetId())
		d.release(where, project.GetReleaseDate(), project.GetRelease())
		d.deadline(where.field("deadline_date"), project.GetDeadlineDate(), project != nil && project.Deadline != nil)
		d.date(where.field("data_date"), project.GetDataDate(), worktime.Parse)
	}
	for i, a := range c.p.GetActivities() {
		d.activity(at("activities", i, a.GetId()), a)
	}
}

// dated reports, once for the whole portfolio, a field that means nothing without a start date.
func (d *dateChecker) dated(where place) {
	if d.p.GetStartDate() == "" && !d.orphaned {
		d.orphaned = true
		d.add(where, "needs the portfolio to have a start_date")
	}
}

// date reports whether a date is given and valid.
func (d *dateChecker) date(where place, text string, parse func(string) (worktime.Instant, error)) (worktime.Instant, bool) {
	if text == "" {
		return 0, false
	}
	d.dated(where)
	t, err := parse(text)
	if err != nil {
		d.add(where, "%v", err)
	}
	return t, err == nil
}

func (d *dateChecker) deadline(where place, date string, alsoNumber bool) {
	if t, ok := d.date(where, date, worktime.ParseEnd); ok && t < d.start {
		d.add(where, "%s is before the start_date, %s", date, d.p.GetStartDate())
	} else if ok && alsoNumber {
		d.add(where, "is given beside deadline; give one")
	}
}

func (d *dateChecker) release(owner place, date string, number float64) {
	if _, ok := d.date(owner.field("release_date"), date, worktime.Parse); ok && number != 0 {
		d.add(owner.field("release_date"), "is given beside release; give one")
	}
}

func (d *dateChecker) checkCalendars() {
	calendars, exceptions := d.p.GetCalendars(), 0
	d.calendars = indexOf(d.checker, "calendars", "calendar", calendars)
	d.calendar(top("calendar"), d.p.GetCalendar())
	for _, c := range calendars {
		exceptions += len(c.GetExceptions())
	}
	switch {
	case len(calendars) > mostCalendars:
		d.add(top("calendars"), "%d calendars are past the limit of %d", len(calendars), mostCalendars)
	case exceptions > mostExceptions:
		d.add(top("calendars"), "%d exceptions are past the limit of %d", exceptions, mostExceptions)
	default:
		for k, c := range calendars {
			where := at("calendars", k, c.GetId())
			d.dated(where)
			portfolio.ReadPattern(c, func(field string, err error) { d.add(where.field(field), "%v", err) })
		}
	}
}

func (d *dateChecker) calendar(where place, id string) {
	if id == "" {
		return
	}
	if d.dated(where); id != worktime.ElapsedID {
		d.find(where, &d.calendars, id)
	}
}

func (d *dateChecker) activity(where place, a *pb.Activity) {
	d.release(where, a.GetReleaseDate(), a.GetRelease())
	d.deadline(where.field("deadline_date"), a.GetDeadlineDate(), a != nil && a.Deadline != nil)
	if baseline := a.GetBaseline(); baseline != nil {
		d.optional(where.field("baseline").field("duration"), baseline.Duration, 0, mostTime)
		d.date(where.field("baseline").field("start_date"), baseline.GetStartDate(), worktime.Parse)
		d.date(where.field("baseline").field("finish_date"), baseline.GetFinishDate(), worktime.ParseEnd)
	}
	d.calendar(where.field("calendar"), a.GetCalendar())
	for k, l := range a.GetPredecessors() {
		d.calendar(where.item("predecessors", k).field("calendar"), l.GetCalendar())
	}
	began, started := d.date(where.field("actual_start_date"), a.GetActualStartDate(), worktime.Parse)
	if ended, ok := d.date(where.field("actual_finish_date"), a.GetActualFinishDate(), worktime.ParseEnd); ok && started && ended < began {
		d.add(where.field("actual_finish_date"), "%s is before the actual start, %s", a.GetActualFinishDate(), a.GetActualStartDate())
	}
	known(d.checker, where.field("milestone"), a.GetMilestone(), pb.Activity_Milestone_name)
	d.constraints(where, a.GetConstraints())
	if stored := a.GetStored(); stored != nil {
		d.date(where.field("stored").field("start_date"), stored.GetStartDate(), worktime.Parse)
		d.date(where.field("stored").field("finish_date"), stored.GetFinishDate(), worktime.ParseEnd)
		d.calendar(where.field("stored").field("calendar"), stored.GetCalendar())
		d.optional(where.field("stored").field("duration"), stored.Duration, 0, mostTime)
	}
}

func (d *dateChecker) constraints(owner place, constraints []*pb.Constraint) {
	if len(constraints) > mostConstraints {
		d.add(owner, "%d constraints are past the limit of %d for one activity", len(constraints), mostConstraints)
		return
	}
	for k, c := range constraints {
		where := owner.item("constraints", k)
		known(d.checker, where.field("type"), c.GetType(), pb.Constraint_Type_name)
		d.dated(where)
		d.date(where.field("date"), c.GetDate(), worktime.Parse)
		if c.GetDate() == "" && c.GetType() != pb.Constraint_AS_LATE_AS_POSSIBLE {
			d.add(where, "needs a date")
		}
	}
}
