package solve

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// calendar finds the dates to publish, given the windows.
func (s *solver) calendar(plan *model.Plan, earliest, latest []model.Tick) error {
	s.runner.Phase("drawing up the calendar")
	objective := deterministic.Early
	if s.options.GetObjective() == pb.Options_WINDOW {
		objective = deterministic.Window
	}
	found, err := deterministic.Calendar(s.runner, plan, earliest, latest, objective, s.budget(calendarShare))
	if err != nil {
		return err
	}
	s.result.Calendar = s.calendarProto(found)
	for _, c := range deterministic.Conditions(s.model, plan) {
		s.result.Calendar.Conditions = append(s.result.Calendar.Conditions, &pb.Condition{
			Project: s.projectID(c.Goal), Milestone: s.milestoneID(c.Goal),
			Resource: c.Resource, Needed: c.Needed, Available: c.Available, Holds: c.Holds,
		})
	}
	if found.Lateness > 0 {
		s.warn("on mean durations no calendar was found that meets every deadline, although the promise holds; this one misses by the least found")
	}
	return nil
}

// stateLevelled gives the plan's schedule on mean durations, so that a result with no calendar can
// still be exported with its levels kept.
func (s *solver) stateLevelled(plan *model.Plan) {
	if !s.options.GetBrief() {
		s.result.LevelledSchedule = s.calendarProto(deterministic.Dispatched(s.model, plan))
	}
}
