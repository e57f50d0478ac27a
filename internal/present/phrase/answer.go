package phrase

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An Answer is a result read beside its portfolio.
type Answer struct {
	Portfolio *pb.Portfolio // nil where only the result is at hand
	Result    *pb.Result

	activities map[string]*pb.Activity
	resources  map[string]*pb.Resource
	projects   map[string]*pb.Project
	risks      map[string]*pb.Risk
	stored     Names
}

// Names holds, by id, the names that a result carries.
type Names struct{ Activities, Resources, Projects, Risks map[string]*pb.Name }

// NamesOf indexes the names in a result.
func NamesOf(r *pb.Result) Names {
	n := r.GetNames()
	return Names{ByID(n.GetActivities()), ByID(n.GetResources()), ByID(n.GetProjects()), ByID(n.GetRisks())}
}

// NewAnswer indexes the portfolio, which may be nil.
func NewAnswer(p *pb.Portfolio, r *pb.Result) *Answer {
	return &Answer{
		Portfolio: p, Result: r,
		activities: ByID(p.GetActivities()), resources: ByID(p.GetResources()),
		projects: ByID(p.GetProjects()), risks: ByID(p.GetRisks()), stored: NamesOf(r),
	}
}

// ByID indexes messages by their ids.
func ByID[M interface{ GetId() string }](messages []M) map[string]M {
	index := make(map[string]M, len(messages))
	for _, m := range messages {
		index[m.GetId()] = m
	}
	return index
}

// Activity returns an activity's name, or else its id. Resource, Project and Risk do likewise.
func (a *Answer) Activity(id string) string {
	return cmp.Or(a.activities[id].GetName(), a.stored.Activities[id].GetName(), id)
}

// Resource returns a resource's name.
func (a *Answer) Resource(id string) string {
	return cmp.Or(a.resources[id].GetName(), a.stored.Resources[id].GetName(), id)
}

// Project returns a project's name.
func (a *Answer) Project(id string) string {
	return cmp.Or(a.projects[id].GetName(), a.stored.Projects[id].GetName(), id)
}

// Risk returns a risk's name.
func (a *Answer) Risk(id string) string {
	return cmp.Or(a.risks[id].GetName(), a.stored.Risks[id].GetName(), id)
}

// WBS returns an activity's path in the work breakdown structure, or "".
func (a *Answer) WBS(activity string) string { return a.activities[activity].GetTags()["wbs"] }

// DataDate returns the date up to which progress is recorded, if there is one.
func (a *Answer) DataDate() (Instant, bool) {
	date := cmp.Or(a.Result.GetDataDate(), a.Portfolio.GetDataDate())
	return Start(0, date), date != ""
}

// ProjectOf returns the id of an activity's project, or "".
func (a *Answer) ProjectOf(activity string) string { return a.activities[activity].GetProject() }

// Finished reports whether the portfolio records the activity as done.
func (a *Answer) Finished(activity string) bool {
	return a.activities[activity].GetActualFinishDate() != ""
}

// Driver names a cause of uncertainty.
func (a *Answer) Driver(d *pb.Driver) string {
	switch id := d.GetId(); d.GetKind() {
	case pb.Driver_RISK:
		return a.Risk(id) + " (risk)"
	case pb.Driver_RANGE:
		return "Overrun shared by " + cmp.Or(id, "all work")
	case pb.Driver_PROJECT:
		if len(a.Result.GetProjects()) < 2 {
			return "Overrun of the project as a whole"
		}
		return "Overrun of " + cmp.Or(a.Project(id), "the work in no project") + " as a whole"
	default:
		return a.Activity(id)
	}
}

// Task returns the task that was solved.
func (a *Answer) Task() pb.Question_Task {
	return cmp.Or(a.Result.GetQuestion().GetTask(), pb.Question_PLAN)
}

// ChoseLevels reports whether the levels are part of the answer, not of the question.
func (a *Answer) ChoseLevels() bool {
	return a.Task() == pb.Question_PLAN || a.Task() == pb.Question_LEVELS || a.Task() == pb.Question_FRONTIER
}

// Unlimited reports whether resource levels were ignored.
func (a *Answer) Unlimited() bool { return a.Result.GetQuestion().GetOptions().GetUnlimited() }

// Dated reports whether times are working days, with dates beside them.
func (a *Answer) Dated() bool {
	return a.Result.GetMakespan().GetMeanDate() != "" || a.Result.GetCalendar().GetMakespanDate() != ""
}

// Unit names the unit of spans of time.
func (a *Answer) Unit() string {
	if a.Dated() {
		return "working days"
	}
	return "time units"
}

// Span writes a length of time in that unit.
func (a *Answer) Span(length float64) string {
	if a.Dated() {
		return strings.Replace(strconv.FormatFloat(length, 'f', 1, 64), "-0.0", "0.0", 1)
	}
	return Number(length)
}

// Length writes a length of time with its unit: "3.5 working days".
func (a *Answer) Length(length float64) string { return a.Span(length) + " " + a.Unit() }

