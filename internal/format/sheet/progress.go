package sheet

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// plannedFields are the dates that a table with durations can do without.
var plannedFields = []field{"start", "finish", "baseline start", "baseline finish"}

// A timeline is what the columns of dates in a table rest on.
type timeline struct {
	calendar *worktime.Calendar
	first    worktime.Instant // the earliest start, planned or actual
	dataDate worktime.Instant // 0 if there is none
}

// settleDates takes from a table's dates the portfolio's start, its data date and its working week,
// where nothing else gives them.
func (r *reader) settleDates(t *table) {
	if r.Overlay || t.has("as exported") {
		return
	}
	r.withdrawUnclearDates(t)
	first, _ := r.extent(t, "start", "actual start")
	_, lastActual := r.extent(t, "actual start", "actual finish")
	p := r.Portfolio
	if first != "" && !r.known.dated {
		p.StartDate = first[:len("2006-01-02")]
		r.notes.Add("tables give the start date, which is that of their first activity; --start gives another", p.GetStartDate())
	}
	fit := r.fitOf(t)
	if r.checkDurations(t, fit); len(r.known.calendars) == 0 && fit.calendar > fit.working && 2*fit.calendar >= fit.rows {
		everyDay := worktime.Office()
		everyDay.Week = worktime.Everyday(everyDay.Week[0]...)
		p.Calendars = append(p.Calendars, portfolio.CalendarProto(everyDay))
		p.Calendars[0].Id = "every day"
		r.notes.Add("tables have dates that count Saturdays and Sundays, so work goes on every day", t.title())
	}
	if lastActual != "" && p.GetDataDate() == "" {
		end, _ := worktime.ParseEnd(lastActual)
		p.DataDate = worktime.Format(end)
		r.notes.Add("tables have actual dates and no data date, which is taken to be the last of them", lastActual)
	}
	r.learnDates(p)
	t.timeline = timeline{calendar: r.known.pattern("").Calendar()}
	t.timeline.first, _ = worktime.Parse(first)
	t.timeline.dataDate, _ = worktime.Parse(p.GetDataDate())
	if p.GetDataDate() == "" {
		t.withdraw("percent complete", origin{unfit: "progress needs actual dates or a data date"})
	}
	if !r.known.dated {
		for _, f := range slices.Concat(plannedFields, []field{"constraint type", "constraint date"}) {
			t.withdraw(f, origin{unfit: "there is no start date"})
		}
	}
	if t.has("status") && !slices.ContainsFunc(t.rows, func(row cells.Row) bool { return (record{r, t, row}).says("status", cancelledWords) }) {
		t.withdraw("status", origin{})
	}
}

// withdrawUnclearDates does without the planned dates of a table that has durations, rather than
// refuse it for them.
func (r *reader) withdrawUnclearDates(t *table) {
	if !t.hasLaw("duration") {
		for _, row := range t.rows {
			if _, err := r.parseDate(row.At(t.column("start"))); errors.Is(err, errDateOrder) {
				(record{r, t, row}).accept("start", err)
			}
		}
		return
	}
	for _, f := range plannedFields {
		why := ""
		for _, row := range t.rows {
			if rec := (record{r, t, row}); t.has(f) && rec.given(f) && !t.remarks[row.Line] {
				if _, err := r.parseDate(rec.cell(f)); errors.Is(err, errDateOrder) {
					why = "its dates could have the day or the month first; --dates says which"
				} else if err != nil {
					why = "not all its cells are dates"
				}
			}
		}
		if r.unit != day {
			why = "the durations are not in days"
		}
		if why != "" {
			t.withdraw(f, origin{unfit: why})
		}
	}
}

// extent returns the earliest and the latest date in the fields' columns.
func (r *reader) extent(t *table, fields ...field) (first, last string) {
	for _, f := range fields {
		for _, row := range t.rows {
			if rec := (record{r, t, row}); t.has(f) && rec.given(f) && !t.remarks[row.Line] {
				if date, err := r.parseDate(rec.cell(f)); err == nil && date != "" {
					first, last = min(cmp.Or(first, date), date), max(last, date)
				}
			}
		}
	}
	return first, last
}

// A fit counts the sampled rows that have a duration and two dates, and those of them in which the
// dates are that many working days apart, calendar days, or weeks.
type fit struct{ rows, working, calendar, weeks int }

