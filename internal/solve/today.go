package solve

import (
	"context"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/levelling"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/solve/describe"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// addToday measures the levels that the portfolio gives as today's, twice: as `simulate` dispatches
// them, and with crews and order searched again. A resource with no level keeps the plan's.
func (s *solver) addToday(v *verdict) error {
	m, levels := s.model, slices.Clone(v.plan.Levels)
	for k, r := range s.indexed.Source.GetResources() {
		if r.Level != nil {
			levels[k] = model.LevelUnits(r.GetLevel())
		}
	}
	refitted := stochastic.Refit(m, v.plan, levels)
	if refitted == nil || slices.Equal(levels, v.plan.Levels) {
		return nil
	}
	dispatched, err := s.simulatedPlan(levels)
	if err != nil {
		return err
	}
	rivals := []*stochastic.Candidate{{Plan: refitted}, {Plan: dispatched}}
	if rescaled := stochastic.Rescale(m, v.plan, levels); !slices.Equal(rescaled.Modes, refitted.Modes) {
		rivals = append(rivals, &stochastic.Candidate{Plan: rescaled})
	}
	searched, err := s.likeliestOf(rivals, m.Goals)
	if err == nil && s.choosesLevels() {
		searched, err = s.improveToday(searched)
	}
	if err != nil {
		return err
	}
	if s.result.Explanation.Today, err = s.measureToday(searched); err != nil {
		return err
	}
	s.result.Explanation.TodayAsDispatched, err = s.measureToday(dispatched)
	return err
}

// simulatedPlan is the one that `simulate` follows at the levels.
func (s *solver) simulatedPlan(levels []model.Units) (*model.Plan, error) {
	if s.hasPlan && slices.Equal(s.start.Levels, levels) {
		return s.start, nil
	}
	plan, err := s.model.DefaultPlan(levels)
	if err != nil || !s.model.Axis.Dated() {
		return plan, err
	}
	levelled, err := task.Map(s.runner, levellingTask, []*model.Plan{plan})
	if err != nil {
		return nil, err
	}
	return levelled[0], nil
}

var levellingTask = task.Define("level today's plan", func(ctx context.Context, m *model.Model, plan *model.Plan) (*model.Plan, error) {
	return levelling.Improve(m, plan), ctx.Err()
})

// improveToday searches briefly at today's levels. Crews that were chosen for other levels can do
// far worse there than those levels allow, which would flatter the plan beside them.
func (s *solver) improveToday(plan *model.Plan) (*model.Plan, error) {
	const timeShare = 0.03
	work := 0.08
	if stochastic.IsLarge(s.model) {
		// Its order is already that of the long search, so only crews are worth another.
		if work = 0.02; !slices.ContainsFunc(s.model.Activities, func(a model.Activity) bool { return len(a.Modes) > 1 }) {
			return plan, nil
		}
	}
	if s.model.Random {
		return s.likeliestPlan(plan, s.model.Goals, work, timeShare)
	}
	budget := s.budget(timeShare)
	budget.Effort *= work
	plan, _, err := deterministic.Shortest(s.runner, plan, budget)
	return plan, err
}

func (s *solver) measureToday(plan *model.Plan) (*pb.Today, error) {
	const work, leastReplications = 4_000_000, 1000
	n := min(s.replications(), max(leastReplications, work/len(s.model.Activities)))
	f, err := forecast.Run(s.runner, forecast.Request{Plan: plan, Stream: s.stream(forExplanation, 1), Replications: n})
	if err != nil {
		return nil, err
	}
	var figures pb.Result
	describe.Forecast(s.indexed, f, &figures)
	today := &pb.Today{
		Levels: s.indexed.LevelsProto(plan.Levels), Cost: f.MeanCost(), Parts: figures.GetCosts().GetParts(),
		Makespan: figures.GetMakespan(), Milestones: s.milestoneProbabilities(s.model.Goals, f),
	}
	today.Probability, today.Projects = s.probabilities(s.model.Goals, f)
	return today, nil
}
