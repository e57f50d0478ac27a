package solve

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/stochastic"
)

// rates is problem AIII: at given levels, the plan most likely to meet the deadlines.
func (s *solver) rates() (*verdict, error) {
	s.runner.Phase("choosing crews and priorities")
	const work = 0.6 // of that of a search for levels, which has more to find
	plan, err := s.likeliestPlan(s.start, s.model.Goals, work, s.mainShare())
	if err != nil {
		return nil, err
	}
	return s.assess(plan)
}

// likeliestPlan searches at the levels of the start.
func (s *solver) likeliestPlan(start *model.Plan, goals []model.Goal, multiple, timeShare float64) (*model.Plan, error) {
	if !s.model.Random {
		plan, _, err := deterministic.Shortest(s.forGoals(goals).runner, start, s.budget(timeShare))
		return plan, err
	}
	aim := s.aim(goals, wantedMargin)
	found, err := stochastic.Run(s.runner, stochastic.Problem{
		Aims: []stochastic.Aim{aim}, Starts: []*model.Plan{start},
		Stream: s.stream(forSearch, 1<<40), Effort: s.options.GetEffort(), Allowance: s.allowance(multiple, timeShare),
	})
	if err != nil {
		return nil, err
	}
	return s.likeliestOf(found.Likeliest[0], aim)
}

// likeliestOf settles between close rivals on one larger, common sample.
func (s *solver) likeliestOf(rivals []*stochastic.Candidate, aim stochastic.Aim) (*model.Plan, error) {
	if len(rivals) == 1 {
		return rivals[0].Plan, nil
	}
	var plans []*model.Plan
	for _, rival := range rivals {
		plans = append(plans, rival.Plan)
	}
	const work, least, most = 1_500_000, 128, 20_000
	n := max(least, min(most, work/len(s.model.Activities)))
	measured, err := stochastic.Measure(s.runner, plans, aim, s.stream(forRehearsal, 2), n)
	if err != nil {
		return nil, err
	}
	return slices.MinFunc(measured, stochastic.Likelier(aim)).Plan, nil
}
