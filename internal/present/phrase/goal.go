package phrase

import (
	"cmp"
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Goal gathers what a result says about one deadline. What was not measured is nil.
type Goal struct {
	Project    string // its id; "" for the whole portfolio
	Name       string // the project's name
	Deadline   Instant
	Confidence float64
	Finish     *pb.Series
	Chance     *pb.Probability // by following the plan
	Hindsight  *pb.Probability
	AtLatest   *pb.Probability // with every delivery at its t**
	Today      *pb.Probability
	Shortfall  *pb.Shortfall
}

// Kept reports whether the deadline is shown to be met with the confidence asked.
func (g Goal) Kept() bool {
	if g.Chance == nil {
		return g.Shortfall == nil
	}
	return g.Shortfall == nil && g.Chance.GetLow() >= g.Confidence
}

func (g Goal) margin() float64 { return g.Chance.GetEstimate() - g.Confidence }

// Goals returns the deadlines, the one in most danger first.
func (a *Answer) Goals() []Goal {
	r := a.Result
	shortfalls := map[string]*pb.Shortfall{}
	for _, s := range r.GetShortfalls() {
		shortfalls[s.GetProject()] = s
	}
	today := r.GetExplanation().GetToday()
	var goals []Goal
	if q := r.GetQuestion(); q != nil && q.Deadline != nil {
		goals = append(goals, Goal{
			Deadline: Finish(q.GetDeadline(), q.GetDeadlineDate()), Confidence: q.GetConfidence(), Finish: r.GetMakespan(),
			Chance: r.GetProbability(), Hindsight: r.GetHindsightProbability(),
			AtLatest: r.GetWindows().GetProbability(), Today: today.GetProbability(), Shortfall: shortfalls[""],
		})
	}
	atLatest, todays := ByID(r.GetWindows().GetProjects()), ByID(today.GetProjects())
	for _, p := range r.GetProjects() {
		if id := p.GetId(); p.Deadline != nil {
			goals = append(goals, Goal{
				Project: id, Name: a.Project(id), Deadline: Finish(p.GetDeadline(), p.GetDeadlineDate()),
				Confidence: p.GetConfidence(), Finish: p.GetFinish(),
				Chance: p.GetProbability(), Hindsight: p.GetHindsightProbability(),
				AtLatest: atLatest[id].GetProbability(), Today: todays[id].GetProbability(), Shortfall: shortfalls[id],
			})
		}
	}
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