func (r *reader) fitOf(t *table) (f fit) {
	const daysInWeek = 7
	weekdays := office.Calendar()
	count := func(n *int, fits bool) {
		if fits {
			*n++
		}
	}
	for _, row := range t.sample() {
		rec := record{r, t, row}
		length, u, err := rec.parseTime(rec.cell("duration"))
		from, _ := r.parseDate(rec.cell("start"))
		to, _ := r.parseDate(rec.cell("finish"))
		start, noStart := worktime.Parse(from)
		finish, noFinish := worktime.Parse(to)
		if cmp.Or(err, noStart, noFinish) != nil || cmp.Or(u, t.label("duration").unit, day) != day || length == 0 {
			continue
		}
		// Sheets differ in whether the finish is the last day of work or the day after.
		fits := func(through int64) bool { return length == float64(through) || length == float64(through-1) }
		first, last := worktime.DayOf(start), worktime.DayOf(finish)
		f.rows++
		count(&f.working, fits(weekdays.Between(first*worktime.Day, (last+1)*worktime.Day)/weekdays.DayLength()))
		count(&f.calendar, fits(last-first+1))
		count(&f.weeks, u.minutes == 0 && math.Round(float64(last-first+1)/daysInWeek) == length)
	}
	return f
}

// checkDurations holds a column of durations against the dates beside it. They may show it to be in
// weeks, or, where it was only guessed, to be something else.
func (r *reader) checkDurations(t *table, f fit) {
	c := t.column("duration")
	switch inDays := max(f.working, f.calendar); {
	case 2*inDays >= f.rows || r.Assume["unit"] != "":
	case 2*f.weeks > f.rows && t.labels[c].unit.minutes == 0:
		t.labels[c].unit = week
		r.notes.Add("columns of durations have no unit, and are taken to be weeks, as the dates beside them are; --assume unit= gives another", t.labels[c].text)
	case t.origins[c].evidence != "":
		t.withdraw("duration", origin{unfit: "its numbers do not agree with the dates"})
	}
}

// between returns the working days from one date through another.
func (t timeline) between(from, to string) float64 {
	start, _ := worktime.Parse(from)
	finish, _ := worktime.ParseEnd(to)
	return t.days(start, finish)
}

func (t timeline) days(from, to worktime.Instant) float64 {
	return float64(t.calendar.Between(from, to)) / float64(t.calendar.DayLength())
}

// readDates reads the row's planned and actual dates, its baseline and its constraint.
func (e *entry) readDates() {
	a := e.activity
	if e.table.timeline.calendar == nil {
		e.readRemaining()
		return
	}
	start, finish := e.date("start"), e.date("finish")
	if a.GetDuration() == nil && a.GetRate() == nil && !e.isMode() && start != "" && finish != "" {
		days := e.table.timeline.between(start, finish)
		if a.Duration = &(pb.Distribution{Min: days, Max: days}); finish[:len("2006-01-02")] < start[:len("2006-01-02")] {
			e.fault("finish", "%s is before the start, %s", finish, start)
		}
		e.notes.Add("activities have no duration, and take the working days from their start through their finish", e.title())
		if days == 0 && start != finish {
			e.notes.Add("activities have no working day between their dates, and take no time", e.title())
		}
	}
	e.readBaseline(start, finish)
	e.readConstraint()
	e.readActuals(start)
	if start != "" && finish != "" && a.GetActualStartDate() == "" && !e.Moved && e.table.has("predecessors") && !e.table.has("actual start") && a.GetDuration() != nil {
		a.Stored = e.table.timeline.stored(start, finish, e.length() == 0)
		if d := a.GetDuration(); d.GetMin() != d.GetMax() && a.GetStored() != nil {
			a.Stored.Duration = new(likeliest(d))
		}
	}
}

// stored puts bare dates at the opening and the close of their day's work.
func (t timeline) stored(start, finish string, isMilestone bool) *pb.StoredTimes {
	from, _ := worktime.Parse(start)
	to, _ := worktime.ParseEnd(finish)
	if len(finish) == len("2006-01-02") {
		if isMilestone { // its date does not say which end of the day it is at
			return nil
		}
		start, finish = worktime.Format(t.calendar.Next(from)), worktime.Format(t.calendar.Closing(t.calendar.Work(to)))
	}
	return &pb.StoredTimes{StartDate: start, FinishDate: max(start, finish)}
}

// readBaseline takes the columns of a baseline, or in a table with actual dates the planned ones.
func (e *entry) readBaseline(start, finish string) {
	b := &pb.Baseline{Duration: e.time("baseline duration"), StartDate: e.date("baseline start"), FinishDate: e.date("baseline finish")}
	if d := e.activity.GetDuration(); e.table.has("actual start", "actual finish", "remaining") && !e.table.has("baseline duration", "baseline start", "baseline finish") {
		if b.StartDate, b.FinishDate = start, finish; d != nil {
			b.Duration = new(likeliest(d))
		}
	}
	if b.Duration == nil && b.GetStartDate() != "" && b.GetFinishDate() != "" {
		b.Duration = new(max(0, e.table.timeline.between(b.GetStartDate(), b.GetFinishDate())))
	}
	if b.Duration != nil || b.GetStartDate() != "" || b.GetFinishDate() != "" {
		e.activity.Baseline = b
	}
}

