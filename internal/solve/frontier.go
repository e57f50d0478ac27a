package solve

import (
	"cmp"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	"github.com/tstar/tstar/internal/sim/forecast"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The frontier's work, in multiples of one search for levels, and its shares of a time limit.
const (
	endWork, endShare         = 0.15, 0.07
	pointWork, allPointsShare = 0.27, 1 - 2*endShare
)

// frontier prices a range of deadlines for the whole portfolio. The projects' own deadlines hold at
// every point.
func (s *solver) frontier() error {
	s.runner.Phase("finding the range of deadlines")
	quickest, tightest, err := s.frontierEnd(s.model.HighestLevels())
	if err != nil {
		return err
	}
	cheapest, loosest, err := s.frontierEnd(s.model.LowestLevels())
	if err != nil {
		return err
	}
	if s.model.Random {
		// The last half percent of speed needs levels out of all proportion, and a lucky search.
		tightest += (tightest - s.model.Origin()) / 200
	}
	deadlines := s.frontierDeadlines(tightest, loosest)
	s.runner.Phase("pricing the deadlines")
	var verdicts []*verdict
	if s.model.Random {
		verdicts, err = s.priceRandom(deadlines, quickest, cheapest)
	} else {
		verdicts, err = s.priceFixed(deadlines, quickest, cheapest)
	}
	if err != nil {
		return err
	}
	for k, v := range verdicts {
		point := &pb.FrontierPoint{
			Deadline: s.model.Axis.Time(float64(deadlines[k])), DeadlineDate: s.model.Axis.DeadlineDate(deadlines[k]),
			Status: pb.Result_NOT_MET, Cost: s.model.Cost(v.plan.Levels), Plan: s.indexed.PlanProto(v.plan),
		}
		if v.kept {
			point.Status = pb.Result_MET
		}
		point.Probability, point.Projects = s.probabilities(s.goalsAt(deadlines[k]), v.forecast)
		s.result.Frontier = append(s.result.Frontier, point)
	}
	return s.stateNearest(deadlines, verdicts)
}

// goalsAt returns the goals with the portfolio's deadline set; that goal comes first.
func (s *solver) goalsAt(deadline model.Tick) []model.Goal {
	goals := []model.Goal{{Project: model.Everything, Deadline: deadline, Confidence: s.model.Confidence}}
	for _, goal := range s.model.Goals {
		if goal.Project != model.Everything {
			goals = append(goals, goal)
		}
	}
	return goals
}

// frontierEnd returns the quickest plan found at the levels, and the deadline that it can promise
// with a margin that validation will not eat.
func (s *solver) frontierEnd(levels []model.Units) (*model.Plan, model.Tick, error) {
	m := s.model
	start, err := m.DefaultPlan(levels)
	if err != nil {
		// Each resource admits some mode of a table at its lowest level, but together they admit none.
		if start, err = m.DefaultPlan(stochastic.LeastFitting(m)); err != nil {
			return nil, 0, err
		}
	}
	// The deadline sought is not known yet: without one, the search shortens the mean makespan.
	plan, err := s.likeliestPlan(start, s.goalsAt(0)[1:], endWork, endShare)
	if err != nil {
		return nil, 0, err
	}
	f, err := forecast.Run(s.runner, forecast.Request{Plan: plan, Stream: s.stream(forRehearsal, 3), Replications: min(s.replications(), largestRehearsal)})
	if err != nil {
		return nil, 0, err
	}
	share := s.shareToAim(1, m.Confidence, 3*wantedMargin)
	return plan, model.Tick(math.Ceil(f.Finish(model.Everything).Quantile(share))), nil
}

// priceRandom runs one search for all the deadlines, and validates them from the tightest on. A plan
// that passed for one deadline passes for the next on the same replications, so cost never rises.
func (s *solver) priceRandom(deadlines []model.Tick, quickest, cheapest *model.Plan) ([]*verdict, error) {
	var aims []stochastic.Aim
	for _, deadline := range deadlines {
		aims = append(aims, s.aim(s.goalsAt(deadline), wantedMargin))
	}
	found, err := s.searchLevels(aims, []*model.Plan{quickest, cheapest}, pointWork*float64(len(aims)), allPointsShare)
	if err != nil {
		return nil, err
	}
	// The two ends are known to more replications than the search gave them.
	found.Vouch(s.model, quickest, aims[0])
	if len(aims[0]) == 1 {
		found.Vouch(s.model, cheapest, aims[len(aims)-1])
	}
	s.runner.Phase("validating")
	return s.priceEach(deadlines, func(k int, goals []model.Goal, toBeat *model.Plan) (*verdict, error) {
		return s.cheapestValid(found, k, goals, toBeat)
	})
}

// priceFixed solves each deadline on its own, since with nothing random a search is quick.
func (s *solver) priceFixed(deadlines []model.Tick, quickest, cheapest *model.Plan) ([]*verdict, error) {
	return s.priceEach(deadlines, func(_ int, goals []model.Goal, toBeat *model.Plan) (*verdict, error) {
		budget := s.budget(allPointsShare / float64(len(deadlines)))
		budget.Effort *= pointWork
		restore := s.withGoals(goals)
		plan, err := deterministic.Cheapest(s.runner, budget)
		if restore(); err != nil {
			return nil, err
		}
		var v *verdict
		for _, rival := range []*model.Plan{cheapest, plan, quickest} {
			if toBeat != nil && !s.model.Cheaper(rival.Levels, toBeat.Levels) {
				return nil, nil
			}
			if v, err = s.validate(rival, goals, 0, wholeAllowance); err != nil || v.kept {
				return v, err
			}
		}
		return v, nil
	})
}

// priceEach asks, deadline by deadline, for a plan cheaper than the last that passed; where there is
// none, that plan serves again.
func (s *solver) priceEach(deadlines []model.Tick, price func(k int, goals []model.Goal, toBeat *model.Plan) (*verdict, error)) ([]*verdict, error) {
	var verdicts []*verdict
	var last *verdict
	for k, deadline := range deadlines {
		goals := s.goalsAt(deadline)
		var toBeat *model.Plan
		if last != nil {
			toBeat = last.plan
		}
		v, err := price(k, goals, toBeat)
		if err == nil && last != nil && (v == nil || !v.kept) {
			v, err = s.validate(last.plan, goals, last.try, wholeAllowance)
		}
		if err != nil {
			return nil, err
		}
		if verdicts = append(verdicts, v); v.kept {
			last = v
		}
	}
	return verdicts, nil
}

// stateNearest puts at the top of the result the plan of the point nearest the portfolio's deadline,
// measured against that deadline. Where there is none, the tightest point supplies it.
func (s *solver) stateNearest(deadlines []model.Tick, verdicts []*verdict) error {
	own, ok := s.ownDeadline()
	if !ok {
		first := s.result.GetFrontier()[0]
		own, s.result.Question.Deadline, s.result.Question.DeadlineDate = deadlines[0], proto.Float64(first.GetDeadline()), first.GetDeadlineDate()
	}
	nearest := slices.MinFunc(deadlines, func(a, b model.Tick) int { return cmp.Compare(max(a-own, own-a), max(b-own, own-b)) })
	if own < deadlines[0] {
		s.warn("the portfolio's deadline is tighter than the frontier reaches; the plan given is that of its tightest point")
	} else if own > deadlines[len(deadlines)-1] {
		s.warn("cost stops falling before the portfolio's deadline; the plan given is that of the frontier's last point")
	}
	v := verdicts[slices.Index(deadlines, nearest)]

	// From here on the job is that of one deadline.
	job := *s.Job
	job.model, job.kind = s.model.WithGoals(s.goalsAt(own)), pb.Question_LEVELS
	s.Job, s.runner.Model = &job, job.model
	if own != nearest || !s.options.GetBrief() {
		// These are the point's own replications, so its verdict holds for any later deadline.
		again, err := s.validate(v.plan, job.model.Goals, v.try, allowanceByTry[v.try])
		if err != nil {
			return err
		}
		again.kept = again.kept && own != nearest || v.kept && own >= nearest
		v = again
	}
	if err := s.state(v); err != nil || s.runner.Interrupted() {
		return err
	}
	return s.explain(v)
}
