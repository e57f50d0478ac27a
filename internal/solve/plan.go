package solve

import (
	"github.com/tstar/tstar/internal/model"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// plan finds a plan as the task asks, and takes it as far through the method as the task goes.
func (s *solver) plan() error {
	var v *verdict
	var err error
	switch {
	case s.choosesLevels():
		v, err = s.levels()
	case s.kind == pb.Question_RATES || !s.hasPlan:
		v, err = s.rates()
	default:
		v, err = s.assess(s.start)
	}
	if err != nil {
		return err
	}
	if err := s.state(v); err != nil {
		return err
	}
	for _, stage := range []func(*verdict) error{s.boundCost, s.windows, s.explain} {
		if s.runner.Interrupted() {
			s.warn("the search was interrupted: the plan and its figures are validated, but the later stages did not run")
			break
		}
		if err := stage(v); err != nil {
			return err
		}
	}
	return nil
}

// assess validates the only plan that there is, so it may spend the whole error allowance.
func (s *solver) assess(plan *model.Plan) (*verdict, error) {
	s.runner.Phase("simulating")
	v, err := s.validate(plan, s.model.Goals, 0, wholeAllowance)
	if err == nil && s.options.GetHindsight() {
		err = s.addHindsight(v, wholeAllowance)
	}
	return v, err
}
