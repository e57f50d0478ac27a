package worktime

import pb "github.com/tstar/tstar/proto/tstar/v1"

// ElapsedID names Elapsed in every portfolio that gives the id to no calendar of its own.
const ElapsedID = "elapsed"

// Elapsed is the calendar that never stops.
var Elapsed = Pattern{Week: Everyday(Shift{0, Day})}.Calendar()

// A Set holds a portfolio's calendars by id. The empty id gives the default calendar.
type Set map[string]*Calendar

// NewSet compiles the calendars of a valid portfolio.
func NewSet(p *pb.Portfolio) Set {
	set := Set{"": Office().Calendar(), ElapsedID: Elapsed}
	for k, c := range p.GetCalendars() {
		set[c.GetId()] = ReadPattern(c, func(string, error) {}).Calendar()
		if k == 0 {
			set[""] = set[c.GetId()]
		}
	}
	set[""] = set[p.GetCalendar()]
	return set
}
