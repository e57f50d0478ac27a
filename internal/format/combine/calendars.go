package combine

import (
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// layCalendars changes the calendars that an overlay names, and adds the others. Its exceptions are
// added to a calendar's own, which only an empty list removes. The calendars of a workbook that tstar
// wrote may be old, so of those the schedule's own are kept.
func (s *settler) layCalendars(overlay *draft.Draft) {
	p := s.Portfolio
	known, hadSome := draft.NamesOf(p.GetCalendars()), len(p.GetCalendars()) > 0
	for k, change := range overlay.Portfolio.GetCalendars() {
		origin := overlay.Origin("calendars", k)
		i, ok := known.Find(change.GetId())
		switch {
		case origin.Exported && hadSome:
			if ok && !proto.Equal(change, p.GetCalendars()[i]) {
				s.notes.Add("calendars differ in the workbook; the schedule's own are kept", change.GetId())
			}
		case !ok && hadSome && len(change.GetWeek()) == 0:
			s.Faults.Add(placeIn(overlay, "calendars", k, change.GetId()), "the schedule has no such calendar%s", diag.Hint(change.GetId(), known.IDs))
		case !ok:
			if len(change.GetWeek()) == 0 { // holidays for a schedule that has the standard week
				change.Week = standardCalendar().GetWeek()
			}
			s.SetOrigin("calendars", len(p.Calendars), origin)
			p.Calendars = append(p.Calendars, change)
		default:
			c, fields := p.GetCalendars()[i], (origin.Given|draft.Populated(change))&^draft.FieldsOf(change, "id")
			if len(change.GetExceptions()) > 0 {
				change.Exceptions = joinExceptions(c.GetExceptions(), change.GetExceptions())
			}
			fields.Copy(c, change)
			s.SetOrigin("calendars", i, origin)
		}
	}
}

// joinExceptions puts the added ones last, where they win.
func joinExceptions(own, added []*pb.CalendarException) []*pb.CalendarException {
	repeated := map[[2]string]bool{}
	for _, e := range added {
		repeated[[2]string{e.GetDate(), e.GetLastDate()}] = true
	}
	own = slices.DeleteFunc(slices.Clone(own), func(e *pb.CalendarException) bool { return repeated[[2]string{e.GetDate(), e.GetLastDate()}] })
	return append(own, added...)
}

func standardCalendar() *pb.WorkCalendar {
	c := portfolio.CalendarProto(worktime.Office())
	c.Id = "standard"
	return c
}

// addHolidays closes every calendar on the days of a list of holidays.
func (s *settler) addHolidays(holidays []*pb.CalendarException) {
	const most = 1_000_000 // over all calendars
	p := s.Portfolio
	switch {
	case len(holidays) == 0:
		return
	case p.GetStartDate() == "":
		s.notes.Add("lists of holidays are not used, since there is no start date; give --start", holidays[0].GetDate())
		return
	case len(holidays)*len(p.GetCalendars()) > most:
		s.Faults.Add(s.File, "the holidays of all calendars are past the limit of %d", most)
		return
	case len(p.GetCalendars()) == 0:
		p.Calendars = []*pb.WorkCalendar{standardCalendar()}
	}
	for _, c := range p.GetCalendars() {
		c.Exceptions = joinExceptions(c.GetExceptions(), holidays)
	}
}
