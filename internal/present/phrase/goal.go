package phrase

import (
	"cmp"
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Goal gathers what a result says about one finish, and its deadline. What was not measured is nil.
type Goal struct {
	// The id of the project, or of the activity, whose deadline it is. Neither is set for the whole portfolio.
	Project, Milestone string
	Name               string
	HasDeadline        bool
	Deadline           Instant
	Confidence         float64
	Finish             *pb.Series
	Chance             *pb.Probability // by following the plan
	Hindsight          *pb.Probability
	AtLatest           *pb.Probability // with every delivery at its t**
	Today              *pb.Probability // at today's levels, with crews and order searched again
	Dispatched         *pb.Probability // at today's levels, as simulate runs them
	Shortfall          *pb.Shortfall
}

// Kept reports whether the deadline is shown to be met with the confidence asked.
func (g Goal) Kept() bool {
	if g.Chance == nil {
		return g.Shortfall == nil
	}
	return g.Shortfall == nil && g.Chance.GetLow() >= g.Confidence
}

func (g Goal) margin() float64 { return g.Chance.GetEstimate() - g.Confidence }

// Overall reports whether the goal is that of the whole portfolio.
func (g Goal) Overall() bool { return g.Project == "" && g.Milestone == "" }

// Promised reports whether the goal is part of the promise.
func (g Goal) Promised() bool { return g.Confidence > 0 }

// Projects returns every project in file order, with or without a deadline.
func (a *Answer) Projects() []Goal {
	r, e := a.Result, a.Result.GetExplanation()
	goals := goalsOf(r.GetProjects(), r.GetWindows().GetProjects(), e.GetToday().GetProjects(), e.GetTodayAsDispatched().GetProjects())
	shortfalls := a.shortfalls()
	for i, p := range r.GetProjects() {
		goals[i].Project, goals[i].Name, goals[i].Shortfall = p.GetId(), a.Project(p.GetId()), shortfalls[scope{project: p.GetId()}]
	}
	return goals
}

// Milestones returns every milestone in file order, with or without a date to meet.
func (a *Answer) Milestones() []Goal {
	r, e := a.Result, a.Result.GetExplanation()
	goals := goalsOf(r.GetMilestones(), r.GetWindows().GetMilestones(), e.GetToday().GetMilestones(), e.GetTodayAsDispatched().GetMilestones())
	shortfalls := a.shortfalls()
	for i, m := range r.GetMilestones() {
		goals[i].Milestone, goals[i].Name, goals[i].Shortfall = m.GetId(), a.Activity(m.GetId()), shortfalls[scope{milestone: m.GetId()}]
	}
	return goals
}

func goalsOf(results []*pb.ProjectResult, atLatest, today, dispatched []*pb.ProjectProbability) []Goal {
	atLatestOf, todayOf, dispatchedOf := ByID(atLatest), ByID(today), ByID(dispatched)
	goals := make([]Goal, len(results))
	for i, r := range results {
		id := r.GetId()
		goals[i] = Goal{
			HasDeadline: r.Deadline != nil, Deadline: Finish(r.GetDeadline(), r.GetDeadlineDate()), Confidence: r.GetConfidence(),
			Finish: r.GetFinish(), Chance: r.GetProbability(), Hindsight: r.GetHindsightProbability(),
			AtLatest: atLatestOf[id].GetProbability(), Today: todayOf[id].GetProbability(), Dispatched: dispatchedOf[id].GetProbability(),
		}
	}
	return goals
}

type scope struct{ project, milestone string }

func (a *Answer) shortfalls() map[scope]*pb.Shortfall {
	shortfalls := map[scope]*pb.Shortfall{}
	for _, s := range a.Result.GetShortfalls() {
		shortfalls[scope{s.GetProject(), s.GetMilestone()}] = s
	}
	return shortfalls
}

// Goals returns the deadlines of the promise, the one in most danger first.
func (a *Answer) Goals() []Goal {
	r, e := a.Result, a.Result.GetExplanation()
	var goals []Goal
	if q := r.GetQuestion(); q != nil && q.Deadline != nil {
		goals = append(goals, Goal{
			HasDeadline: true, Deadline: Finish(q.GetDeadline(), q.GetDeadlineDate()), Confidence: q.GetConfidence(), Finish: r.GetMakespan(),
			Chance: r.GetProbability(), Hindsight: r.GetHindsightProbability(), AtLatest: r.GetWindows().GetProbability(),
			Today: e.GetToday().GetProbability(), Dispatched: e.GetTodayAsDispatched().GetProbability(), Shortfall: a.shortfalls()[scope{}],
		})
	}
	goals = append(goals, slices.DeleteFunc(a.Projects(), func(g Goal) bool { return !g.HasDeadline })...)
	goals = append(goals, slices.DeleteFunc(a.Milestones(), func(g Goal) bool { return !g.Promised() })...)
	slices.SortStableFunc(goals, func(x, y Goal) int {
		if x.Kept() != y.Kept() {
			if y.Kept() {
				return -1
			}
			return 1
		}
		return cmp.Compare(x.margin(), y.margin())
	})
	return goals
}

// Interval writes how well a probability is known: "90.2% to 90.6%".
func Interval(p *pb.Probability) string { return Percent(p.GetLow()) + " to " + Percent(p.GetHigh()) }

// A Quantile is a time that a share of replications do not exceed.
type Quantile struct {
	Share float64
	Instant
}

// Quantiles returns the median, 80%, 90% and 95% points of a finish.
func Quantiles(s *pb.Series) []Quantile {
	return []Quantile{
		{0.5, Finish(s.GetP50(), s.GetP50Date())},
		{0.8, Finish(s.GetP80(), s.GetP80Date())},
		{0.9, Finish(s.GetP90(), s.GetP90Date())},
		{0.95, Finish(s.GetP95(), s.GetP95Date())},
	}
}

// Chance writes a probability, or nothing where it was not measured.
func Chance(p *pb.Probability) string {
	if p == nil {
		return ""
	}
	return Percent(p.GetEstimate())
}
