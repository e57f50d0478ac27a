package mspdi

import (
	"cmp"
	"math"
	"strings"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The values of ConstraintType.
const (
	asSoonAsPossible = iota
	asLateAsPossible
	mustStartOn
	mustFinishOn
	startNoEarlierThan
	startNoLaterThan
	finishNoEarlierThan
	finishNoLaterThan
)

const fixedDuration = 1 // a task's Type

// The custom fields Duration1 to Duration3, which by custom hold the three estimates.
var estimateFields = [3]string{"188743783", "188743784", "188743785"}

// A unit is a DurationFormat or LagFormat. 32 is added to mark an estimate.
type unit int64

const (
	inDays           unit = 7
	inElapsedDays    unit = 8
	inPercent        unit = 19
	inElapsedPercent unit = 20
)

func unitOf(e *element, name string) unit { return unit(e.Integer(name, int64(inDays)) % 32) }

func (u unit) elapsed() bool { return 4 <= u && u <= 12 && u%2 == 0 || u == inElapsedPercent }

func (r *reader) readTask(t *task) {
	e := t.source
	if t.calendar = t.own; unitOf(e, "DurationFormat").elapsed() {
		t.calendar, t.uneven = importer.Elapsed, false
	} else if len(t.crew) > 0 {
		t.calendar, t.uneven = r.CrewCalendar(t.GetId(), t.crew, t.remainingDates()), t.uneven || t.crew.Mixed()
	}
	if e.Text("Duration") == "" && t.dated {
		t.duration = t.calendar.Between(t.start, t.finish)
	} else if e.Text("Duration") == "" {
		r.Remarks.Add("tasks have neither a duration nor dates, and are taken as milestones", t.GetId())
	}
	remaining := r.readProgress(t)
	t.ownRemaining = remaining
	if t.finished() {
		t.Calendar = t.calendar.ID()
		return
	}
	t.pinned = t.manual() || t.dated && e.Flag("ExternalTask", false)
	switch span := t.calendar.Between(t.resume, t.finish); {
	case t.pinned:
		remaining = r.pin(t)
	case t.uneven && t.dated && span != remaining && span >= 0:
		remaining = span
		r.Remarks.Add("tasks are split, or their resources work at different times; each is taken as unbroken work for as long as its dates span", t.GetId())
		fallthrough
	default:
		r.readStored(t)
		r.readConstraint(t)
	}
	if e.Flag("IsSubproject", false) {
		r.Remarks.Add("tasks stand for subprojects in other files, and are taken as single activities", t.GetId())
	}
	if due, ok := e.Date("Deadline"); ok {
		t.reportOn(due)
	}
	t.remaining, t.Calendar, t.Duration = remaining, t.calendar.ID(), importer.Fixed(t.calendar.Days(remaining))
	r.readEstimates(t, remaining)
}

// reportOn keeps a deadline as a latest finish: results report on it, and it joins the promise only when asked.
func (t *task) reportOn(due worktime.Instant) {
	t.Constraints = append(t.Constraints, &pb.Constraint{Type: pb.Constraint_FINISH_ON_OR_BEFORE, Date: worktime.Format(due)})
}

// remainingDates returns when the file has a task's remaining work.
func (t *task) remainingDates() importer.Dates {
	if !t.dated {
		return importer.Dates{}
	}
	if resume, ok := t.source.Date("Resume"); ok && resume > t.start {
		return importer.Dates{From: resume, To: t.finish}
	}
	return importer.Dates{From: t.start, To: t.finish}
}

func percentOf(e *element) float64 { return min(100, max(0, e.Number("PercentComplete", 0))) }

// plannedAsActual recognises a task whose "actual" dates are only its planned ones, as TaskJuggler
// writes them: it has an actual finish, yet says that it is not complete.
func plannedAsActual(e *element) bool {
	if e.Text("ActualFinish") == "" || e.Text("PercentComplete") == "" || percentOf(e) == 100 {
		return false
	}
	worked, _ := durationOf(e, "ActualDuration", worktime.Day)
	remaining, _ := durationOf(e, "RemainingDuration", worktime.Day)
	return worked == 0 || remaining > 0
}

// readProgress sets the actual dates and when work resumes, and returns the seconds that remain.
func (r *reader) readProgress(t *task) (remaining int64) {
	e := t.source
	percent := percentOf(e)
	began, started := e.Date("ActualStart")
	ended, finished := e.Date("ActualFinish")
	if plannedAsActual(e) {
		r.Remarks.Add("tasks have an actual finish but are not complete, as TaskJuggler writes planned dates; their percent complete is believed", t.GetId())
		started, finished = started && percent > 0, false
	}
	remaining, given := durationOf(e, "RemainingDuration", r.dayLength)
	if !given || remaining == 0 && !finished {
		remaining = int64(math.Round(float64(t.duration) * (1 - percent/100)))
	}
	if !finished && percent == 100 && t.dated {
		ended, finished = t.finish, true
	}
	if !started && (finished || percent > 0 && t.dated) {
		if began, started = t.start, true; !t.dated {
			began = ended
		}
	}
	if !started {
		return t.duration
	}
	if finished {
		began = min(began, ended)
		t.finish, t.dated, t.ActualFinishDate = ended, true, worktime.Format(ended)
	}
	r.Reach(began)
	t.start, t.resume, t.ActualStartDate = began, began, worktime.Format(began)
	if !finished {
		t.resume = min(worktime.Latest, t.calendar.Add(began, max(0, t.duration-remaining)))
		if resume, ok := e.Date("Resume"); ok && resume >= began && (resume > began || remaining >= t.duration) {
			t.resume = resume
		}
		t.ReleaseDate = worktime.Format(t.resume)
		// The duration of a fixed-duration task includes its gaps, and so does what remains of it.
		if t.dated && t.resume <= t.finish && t.calendar.Between(began, t.finish) == t.duration {
			remaining = min(remaining, t.calendar.Between(t.resume, t.finish))
		}
	}
	return remaining
}

// pin makes a manual task keep its dates, even on days that are not worked. It returns its duration.
func (r *reader) pin(t *task) int64 {
	c, finish := t.calendar, max(t.resume, t.finish)
	if c.Between(t.resume, finish) != t.duration && !t.started() && (c.Next(t.resume) != t.resume || c.Closing(c.Work(finish)) != finish) {
		t.calendar = importer.Elapsed
	}
	if !t.started() {
		t.Constraints = []*pb.Constraint{{Type: pb.Constraint_MANDATORY_START, Date: worktime.Format(t.start)}}
	}
	r.Remarks.Add("tasks are scheduled manually or belong to other files; they keep their dates unless a predecessor or a resource makes them late", t.GetId())
	return t.calendar.Between(t.resume, finish)
}

// readStored takes the early dates, or the scheduled ones from programs that store none. The
// early start of work under way is only its actual start.
func (r *reader) readStored(t *task) {
	start, hasStart := t.source.Date("EarlyStart")
	finish, hasFinish := t.source.Date("EarlyFinish")
	if !hasStart || !hasFinish {
		if start, finish = t.start, t.finish; !t.dated {
			return
		}
	}
	t.Stored = &pb.StoredTimes{FinishDate: worktime.Format(finish)}
	if t.started() {
		return
	}
	t.Stored.StartDate = worktime.Format(start)
	if t.source.Number("LevelingDelay", 0) > 0 {
		r.Levelled(t.Activity)
	}
}

func (t *task) asLateAsPossible() bool {
	return !t.started() && t.source.Integer("ConstraintType", asSoonAsPossible) == asLateAsPossible
}

func (r *reader) readConstraint(t *task) {
	if t.asLateAsPossible() {
		r.Remarks.Add("tasks are constrained to be as late as possible; they and their successors are planned as early as possible", t.GetId())
	}
	kind := t.source.Integer("ConstraintType", asSoonAsPossible)
	if kind <= asLateAsPossible {
		return
	}
	date, ok := t.source.Date("ConstraintDate")
	if !ok || kind > finishNoLaterThan {
		r.Remarks.Add("constraints are of an unknown type or have no date, and are ignored", t.GetId())
		return
	}
	// Where constraints are honoured, a latest date that the task has reached holds it against its links.
	holdsStart := kind == mustStartOn || kind == startNoLaterThan && t.dated && t.calendar.Between(t.start, date) == 0
	holdsFinish := kind == mustFinishOn || kind == finishNoLaterThan && t.dated && t.calendar.Between(t.finish, date) == 0
	c := &pb.Constraint{Date: worktime.Format(date)}
	switch {
	case r.honour && holdsStart:
		c.Type = pb.Constraint_MANDATORY_START
	case r.honour && holdsFinish:
		c.Type = pb.Constraint_MANDATORY_FINISH
	default:
		c.Type = [...]pb.Constraint_Type{
			mustStartOn: pb.Constraint_START_ON, startNoEarlierThan: pb.Constraint_START_ON_OR_AFTER, startNoLaterThan: pb.Constraint_START_ON_OR_BEFORE,
			mustFinishOn: pb.Constraint_FINISH_ON, finishNoEarlierThan: pb.Constraint_FINISH_ON_OR_AFTER, finishNoLaterThan: pb.Constraint_FINISH_ON_OR_BEFORE,
		}[kind]
	}
	t.Constraints = append(t.Constraints, c)
}

// readEstimates replaces the scheduled duration with a three-point one, scaled to what remains.
func (r *reader) readEstimates(t *task, remaining int64) {
	var days [3]float64
	share := 1.0
	if t.started() && t.duration > 0 {
		share = min(1, float64(remaining)/float64(t.duration))
	}
	for k, id := range estimateFields {
		// A formula can make such a field negative, and then it is no estimate.
		if field := customField(t.source, id); !strings.Contains(field.Text("Value"), "-") {
			seconds, _ := durationOf(field, "Value", r.dayLength)
			days[k] = share * t.calendar.Days(seconds)
		}
	}
	switch {
	case days[0] == days[1] && days[1] == days[2]:
	case days[0] > days[1] || days[1] > days[2] || days[1] == 0:
		r.Remarks.Add("tasks have Duration1 to Duration3 that are not three rising estimates; their scheduled duration is used", t.GetId())
	default:
		t.Stored = cmp.Or(t.Stored, &pb.StoredTimes{})
		t.Stored.Duration, t.Duration = new(t.Duration.GetMin()), &pb.Distribution{Min: days[0], Likely: &days[1], Max: days[2]}
		r.Remarks.Add("tasks take Duration1 to Duration3 as their optimistic, likely and pessimistic durations", t.GetId())
	}
}
