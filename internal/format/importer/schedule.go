// Package importer holds what the readers of planning tools' files share: it turns calendars,
// resources and activities, as those tools keep them, into a plain portfolio.
package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Options settle what a file leaves open.
type Options struct {
	Encoding string // detected if empty
	// KeepHolidays makes check count even the holidays that the file's own dates run through.
	KeepHolidays bool
	// StoredLimits takes resource limits as they are, even those that look like placeholders.
	StoredLimits bool
	// RateAsCost reads an hourly rate as the cost of a unit, and no other money, as the first release did.
	RateAsCost bool
	// Dates is the order, "dmy" or "mdy", of dates that a spreadsheet has rewritten. It is detected if empty.
	Dates string
}

// A Schedule is a portfolio in the making. Until Finish, every activity and every link with a lag
// names its calendar.
type Schedule struct {
	*pb.Portfolio
	Remarks diag.Notes
	Faults  diag.FaultList
	Today   worktime.Instant // the latest data date, or else worktime.Earliest

	options                       Options
	calendarIDs, resourceIDs      IDs
	exceptions                    int
	resources                     []*Resource
	start                         worktime.Instant
	calendarByID, closedCalendars map[string]*Calendar
	money                         ledger
	efforts                       []Effort
	ties                          int // the activities that the efforts list
}

// NewSchedule returns an empty schedule.
func NewSchedule(o Options) *Schedule {
	return &Schedule{
		Portfolio: &pb.Portfolio{}, Today: worktime.Earliest, options: o, start: worktime.Latest,
		calendarIDs: IDs{worktime.ElapsedID: 1}, resourceIDs: IDs{},
		calendarByID: map[string]*Calendar{worktime.ElapsedID: Elapsed}, closedCalendars: map[string]*Calendar{},
		money: ledger{fixed: map[*pb.Activity]float64{}},
	}
}

// TakeRatesAsCosts is for a file whose hourly rates are known to be costs of a unit.
func (s *Schedule) TakeRatesAsCosts() { s.options.RateAsCost = true }

// IDs hands out ids that differ from each other.
type IDs map[string]int

// Claim returns the wanted id, with a number after it if it is taken.
func (ids IDs) Claim(wanted string) string {
	id := wanted
	for ids[id] > 0 {
		ids[wanted]++
		id = fmt.Sprintf("%s (%d)", wanted, ids[wanted])
	}
	ids[id]++
	return id
}

// Fixed returns the law of a duration that does not vary.
func Fixed(days float64) *pb.Distribution { return &pb.Distribution{Min: days, Max: days} }

// Reach makes time 0 no later than t.
func (s *Schedule) Reach(t worktime.Instant) { s.start = min(s.start, t) }

// Begin keeps the work of one project that has not begun from starting before its planned start.
// Planning tools let constraints and fixed dates come before that, so where the file has any such
// activity, or project is nil, the others each get the release instead of the project.
// Earlier calls to Reach decide whether a release is needed at all.
func (s *Schedule) Begin(project *pb.Project, activities []*pb.Activity, planned worktime.Instant) {
	var held []*pb.Activity
	for _, a := range activities {
		if a.GetActualStartDate() != "" {
			continue
		}
		if t, ok := ownStart(a); ok && t < planned {
			s.Reach(t)
			project = nil
			// A latest date that comes before the planned start draws the activity to it, and no further.
			if slices.ContainsFunc(a.GetConstraints(), setsOnlyLatest) {
				a.ReleaseDate = max(a.GetReleaseDate(), worktime.Format(t))
			}
		} else {
			held = append(held, a)
		}
	}
	if s.Reach(planned); s.start == planned {
		return
	}
	date := worktime.Format(planned)
	if project != nil {
		project.ReleaseDate = date
		return
	}
	for _, a := range held {
		a.ReleaseDate = max(a.GetReleaseDate(), date)
	}
}

func setsOnlyLatest(c *pb.Constraint) bool {
	return c.GetType() == pb.Constraint_START_ON_OR_BEFORE || c.GetType() == pb.Constraint_FINISH_ON_OR_BEFORE
}

// ownStart returns the start that the file gives an activity.
func ownStart(a *pb.Activity) (worktime.Instant, bool) {
	date := a.GetStored().GetStartDate()
	for _, c := range a.GetConstraints() {
		if c.GetType() == pb.Constraint_MANDATORY_START {
			date = c.GetDate()
		}
	}
	t, err := worktime.Parse(date)
	return t, err == nil
}

// Levelled records that the planning tool delayed an activity, which has a stored start, for resources.
func (s *Schedule) Levelled(a *pb.Activity) {
	a.Stored.Delayed = true
	s.Remarks.Add("activities were delayed by levelling; check takes that delay as a constraint, but plans do their own levelling and may start them sooner", a.GetId())
}

// Prioritise gives open work the planner's priority for levelling. 0 is the usual one.
func (s *Schedule) Prioritise(a *pb.Activity, priority int32) {
	if priority != 0 && !isFinished(a) {
		a.Priority = priority
		s.Remarks.Add("activities have a levelling priority; where they compete for a resource, the higher goes first", a.GetId())
	}
}

// Finish completes the portfolio, with the given calendar as its default.
func (s *Schedule) Finish(file string, usual *Calendar) (*pb.Portfolio, error) {
	if len(s.Activities) == 0 {
		s.Faults.Add(file, "the schedule has no activities")
	} else if s.start == worktime.Latest {
		s.Faults.Add(file, "the schedule has no start date")
	}
	for _, r := range s.resources {
		if s.Faults.Err() == nil && r.needed > 0 {
			s.settleAvailability(r)
		}
	}
	if err := cmp.Or(s.Faults.Err(), validate.Size(s.Portfolio)); err != nil {
		return nil, err
	}
	s.StartDate, s.Calendar = worktime.Format(worktime.FloorDiv(s.start, worktime.Minute)*worktime.Minute), usual.ID()
	s.omitDefaultCalendars()
	used := s.listResources()
	s.priceResources(used, usual)
	stale := s.staleCalendars()
	if len(used) > 0 || len(s.efforts) > 0 || len(stale) > 0 {
		if own := s.ownSchedule(); own != nil {
			s.settleLevels(used, own)
			s.settleSpans(own, usual)
			s.markUnscheduledHolidays(stale, own.forecastsEnd)
		}
	}
	s.settleMoney()
	s.Notes = append(s.Notes, s.Remarks.Lines()...)
	return s.Portfolio, nil
}

func (s *Schedule) omitDefaultCalendars() {
	calendarOf := make(map[string]string, len(s.Activities))
	for _, a := range s.Activities {
		calendarOf[a.GetId()] = a.GetCalendar()
	}
	for _, a := range s.Activities {
		if a.GetCalendar() == s.GetCalendar() {
			a.Calendar = ""
		}
		for _, l := range a.GetPredecessors() {
			if l.GetCalendar() == calendarOf[l.GetId()] {
				l.Calendar = ""
			}
		}
	}
}

// Text returns a name on one line, in memory of its own, so that it does not keep a whole file alive.
func Text(name string) string { return strings.Clone(strings.Join(strings.Fields(name), " ")) }
