package check

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// restsOnOtherInputs reports whether asStored would change the portfolio.
func restsOnOtherInputs(p *pb.Portfolio) bool {
	uncertain := len(p.GetRisks()) > 0 || len(p.GetRanges()) > 0 || p.GetProfile() != nil
	activityDiffers := func(a *pb.Activity) bool {
		stored := a.GetStored()
		return stored != nil && (uncertain || stored.Duration != nil || stored.GetDelayed() || stored.GetCalendar() != "")
	}
	calendarDiffers := func(c *pb.WorkCalendar) bool {
		return slices.ContainsFunc(c.GetExceptions(), (*pb.CalendarException).GetUnscheduled)
	}
	return slices.ContainsFunc(p.GetActivities(), activityDiffers) || slices.ContainsFunc(p.GetCalendars(), calendarDiffers)
}

// asStored returns the portfolio as its planning tool saw it when it computed the stored dates.
func asStored(p *pb.Portfolio) *pb.Portfolio {
	p = proto.CloneOf(p)
	p.Risks, p.Ranges, p.Profile = nil, nil, nil
	for _, c := range p.GetCalendars() {
		c.Exceptions = slices.DeleteFunc(c.Exceptions, (*pb.CalendarException).GetUnscheduled)
	}
	replaced := map[string]string{} // the calendars that activities had, by their ids
	for _, a := range p.GetActivities() {
		stored := a.GetStored()
		if stored.GetDelayed() && stored.GetStartDate() != "" {
			a.Constraints = append(a.Constraints, &pb.Constraint{Date: stored.GetStartDate()})
		}
		if stored != nil && stored.Duration != nil {
			a.Duration, a.Rate, a.Modes = &pb.Distribution{Min: stored.GetDuration(), Max: stored.GetDuration()}, nil, nil
		}
		if stored.GetCalendar() != "" {
			replaced[a.GetId()], a.Calendar = a.GetCalendar(), stored.GetCalendar()
		}
	}
	// A lag that names no calendar follows its predecessor's, and must not change with it.
	for _, a := range p.GetActivities() {
		for _, l := range a.GetPredecessors() {
			l.Calendar = cmp.Or(l.GetCalendar(), replaced[l.GetId()])
		}
	}
	return p
}