// constraintTypes holds the words of MS Project and of Primavera.
var constraintTypes = map[string]pb.Constraint_Type{
	"startnoearlierthan": pb.Constraint_START_ON_OR_AFTER, "startonorafter": pb.Constraint_START_ON_OR_AFTER,
	"startnolaterthan": pb.Constraint_START_ON_OR_BEFORE, "startonorbefore": pb.Constraint_START_ON_OR_BEFORE,
	"finishnoearlierthan": pb.Constraint_FINISH_ON_OR_AFTER, "finishonorafter": pb.Constraint_FINISH_ON_OR_AFTER,
	"finishnolaterthan": pb.Constraint_FINISH_ON_OR_BEFORE, "finishonorbefore": pb.Constraint_FINISH_ON_OR_BEFORE,
	"muststarton": pb.Constraint_MANDATORY_START, "mandatorystart": pb.Constraint_MANDATORY_START, "starton": pb.Constraint_START_ON,
	"mustfinishon": pb.Constraint_MANDATORY_FINISH, "mandatoryfinish": pb.Constraint_MANDATORY_FINISH, "finishon": pb.Constraint_FINISH_ON,
}

func (e *entry) readConstraint() {
	date := e.date("constraint date")
	if date == "" {
		return
	}
	if kind, ok := constraintTypes[keyOf(e.cell("constraint type").Text)]; ok {
		e.activity.Constraints = append(e.activity.Constraints, &pb.Constraint{Type: kind, Date: date})
	} else {
		e.leaveOut("constraints are of no known type", e.title())
	}
}

// readActuals reads how far the work has come. What remains is in a column of its own, or follows
// from the share that is complete, or else from the time since the work began.
func (e *entry) readActuals(plannedStart string) {
	a, line := e.activity, e.table.timeline
	a.ActualStartDate, a.ActualFinishDate = e.date("actual start"), e.date("actual finish")
	if a.GetActualFinishDate() != "" {
		if a.GetActualStartDate() == "" {
			a.ActualStartDate = min(cmp.Or(plannedStart, a.GetActualFinishDate()), a.GetActualFinishDate())
			e.notes.Add("activities have an actual finish and no actual start, which is taken as planned", e.title())
		}
		return
	}
	whole := e.length()
	switch done := e.shareComplete(); {
	case e.given("remaining"):
		e.readRemaining()
	case whole == 0:
	case done > 0:
		a.Duration = adjust.Scaled(a.GetDuration(), math.Round((1-done)*1e12)/1e12)
	case a.GetActualStartDate() != "":
		began, _ := worktime.Parse(a.GetActualStartDate())
		a.Duration = adjust.Scaled(a.GetDuration(), min(1, max(0, 1-line.days(began, line.dataDate)/whole)))
		e.notes.Add("activities are under way with no remaining duration, which is taken as the whole less the time since they began", e.title())
	}
}

// shareComplete reads 0.4, 40% or, in a column with numbers above 1, 40.
func (e *entry) shareComplete() float64 {
	if !e.given("percent complete") {
		return 0
	}
	cell := e.cell("percent complete")
	x, rest, err := e.numberIn(cell)
	inPercent := slices.ContainsFunc(e.profile(e.table, e.table.column("percent complete")).values, func(x float64) bool { return x > 1 })
	if strings.HasPrefix(rest, "%") || cell.Kind != cells.Percent && (inPercent || x > 1) {
		x = share(x)
	}
	if err == nil && (x < 0 || x > 1) {
		err = errors.New("is not between 0 and 100%")
	}
	if !e.accept("percent complete", err) {
		return 0
	}
	return x
}

// readRemaining cuts the estimate of the whole work down to what remains.
func (e *entry) readRemaining() {
	remaining := e.time("remaining")
	switch a := e.activity; {
	case remaining == nil || a.GetRate() != nil || e.isMode():
	case e.length() > 0 && a.GetDuration().GetMin() != a.GetDuration().GetMax():
		a.Duration = adjust.Scaled(a.GetDuration(), *remaining/e.length())
	default:
		a.Duration = &pb.Distribution{Min: *remaining, Max: *remaining}
	}
}

// holdToPlannedStart keeps work that follows nothing from starting before the table says it does.
func (e *entry) holdToPlannedStart() {
	a, line := e.activity, e.table.timeline
	if !e.given("start") || line.calendar == nil || len(a.GetPredecessors()) > 0 || a.GetFromEvent() != "" || a.GetActualStartDate() != "" || e.given("release") {
		return
	}
	date, _ := e.parseDate(e.cell("start"))
	start, err := worktime.Parse(date)
	if err != nil {
		return
	}
	begin, err := worktime.Parse(e.Portfolio.GetStartDate())
	if e.Moved || err != nil {
		begin = line.first
	}
	switch days := line.days(begin, start); {
	case days <= 0:
		return
	case e.Moved:
		a.Release = days
	default:
		a.ReleaseDate = date
	}
	e.notes.Add("activities follow no other, and start no earlier than their date in the table; --columns start= lets them start at once", e.title())
}
