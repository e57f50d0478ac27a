package model

import "math"

// An Axis converts between ticks and the times and dates that users read and write.
type Axis struct {
	perUnit float64 // ticks in one unit of the portfolio's time
}

// Time returns an instant in the portfolio's units. It takes a float64 for means and quantiles.
func (x *Axis) Time(tick float64) float64 { return tick / x.perUnit }

// Span returns a length of the axis, such as a deviation, in the portfolio's units.
func (x *Axis) Span(ticks float64) float64 { return ticks / x.perUnit }

// Release returns the tick for a time before which something may not start.
func (x *Axis) Release(time float64) Tick { return Tick(math.Round(time * x.perUnit)) }

// Deadline returns the last tick that meets a deadline.
func (x *Axis) Deadline(time float64) Tick { return Tick(float64(time*x.perUnit) + 1e-4) }

// StartDate returns the date at which work that may start at the tick does so, or "" where the
// portfolio has no dates.
func (x *Axis) StartDate(Tick) string { return "" }

// FinishDate returns the date at which work that ends at the tick does so, or "" where the
// portfolio has no dates.
func (x *Axis) FinishDate(Tick) string { return "" }
