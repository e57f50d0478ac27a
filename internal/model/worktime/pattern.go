package worktime

import "slices"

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
