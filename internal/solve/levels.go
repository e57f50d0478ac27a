package solve

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/bound"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/stochastic"
)

// levels is problem A: the cheapest levels, with a plan, that keep the promise.
func (s *solver) levels() (*verdict, error) {
	s.runner.Phase("choosing levels")
	if !s.model.Random {
		plan, err := deterministic.Cheapest(s.runner, s.budget(s.mainShare()))
		if err != nil {
			return nil, err
		}
		return s.assess(plan)
	}
	if s.options.GetHindsight() {
		return s.levelsWithHindsight()
	}
	found, err := s.searchLevels([]stochastic.Aim{s.aim(s.model.Goals, wantedMargin)}, nil, 1, s.mainShare())
	if err != nil {
		return nil, err
	}
	s.runner.Phase("validating")
	return s.cheapestValid(found, 0, s.model.Goals, nil)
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
// of the price of toBeat, if that is given, and then returns nil. Otherwise, where none passes, it
// returns the likeliest plan that the search found.
func (s *solver) cheapestValid(found *stochastic.Findings, aimIndex int, goals []model.Goal, toBeat *model.Plan) (*verdict, error) {
	aim, try, last := s.aim(goals, wantedMargin), 0, len(allowanceByTry)-1
	rehearsals := max(2, min(6, 12_000/len(s.model.Activities)))
	for _, c := range found.Shortlist(aim) {
		if try == last || toBeat != nil && !s.model.Cheaper(c.Plan.Levels, toBeat.Levels) {
			break
		}
		if !c.Keeps(aim) {
			if rehearsals--; rehearsals < 0 {
				continue
			}
			if likely, err := s.rehearse(c.Plan, goals); err != nil {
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
