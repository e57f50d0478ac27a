package mspdi

import (
	"cmp"
	"slices"
	"time"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
)

type calendar struct {
	*importer.Calendar
	week worktime.Week
	// Any holiday, an inherited one too, wins over the days of a special work week.
	workWeeks, exceptions []worktime.Exception
}

// calendar returns the calendar with the UID, or nil if there is none.
func (r *reader) calendar(uid string, depth int) *calendar {
	source := r.calendarElements[uid]
	if c := r.calendars[uid]; c != nil || source == nil || depth > deepestNesting {
		return c
	}
	base := r.calendar(source.Text("BaseCalendarUID"), depth+1)
	days, workWeeks, exceptions := source.All("WeekDays", "WeekDay"), source.All("WorkWeeks", "WorkWeek"), source.All("Exceptions", "Exception")
	if base != nil && len(days)+len(workWeeks)+len(exceptions) == 0 {
		r.calendars[uid] = base
		return base
	}
	c := &calendar{week: worktime.Office().Week}
	if base != nil && r.Spend(len(base.workWeeks)+len(base.exceptions)) {
		c.week, c.workWeeks, c.exceptions = base.week, slices.Clone(base.workWeeks), slices.Clone(base.exceptions)
	}
	for _, day := range days {
		if weekday, ok := weekdayOf(day); ok {
			c.week[weekday] = shiftsOf(day)
		}
	}
	for _, week := range workWeeks {
		c.workWeeks = append(c.workWeeks, r.workWeek(week)...)
	}
	c.exceptions = append(c.exceptions, r.exceptions(days, exceptions)...)
	c.Calendar = r.NewCalendar(cmp.Or(importer.Text(source.Text("Name")), "calendar "+uid),
		worktime.Pattern{Week: c.week, Exceptions: slices.Concat(c.workWeeks, c.exceptions), DayLength: r.dayLength})
	r.calendars[uid] = c
	return c
}

// weekdayOf reads DayType, where 1 is Sunday and 0 marks an exception.
func weekdayOf(day *element) (int, bool) {
	number := day.Integer("DayType", 0)
	return int(number+5) % 7, 1 <= number && number <= 7
}

func shiftsOf(day *element) worktime.Shifts {
	var shifts worktime.Shifts
	for _, t := range day.All("WorkingTimes", "WorkingTime") {
		if t.Text("FromTime") != "" && t.Text("ToTime") != "" {
			shifts = append(shifts, importer.Shifts(t.TimeOfDay("FromTime"), t.TimeOfDay("ToTime"))...)
		}
	}
	switch {
	case !day.Flag("DayWorking", len(shifts) > 0):
		return nil
	case len(shifts) == 0:
		return worktime.Office().Week[0]
	}
	return shifts.Merged()
}

// periodOf returns an exception on all the days of the element's TimePeriod.
func periodOf(e *element) (worktime.Exception, bool) {
	from, ok := e.Child("TimePeriod").Date("FromDate")
	to, hasEnd := e.Child("TimePeriod").Date("ToDate")
	if !hasEnd {
		to = from
	}
	return worktime.Exception{First: worktime.DayOf(from), Last: worktime.DayOf(to), Name: importer.Text(e.Text("Name"))}, ok && from <= to
}

func (r *reader) workWeek(week *element) (days []worktime.Exception) {
	period, ok := periodOf(week)
	for _, day := range slices.Concat(week.All("WeekDays", "WeekDay"), week.All("WeekDay")) {
		if weekday, listed := weekdayOf(day); ok && listed {
			period.Shifts = shiftsOf(day)
			days = append(days, r.repeat(period, func(day int64) bool { return worktime.Weekday(day) == weekday })...)
		}
	}
	return days
}

// exceptions returns them in rising order of precedence: those that recur weekly, monthly, yearly and
// daily, and then those on set dates. MS Project writes each a second time as a WeekDay, for its older versions.
func (r *reader) exceptions(days, listed []*element) []worktime.Exception {
	var recurring, older, specific []worktime.Exception
	seen := map[[2]int64]bool{}
	slices.SortStableFunc(listed, func(a, b *element) int { return cmp.Compare(precedence(a), precedence(b)) })
	for _, source := range listed {
		e, ok := periodOf(source)
		if !ok {
			continue
		}
		e.Shifts, seen[[2]int64{e.First, e.Last}] = shiftsOf(source), true
		if falls := recurrence(source, e.First); falls != nil && e.Last > e.First {
			recurring = append(recurring, r.repeat(e, falls)...)
		} else {
			specific = append(specific, e)
		}
	}
	for _, day := range days {
		if e, ok := periodOf(day); ok && day.Integer("DayType", 0) == 0 && !seen[[2]int64{e.First, e.Last}] {
			e.Shifts = shiftsOf(day)
			older = append(older, e)
		}
	}
	return slices.Concat(recurring, older, specific)
}

