package worktime

import (
	"fmt"
	"math"
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Week holds merged shifts for each day, Monday first.
type Week [7]Shifts

// Weekdays returns the week that works the shifts from Monday to Friday.
func Weekdays(shifts ...Shift) Week { return Week{shifts, shifts, shifts, shifts, shifts} }

// Everyday returns the week that works the shifts on all seven days.
func Everyday(shifts ...Shift) Week {
	return Week{shifts, shifts, shifts, shifts, shifts, shifts, shifts}
}

// Works reports whether the week has any working time.
func (w Week) Works() bool { return w.longestDay() > 0 }

func (w Week) longestDay() (work int64) {
	for _, day := range w {
		work = max(work, day.before(Day))
	}
	return work
}

// An Exception replaces the week on the days from First to Last.
type Exception struct {
	First, Last int64
	Shifts      Shifts
	Name        string
}

// A Pattern is the definition of a calendar.
type Pattern struct {
	Week       Week
	Exceptions []Exception // of two that cover one day, the later wins
	DayLength  int64       // the seconds in one day of a duration; 0 for the longest day of the week
}

// Office returns the pattern of a portfolio that defines none.
func Office() Pattern {
	return Pattern{Week: Weekdays(Shift{8 * Hour, 12 * Hour}, Shift{13 * Hour, 17 * Hour})}
}

// ReadPattern reads a calendar's message, and reports each fault with the field that holds it.
func ReadPattern(c *pb.WorkCalendar, report func(field string, err error)) Pattern {
	var p Pattern
	if hours := c.GetHoursPerDay(); hours*60 >= 1 && hours <= 24 {
		p.DayLength = int64(math.Round(hours * float64(Hour)))
	} else if c.HoursPerDay != nil {
		report("hours_per_day", fmt.Errorf("is %g; it must be from one minute to 24 hours", hours))
	}
	p.Week = readWeek(c.GetWeek(), report)
	for k, e := range c.GetExceptions() {
		within := func(field string, err error) { report(fmt.Sprintf("exceptions[%d].%s", k, field), err) }
		first, err := Parse(e.GetDate())
		if err != nil {
			within("date", err)
			continue
		}
		last := first
		if e.GetLastDate() != "" {
			if last, err = Parse(e.GetLastDate()); err == nil && DayOf(last) < DayOf(first) {
				err = fmt.Errorf("%s is before the first date, %s", e.GetLastDate(), e.GetDate())
			}
			if err != nil {
				within("last_date", err)
				continue
			}
		}
		p.Exceptions = append(p.Exceptions, Exception{DayOf(first), DayOf(last), readShifts(e.GetShifts(), within), e.GetName()})
	}
	return p
}

func readWeek(entries []*pb.WorkDays, report func(string, error)) (week Week) {
	var listed [7]bool
	faulty := false
	for k, entry := range entries {
		within := func(field string, err error) {
			faulty = true
			report(fmt.Sprintf("week[%d].%s", k, field), err)
		}
		shifts := readShifts(entry.GetShifts(), within)
		for _, day := range entry.GetDays() {
			switch {
			case day < pb.WorkDays_MON || day > pb.WorkDays_SUN:
				within("days", fmt.Errorf("%s is not a day; write MON to SUN", day))
			case listed[day-1]:
				within("days", fmt.Errorf("%s is listed twice", day))
			default:
				listed[day-1], week[day-1] = true, shifts
			}
		}
	}
	if !week.Works() && !faulty {
		report("week", fmt.Errorf("has no working time; list days and shifts, such as {days: [MON, TUE], shifts: [08:00-16:00]}"))
	}
	return week
}

func readShifts(texts []string, report func(string, error)) Shifts {
	var shifts Shifts
	for _, text := range texts {
		if s, err := ParseShift(text); err != nil {
			report("shifts", err)
		} else {
			shifts = append(shifts, s)
		}
	}
	return shifts.Merged()
}

// Proto returns the pattern as a message with no id or name.
func (p Pattern) Proto() *pb.WorkCalendar {
	c := &pb.WorkCalendar{}
	if p.DayLength > 0 {
		c.HoursPerDay = new(float64(p.DayLength) / float64(Hour))
	}
	for day, shifts := range p.Week {
		if len(shifts) == 0 {
			continue
		}
		texts := shifts.texts()
		at := slices.IndexFunc(c.Week, func(d *pb.WorkDays) bool { return slices.Equal(d.GetShifts(), texts) })
		if at < 0 {
			at, c.Week = len(c.Week), append(c.Week, &pb.WorkDays{Shifts: texts})
		}
		c.Week[at].Days = append(c.Week[at].Days, pb.WorkDays_MON+pb.WorkDays_Day(day))
	}
	for _, e := range p.Exceptions {
		exception := &pb.CalendarException{Date: FormatDay(e.First), Shifts: e.Shifts.texts(), Name: e.Name}
		if e.Last > e.First {
			exception.LastDate = FormatDay(e.Last)
		}
		c.Exceptions = append(c.Exceptions, exception)
	}
	return c
}

// disjoint returns the parts of the exceptions that win, in order of date.
func disjoint(exceptions []Exception) []Exception {
	var cuts []int64
	for _, e := range exceptions {
		cuts = append(cuts, e.First, e.Last+1)
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)

	// Stretch k runs from cuts[k] to cuts[k+1]. The latest exception claims first, and skip leads
	// past claimed stretches, so that nested ranges do not take quadratic time.
	winner, skip := make([]*Exception, len(cuts)), make([]int, len(cuts))
	unclaimed := func(k int) int {
		end := k
		for winner[end] != nil {
			end = skip[end]
		}
		for k != end {
			k, skip[k] = skip[k], end
		}
		return end
	}
	for i, e := range slices.Backward(exceptions) {
		k, _ := slices.BinarySearch(cuts, e.First)
		for k = unclaimed(k); cuts[k] <= e.Last; k = unclaimed(k) {
			winner[k], skip[k] = &exceptions[i], k+1
		}
	}
	var parts []Exception
	for k, e := range winner {
		if e != nil {
			parts = append(parts, Exception{cuts[k], cuts[k+1] - 1, e.Shifts, e.Name})
		}
	}
	return parts
}
