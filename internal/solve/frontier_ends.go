package solve

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	"github.com/tstar/tstar/internal/sim/forecast"
)

// A frontierEnd is the plan at one end of the frontier.
type frontierEnd struct {
	plan  *model.Plan
	price model.Price
	// deadline is one that it can promise, with a margin that validation will not eat.
	deadline model.Tick
}

// quickestEnd is the quickest plan found at the highest levels.
func (s *solver) quickestEnd() (frontierEnd, error) {
	// The last half percent of speed needs levels out of all proportion, and a lucky search.
	const allowance = 0.005
	end, err := s.quickestAt(s.model.HighestLevels())
	if s.model.Random {
		end.deadline = s.stretch(end.deadline, allowance)
	}
	return end, err
}

// cheapestEnd is the cheapest plan when the portfolio has no deadline. Unless cost depends on the
// schedule, that is the quickest at the lowest levels.
func (s *solver) cheapestEnd() (frontierEnd, error) {
	// The frontier goes this much further, to show that cost has stopped falling.
	const overrun = 0.1
	if !stochastic.CostDependsOnSchedule(s.model) {
		return s.quickestAt(s.model.LowestLevels())
	}
	aim := s.aim(s.innerGoals(), wantedMargin)
	found, err := s.searchLevels([]stochastic.Aim{aim}, nil, pointWork, endShare)
	if err != nil {
		return frontierEnd{}, err
	}
	best := found.Likeliest[0][0]
	if shortlist := found.Shortlist(aim); len(shortlist) > 0 {
		best = shortlist[0]
	}
	end, err := s.measureEnd(best.Plan)
	end.deadline = s.stretch(end.deadline, overrun)
	return end, err
}

// stretch adds a share of the time that is left to a deadline.
func (s *solver) stretch(deadline model.Tick, share float64) model.Tick {
	return deadline + model.Tick(share*float64(deadline-s.model.Origin()))
}

func (s *solver) quickestAt(levels []model.Units) (frontierEnd, error) {
	start, err := s.model.DefaultPlan(levels)
	if err != nil {
		// Each resource admits some mode of a table at its lowest level, but together they admit none.
		if start, err = s.model.DefaultPlan(stochastic.LeastFitting(s.model)); err != nil {
			return frontierEnd{}, err
		}
	}
	// The deadline sought is not known yet: without one, the search shortens the mean makespan.
	plan, err := s.likeliestPlan(start, s.innerGoals(), endWork, endShare)
	if err != nil {
		return frontierEnd{}, err
	}
	return s.measureEnd(plan)
}

func (s *solver) measureEnd(plan *model.Plan) (frontierEnd, error) {
	const margin = 3 * wantedMargin
	f, err := forecast.Run(s.runner, forecast.Request{
		Plan: plan, Goals: append([]model.Goal{}, s.innerGoals()...), // not nil, which would mean the portfolio's
		Stream: s.stream(forRehearsal, 3), Replications: min(s.replications(), largestRehearsal),
	})
	if err != nil {
		return frontierEnd{}, err
	}
	deadline := f.Finish(model.Everything).Quantile(s.shareToAim(1, s.model.Confidence, margin))
	return frontierEnd{plan, stochastic.PriceOf(s.model, plan.Levels, f.MeanCost()), model.Tick(math.Ceil(deadline))}, nil
}
