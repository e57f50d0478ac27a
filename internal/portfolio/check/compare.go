package check

import (
	"fmt"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// compare fills in how the path differs from the stored dates. Two dates are the same if no
// working minute of the activity's calendar lies between them, as with Friday 17:00 and Monday 08:00.
func (p *path) compare(c *pb.Check) {
	calendars, differs := portfolio.CalendarsOf(p.Source), make([]bool, len(p.Activities))
	for _, i := range p.Order {
		source := p.Source.GetActivities()[i]
		stored, calendar := source.GetStored(), calendars[source.GetCalendar()]
		if p.Activities[i].Progress == model.Finished || stored.GetStartDate() == "" && stored.GetFinishDate() == "" {
			continue
		}
		gap := func(tick model.Tick, date string, parse func(string) (worktime.Instant, error)) int64 {
			t, err := parse(date)
			if work := calendar.Between(t, p.Axis.Instant(tick)); err == nil && max(work, -work) >= worktime.Minute {
				return work
			}
			return 0
		}
		if finish, err := worktime.ParseEnd(stored.GetFinishDate()); err == nil {
			c.StoredFinishDate = max(c.GetStoredFinishDate(), worktime.Format(finish))
		}
		c.DatesCompared++
		startGap, finishGap := gap(p.starts[i], stored.GetStartDate(), worktime.Parse), gap(p.finishes[i], stored.GetFinishDate(), worktime.ParseEnd)
		if differs[i] = startGap != 0 || finishGap != 0; differs[i] {
			c.Differences = append(c.Differences, &pb.DateDifference{
				Id: source.GetId(), Name: source.GetName(), Cause: p.cause(i, startGap, differs),
				StartDate: p.Axis.StartDate(p.starts[i]), StoredStartDate: stored.GetStartDate(),
				FinishDate: p.Axis.StartDate(p.finishes[i]), StoredFinishDate: stored.GetFinishDate(),
			})
		}
	}
	c.DatesDiffering = uint32(len(c.Differences))
}

// cause says where to look for the reason that an activity's dates differ.
func (p *path) cause(i int32, startGap int64, differs []bool) string {
	driver := p.drivers[i]
	_, mandatory := p.mandatory(i)
	switch {
	case startGap == 0 && p.Source.GetActivities()[i].GetStored().GetStartDate() != "":
		return "it starts on the stored date, but its duration on its calendar does not reach the stored finish"
	case p.asLateAsPossible(i):
		return "it is as late as its successors allow"
	case mandatory:
		return "a mandatory constraint sets its dates"
	case driver != nil && differs[driver.From]:
		return fmt.Sprintf("it follows %s, which differs too", p.Activities[driver.From].ID)
	}
	for _, l := range p.Activities[i].In {
		if differs[l.From] && startGap < 0 {
			return fmt.Sprintf("it follows %s, which differs too", p.Activities[l.From].ID)
		}
	}
	setter := "the start, the data date, a constraint or finished work"
	if driver != nil {
		setter = "its link from " + p.Activities[driver.From].ID
	}
	if startGap < 0 {
		return setter + " lets it start sooner; the file may be levelled, or not rescheduled since its last change"
	}
	return setter + " makes it start later; the file may not be rescheduled since its last change"
}
