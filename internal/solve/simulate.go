package solve

import "github.com/tstar/tstar/internal/optimize/levelling"

// simulate is problem AII: what the given plan, or the default one, achieves.
func (s *solver) simulate() error {
	plan := s.start
	if !s.hasPlan && s.model.Axis.Dated() {
		plan = levelling.Improve(s.model, plan)
	}
	v, err := s.assess(plan)
	if err != nil {
		return err
	}
	if err := s.state(v); err != nil {
		return err
	}
	if !s.options.GetBrief() {
		if err := s.stateUnlimited(v); err != nil {
			return err
		}
	}
	return s.explain(v)
}
