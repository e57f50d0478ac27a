package solve

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/model"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The frontier's work, in multiples of one search for levels, and its shares of a time limit.
const (
	endWork, endShare         = 0.15, 0.07
	pointWork, allPointsShare = 0.27, 1 - 2*endShare
)

// frontier prices a range of deadlines for the whole portfolio. The deadlines of projects and
// activities hold at every point.
func (s *solver) frontier() error {
	s.runner.Phase("finding the range of deadlines")
	quickest, err := s.quickestEnd()
	if err != nil {
		return err
	}
	cheapest, err := s.cheapestEnd()
	if err != nil {
		return err
	}
	deadlines := s.frontierDeadlines(quickest.deadline, cheapest.deadline)
	s.runner.Phase("pricing the deadlines")
	var verdicts []*verdict
	if s.isSchedulingProblem() {
		verdicts, err = s.priceByScheduling(deadlines, quickest, cheapest)
	} else {
		verdicts, err = s.priceBySimulation(deadlines, quickest, cheapest)
	}
	if err != nil {
		return err
	}
	for k, v := range verdicts {
		s.result.Frontier = append(s.result.Frontier, s.frontierPoint(deadlines[k], v))
	}
	markLeastCost(s.result.GetFrontier())
	return s.stateNearest(deadlines, verdicts)
}

// goalsAt returns the goals with the portfolio's deadline set; that goal comes first.
func (s *solver) goalsAt(deadline model.Tick) []model.Goal {
	return append([]model.Goal{{Project: model.Everything, Deadline: deadline, Confidence: s.model.Confidence}}, s.innerGoals()...)
}

// innerGoals are those of projects and activities.
func (s *solver) innerGoals() []model.Goal {
	return slices.DeleteFunc(slices.Clone(s.model.Goals), func(g model.Goal) bool { return g.Project == model.Everything })
}

// forGoals returns a solver of the same job and result, for other deadlines.
func (s *solver) forGoals(goals []model.Goal) *solver {
	job, other := *s.Job, *s
	job.model = s.model.WithGoals(goals)
	other.Job, other.runner = &job, s.runner.WithModel(job.model)
	return &other
}

func (s *solver) frontierPoint(deadline model.Tick, v *verdict) *pb.FrontierPoint {
	goals := s.goalsAt(deadline)
	point := &pb.FrontierPoint{
		Deadline: s.model.Axis.Time(float64(deadline)), DeadlineDate: s.model.Axis.DeadlineDate(deadline),
		Status: pb.Result_NOT_MET, Cost: v.forecast.MeanCost(), Plan: s.indexed.PlanProto(v.plan),
		Milestones: s.milestoneProbabilities(goals, v.forecast),
	}
	if v.kept {
		point.Status = pb.Result_MET
	}
	point.Probability, point.Projects = s.probabilities(goals, v.forecast)
	return point
}

// markLeastCost marks the earliest point that keeps the promise at the least cost: waiting longer
// saves nothing.
func markLeastCost(points []*pb.FrontierPoint) {
	met := slices.DeleteFunc(slices.Clone(points), func(p *pb.FrontierPoint) bool { return p.GetStatus() != pb.Result_MET })
	if len(met) > 0 {
		slices.MinFunc(met, func(a, b *pb.FrontierPoint) int { return cmp.Compare(a.GetCost(), b.GetCost()) }).LeastCost = true
	}
}

// stateNearest puts at the top of the result the plan of the point nearest the portfolio's deadline,
// measured against that deadline. Where there is none, the tightest point supplies it.
func (s *solver) stateNearest(deadlines []model.Tick, verdicts []*verdict) error {
	own, ok := s.ownDeadline()
	if !ok {
		first := s.result.GetFrontier()[0]
		own, s.result.Question.Deadline, s.result.Question.DeadlineDate = deadlines[0], proto.Float64(first.GetDeadline()), first.GetDeadlineDate()
	}
	if own < deadlines[0] {
		s.warn("the portfolio's deadline is tighter than the frontier reaches; the plan given is that of its tightest point")
	} else if own > deadlines[len(deadlines)-1] {
		s.warn("cost stops falling before the portfolio's deadline; the plan given is that of the frontier's last point")
	}
	distance := func(deadline model.Tick) model.Tick { return max(deadline-own, own-deadline) }
	nearest := slices.MinFunc(deadlines, func(a, b model.Tick) int { return cmp.Compare(distance(a), distance(b)) })

	single := s.forGoals(s.goalsAt(own))
	single.kind = pb.Question_LEVELS
	v, err := single.remeasure(verdicts[slices.Index(deadlines, nearest)], nearest, own)
	if err != nil {
		return err
	}
	if err := single.state(v); err != nil || s.runner.Interrupted() {
		return err
	}
	return single.explain(v)
}

// remeasure takes a point's plan to the solver's own deadline, with the series that points leave out.
// It runs the point's replications again, so a promise kept there is kept for any later deadline, and
// the point's own deadline gets no second chance.
func (s *solver) remeasure(point *verdict, pointDeadline, own model.Tick) (*verdict, error) {
	sameDeadline := own == pointDeadline
	if sameDeadline && s.options.GetBrief() {
		return point, nil
	}
	v, err := s.validate(point.plan, s.model.Goals, point.try, allowanceByTry[point.try])
	if err != nil {
		return nil, err
	}
	followsFromPoint := point.kept && own >= pointDeadline
	passesNewTest := v.kept && !sameDeadline
	v.kept = followsFromPoint || passesNewTest
	return v, nil
}
