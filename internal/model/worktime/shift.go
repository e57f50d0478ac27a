package worktime

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// A Shift is a period of work in one day, in seconds from midnight. Its ends are whole minutes.
type Shift struct{ From, To int64 }

// Shifts is a day's work. Once Merged, its shifts are in order and apart.
type Shifts []Shift

var shiftText = regexp.MustCompile(`^\s*(\d\d?):([0-5]\d)\s*[-–]\s*(\d\d?):([0-5]\d)\s*$`)

// ParseShift reads a shift written like 08:00-12:00. Midnight at the end is 24:00 or 00:00.
func ParseShift(text string) (Shift, error) {
	parts := shiftText.FindStringSubmatch(text)
	if parts == nil {
		return Shift{}, fmt.Errorf("%.40q is not a shift; write it like 08:00-12:00", text)
	}
	clock := func(hour, minute string) int64 {
		h, _ := strconv.ParseInt(hour, 10, 64)
		m, _ := strconv.ParseInt(minute, 10, 64)
		return h*Hour + m*Minute
	}
	s := Shift{clock(parts[1], parts[2]), cmp.Or(clock(parts[3], parts[4]), Day)}
	if s.From >= s.To || s.To > Day {
		return Shift{}, fmt.Errorf("shift %q must end after it starts, by 24:00; split a night shift at midnight", text)
	}
	return s, nil
}

// String writes the shift as ParseShift reads it.
func (s Shift) String() string {
	return fmt.Sprintf("%02d:%02d-%02d:%02d", s.From/Hour, s.From%Hour/Minute, s.To/Hour, s.To%Hour/Minute)
}

// Merged returns the same working time in order, with shifts that touch or overlap joined.
func (d Shifts) Merged() Shifts {
	var merged Shifts
	for _, s := range slices.SortedFunc(slices.Values(d), func(a, b Shift) int { return cmp.Compare(a.From, b.From) }) {
		if last := len(merged) - 1; last >= 0 && s.From <= merged[last].To {
			merged[last].To = max(merged[last].To, s.To)
		} else if s.From < s.To {
			merged = append(merged, s)
		}
	}
	return merged
}

// Either returns the time that is worked in one day or the other.
func Either(a, b Shifts) Shifts { return slices.Concat(a, b).Merged() }

// Both returns the time that is worked in both days.
func Both(a, b Shifts) Shifts {
	var both Shifts
	for _, x := range a {
		for _, y := range b {
			if s := (Shift{max(x.From, y.From), min(x.To, y.To)}); s.From < s.To {
				both = append(both, s)
			}
		}
	}
	return both
}

// before returns the seconds of work before a time of day.
func (d Shifts) before(clock int64) (work int64) {
	for _, s := range d {
		work += max(0, min(clock, s.To)-s.From)
	}
	return work
}
