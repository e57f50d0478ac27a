package calibrate

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// leastFinished is the share of a project's activities that must be finished. Real schedules end
	// with a few that were dropped, or never closed.
	leastFinished = 0.9
	// leastBaselined is the share that must have a baseline. The others count as not foreseen.
	leastBaselined = 0.5
	// leastLeft is the share of its baseline that work under way is taken to have left, however late.
	leastLeft = 0.1
	// linkTolerance is how much later than its links a planned start may be and still be set by them.
	linkTolerance = 5 * worktime.Minute
)

// A project is one that has been finished, with what was planned and what happened.
type project struct {
	// plan is the project as first planned, alone in a portfolio, with no resources and no progress.
	plan      *pb.Portfolio
	outcomes  []outcome // by activity of the plan
	calendars portfolio.Calendars
	origin    worktime.Instant
	// These are in working days from the origin.
	realFinish, plannedLength float64
	// logRatios has the logarithm of real over planned duration, for each activity that has both.
	logRatios []float64
	responses [len(stages)]response
}

type outcome struct {
	finished     bool
	began, ended worktime.Instant
}

func outcomeOf(a *pb.Activity) outcome {
	ended, unfinished := worktime.ParseEnd(a.GetActualFinishDate())
	began, err := worktime.Parse(a.GetActualStartDate())
	if err != nil {
		began = ended
	}
	return outcome{unfinished == nil, began, ended}
}

// finishedProjects returns the schedule's projects that there is something to learn from, and notes
// why the others are left out.
func finishedProjects(s Schedule, notes *diag.Notes) (projects []*project) {
	var ids []string
	members := map[string][]*pb.Activity{}
	for _, a := range s.Portfolio.GetActivities() {
		if members[a.GetProject()] == nil {
			ids = append(ids, a.GetProject())
		}
		members[a.GetProject()] = append(members[a.GetProject()], a)
	}
	if s.Portfolio.GetStartDate() == "" {
		notes.Add("files have no dates, and are left out", s.Name)
		return nil
	}
	calendars := portfolio.CalendarsOf(s.Portfolio)
	for _, id := range ids {
		name, activities := s.Name, members[id]
		if len(ids) > 1 {
			name += " " + cmp.Or(id, "outside its projects")
		}
		var finished, baselined, planned float64
		for _, a := range activities {
			if a.GetActualFinishDate() != "" {
				finished++
			}
			if a.GetBaseline() != nil {
				baselined, planned = baselined+1, planned+portfolio.BaselineDuration(a, calendars[a.GetCalendar()])
			}
		}
		switch n := float64(len(activities)); {
		case finished < leastFinished*n:
			notes.Add("projects are not finished, and are left out", name)
		case baselined < leastBaselined*n || planned == 0:
			notes.Add("projects lack a baseline for most activities, and are left out", name)
		default:
			projects = append(projects, newProject(name, s.Portfolio, activities, calendars))
		}
	}
	return projects
}

func newProject(name string, source *pb.Portfolio, activities []*pb.Activity, calendars portfolio.Calendars) *project {
	p := &project{calendars: calendars, origin: worktime.Latest, plan: &pb.Portfolio{
		Name: name, Calendars: source.GetCalendars(), Calendar: source.GetCalendar(), ProgressRule: source.GetProgressRule(),
	}}
	inProject, end := map[string]bool{}, worktime.Earliest
	for _, a := range activities {
		inProject[a.GetId()] = true
	}
	for _, a := range activities {
		calendar, o := calendars[a.GetCalendar()], outcomeOf(a)
		days := portfolio.BaselineDuration(a, calendar)
		if o.finished {
			p.origin, end = min(p.origin, o.began), max(end, o.ended)
			if took := portfolio.DaysBetween(calendar, o.began, o.ended); took > 0 && days > 0 {
				p.logRatios = append(p.logRatios, portable.Log(took/days))
			}
		}
		if start, err := worktime.Parse(a.GetBaseline().GetStartDate()); err == nil {
			p.origin = min(p.origin, start)
		}
		// A link from another project is dropped: the planned start stands for it.
		links := slices.DeleteFunc(slices.Clone(a.GetPredecessors()), func(l *pb.Link) bool { return !inProject[l.GetId()] })
		p.outcomes, p.plan.Activities = append(p.outcomes, o), append(p.plan.Activities, &pb.Activity{
			Id: a.GetId(), Predecessors: links, FromEvent: a.GetFromEvent(), ToEvent: a.GetToEvent(), Calendar: a.GetCalendar(),
			Milestone: a.GetMilestone(), Baseline: a.GetBaseline(), Duration: &pb.Distribution{Min: days, Max: days},
		})
	}
	p.origin = worktime.FloorDiv(p.origin, worktime.Minute) * worktime.Minute
	p.plan.StartDate, p.realFinish = worktime.Format(p.origin), portfolio.DaysBetween(calendars[""], p.origin, end)
	return p
}

// keepPlannedStarts releases each activity at its planned start, where that is later than its links
// put it: the planner knew of something to wait for. It also measures the plan's length.
func (p *project) keepPlannedStarts() error {
	for _, a := range p.plan.GetActivities() {
		if start, err := worktime.Parse(a.GetBaseline().GetStartDate()); err == nil {
			a.ReleaseDate = worktime.Format(max(p.origin, p.calendars[a.GetCalendar()].Add(start, -linkTolerance)))
		}
	}
	m, err := portfolio.Build(p.plan, nil)
	if err != nil {
		return err
	}
	path := m.Network().CriticalPath(m.MeanDurations(m.DefaultModes()))
	for i, a := range p.plan.GetActivities() {
		if a.ReleaseDate = ""; path.Drivers[i] == nil {
			a.ReleaseDate = a.GetBaseline().GetStartDate()
		}
	}
	p.plannedLength = max(1, m.Axis.Time(float64(slices.Max(path.Finishes))))
	return nil
}

// rewind returns the project as it stood after the given share of its real duration. Work under way
// has what is left of its baseline.
func (p *project) rewind(share float64) *pb.Portfolio {
	if share == 0 {
		return p.plan
	}
	then, usual := proto.CloneOf(p.plan), p.calendars[""]
	now := usual.Add(p.origin, usual.Seconds(share*p.realFinish))
	then.DataDate = worktime.Format(now)
	for i, a := range then.GetActivities() {
		o := p.outcomes[i]
		if !o.finished || o.began >= now && o.ended > now {
			continue
		}
		a.ActualStartDate, a.ReleaseDate = worktime.Format(o.began), ""
		if o.ended <= now {
			a.ActualFinishDate, a.Duration = worktime.Format(o.ended), nil
			continue
		}
		planned := a.GetDuration().GetMax()
		left := max(planned-portfolio.DaysBetween(p.calendars[a.GetCalendar()], o.began, now), leastLeft*planned)
		a.Duration = &pb.Distribution{Min: left, Max: left}
	}
	return then
}
