package solve

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/bound"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/stochastic"
)

// levels is problem A: the levels, with a plan, that keep the promise at the least mean total cost.
func (s *solver) levels() (*verdict, error) {
	s.runner.Phase("choosing levels")
	switch {
	case s.isSchedulingProblem():
		plan, err := deterministic.Cheapest(s.runner, s.budget(s.mainShare()))
		if err != nil {
			return nil, err
		}
		return s.assess(plan)
	case s.options.GetHindsight() && !stochastic.CostDependsOnSchedule(s.model):
		return s.levelsWithHindsight()
	}
	known, timeShare := []*model.Plan(nil), s.mainShare()
	if !s.model.Random {
		// The scheduler knows nothing of day rates, but is the better at meeting a tight deadline.
		const schedulerShare = 0.25
		budget := s.budget(timeShare * schedulerShare)
		budget.Effort *= schedulerShare
		plan, err := deterministic.Cheapest(s.runner, budget)
		if err != nil {
			return nil, err
		}
		known, timeShare = append(known, plan), timeShare*(1-schedulerShare)
	}
	found, err := s.searchLevels([]stochastic.Aim{s.aim(s.model.Goals, wantedMargin)}, known, 1, timeShare)
	if err != nil {
		return nil, err
	}
	s.runner.Phase("validating")
	v, err := s.cheapestValid(found, 0, s.model.Goals, nil)
	if err == nil && s.options.GetHindsight() {
		err = s.addHindsight(v, allowanceByTry[v.try])
	}
	return v, err
}

// isSchedulingProblem reports whether nothing is random and cost is that of the levels, so that the
// deterministic search can choose them.
func (s *solver) isSchedulingProblem() bool {
	return !s.model.Random && !stochastic.CostDependsOnSchedule(s.model)
}

// price orders validated plans by cost.
func (s *solver) price(v *verdict) model.Price {
	return stochastic.PriceOf(s.model, v.plan.Levels, v.forecast.MeanCost())
}

// searchLevels starts from the highest levels, which is the paper's condition (b), and from
// whatever else is known: today's levels, the user's plan and the plans given.
func (s *solver) searchLevels(aims []stochastic.Aim, known []*model.Plan, multiple, timeShare float64) (*stochastic.Findings, error) {
	m := s.model
	highest := s.start
	if s.hasPlan {
		var err error
		if highest, err = m.DefaultPlan(m.HighestLevels()); err != nil {
			return nil, err
		}
		if plan := stochastic.Refit(m, s.start, s.allowedLevels(s.start.Levels)); plan != nil {
			known = append(known, plan)
		}
	}
	if today := s.allowedLevels(m.GivenLevels()); m.Cheaper(today, highest.Levels) {
		if plan, err := m.DefaultPlan(today); err == nil {
			known = append(known, plan)
		}
	}
	return stochastic.Run(s.runner, stochastic.Problem{
		Aims: aims, ChooseLevels: true, Starts: append([]*model.Plan{highest}, known...),
		Stream: s.stream(forSearch, 0), Effort: s.options.GetEffort(), Allowance: s.allowance(multiple, timeShare),
	})
}

// allowedLevels returns the nearest levels that may be chosen, rounding up.
func (s *solver) allowedLevels(levels []model.Units) []model.Units {
	allowed := make([]model.Units, len(levels))
	for k, level := range levels {
		allowed[k] = s.model.Resources[k].AtLeast(level)
	}
	return allowed
}

// cheapestValid validates an aim's shortlist, cheapest first, until a plan passes. It stops short
// of the price toBeat, if that is given, and then returns nil. Otherwise, where none passes, it
// returns the likeliest plan that the search found.
func (s *solver) cheapestValid(found *stochastic.Findings, aimIndex int, goals []model.Goal, toBeat *model.Price) (*verdict, error) {
	aim, try, last := s.aim(goals, wantedMargin), 0, len(allowanceByTry)-1
	for _, c := range found.Shortlist(aim) {
		if try == last || toBeat != nil && !c.Price.Below(*toBeat) {
			break
		}
		if !c.Keeps(aim) {
			if likely, err := s.deservesTry(c, goals, try); err != nil {
				return nil, err
			} else if !likely {
				continue
			}
		}
		v, err := s.validate(c.Plan, goals, try, allowanceByTry[try])
		if err != nil || v.kept {
			return v, err
		}
		try++
	}
	if toBeat != nil {
		return nil, nil
	}
	plan, err := s.likeliestOf(found.Likeliest[aimIndex], aim)
	if err != nil {
		return nil, err
	}
	alpha := wholeAllowance
	for _, spent := range allowanceByTry[:try] {
		alpha -= spent
	}
	return s.validate(plan, goals, try, alpha)
}

// deservesTry reports whether to validate a plan that only seems to keep the promise. A rehearsal costs
// as much as a validation, so on a large portfolio the search's own sample decides, and only once.
func (s *solver) deservesTry(c *stochastic.Candidate, goals []model.Goal, try int) (bool, error) {
	const trustedSample = 4000
	if stochastic.IsLarge(s.model) {
		return try == 0 && c.Replications >= trustedSample, nil
	}
	return s.rehearse(c.Plan, goals)
}

// boundCost adds the lower bound on the cost, for the tasks that choose levels.
func (s *solver) boundCost(v *verdict) error {
	if !s.choosesLevels() {
		return nil
	}
	s.runner.Phase("bounding the cost")
	cost, confidence, _, err := bound.Cost(s.runner, s.options.GetSeed())
	if v.kept {
		// A bound from a sample is wrong as often as its confidence allows; a valid plan refutes it.
		cost = min(cost, s.result.GetCost())
	}
	s.result.CostBound, s.result.CostBoundConfidence = cost, confidence
	return err
}
