package solve

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
)

// calendar finds the dates to publish, given the windows.
func (s *solver) calendar(plan *model.Plan, earliest, latest []model.Tick) error {
	s.runner.Phase("drawing up the calendar")
	found, late, err := deterministic.Calendar(s.runner, plan, earliest, latest, s.options.GetObjective(), s.budget(calendarShare))
	if err != nil {
		return err
	}
	s.result.Calendar = s.calendarProto(found)
	s.result.Calendar.Conditions = deterministic.Conditions(s.model, plan)
	if late {
		s.warn("on mean durations no calendar was found that meets every deadline, although the promise holds; this one misses by the least found")
	}
	return nil
}
