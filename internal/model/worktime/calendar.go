package worktime

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"
)

// A Calendar measures working time, without bound in either direction. It is immutable.
//
// All its arithmetic rests on Work, a count of the seconds worked since a fixed day, and on the
// two inverses of that count, Opening and Closing, which differ by the length of a break.
type Calendar struct {
	pattern   Pattern // with disjoint exceptions, in order
	weekWork  int64
	stretches []stretch // in order; the first also reaches back without end
}

// A stretch is a run of days, up to the next stretch, that follows one week.
type stretch struct {
	day    int64
	work   int64 // before its first day
	rhythm *rhythm
}

// A rhythm is a week repeated for ever.
type rhythm struct {
	week   Week
	before [8]int64 // the work in a week before each of its days
}

func newRhythm(week Week) *rhythm {
	r := &rhythm{week: week}
	for day, shifts := range week {
		r.before[day+1] = r.before[day] + shifts.before(Day)
	}
	return r
}

// work counts from Monday 1969-12-29.
func (r *rhythm) work(t Instant) int64 {
	day := DayOf(t)
	weekday := Weekday(day)
	return FloorDiv(day+3, 7)*r.before[7] + r.before[weekday] + r.week[weekday].before(t-day*Day)
}

// opening returns the last instant at which work equals w. The week must have working time.
func (r *rhythm) opening(w int64) Instant {
	weeks := FloorDiv(w, r.before[7])
	w -= weeks * r.before[7]
	weekday := 0
	for r.before[weekday+1] <= w {
		weekday++
	}
	w -= r.before[weekday]
	shifts := r.week[weekday]
	for w >= shifts[0].To-shifts[0].From {
		w, shifts = w-(shifts[0].To-shifts[0].From), shifts[1:]
	}
	return (7*weeks-3+int64(weekday))*Day + shifts[0].From + w
}

// offset turns the rhythm's count of work into the calendar's.
func (s *stretch) offset() int64 { return s.work - s.rhythm.work(s.day*Day) }

// Calendar compiles a pattern whose week has working time.
func (p Pattern) Calendar() *Calendar {
	p.Exceptions, p.DayLength = disjoint(p.Exceptions), cmp.Or(p.DayLength, p.Week.longestDay())
	ordinary, holiday := newRhythm(p.Week), &rhythm{}
	c := &Calendar{pattern: p, weekWork: ordinary.before[7], stretches: []stretch{{day: DayOf(Earliest) - 1, rhythm: ordinary}}}
	begin := func(day int64, r *rhythm) {
		last := &c.stretches[len(c.stretches)-1]
		c.stretches = append(c.stretches, stretch{day, last.offset() + last.rhythm.work(day*Day), r})
	}
	special := holiday
	for _, e := range p.Exceptions {
		if len(e.Shifts) == 0 {
			begin(e.First, holiday)
		} else {
			if !slices.Equal(special.week[0], e.Shifts) {
				special = newRhythm(Everyday(e.Shifts...))
			}
			begin(e.First, special)
		}
		begin(e.Last+1, ordinary)
	}
	return c
}

// Pattern returns the calendar's definition, with its exceptions in order and apart.
func (c *Calendar) Pattern() Pattern { return c.pattern }

// DayLength returns the seconds of work in one day of a duration.
func (c *Calendar) DayLength() int64 { return c.pattern.DayLength }

// Seconds converts a duration in the calendar's days.
func (c *Calendar) Seconds(days float64) int64 {
	return int64(math.Round(days * float64(c.DayLength())))
}

// WeekLength returns the seconds of work in an ordinary week.
func (c *Calendar) WeekLength() int64 { return c.weekWork }

// last returns the last stretch that has begun, or else the first.
func (c *Calendar) last(begun func(*stretch) bool) *stretch {
	next := sort.Search(len(c.stretches), func(k int) bool { return !begun(&c.stretches[k]) })
	return &c.stretches[max(0, next-1)]
}

// Shifts returns the work of a day.
func (c *Calendar) Shifts(day int64) Shifts {
	return c.last(func(s *stretch) bool { return s.day <= day }).rhythm.week[Weekday(day)]
}

// Work returns the count of seconds worked before t.
func (c *Calendar) Work(t Instant) int64 {
	s := c.last(func(s *stretch) bool { return s.day*Day <= t })
	return s.offset() + s.rhythm.work(t)
}

// Opening returns the last instant at which Work equals w: where the next second of work begins.
func (c *Calendar) Opening(w int64) Instant {
	s := c.last(func(s *stretch) bool { return s.work <= w })
	return s.rhythm.opening(w - s.offset())
}

// Closing returns the first instant at which Work equals w: where the last second of work ended.
func (c *Calendar) Closing(w int64) Instant { return c.Opening(w-1) + 1 }

// Next returns the first working instant at or after t.
func (c *Calendar) Next(t Instant) Instant { return c.Opening(c.Work(t)) }

// Between returns the seconds of work from a to b, which is negative if b comes first.
func (c *Calendar) Between(a, b Instant) int64 { return c.Work(b) - c.Work(a) }

// Add returns the first instant by which d seconds of work, begun at t, are done. For a negative
// d it returns the last instant from which −d seconds end by t. Add(t, 0) is t.
func (c *Calendar) Add(t Instant, d int64) Instant {
	switch {
	case d > 0:
		return c.Closing(c.Work(t) + d)
	case d < 0:
		return c.Opening(c.Work(t) + d)
	}
	return t
}

// Signature returns a text that two calendars share only if they work the same hours from t on.
func (c *Calendar) Signature(t Instant) string {
	var text strings.Builder
	fmt.Fprint(&text, c.pattern.Week)
	for _, e := range c.pattern.Exceptions {
		for day := max(e.First, DayOf(t)); day <= min(e.Last, max(e.First, DayOf(t))+6); day++ {
			if !slices.Equal(e.Shifts, c.pattern.Week[Weekday(day)]) {
				fmt.Fprint(&text, ";", day, e.Last, e.Shifts)
				break
			}
		}
	}
	return text.String()
}

// Combine returns the pattern that works join(a's shifts, b's shifts) on each day, with a's day length.
func Combine(a, b *Calendar, join func(a, b Shifts) Shifts) Pattern {
	p := Pattern{DayLength: a.DayLength()}
	for day := range p.Week {
		p.Week[day] = join(a.pattern.Week[day], b.pattern.Week[day])
	}
	for _, e := range disjoint(slices.Concat(a.pattern.Exceptions, b.pattern.Exceptions)) {
		for day := e.First; day <= e.Last; day++ {
			shifts := join(a.Shifts(day), b.Shifts(day))
			if last := len(p.Exceptions) - 1; last >= 0 && p.Exceptions[last].Last == day-1 && slices.Equal(p.Exceptions[last].Shifts, shifts) {
				p.Exceptions[last].Last = day
			} else if !slices.Equal(shifts, p.Week[Weekday(day)]) {
				p.Exceptions = append(p.Exceptions, Exception{day, day, shifts, e.Name})
			}
		}
	}
	return p
}

// ElapsedID names Elapsed in every portfolio that gives the id to no calendar of its own.
const ElapsedID = "elapsed"

// Elapsed is the calendar that never stops.
var Elapsed = Pattern{Week: Everyday(Shift{0, Day})}.Calendar()