// Status writes a status as words: "NOT MET".
func Status(s pb.Result_Status) string { return strings.ReplaceAll(s.String(), "_", " ") }

// Demands returns the units that an activity holds under the plan, by resource id.
func (a *Answer) Demands(planned *pb.PlannedActivity) map[string]float64 {
	activity := a.activities[planned.GetId()]
	if modes := activity.GetModes(); int(planned.GetMode()) < len(modes) {
		return modes[planned.GetMode()].GetDemands()
	}
	if activity.GetRate() == nil {
		return activity.GetDemands()
	}
	demands := map[string]float64{activity.GetRate().GetResource(): planned.GetRate()}
	for id, units := range activity.GetDemands() {
		demands[id] += units
	}
	return demands
}

// Crew writes what an activity holds under the plan: "Carpenters × 4, Crane × 1".
func (a *Answer) Crew(planned *pb.PlannedActivity) string {
	demands := a.Demands(planned)
	var parts []string
	for _, id := range slices.Sorted(maps.Keys(demands)) {
		if demands[id] > 0 {
			parts = append(parts, a.Resource(id)+"\u00a0×\u00a0"+Number(demands[id]))
		}
	}
	return strings.Join(parts, ", ")
}

// Deliveries returns the windows, tightest first. Activities that hold no resource have nothing to
// deliver, and come last.
func (a *Answer) Deliveries() []*pb.Window {
	planned := ByID(a.Result.GetPlan().GetActivities())
	var holding, idle []*pb.Window
	for _, w := range a.Result.GetWindows().GetActivities() {
		if len(a.Demands(planned[w.GetId()])) > 0 {
			holding = append(holding, w)
		} else {
			idle = append(idle, w)
		}
	}
	tighter := func(x, y *pb.Window) int {
		return cmp.Or(cmp.Compare(x.GetReserve(), y.GetReserve()), cmp.Compare(x.GetLatest(), y.GetLatest()))
	}
	slices.SortStableFunc(holding, tighter)
	slices.SortStableFunc(idle, tighter)
	return append(holding, idle...)
}

// A Level is one resource under the plan.
type Level struct {
	ID, Name string
	Plan     float64
	Today    *float64 // nil where the portfolio gives none
	Price    float64  // of one unit, paid once
	DayRate  float64
	// Cost is all that is paid for it, of which Idle is for idle time.
	Cost, Idle float64
}

// Weight ranks changes of level by the money at stake.
func (l Level) Weight() float64 {
	if l.Plan > 0 {
		return math.Abs(l.Change()) * l.Cost / l.Plan
	}
	return math.Abs(l.Change()) * l.Price
}

// Change returns how many units the plan adds to today's.
func (l Level) Change() float64 {
	if l.Today == nil {
		return 0
	}
	return l.Plan - *l.Today
}

// Levels returns the plan's levels in file order.
func (a *Answer) Levels() []Level {
	planned := a.Result.GetPlan().GetLevels()
	var levels []Level
	for _, r := range a.Portfolio.GetResources() {
		if units, ok := planned[r.GetId()]; ok {
			levels = append(levels, Level{
				ID: r.GetId(), Name: a.Resource(r.GetId()), Plan: units, Today: r.Level, Price: r.GetCost(), DayRate: r.GetDayRate(), Cost: r.GetCost() * units,
			})
		}
	}
	today := a.Result.GetExplanation().GetToday().GetLevels()
	for _, id := range slices.Sorted(maps.Keys(planned)) {
		if a.resources[id] == nil {
			level := Level{ID: id, Name: a.Resource(id), Plan: planned[id]}
			if units, ok := today[id]; ok {
				level.Today = &units
			}
			levels = append(levels, level)
		}
	}
	costs := ByID(a.Result.GetCosts().GetResources())
	for i, l := range levels {
		if c := costs[l.ID]; c != nil {
			levels[i].Cost, levels[i].Idle = c.GetCost(), c.GetIdle()
		}
	}
	return levels
}

// TopPoint returns the index of the frontier's point whose plan the rest of the result describes, or -1.
func (a *Answer) TopPoint() int {
	points, deadline := a.Result.GetFrontier(), a.Result.GetQuestion().GetDeadline()
	if len(points) == 0 {
		return -1
	}
	return slices.Index(points, slices.MinFunc(points, func(p, q *pb.FrontierPoint) int {
		return cmp.Compare(math.Abs(p.GetDeadline()-deadline), math.Abs(q.GetDeadline()-deadline))
	}))
}

// OwnDeadline returns the deadline that the user gave for the whole portfolio, by its date or else
// by its time. Where none was given, a frontier's question holds that of its first point.
func (a *Answer) OwnDeadline() (Instant, bool) {
	switch p := a.Portfolio; {
	case len(p.GetDeadlineDate()) == len(time.DateOnly):
		return Finish(0, p.GetDeadlineDate()+"T23:59:59"), true
	case p.GetDeadlineDate() != "":
		return Finish(0, p.GetDeadlineDate()), true
	default:
		return Finish(p.GetDeadline(), ""), p != nil && p.Deadline != nil
	}
}
