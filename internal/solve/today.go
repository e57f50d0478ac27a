package solve

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/solve/describe"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// addToday measures the levels that the portfolio gives as today's. A resource with none keeps the
// plan's.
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
	byDefault, err := m.DefaultPlan(levels)
	if err != nil {
		return err
	}
	plan, err := s.likeliestOf([]*stochastic.Candidate{{Plan: refitted}, {Plan: stochastic.Rescale(m, v.plan, levels)}, {Plan: byDefault}}, m.Goals)
	if err == nil && s.choosesLevels() {
		plan, err = s.improveToday(plan)
	}
	if err != nil {
		return err
	}
	n := min(s.replications(), max(1000, 20_000_000/len(m.Activities)))
	f, err := forecast.Run(s.runner, forecast.Request{Plan: plan, Stream: s.stream(forExplanation, 1), Replications: n})
	if err != nil {
		return err
	}
	var figures pb.Result
	describe.Forecast(s.indexed, f, &figures)
	today := &pb.Today{Levels: s.indexed.LevelsProto(levels), Cost: m.Cost(levels), Makespan: figures.GetMakespan()}
	today.Probability, today.Projects = s.probabilities(m.Goals, f)
	s.result.Explanation.Today = today
	return nil
}

// improveToday searches briefly at today's levels. Crews that were chosen for other levels can do
// far worse there than those levels allow, which would flatter the plan beside them.
func (s *solver) improveToday(plan *model.Plan) (*model.Plan, error) {
	const work, timeShare = 0.08, 0.03
	if s.model.Random {
		return s.likeliestPlan(plan, s.model.Goals, work, timeShare)
	}
	budget := s.budget(timeShare)
	budget.Effort *= work
	plan, _, err := deterministic.Shortest(s.runner, plan, budget)
	return plan, err
}
