// Package phrase puts a result into a planner's words, so that the terminal and the report say the
// same thing: names for ids, dates for times, and the decision in two sentences.
package phrase

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Number writes a figure with thousands separators and the decimals that are worth reading: two
// below 10, one below 1,000 and none above. Below 1 it keeps three significant digits.
func Number(x float64) string {
	switch size := math.Abs(x); {
	case size >= 1000:
		return decimal(x, 0)
	case size >= 10:
		return decimal(x, 1)
	case size >= 1 || size < 1e-9:
		return decimal(x, 2)
	default:
		return decimal(x, 2-int(math.Floor(math.Log10(size))))
	}
}

// Exact writes a figure that someone chose or will act on, such as a level, a cost or a deadline.
func Exact(x float64) string {
	if math.Abs(x) < 1 {
		return decimal(x, 6)
	}
	return decimal(x, 3)
}

// Compact writes a round figure for an axis: "1.25M".
func Compact(x float64) string {
	switch size := math.Abs(x); {
	case size >= 1e12:
		return decimal(x/1e12, 6) + "tn"
	case size >= 1e9:
		return decimal(x/1e9, 6) + "bn"
	case size >= 1e6:
		return decimal(x/1e6, 6) + "M"
	case size >= 1e4:
		return decimal(x/1e3, 3) + "k"
	}
	return Exact(x)
}

// Amount writes money that was measured: to a hundredth below 1,000, and whole from there on.
func Amount(x float64) string {
	if size := math.Abs(x); size >= 1 && size < 1000 {
		return decimal(x, 2)
	}
	return Number(x)
}

// InCurrency puts the currency, if there is one, after an amount.
func InCurrency(amount, currency string) string {
	if currency == "" {
		return amount
	}
	return amount + " " + currency
}

// decimal writes at most so many decimals, without trailing zeros.
func decimal(x float64, places int) string {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'f', places, 64), ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	if fraction = strings.TrimRight(fraction, "0"); fraction != "" {
		whole += "." + fraction
	}
	if x < 0 && whole != "0" {
		return "-" + whole
	}
	return whole
}

// Signed writes a change, with its sign.
func Signed(x float64, write func(float64) string) string {
	if text := write(x); x < 0 || !strings.ContainsAny(text, "123456789") {
		return text
	}
	return "+" + write(x)
}

// Percent writes a measured share. It never rounds a doubt up to 100%, nor a chance down to 0%.
func Percent(share float64) string {
	switch {
	case share > 0.999 && share < 1:
		return strconv.FormatFloat(math.Min(math.Floor(share*1e4)/100, 99.99), 'f', 2, 64) + "%"
	case share > 0 && share < 0.0005:
		return "<0.1%"
	case share == 0 || share == 1:
		return Confidence(share)
	}
	return strconv.FormatFloat(share*100, 'f', 1, 64) + "%"
}

// Confidence writes a share that the user asked for, in full.
func Confidence(share float64) string { return decimal(share*100, 7) + "%" }

// Count writes a number of things: "1 activity", "1,200 activities".
func Count[N int | uint32](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return Exact(float64(n)) + " " + many
}

// List joins items as in a sentence: "a, b and c".
func List(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// ParseDate reads a date of a portfolio or a result.
func ParseDate(date string) (time.Time, bool) {
	layout := "2006-01-02T15:04:05"
	if len(date) == len(time.DateOnly) {
		layout = time.DateOnly
	}
	t, err := time.Parse(layout, date)
	return t, err == nil
}

const dayLayout = "2 Jan 2006"

// An Instant is a time of a result, with the date that stands beside it if the portfolio has dates.
type Instant struct {
	Time float64
	Date string
	// Closing marks a finish or a deadline, for which midnight belongs to the day that it ends.
	Closing bool
	// Latest marks a time that must not be overstepped. A day alone would be read as the whole of
	// that day, so it is written with its hour, and never rounded up.
	Latest bool
}

// Start returns the instant at which something begins.
func Start(time float64, date string) Instant { return Instant{Time: time, Date: date} }

// Finish returns the instant at which something ends, or must have ended.
func Finish(time float64, date string) Instant { return Instant{Time: time, Date: date, Closing: true} }

// By returns an instant of a delivery window.
func By(time float64, date string) Instant { return Instant{Time: time, Date: date, Latest: true} }

// after compares by date if the other instant has one, and otherwise by time.
func (i Instant) after(other Instant) bool {
	if other.Date == "" {
		return i.Time > other.Time
	}
	own, _ := ParseDate(i.Date)
	others, _ := ParseDate(other.Date)
	return own.Add(-time.Second).After(others) // 24:00 is not after the last second of its day
}

// String writes the instant for a table: "31 Mar 2027" or "120.5".
func (i Instant) String() string {
	t, ok := ParseDate(i.Date)
	switch {
	case !ok && i.Latest:
		return decimal(math.Floor(i.Time*100+1e-9)/100, 2)
	case !ok:
		return decimal(i.Time, 2)
	case i.Latest:
		return t.Format(dayLayout + " 15:04")
	case i.Closing && len(i.Date) > len(time.DateOnly):
		t = t.Add(-time.Second)
	}
	return t.Format(dayLayout)
}

// Prose writes the instant for a sentence: "31 Mar 2027" or "time 120.5".
func (i Instant) Prose() string {
	if i.Date == "" {
		return "time " + i.String()
	}
	return i.String()
}
