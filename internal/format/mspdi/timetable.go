package mspdi

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// nominalStart, a Monday, is given to a portfolio that has no dates: MS Project cannot do without.
const nominalStart = "2001-01-01T08:00:00"

// A timetable is a portfolio with the choices and dates that are to be written.
type timetable struct {
	*portfolio.Indexed
	calendars portfolio.Calendars
	levels    []model.Units
	modes     []int32
	// starts and finishes are of the remaining work, or the actual ones of finished work.
	starts, finishes []worktime.Instant
	// workEnds come before finishes where an FF or SF link holds the finish after the work is done.
	workEnds []worktime.Instant
	held     []bool // whether it takes a constraint to keep the activity from starting sooner
}

// newTimetable takes the result's calendar, or its levelled schedule, or else the critical path of its
// plan or of the default modes.
func newTimetable(p *pb.Portfolio, result *pb.Result) (*timetable, error) {
	options := proto.CloneOf(cmp.Or(result.GetQuestion().GetOptions(), &pb.Options{}))
	options.Plan = result.GetPlan()
	p, err := adjust.Apply(p, options)
	if err != nil {
		return nil, err
	}
	if p.GetStartDate() == "" {
		p = proto.CloneOf(p)
		p.StartDate = nominalStart
	}
	m, err := portfolio.Build(p, options)
	if err != nil {
		return nil, err
	}
	t := &timetable{Indexed: m, calendars: portfolio.CalendarsOf(p), levels: m.GivenLevels(), modes: m.DefaultModes()}
	if options.Plan != nil {
		plan, err := m.ReadPlan(options.GetPlan(), options.GetUnlimited())
		if err != nil {
			return nil, err
		}
		t.levels, t.modes = plan.Levels, plan.Modes
	}
	starts, finishes := m.CriticalPath(m.MeanDurations(t.modes))
	for i := range int32(len(starts)) {
		from, to := m.Instants(i, starts[i], finishes[i])
		t.starts, t.finishes, t.held = append(t.starts, from), append(t.finishes, to), append(t.held, m.Activities[i].Release > 0)
		if release := m.Activities[i].Release; release > 0 && len(m.Activities[i].In) > 0 {
			earliest, _ := m.Activities[i].Work(release, 0)
			t.held[i] = starts[i] == earliest
		}
	}
	t.workEnds = slices.Clone(t.finishes)
	for _, entry := range cmp.Or(result.GetCalendar(), result.GetLevelledSchedule()).GetActivities() {
		if i, ok := m.ActivityIndex(entry.GetId()); ok && m.Activities[i].Progress != model.Finished {
			from, to := m.Instants(i, m.Axis.Release(entry.GetStart()), m.Axis.Release(entry.GetFinish()))
			t.starts[i], t.finishes[i], t.held[i] = dateOr(entry.GetStartDate(), from), dateOr(entry.GetFinishDate(), to), true
			t.workEnds[i] = t.endOfWork(i)
		}
	}
	return t, nil
}

func (t *timetable) calendarOf(i int32) *worktime.Calendar {
	return t.calendars[t.Source.GetActivities()[i].GetCalendar()]
}

// endOfWork returns when an open activity's work is done, on its mean duration.
func (t *timetable) endOfWork(i int32) worktime.Instant {
	a, calendar := &t.Activities[i], t.calendarOf(i)
	mean := a.Modes[t.modes[i]].Mean
	if mean == 0 || !a.HasFinishLink() {
		return t.finishes[i]
	}
	start, finish := a.Work(t.Axis.TickAt(t.starts[i]), mean)
	_, end := t.Instants(i, start, finish)
	if calendar.Between(end, t.finishes[i]) < worktime.Minute {
		return t.finishes[i]
	}
	return end
}

// finishHeld reports whether a link holds the activity's finish after its work.
func (t *timetable) finishHeld(i int32) bool { return t.workEnds[i] < t.finishes[i] }

func dateOr(date string, fallback worktime.Instant) worktime.Instant {
	if t, err := worktime.Parse(date); err == nil {
		return t
	}
	return fallback
}
