package model

import "github.com/tstar/tstar/internal/model/worktime"

// A DayCounter measures stretches of the axis in days: units of the portfolio's time, which with
// dates are working days of the default calendar. It is quick enough for every replication.
type DayCounter struct {
	// usual counts the default calendar's work, where the axis does not. dayShare turns that count,
	// or else ticks, into days.
	usual    interface{ Between(a, b Tick) Tick }
	dayShare float64
}

// DayCounter returns the counter of the axis. It may build tables, so keep it.
func (x *Axis) DayCounter() DayCounter {
	// The tables of the clock hold some 20 years of an office's shifts. It is right beyond them too.
	const shifts = 12_000
	switch line := x.dates; {
	case line == nil || line.base.Signature(line.origin) == line.usual.Signature(line.origin):
		return DayCounter{dayShare: x.Work(1)}
	case line.base.Signature(line.origin) == worktime.Elapsed.Signature(line.origin):
		return DayCounter{line.usual.Clock(line.origin, line.tick, shifts), x.Work(1)}
	default:
		return DayCounter{usualSeconds{line}, 1 / float64(line.usual.DayLength())}
	}
}

// usualSeconds counts the default calendar's work on an axis that follows another calendar.
type usualSeconds struct{ *timeline }

func (l usualSeconds) Between(a, b Tick) int64 { return l.usual.Between(l.opening(a), l.closing(b)) }

// Even reports whether every tick is the same share of a day.
func (c *DayCounter) Even() bool { return c.usual == nil }

// Days returns the days from the start of work at one tick to its end at another, or 0 if that is
// not later.
func (c *DayCounter) Days(from, to Tick) float64 {
	switch {
	case to <= from:
		return 0
	case c.Even():
		return float64(float64(to-from) * c.dayShare)
	}
	return float64(float64(c.usual.Between(from, to)) * c.dayShare)
}

// DaysOf sets each days[i] to Days(from[i], to[i]).
func (c *DayCounter) DaysOf(from, to []Tick, days []float64) {
	from, to = from[:len(days)], to[:len(days)]
	if !c.Even() {
		for i := range days {
			days[i] = c.Days(from[i], to[i])
		}
		return
	}
	for i := range days {
		days[i] = float64(max(0, to[i]-from[i])) * c.dayShare
	}
}
