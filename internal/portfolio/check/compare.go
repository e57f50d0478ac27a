package check

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// none stands for no activity.
const none int32 = -1

// A comparison sets a path beside the stored dates.
type comparison struct {
	*path
	calendars portfolio.Calendars
	// The working seconds by which each computed date comes after the stored one.
	startGaps, finishGaps []int64
	// origins holds the activity at which each one's difference begins, or none. An activity with no
	// stored dates has the origin of what drives it, so that it passes a difference on.
	origins []int32
}

// compare fills in how the path differs from the stored dates.
func (p *path) compare(c *pb.Check) {
	n := len(p.Activities)
	x := &comparison{p, portfolio.CalendarsOf(p.Source), make([]int64, n), make([]int64, n), slices.Repeat([]int32{none}, n)}
	for i, source := range p.Source.GetActivities() {
		if !x.compared(int32(i)) {
			continue
		}
		stored, calendar := source.GetStored(), x.calendars[source.GetCalendar()]
		x.startGaps[i] = gap(calendar, p.Axis.Instant(p.starts[i]), stored.GetStartDate())
		x.finishGaps[i] = gap(calendar, p.Axis.Instant(p.finishes[i]), stored.GetFinishDate())
		if finish, err := worktime.ParseEnd(stored.GetFinishDate()); err == nil {
			c.StoredFinishDate = max(c.GetStoredFinishDate(), worktime.Format(finish))
		}
		c.DatesCompared++
	}
	causes := make([]cause, n)
	for _, i := range p.Order {
		if causes[i] = x.explain(i); x.differs(i) {
			source := p.Source.GetActivities()[i]
			c.Differences = append(c.Differences, &pb.DateDifference{
				Id: source.GetId(), Name: source.GetName(), Cause: causes[i].detail,
				StartDate: p.Axis.StartDate(p.starts[i]), StoredStartDate: source.GetStored().GetStartDate(),
				FinishDate: p.Axis.StartDate(p.finishes[i]), StoredFinishDate: source.GetStored().GetFinishDate(),
			})
		}
	}
	c.DatesDiffering, c.DifferenceGroups = uint32(len(c.Differences)), x.group(causes)
}

func (x *comparison) compared(i int32) bool {
	stored := x.Source.GetActivities()[i].GetStored()
	return x.Activities[i].Progress != model.Finished && (stored.GetStartDate() != "" || stored.GetFinishDate() != "")
}

func (x *comparison) differs(i int32) bool { return x.startGaps[i] != 0 || x.finishGaps[i] != 0 }

// gap returns the working time from a stored date to a computed one, or 0 if they agree: if no
// working minute lies between them, as with Friday 17:00 and Monday 08:00. A stored date with no
// time agrees with all of its day.
func gap(calendar *worktime.Calendar, computed worktime.Instant, stored string) int64 {
	from, err := worktime.Parse(stored)
	if err != nil {
		return 0
	}
	to, _ := worktime.ParseEnd(stored)
	// Older versions of P6 store 08:01 for a finish at a shift's opening.
	if opening := from - worktime.Minute; calendar.Next(opening) == opening && calendar.Between(opening-worktime.Minute, opening) == 0 {
		from = opening
	}
	work := calendar.Between(min(max(computed, from), to), computed)
	if max(work, -work) < worktime.Minute {
		return 0
	}
	return work
}

// group gathers the activities at which differences begin by their cause, the widest in effect first.
func (x *comparison) group(causes []cause) []*pb.DifferenceGroup {
	var origins []int32
	followers := make([]uint32, len(causes))
	for _, i := range x.Order {
		if x.origins[i] == i {
			origins = append(origins, i)
		} else if x.differs(i) {
			followers[x.origins[i]]++
		}
	}
	slices.SortStableFunc(origins, func(i, j int32) int { return cmp.Compare(followers[j], followers[i]) })
	var groups []*pb.DifferenceGroup
	for _, i := range origins {
		at := slices.IndexFunc(groups, func(g *pb.DifferenceGroup) bool { return g.GetCause() == causes[i].kind })
		if at < 0 {
			at, groups = len(groups), append(groups, &pb.DifferenceGroup{Cause: causes[i].kind})
		}
		groups[at].Ids, groups[at].Followers = append(groups[at].Ids, x.Activities[i].ID), groups[at].Followers+followers[i]
	}
	effect := func(g *pb.DifferenceGroup) int { return len(g.GetIds()) + int(g.GetFollowers()) }
	slices.SortStableFunc(groups, func(a, b *pb.DifferenceGroup) int { return cmp.Compare(effect(b), effect(a)) })
	return groups
}
