package solve

import (
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/solve/describe"
)

// completeMoney prices the plan of a task that ran no replications, so that cost means the same in
// every result. Under the brief option it leaves out the long parts.
func (s *solver) completeMoney() error {
	if priced := s.model.Money != nil || s.indexed.Source.Budget != nil; priced && s.result.GetCosts() == nil {
		plan, err := s.indexed.ReadPlan(s.result.GetPlan(), s.options.GetUnlimited())
		if err != nil {
			return err
		}
		s.model.Anchor(plan)
		s.runner.Phase("pricing the plan")
		f, err := forecast.Run(s.runner, forecast.Request{Plan: plan, Stream: s.stream(forValidation, 0), Replications: s.replications()})
		if err != nil {
			return err
		}
		describe.Money(s.indexed, f, s.result)
	}
	if costs := s.result.GetCosts(); costs != nil && s.options.GetBrief() {
		costs.Spending, costs.Samples = nil, nil
	}
	return nil
}
