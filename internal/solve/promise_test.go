package solve_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Level 7 meets the deadline with 0.93932, a hair short of what is asked. At 1 in 40, more than 11
// false claims in 200 have a chance of 0.005.
func TestFalseMetStaysWithinTheAllowance(t *testing.T) {
	for _, kind := range []pb.Question_Task{pb.Question_SIMULATE, pb.Question_LEVELS} {
		p := portfolioOf(t, oneCrew)
		if kind == pb.Question_SIMULATE {
			p.Resources[0] = parse(t, `{"id": "crew", "level": 7}`, &pb.Resource{})
		}
		wrong := 0
		for seed := range 200 {
			result := run(t, p, kind, fmt.Sprintf(`{"seed": %d, "confidence": 0.9394, "replications": 2000, "effort": 0.02, "brief": true}`, seed))
			if result.GetStatus() == pb.Result_MET && result.GetPlan().GetLevels()["crew"] <= 7 {
				wrong++
			}
			if kind == pb.Question_LEVELS {
				wantStatus(t, result, pb.Result_MET)
			}
		}
		t.Logf("%v: %d false claims in 200", kind, wrong)
		between(t, kind.String()+": false claims", float64(wrong), 0, 11)
	}
}

func TestWindowsAreTrulySafe(t *testing.T) {
	wrong := 0
	for seed := range 60 {
		result := run(t, portfolioOf(t, oneCrew), pb.Question_WINDOWS, fmt.Sprintf(`{"seed": %d, "replications": 2000, "effort": 0.02}`, seed))
		rate := result.GetPlan().GetActivities()[0].GetRate()
		if paperCDF(((12-sumOfLatest(result))*rate-40)/60) < 0.9 {
			wrong++
		}
	}
	between(t, "windows that break the promise", float64(wrong), 0, 2)
}

// Twelve lifts, each uniform on [8, 12], queue for one crane. Only the last is pressed: their sum has
// mean 120 and deviation 4, so with 130 allowed the first may start up to 130 − 120 − 0.84 × 4 = 6.6
// late, although its own project is over long before the last begins.
func TestALateDeliveryIsBlamedThroughAQueue(t *testing.T) {
	var projects, lifts []string
	for k := range 12 {
		deadline := 10*k + 40
		if k >= 9 {
			deadline = 119 + k
		}
		projects = append(projects, fmt.Sprintf(`{"id": "p%d", "release": %d, "deadline": %d}`, k, 8*k, deadline))
		lifts = append(lifts, fmt.Sprintf(`{"id": "lift%d", "project": "p%[1]d", "demands": {"crane": 1}, "duration": {"law": "UNIFORM", "min": 8, "max": 12}}`, k))
	}
	p := portfolioOf(t, fmt.Sprintf(`{"confidence": 0.8, "resources": [{"id": "crane", "level": 1}], "projects": [%s], "activities": [%s]}`,
		strings.Join(projects, ","), strings.Join(lifts, ",")))
	result := run(t, p, pb.Question_WINDOWS, `{"effort": 0.05, "replications": 20000}`)
	wantStatus(t, result, pb.Result_MET)
	between(t, "the first lift's t**", result.GetWindows().GetActivities()[0].GetLatest(), 3, 6.7)
}

// The deadline is the end of the tenth working day, so work uniform on [2, 4] may start at 10 − 3.8.
// A start milestone delivered at that very end would fall on the next morning, and always miss.
func TestAStartMilestoneDoesNotHoldBackOtherWindows(t *testing.T) {
	result := run(t, portfolioOf(t, `{"start_date": "2027-03-01", "deadline_date": "2027-03-12", "activities": [
		{"id": "pour", "duration": {"law": "UNIFORM", "min": 2, "max": 4}},
		{"id": "cure", "calendar": "elapsed", "duration": {"min": 1, "max": 1}},
		{"id": "open", "milestone": "START", "duration": {"min": 0, "max": 0}}]}`), pb.Question_WINDOWS, `{"effort": 0.05}`)
	wantStatus(t, result, pb.Result_MET)
	between(t, "the pour's t**", result.GetWindows().GetActivities()[0].GetLatest(), 6.17, 6.2)
}

func TestTooFewReplicationsAreNamed(t *testing.T) {
	result := run(t, portfolioOf(t, oneCrew), pb.Question_LEVELS, `{"replications": 10, "effort": 0.02}`)
	wantStatus(t, result, pb.Result_NOT_MET)
	if !slices.ContainsFunc(result.GetWarnings(), func(w string) bool { return strings.Contains(w, "--replications") }) {
		t.Errorf("warnings: %q", result.GetWarnings())
	}
}

