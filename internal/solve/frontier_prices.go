package solve

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/stochastic"
)

// priceBySimulation runs one search for all the deadlines.
func (s *solver) priceBySimulation(deadlines []model.Tick, quickest, cheapest frontierEnd) ([]*verdict, error) {
	var aims []stochastic.Aim
	for _, deadline := range deadlines {
		aims = append(aims, s.aim(s.goalsAt(deadline), wantedMargin))
	}
	found, err := s.searchLevels(aims, []*model.Plan{quickest.plan, cheapest.plan}, pointWork*float64(len(aims)), allPointsShare)
	if err != nil {
		return nil, err
	}
	// The two ends are known to more replications than the search gave them.
	found.AddKnown(quickest.plan, quickest.price, aims[0])
	if len(s.innerGoals()) == 0 {
		found.AddKnown(cheapest.plan, cheapest.price, aims[len(aims)-1])
	}
	s.runner.Phase("validating")
	return s.priceEach(deadlines, func(k int, goals []model.Goal, toBeat *model.Price) (*verdict, error) {
		return s.cheapestValid(found, k, goals, toBeat)
	})
}

// priceByScheduling solves each deadline on its own, since with nothing random a search is quick.
func (s *solver) priceByScheduling(deadlines []model.Tick, quickest, cheapest frontierEnd) ([]*verdict, error) {
	return s.priceEach(deadlines, func(_ int, goals []model.Goal, toBeat *model.Price) (*verdict, error) {
		budget := s.budget(allPointsShare / float64(len(deadlines)))
		budget.Effort *= pointWork
		plan, err := deterministic.Cheapest(s.forGoals(goals).runner, budget)
		if err != nil {
			return nil, err
		}
		var v *verdict
		for _, rival := range []*model.Plan{cheapest.plan, plan, quickest.plan} {
			if toBeat != nil && !s.model.Price(rival.Levels).Below(*toBeat) {
				return nil, nil
			}
			if v, err = s.validate(rival, goals, 0, wholeAllowance); err != nil || v.kept {
				return v, err
			}
		}
		return v, nil
	})
}

// A pricing returns a validated plan for the k-th deadline. If toBeat is given, it may return nil
// where it knows of none that is cheaper.
type pricing func(k int, goals []model.Goal, toBeat *model.Price) (*verdict, error)

// priceEach goes from the tightest deadline on. A plan that passed for one deadline passes for the
// next on the same replications, and serves again unless a cheaper one is found. So cost never rises.
func (s *solver) priceEach(deadlines []model.Tick, price pricing) ([]*verdict, error) {
	var verdicts []*verdict
	var last *verdict // that kept its promise
	for k, deadline := range deadlines {
		goals := s.goalsAt(deadline)
		var toBeat *model.Price
		if last != nil {
			toBeat = new(s.priceToBeat(last))
		}
		v, err := price(k, goals, toBeat)
		if err != nil {
			return nil, err
		}
		improved := v != nil && v.kept && (toBeat == nil || s.price(v).Below(*toBeat))
		if last != nil && !improved {
			if v, err = s.validate(last.plan, goals, last.try, wholeAllowance); err != nil {
				return nil, err
			}
		}
		if verdicts = append(verdicts, v); v.kept {
			last = v
		}
	}
	return verdicts, nil
}

// priceToBeat is what a plan must undercut to replace another. A mean cost is an estimate, so there a
// saving too small to be sure of does not count, and the frontier lies flat.
func (s *solver) priceToBeat(v *verdict) model.Price {
	const leastSaving = 0.001
	price := s.price(v)
	if s.model.Random && stochastic.CostDependsOnSchedule(s.model) {
		price.Cost *= 1 - leastSaving
	}
	return price
}