// repeat returns the exception on each of its days that the rule picks.
func (r *reader) repeat(e worktime.Exception, falls func(day int64) bool) (days []worktime.Exception) {
	const daysPerCharge = 16 // looking at a day is much cheaper than keeping one
	if !r.Spend(int(e.Last-e.First) / daysPerCharge) {
		return nil
	}
	for day := e.First; day <= e.Last; day++ {
		if falls(day) && r.Spend(1) {
			days = append(days, worktime.Exception{First: day, Last: day, Shifts: e.Shifts, Name: e.Name})
		}
	}
	return days
}

// The values of an exception's Type.
const (
	daily = 1 + iota
	yearlyByDay
	yearlyByPosition
	monthlyByDay
	monthlyByPosition
	weekly
	byDayCount
	byWeekdayCount
)

// precedence ranks a recurring exception. Where two fall on one day, the higher wins.
func precedence(e *element) int {
	switch e.Integer("Type", daily) {
	case weekly:
		return 0
	case monthlyByDay, monthlyByPosition:
		return 1
	case yearlyByDay, yearlyByPosition:
		return 2
	}
	return 3
}

// recurrence returns the rule by which an exception recurs from its first day, or nil if it
// covers every day of its period.
func recurrence(e *element, first int64) func(day int64) bool {
	const saturday = 5
	period, kind := max(1, e.Integer("Period", 1)), e.Integer("Type", daily)
	switch kind {
	case daily, byDayCount:
		if period > 1 {
			return func(day int64) bool { return (day-first)%period == 0 }
		}
	case byWeekdayCount:
		return func(day int64) bool { return worktime.Weekday(day) < saturday }
	case weekly:
		days, firstSunday := e.Integer("DaysOfWeek", 1<<fromSunday(first)), first-fromSunday(first)
		return func(day int64) bool { return days>>fromSunday(day)&1 == 1 && (day-firstSunday)/7%period == 0 }
	case yearlyByDay, yearlyByPosition, monthlyByDay, monthlyByPosition:
		return monthlyRecurrence(e, kind, first, period)
	}
	return nil
}

func fromSunday(day int64) int64 { return int64(worktime.Weekday(day)+1) % 7 }

func monthlyRecurrence(e *element, kind, first, period int64) func(day int64) bool {
	firstYear, firstMonth, firstDate := worktime.Time(first * worktime.Day).Date()
	anchor := 12*int64(firstYear) + int64(firstMonth) - 1
	if kind == yearlyByDay || kind == yearlyByPosition {
		anchor, period = e.Integer("Month", int64(firstMonth)-1), 12
	}
	wanted, item, position := e.Integer("MonthDay", int64(firstDate)), e.Integer("MonthItem", 0), e.Integer("MonthPosition", 0)
	return func(day int64) bool {
		year, month, date := worktime.Time(day * worktime.Day).Date()
		if (12*int64(year)+int64(month)-1-anchor)%period != 0 {
			return false
		}
		start, length := day-int64(date)+1, int64(time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day())
		if kind == yearlyByDay || kind == monthlyByDay {
			return int64(date) == min(wanted, length)
		}
		return day == nthInMonth(start, length, item, position)
	}
}

// nthInMonth picks a day by MonthItem (0 any day, 1 a weekday, 2 a weekend day, 3 to 9 Sunday to
// Saturday) and MonthPosition (0 to 3 the first to the fourth, 4 the last).
func nthInMonth(start, length, item, position int64) int64 {
	const last = 4
	picked, count := start-1, int64(0)
	for day := start; day < start+length && (count <= position || position == last); day++ {
		weekend := fromSunday(day)%6 == 0
		if item == 0 || item == 1 && !weekend || item == 2 && weekend || item == 3+fromSunday(day) {
			picked, count = day, count+1
		}
	}
	return picked
}