func TestTheCriticalPathBindsWhereNoResourceWouldHelp(t *testing.T) {
	result := run(t, portfolioOf(t, oneCrew), pb.Question_LEVELS, `{"deadline": 6, "effort": 0.05}`)
	wantStatus(t, result, pb.Result_NOT_MET)
	near(t, "level", result.GetPlan().GetLevels()["crew"], 10, 0)
	near(t, "the deadline that it could promise", result.GetShortfalls()[0].GetPromisable(), 8.077, 0.03)
	if got := result.GetShortfalls()[0].GetBindingResource(); got != "" {
		t.Errorf("%q binds, want the critical path", got)
	}
}

func TestTasksThatPromiseNeedADeadline(t *testing.T) {
	p := portfolioOf(t, oneCrew)
	p.Deadline = nil
	for _, kind := range []pb.Question_Task{pb.Question_UNSPECIFIED, pb.Question_LEVELS, pb.Question_WINDOWS, pb.Question_CALENDAR} {
		if _, err := solve.Prepare(p, kind, nil); !diag.IsFault(err) || !strings.Contains(err.Error(), "--deadline") {
			t.Errorf("%v: %v", kind, err)
		}
	}
}

// With one rig, foresight meets the deadline with 0.84 and dispatch with 0.60; with two, both always do.
func TestHindsightBuysLowerLevels(t *testing.T) {
	p := portfolioOf(t, `{"deadline": 16, "confidence": 0.75, "resources": [{"id": "rig", "cost": 1, "minLevel": 1, "maxLevel": 2}], "activities": [
		{"id": "a", "duration": {"min": 5, "max": 5}, "demands": {"rig": 1}},
		{"id": "b", "duration": {"min": 5, "max": 5}, "demands": {"rig": 1}},
		{"id": "after-a", "predecessors": [{"id": "a"}], "duration": {"law": "UNIFORM", "max": 10}},
		{"id": "after-b", "predecessors": [{"id": "b"}], "duration": {"law": "UNIFORM", "max": 10}}]}`)
	near(t, "cost", run(t, p, pb.Question_LEVELS, `{"effort": 0.1}`).GetCost(), 2, 0)
	result := run(t, p, pb.Question_LEVELS, `{"effort": 0.1, "hindsight": true, "replications": 20000}`)
	wantStatus(t, result, pb.Result_MET_WITH_HINDSIGHT)
	near(t, "cost with hindsight", result.GetCost(), 1, 0)
}

func TestHindsightIsNoDearerThanDispatch(t *testing.T) {
	p := sharedPortfolio(t, "data/crews/j301_1.json")
	for seed := range 3 {
		cost := func(hindsight bool) float64 {
			return run(t, p, pb.Question_LEVELS, fmt.Sprintf(`{"seed": %d, "hindsight": %t, "effort": 0.03, "replications": 1000}`, seed+1, hindsight)).GetCost()
		}
		between(t, "cost with hindsight", cost(true), 1, cost(false))
	}
}

// 10 / 3^0.7 is no whole number of ticks, and t** leaves no slack at all.
func TestLatestDeliveryOfFixedWorkIsInTimeInFact(t *testing.T) {
	for work := 10; work < 20; work++ {
		result := run(t, portfolioOf(t, fmt.Sprintf(`{"deadline": 12, "resources": [{"id": "crew", "level": 3}], "activities": [
			{"id": "dig", "rate": {"resource": "crew", "min": 3, "max": 3, "exponent": 0.7, "work": {"min": %d, "max": %[1]d}}}]}`, work)), pb.Question_WINDOWS, `{}`)
		between(t, "the finish", sumOfLatest(result)+float64(work)/math.Pow(3, 0.7), 11.9999, 12)
	}
}

func TestModesAreChosenWithNoResourcesAtAll(t *testing.T) {
	result := run(t, portfolioOf(t, `{"deadline": 3, "activities": [
		{"id": "a", "modes": [{"duration": {"min": 8, "max": 9}}, {"duration": {"min": 4, "max": 5}}]}]}`), pb.Question_PLAN, `{"effort": 0.1}`)
	wantStatus(t, result, pb.Result_NOT_MET)
	near(t, "mode", float64(result.GetPlan().GetActivities()[0].GetMode()), 1, 0)
}
