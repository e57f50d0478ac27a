package importer

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
)

// A Member is a resource that works on an activity in hours of its own.
type Member struct {
	ID       string
	Calendar *Calendar
	Seconds  int64 // for which it works on the activity
}

// A Crew is the resources whose calendars one activity follows.
type Crew []Member

// Mixed reports whether the members work different hours.
func (crew Crew) Mixed() bool {
	return slices.ContainsFunc(crew, func(m Member) bool { return !m.Calendar.SameHours(crew[0].Calendar) })
}

// Longest returns the seconds of the member that works longest.
func (crew Crew) Longest() (seconds int64) {
	for _, m := range crew {
		seconds = max(seconds, m.Seconds)
	}
	return seconds
}

// Dates are when the file has an activity's remaining work. The zero value is for a file that does not say.
type Dates struct{ From, To worktime.Instant }

// Known reports whether the dates span any time.
func (d Dates) Known() bool { return d.From < d.To }

// CrewCalendar returns the calendar of an activity with a crew of one or more.
//
// Planning tools let each member work alone, and end the activity with the last. An activity has one
// calendar, so it works when all do: then anyone's leave delays it, wherever it moves to. A member
// is left out, and named, if it does under half the longest member's hours, or if the hours that
// would remain cannot give the file's own finish.
func (s *Schedule) CrewCalendar(activity string, crew Crew, own Dates) *Calendar {
	if !crew.Mixed() {
		return crew[0].Calendar
	}
	crew = slices.SortedStableFunc(slices.Values(crew), func(a, b Member) int { return cmp.Compare(b.Seconds, a.Seconds) })
	anyone, longest := crew[0].Calendar, crew[0].Seconds
	for _, m := range crew[1:] {
		anyone = anyone.Or(m.Calendar)
	}
	keepsFinish := func(c *Calendar) bool {
		span := c.Between(own.From, own.To)
		return !own.Known() || span > 0 && 2*span >= longest && anyone.Between(c.Add(own.From, span), own.To) == 0
	}
	var together *Calendar
	var leftOut Crew
	for _, m := range crew {
		soFar := cmp.Or(together, m.Calendar)
		if 2*m.Seconds >= longest && weeksMeet(soFar, m.Calendar) && keepsFinish(soFar.And(m.Calendar)) {
			together = soFar.And(m.Calendar)
		} else {
			leftOut = append(leftOut, m)
		}
	}
	together = cmp.Or(together, anyone)
	for _, m := range leftOut {
		if !m.Calendar.Or(together).SameHours(m.Calendar) {
			s.IgnoreAbsence(m.ID, activity)
		}
	}
	return together
}

func weeksMeet(a, b *Calendar) bool {
	for day, shifts := range a.Pattern().Week {
		if len(worktime.Both(shifts, b.Pattern().Week[day])) > 0 {
			return true
		}
	}
	return false
}

// IgnoreAbsence says that an activity works at times when one of its resources does not.
func (s *Schedule) IgnoreAbsence(resource, activity string) {
	s.Remarks.Add("assignments are of resources with leave or shorter hours that do not stop the activity, so forecasts leave those out", resource+" on "+activity)
}
