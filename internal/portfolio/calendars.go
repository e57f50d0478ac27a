package portfolio

import (
	"fmt"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Calendars holds a portfolio's calendars by id. The empty id gives the default calendar.
type Calendars map[string]*worktime.Calendar

// CalendarsOf compiles the calendars of a valid portfolio.
func CalendarsOf(p *pb.Portfolio) Calendars {
	set := Calendars{"": worktime.Office().Calendar(), worktime.ElapsedID: worktime.Elapsed}
	for k, c := range p.GetCalendars() {
		set[c.GetId()] = ReadPattern(c, func(string, error) {}).Calendar()
		if k == 0 {
			set[""] = set[c.GetId()]
		}
	}
	set[""] = set[p.GetCalendar()]
	return set
}

// ReadPattern reads a calendar's message, and reports each fault with the field that holds it.
func ReadPattern(c *pb.WorkCalendar, report func(field string, err error)) worktime.Pattern {
	var p worktime.Pattern
	if hours := c.GetHoursPerDay(); hours*60 >= 1 && hours <= 24 {
		p.DayLength = int64(math.Round(hours * float64(worktime.Hour)))
	} else if c.HoursPerDay != nil {
		report("hours_per_day", fmt.Errorf("is %g; it must be from one minute to 24 hours", hours))
	}
	p.Week = readWeek(c.GetWeek(), report)
	for k, e := range c.GetExceptions() {
		within := func(field string, err error) { report(fmt.Sprintf("exceptions[%d].%s", k, field), err) }
		first, err := worktime.Parse(e.GetDate())
		if err != nil {
			within("date", err)
			continue
		}
		last := first
		if e.GetLastDate() != "" {
			if last, err = worktime.Parse(e.GetLastDate()); err == nil && worktime.DayOf(last) < worktime.DayOf(first) {
				err = fmt.Errorf("%s is before the first date, %s", e.GetLastDate(), e.GetDate())
			}
			if err != nil {
				within("last_date", err)
				continue
			}
		}
		p.Exceptions = append(p.Exceptions, worktime.Exception{First: worktime.DayOf(first), Last: worktime.DayOf(last), Shifts: readShifts(e.GetShifts(), within), Name: e.GetName()})
	}
	return p
}

func readWeek(entries []*pb.WorkDays, report func(string, error)) (week worktime.Week) {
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

func readShifts(texts []string, report func(string, error)) worktime.Shifts {
	var shifts worktime.Shifts
	for _, text := range texts {
		if s, err := worktime.ParseShift(text); err != nil {
			report("shifts", err)
		} else {
			shifts = append(shifts, s)
		}
	}
	return shifts.Merged()
}

// CalendarProto returns the pattern as a message with no id or name.
func CalendarProto(p worktime.Pattern) *pb.WorkCalendar {
	c := &pb.WorkCalendar{}
	if p.DayLength > 0 {
		c.HoursPerDay = new(float64(p.DayLength) / float64(worktime.Hour))
	}
	for day, shifts := range p.Week {
		if len(shifts) == 0 {
			continue
		}
		texts := shiftTexts(shifts)
		at := slices.IndexFunc(c.Week, func(d *pb.WorkDays) bool { return slices.Equal(d.GetShifts(), texts) })
		if at < 0 {
			at, c.Week = len(c.Week), append(c.Week, &pb.WorkDays{Shifts: texts})
		}
		c.Week[at].Days = append(c.Week[at].Days, pb.WorkDays_MON+pb.WorkDays_Day(day))
	}
	for _, e := range p.Exceptions {
		exception := &pb.CalendarException{Date: worktime.FormatDay(e.First), Shifts: shiftTexts(e.Shifts), Name: e.Name}
		if e.Last > e.First {
			exception.LastDate = worktime.FormatDay(e.Last)
		}
		c.Exceptions = append(c.Exceptions, exception)
	}
	return c
}

func shiftTexts(d worktime.Shifts) []string {
	var texts []string
	for _, s := range d {
		texts = append(texts, s.String())
	}
	return texts
}
