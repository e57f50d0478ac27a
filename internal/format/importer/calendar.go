package importer

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
)

// mostExceptions bounds the memory and time that inherited, recurring and combined exceptions can take.
const mostExceptions = 2_000_000

// A Calendar enters the portfolio only once its ID is asked for.
type Calendar struct {
	*worktime.Calendar
	Name string

	schedule  *Schedule
	id        string
	signature string
	combined  map[combination]*Calendar
}

type combination struct {
	other *Calendar
	both  bool
}

// Elapsed is the built-in calendar that never stops.
var Elapsed = &Calendar{Calendar: worktime.Elapsed, Name: worktime.ElapsedID, id: worktime.ElapsedID}

// Spend counts exceptions, or days examined for them, and reports whether they are within the limit.
func (s *Schedule) Spend(exceptions int) bool {
	within := s.exceptions <= mostExceptions
	if s.exceptions += exceptions; within && s.exceptions > mostExceptions {
		s.Faults.Add("calendars", "their exceptions, with those inherited and repeated, are past the limit of %d days", mostExceptions)
	}
	return s.exceptions <= mostExceptions
}

// NewCalendar compiles a pattern. One whose week has no working time works only on its exceptions;
// so that work which outlasts them can end, it follows an office week after the last.
func (s *Schedule) NewCalendar(name string, p worktime.Pattern) *Calendar {
	if !s.Spend(len(p.Exceptions)) {
		p.Exceptions = nil
	}
	if !p.Week.Works() {
		p.Week = worktime.Office().Week
		closed := worktime.Exception{First: worktime.DayOf(worktime.Earliest), Last: worktime.DayOf(worktime.Earliest)}
		for _, e := range p.Exceptions {
			if len(e.Shifts) > 0 {
				closed.Last = max(closed.Last, e.Last)
			}
		}
		p.Exceptions = slices.Insert(slices.Clip(p.Exceptions), 0, closed)
		s.Remarks.Add("calendars have no working days in their ordinary week; after their last working exception they work Monday to Friday, 8 hours a day", name)
	}
	return &Calendar{Calendar: p.Calendar(), Name: cmp.Or(name, "calendar"), schedule: s}
}

// ID returns the calendar's id in the portfolio.
func (c *Calendar) ID() string {
	if c.id == "" {
		message := portfolio.CalendarProto(c.Pattern())
		c.id = c.schedule.calendarIDs.Claim(c.Name)
		c.schedule.calendarByID[c.id] = c
		message.Id, c.schedule.Calendars = c.id, append(c.schedule.Calendars, message)
	}
	return c.id
}

// Days converts seconds of work to the calendar's days.
func (c *Calendar) Days(seconds int64) float64 { return float64(seconds) / float64(c.DayLength()) }

// SameHours reports whether two calendars of a schedule always work at the same times.
func (c *Calendar) SameHours(other *Calendar) bool {
	if c == other {
		return true
	}
	for _, x := range []*Calendar{c, other} {
		if x.signature == "" {
			x.signature = x.Signature(worktime.Earliest)
		}
	}
	return c.signature == other.signature
}

// Or returns the calendar that works when either does.
func (c *Calendar) Or(other *Calendar) *Calendar { return c.combine(other, false) }

// And returns the calendar that works when both do, or c if their weeks never meet.
func (c *Calendar) And(other *Calendar) *Calendar { return c.combine(other, true) }

func (c *Calendar) combine(other *Calendar, both bool) *Calendar {
	if known := c.combined[combination{other, both}]; known != nil {
		return known
	}
	result := c
	if !c.SameHours(other) && c.schedule.Spend(c.exceptionalDays()+other.exceptionalDays()) {
		name, join := c.Name+" or "+other.Name, worktime.Either
		if both {
			name, join = c.Name+" and "+other.Name, worktime.Both
		}
		if p := worktime.Combine(c.Calendar, other.Calendar, join); p.Week.Works() {
			result = c.schedule.NewCalendar(shortened(name), p)
		}
		// Reuse keeps the number of calendars down, and with luck at one.
		if result.SameHours(c) {
			result = c
		} else if result.SameHours(other) && other.DayLength() == c.DayLength() {
			result = other
		}
	}
	if c.combined == nil {
		c.combined = map[combination]*Calendar{}
	}
	c.combined[combination{other, both}] = result
	return result
}

func (c *Calendar) exceptionalDays() (days int) {
	for _, e := range c.Pattern().Exceptions {
		days += int(e.Last-e.First) + 1
	}
	return days
}

func shortened(name string) string {
	const longest = 80
	if runes := []rune(name); len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return name
}

// Shifts returns the work between two times of day, to the minute. Midnight may end a shift, and
// one that runs past it is taken as the two ends of the same day.
func Shifts(from, to int64) worktime.Shifts {
	from, to = from/worktime.Minute*worktime.Minute%worktime.Day, (to+worktime.Minute/2)/worktime.Minute*worktime.Minute
	switch {
	case to == 0:
		return worktime.Shifts{{From: from, To: worktime.Day}}
	case to < from:
		return worktime.Shifts{{To: to}, {From: from, To: worktime.Day}}
	}
	return worktime.Shifts{{From: from, To: min(to, worktime.Day)}}
}
