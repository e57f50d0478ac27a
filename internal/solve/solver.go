package solve

import (
	"fmt"
	"strings"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A solver is one run of a job, filling in its result.
type solver struct {
	*Job
	runner *task.Runner
	result *pb.Result
}

// Each use of random numbers has streams of its own, so that reported figures come from
// replications that no search has seen. The values stay clear of those that other packages choose.
const (
	forValidation uint64 = (0x100 + iota) << 48
	forSearch
	forRehearsal
	forDelivery
	forWindows
	forDiagnosis
	forExplanation
)

func (s *solver) stream(use uint64, number int) sample.Stream {
	return sample.Stream{Seed: s.options.GetSeed(), Purpose: use + uint64(number)}
}

// replications is N, the sample behind each reported figure.
func (s *solver) replications() int {
	if !s.model.Random {
		return 1
	}
	return int(s.options.GetReplications())
}

// The shares of a time limit. The main search has all that the later stages leave.
const (
	earliestShare = 0.08
	latestShare   = 0.1
	calendarShare = 0.05
)

func (s *solver) mainShare() float64 {
	if s.findsWindows() {
		return 1 - earliestShare - latestShare - calendarShare
	}
	return 1
}

func (s *solver) findsWindows() bool {
	return s.kind == pb.Question_PLAN || s.kind == pb.Question_WINDOWS || s.kind == pb.Question_CALENDAR
}

// allowance returns a multiple of the default work, or else a share of the time limit.
func (s *solver) allowance(multiple, timeShare float64) task.Allowance {
	a := task.Allowance{Time: s.options.GetTimeLimit().AsDuration()}.Part(timeShare)
	a.Work = stochastic.DefaultWork(s.model) * s.options.GetEffort() * multiple
	return a
}

func (s *solver) budget(timeShare float64) deterministic.Budget {
	return deterministic.Budget{Seed: s.options.GetSeed(), Effort: s.options.GetEffort(), Time: s.allowance(1, timeShare).Time}
}

func (s *solver) warn(format string, args ...any) {
	s.result.Warnings = append(s.result.Warnings, fmt.Sprintf(format, args...))
}

func (s *solver) statePlan(plan *model.Plan) {
	s.result.Plan, s.result.Cost = s.indexed.PlanProto(plan), s.model.Cost(plan.Levels)
}

func (s *solver) status(kept bool) pb.Result_Status {
	switch {
	case len(s.model.Goals) == 0:
		return pb.Result_NO_DEADLINE
	case !kept:
		return pb.Result_NOT_MET
	case s.options.GetHindsight():
		return pb.Result_MET_WITH_HINDSIGHT
	default:
		return pb.Result_MET
	}
}

// milestoneID names the activity whose deadline the goal is. It is empty for other goals.
func (s *solver) milestoneID(goal model.Goal) string {
	if activity, ok := s.model.MilestoneAt(goal.Project); ok {
		return s.model.Activities[activity].ID
	}
	return ""
}

// projectID names the project whose deadline the goal is. It is empty for other goals.
func (s *solver) projectID(goal model.Goal) string {
	if goal.Project == model.Everything || s.milestoneID(goal) != "" {
		return ""
	}
	return s.model.Projects[goal.Project].ID
}

func commandName(kind pb.Question_Task) string { return strings.ToLower(kind.String()) }
