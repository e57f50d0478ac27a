package importer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Period is a run of days on which a resource has one limit. Outside all periods it has none.
type Period struct {
	First, Last int64
	Units       float64
}

// The days that stand for "always has been" and "always will be".
var (
	FirstDay = worktime.DayOf(worktime.Earliest)
	LastDay  = worktime.DayOf(worktime.Latest)
)

func (r *Resource) highestLimit() float64 {
	highest := r.Limit
	for _, p := range r.Periods {
		highest = max(highest, p.Units)
	}
	return tidy(highest)
}

// settleAvailability honours dates of availability. A level cannot change with the date, but a
// calendar can: an activity does not work on days when a resource cannot supply its units.
func (s *Schedule) settleAvailability(r *Resource) {
	if len(r.Periods) == 0 {
		return
	}
	today := worktime.DayOf(max(s.start, s.Today))
	if final := r.Periods[len(r.Periods)-1]; final.Last < today {
		r.Periods = []Period{final}
	} else {
		r.Periods = slices.DeleteFunc(r.Periods, func(p Period) bool { return p.Last < today })
	}
	r.Limit = 0
	highest := r.highestLimit()
	if highest <= 0 || !s.Spend(len(r.Periods)*len(r.bookings)) {
		return
	}
	workAtLimit := map[float64]float64{}
	leaves := LastDay
	for _, b := range r.bookings {
		enough := slices.DeleteFunc(slices.Clone(r.Periods), func(p Period) bool { return tidy(p.Units) < min(tidy(b.Units), highest) })
		s.closeOutside(b.activity, enough, today, r.ID)
		leaves = min(leaves, enough[len(enough)-1].Last)
		workAtLimit[periodOf(b.activity, enough).Units] += b.work
	}
	for limit, work := range workAtLimit {
		if usual, found := workAtLimit[r.Limit]; !found || work > usual || work == usual && limit < r.Limit {
			r.Limit = limit
		}
	}
	r.Limit = max(r.Limit, min(r.needed, highest))
	if slices.ContainsFunc(r.Periods, func(p Period) bool { return p.Units > 0 && p.Units != r.Limit }) {
		s.Remarks.Add("resources have a limit that changes with the date; the one in force for most of their work is used", fmt.Sprintf("%s at %g", r.ID, r.Limit))
	}
	if leaves < LastDay {
		s.Remarks.Add("resources are available only up to a date; forecasts let their work run on after it", r.ID+" to "+worktime.FormatDay(leaves))
	}
}

// periodOf returns the period in which the file starts an activity, or else the nearest after that.
func periodOf(a *pb.Activity, periods []Period) Period {
	start, err := worktime.Parse(a.GetStored().GetStartDate())
	for _, p := range periods {
		if err != nil || worktime.DayOf(start) <= p.Last {
			return p
		}
	}
	return periods[len(periods)-1]
}

// closeOutside stops an activity's calendar before the periods and between them.
func (s *Schedule) closeOutside(a *pb.Activity, periods []Period, today int64, resource string) {
	var closed []worktime.Exception
	for _, p := range periods {
		if today < p.First {
			closed = append(closed, worktime.Exception{First: today, Last: p.First - 1, Name: resource + " is not available"})
		}
		today = max(today, p.Last+1)
	}
	if len(closed) == 0 {
		return
	}
	own := s.calendarByID[a.GetCalendar()]
	key := fmt.Sprint(own.id, closed)
	if s.closedCalendars[key] == nil {
		pattern := own.Pattern()
		pattern.Exceptions = slices.Concat(pattern.Exceptions, closed)
		s.closedCalendars[key] = s.NewCalendar(shortened(own.Name+" with "+resource), pattern)
	}
	if a.Calendar = s.closedCalendars[key].ID(); a.Stored != nil {
		a.Stored.Calendar = cmp.Or(a.Stored.GetCalendar(), own.id)
	}
	s.Remarks.Add("assignments are of resources that are not available on all dates; forecasts make the activity wait for them",
		fmt.Sprintf("%s on %s until %s", resource, a.GetId(), worktime.FormatDay(closed[0].Last+1)))
}
