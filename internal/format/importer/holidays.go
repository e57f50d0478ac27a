package importer

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A calendar's holidays are taken as unscheduled where at least fewestIgnoring activities work through
// them, and ignoringForEachStopping for each that stops. Lower values would let check excuse real differences.
const (
	fewestIgnoring          = 3
	ignoringForEachStopping = 20
)

// markUnscheduledHolidays marks exceptions that were added after the file was last scheduled.
// Forecasts keep them. Only check's comparison with the stored dates leaves them out.
func (s *Schedule) markUnscheduledHolidays(stale []*pb.WorkCalendar, end worktime.Instant) {
	if len(stale) == 0 {
		return
	}
	holidays := map[int64]bool{}
	for _, c := range stale {
		pattern := s.calendarByID[c.GetId()].Pattern()
		for _, e := range pattern.Exceptions {
			for day := max(e.First, worktime.DayOf(s.start)); day <= min(e.Last, worktime.DayOf(end)); day++ {
				if !slices.Equal(e.Shifts, pattern.Week[worktime.Weekday(day)]) {
					holidays[day] = true
				}
			}
		}
		for _, e := range c.GetExceptions() {
			e.Unscheduled = true
		}
	}
	s.Notes = slices.Insert(s.Notes, 0, fmt.Sprintf("the file's own dates run through %d holidays of the calendar %q, so it was not rescheduled after they were added. "+
		"Forecasts keep them, and their critical path ends on %s. Only check's comparison leaves them out, unless you pass --keep-holidays",
		len(holidays), stale[0].GetId(), worktime.FormatDay(worktime.DayOf(end))))
	for _, c := range stale[1:] {
		s.Remarks.Add("more calendars have holidays that the file's dates run through, and forecasts keep", c.GetId())
	}
}

// staleCalendars returns those whose exceptions several activities' stored dates run through, and
// hardly any stop for.
func (s *Schedule) staleCalendars() (stale []*pb.WorkCalendar) {
	if s.options.KeepHolidays {
		return nil
	}
	plain := map[*worktime.Calendar]*worktime.Calendar{}
	ignoring, stopping := map[*worktime.Calendar]int{}, map[*worktime.Calendar]int{}
	for _, a := range s.Activities {
		c := s.calendarByID[cmp.Or(a.GetStored().GetCalendar(), a.GetCalendar(), s.GetCalendar())].Calendar
		if len(c.Pattern().Exceptions) == 0 {
			continue
		}
		start, startErr := worktime.Parse(a.GetStored().GetStartDate())
		finish, finishErr := worktime.ParseEnd(a.GetStored().GetFinishDate())
		if startErr != nil || finishErr != nil {
			continue
		}
		if plain[c] == nil {
			plain[c] = worktime.Pattern{Week: c.Pattern().Week}.Calendar()
		}
		days := a.GetDuration().GetMax()
		if a.GetStored().Duration != nil {
			days = a.GetStored().GetDuration()
		}
		switch with, without := c.Between(start, finish), plain[c].Between(start, finish); {
		case with == without:
		case with == c.Seconds(days):
			stopping[c]++
		case without == c.Seconds(days) && without > with:
			ignoring[c]++
		}
	}
	for _, message := range s.Calendars {
		if c := s.calendarByID[message.GetId()].Calendar; ignoring[c] >= max(fewestIgnoring, ignoringForEachStopping*stopping[c]) {
			stale = append(stale, message)
		}
	}
	return stale
}
