package solve_test

import (
	"testing"

	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The site shuts from the deadline until 10 January. In working time those are the same moment.
func TestAMilestonesWindowEndsBeforeAShutdown(t *testing.T) {
	result := run(t, portfolioOf(t, `{"start_date": "2027-12-06", "deadline_date": "2027-12-23",
		"calendars": [{"id": "site", "week": [{"days": ["MON", "TUE", "WED", "THU", "FRI"], "shifts": ["08:00-12:00", "13:00-17:00"]}],
			"exceptions": [{"date": "2027-12-24", "last_date": "2028-01-09"}]}],
		"activities": [{"id": "work", "duration": {"min": 5, "max": 10}},
			{"id": "handover", "duration": {"min": 0, "max": 0}, "predecessors": [{"id": "work"}]}]}`), pb.Question_WINDOWS, `{"replications": 5000}`)
	if got := result.GetWindows().GetActivities()[1].GetLatestDate(); got != "2027-12-23T17:00:00" {
		t.Errorf("t** of the handover is %s", got)
	}
}

// With 12,000 replications, validation demands 0.808 and errs by 0.004, so a first try often lands
// outside the 0.02 that may be left.
func TestLittleProbabilityIsLeftToSpare(t *testing.T) {
	for seed := range uint64(20) {
		p := portfolioOf(t, `{"deadline": 30, "confidence": 0.8, "activities": [{"id": "dig", "duration": {"min": 10, "max": 20}}]}`)
		result := runWith(t, prepare(t, p, pb.Question_WINDOWS, &pb.Options{Seed: &seed, Replications: new(uint32(12_000))}), 1, task.Hooks{})
		shown := result.GetWindows().GetProbability()
		between(t, "the low end", shown.GetLow(), 0.8, 1)
		between(t, "the probability at t**", shown.GetEstimate(), 0.8, 0.82)
	}
}

// Overhead runs until the finish, so each day of t** costs 100 more.
func TestLateDeliveryHasItsOwnMeanCost(t *testing.T) {
	result := run(t, portfolioOf(t, `{"deadline": 30, "overhead": 100, "activities": [{"id": "dig", "duration": {"min": 10, "max": 20}}]}`),
		pb.Question_WINDOWS, `{"replications": 20000, "effort": 0.02}`)
	near(t, "the plan's cost", result.GetCost(), 1400, 6)
	near(t, "the cost at t**", result.GetWindows().GetCost(), 1400+100*result.GetWindows().GetActivities()[0].GetLatest(), 6)
}

func TestAPlanThatMissesItsDeadlineStillHasALevelledSchedule(t *testing.T) {
	result := run(t, portfolioOf(t, `{"deadline": 6, "resources": [{"id": "crane", "level": 1}], "activities": [
		{"id": "a", "duration": {"min": 4, "max": 4}, "demands": {"crane": 1}},
		{"id": "b", "duration": {"min": 5, "max": 5}, "demands": {"crane": 1}}]}`), pb.Question_PLAN, `{"effort": 0.02}`)
	wantStatus(t, result, pb.Result_NOT_MET)
	near(t, "the levelled makespan", result.GetLevelledSchedule().GetMakespan(), 9, 0)
}

// The longer test must follow the first drilling for its own deadline, which only hindsight can tell.
func TestHindsightReportsADeadlineOnAnActivity(t *testing.T) {
	result := run(t, portfolioOf(t, `{"resources": [{"id": "rig", "level": 1}], "activities": [
		{"id": "drill-a", "duration": {"min": 5, "max": 5}, "demands": {"rig": 1}},
		{"id": "drill-b", "duration": {"min": 5, "max": 5}, "demands": {"rig": 1}},
		{"id": "test-a", "predecessors": [{"id": "drill-a"}], "duration": {"law": "UNIFORM", "max": 10}},
		{"id": "test-b", "predecessors": [{"id": "drill-b"}], "duration": {"law": "UNIFORM", "max": 10}},
		{"id": "done", "deadline": 16, "predecessors": [{"id": "test-a"}, {"id": "test-b"}], "duration": {"min": 0, "max": 0}}]}`),
		pb.Question_SIMULATE, `{"hindsight": true, "replications": 20000}`)
	near(t, "the probability with hindsight", result.GetMilestones()[0].GetHindsightProbability().GetEstimate(), 0.84, 0.01)
}
