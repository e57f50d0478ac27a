package model

import (
	"fmt"
	"math"

	"github.com/tstar/tstar/internal/model/worktime"
)

// FarthestTick bounds releases and deadlines, so that sums of them cannot overflow.
const FarthestTick = 1 << 50

// An Axis converts between ticks and the times and dates that users read and write.
type Axis struct {
	perUnit float64   // ticks in one unit of the portfolio's time, on average
	dates   *timeline // nil where the portfolio has no start date
}

// NumberAxis returns the axis of a portfolio that has no dates.
func NumberAxis(ticksPerUnit float64) Axis { return Axis{perUnit: ticksPerUnit} }

// DateAxis returns the axis whose ticks, of the given seconds, count the working time of the base
// calendar from the origin. Users' times count the days of the usual calendar.
func DateAxis(origin worktime.Instant, tick int64, base, usual *worktime.Calendar) Axis {
	line := &timeline{origin: origin, tick: tick, base: base, usual: usual, baseWork: base.Work(origin), usualStart: usual.Work(origin)}
	share := float64(base.WeekLength()) / float64(usual.WeekLength())
	return Axis{perUnit: float64(share*float64(usual.DayLength())) / float64(tick), dates: line}
}

// Dated reports whether ticks have dates.
func (x *Axis) Dated() bool { return x.dates != nil }

// Holds reports whether a time in the portfolio's units lies on the axis.
func (x *Axis) Holds(time float64) bool { return time >= 0 && time*x.perUnit < FarthestTick }

// ReadRelease returns the tick for a date before which something may not start.
func (x *Axis) ReadRelease(date string) (Tick, error) {
	t, err := x.read(date, worktime.Parse)
	if err != nil {
		return 0, err
	}
	return max(0, x.TickAt(t)), nil
}

// Time returns an instant in the portfolio's units. It takes a float64 for means and quantiles.
func (x *Axis) Time(tick float64) float64 {
	if x.dates == nil {
		return tick / x.perUnit
	}
	whole := math.Floor(tick)
	before, after := x.dates.usualWork(Tick(whole)), x.dates.usualWork(Tick(whole)+1)
	return (float64(before) + float64((tick-whole)*float64(after-before))) / float64(x.dates.usual.DayLength())
}

// Span returns a length of the axis, such as a deviation, in the portfolio's units. Where several
// calendars are in use, it takes the default calendar's ordinary share of the week.
func (x *Axis) Span(ticks float64) float64 { return ticks / x.perUnit }

// Work returns an amount of work, such as a duration or a lag, in the portfolio's units. It differs
// from Span only where activities have Clocks, which skip part of the axis.
func (x *Axis) Work(ticks float64) float64 {
	if x.dates == nil {
		return ticks / x.perUnit
	}
	return float64(ticks*float64(x.dates.tick)) / float64(x.dates.usual.DayLength())
}

// Release returns the tick for a time before which something may not start.
func (x *Axis) Release(time float64) Tick {
	if x.dates == nil {
		return Tick(math.Round(min(time*x.perUnit, FarthestTick)))
	}
	return x.TickAt(ReleaseInstant(x.dates.origin, x.dates.usual, time))
}

// Deadline returns the last tick that meets a deadline. Deadline(Time(t)) is t, unless t lies in a
// break of the default calendar: Time stands still there, so it is the end of that break.
func (x *Axis) Deadline(time float64) Tick {
	if x.dates == nil {
		return roundDown(time * x.perUnit)
	}
	return x.dates.deadline(x.dates.afterWork(roundDown(min(time, FarthestDay) * float64(x.dates.usual.DayLength()))))
}

// roundDown forgives the error of a division and a multiplication.
func roundDown(x float64) int64 { return int64(min(float64(x*(1+1e-15))+1e-4, FarthestTick)) }

// ReadDeadline returns the last tick that meets a deadline given as a date.
func (x *Axis) ReadDeadline(date string) (Tick, error) {
	t, err := x.read(date, worktime.ParseEnd)
	if err != nil {
		return 0, err
	}
	if t < x.dates.origin {
		return 0, fmt.Errorf("%s is before the start, %s", date, worktime.Format(x.dates.origin))
	}
	return x.dates.deadline(t), nil
}

func (x *Axis) read(date string, parse func(string) (worktime.Instant, error)) (worktime.Instant, error) {
	if x.dates == nil {
		return 0, fmt.Errorf("the date %s needs a portfolio with a start_date", date)
	}
	return parse(date)
}

// StartDate returns the date at which work that may start at the tick does so, or "" where the
// portfolio has no dates.
func (x *Axis) StartDate(tick Tick) string {
	if x.dates == nil {
		return ""
	}
	return worktime.Format(x.dates.opening(tick))
}

// FinishDate returns the date at which work that ends at the tick does so, or "" where the
// portfolio has no dates.
func (x *Axis) FinishDate(tick Tick) string {
	if x.dates == nil {
		return ""
	}
	return worktime.Format(x.dates.closing(tick))
}

// DeadlineDate returns a date that ReadDeadline turns back into the tick, or "" where the portfolio
// has no dates. The end of a day is written 23:59:59, so that it shows the day that was meant.
func (x *Axis) DeadlineDate(tick Tick) string {
	if x.dates == nil {
		return ""
	}
	t := x.dates.closing(tick)
	if t%worktime.Day == 0 && tick > 0 {
		t--
	}
	return worktime.Format(t)
}

// Instant returns when the tick begins, on an axis that has dates.
func (x *Axis) Instant(tick Tick) worktime.Instant { return x.dates.opening(tick) }

// TickAt returns the first tick that begins at or after t, on an axis that has dates.
func (x *Axis) TickAt(t worktime.Instant) Tick {
	return -worktime.FloorDiv(x.dates.baseWork-x.dates.base.Work(t), x.dates.tick)
}
