// Package worktime does arithmetic on dates and working time. Dates have no zone, so every day
// has 24 hours.
package worktime

import (
	"fmt"
	"strings"
	"time"
)

// An Instant counts seconds from 1970-01-01T00:00:00.
type Instant = int64

// Lengths of time, in seconds.
const (
	Minute int64 = 60
	Hour         = 60 * Minute
	Day          = 24 * Hour
)

// The dates that may be given: the years 1900 to 2299.
const (
	Earliest Instant = -25567 * Day
	Latest   Instant = 120530*Day - 1
)

// Parse reads a date written YYYY-MM-DDTHH:MM:SS. A space may stand for the T, and leading zeros
// and the seconds may be missing. A bare date means the start of that day.
func Parse(date string) (Instant, error) {
	t, _, err := parse(date)
	return t, err
}

// ParseEnd is like Parse, but a bare date means the end of that day.
func ParseEnd(date string) (Instant, error) {
	t, bare, err := parse(date)
	if bare {
		t += Day
	}
	return t, err
}

func parse(date string) (t Instant, bare bool, err error) {
	n, given := numbersOf(strings.TrimSpace(date))
	if given == 0 {
		return 0, false, fmt.Errorf("%.40q is not a date; write YYYY-MM-DD or YYYY-MM-DDTHH:MM:SS, with no zone", date)
	}
	day := time.Date(n[0], time.Month(n[1]), n[2], 0, 0, 0, 0, time.UTC)
	clock := int64(n[3])*Hour + int64(n[4])*Minute + int64(n[5])
	if int(day.Month()) != n[1] || day.Day() != n[2] || n[4] > 59 || n[5] > 59 || clock > Day {
		return 0, false, fmt.Errorf("%q names a day or time that does not exist", date)
	}
	if t = day.Unix() + clock; t < Earliest || t > Latest {
		return 0, false, fmt.Errorf("%q is outside the limit of the years 1900 to 2299", date)
	}
	return t, given == 3, nil
}

// numbersOf returns the year, month, day, hour, minute and second of a date, and how many of them are
// given: 3, 5 or 6; or 0 if the text has another form. A regular expression here would be a third
// of the time of reading a schedule.
func numbersOf(text string) (n [6]int, given int) {
	const digits = "0123456789"
	for k, separator := range [...]string{"", "-", "-", "T", ":", ":"} {
		rest, found := strings.CutPrefix(text, separator)
		if separator == "T" && strings.HasPrefix(text, " ") {
			rest, found = strings.TrimLeft(text, " "), true
		}
		length := 0
		for ; length < len(rest) && rest[length]-'0' <= 9; length++ {
			n[k] = 10*n[k] + int(rest[length]-'0')
		}
		if !found || k == 0 && length != 4 || k > 0 && length != 1 && length != 2 {
			return n, 0
		}
		if text = rest[length:]; text == "" && (k == 2 || k == 4) {
			return n, k + 1
		}
	}
	if fraction, found := strings.CutPrefix(text, "."); text == "" || found && fraction != "" && strings.Trim(fraction, digits) == "" {
		return n, len(n)
	}
	return n, 0
}

// Time returns the instant as a time in UTC.
func Time(t Instant) time.Time { return time.Unix(t, 0).UTC() }

// Format writes an instant as YYYY-MM-DDTHH:MM:SS.
func Format(t Instant) string { return Time(t).Format("2006-01-02T15:04:05") }

// FormatDay writes a day, counted as DayOf does, as YYYY-MM-DD.
func FormatDay(day int64) string { return Time(day * Day).Format(time.DateOnly) }

// DayOf returns the day in which the instant lies, counted from 1970-01-01.
func DayOf(t Instant) int64 { return FloorDiv(t, Day) }

// Weekday returns the day of the week of a day, from 0 for Monday to 6 for Sunday.
func Weekday(day int64) int { return int(day + 3 - 7*FloorDiv(day+3, 7)) }

// FloorDiv returns a/b rounded down, for b > 0.
func FloorDiv(a, b int64) int64 {
	if a < 0 {
		return -((b - 1 - a) / b)
	}
	return a / b
}
