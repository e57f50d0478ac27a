package solve_test

import (
	"slices"
	"testing"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Each case has an answer in closed form.
func solveCase(t *testing.T, name string, kind pb.Question_Task, options string) *pb.Result {
	t.Helper()
	return run(t, sharedPortfolio(t, "cases/"+name+".json"), kind, options)
}

func sumOfLatest(result *pb.Result) (sum float64) {
	for _, w := range result.GetWindows().GetActivities() {
		sum += w.GetLatest()
	}
	return sum
}

func starts(result *pb.Result) (times []float64) {
	for _, entry := range result.GetCalendar().GetActivities() {
		times = append(times, entry.GetStart())
	}
	return times
}

func TestOneCrew(t *testing.T) {
	result := solveCase(t, "one-crew", pb.Question_PLAN, `{}`)
	wantStatus(t, result, pb.Result_MET)
	near(t, "level", result.GetPlan().GetLevels()["crew"], 7, 0)
	near(t, "rate", result.GetPlan().GetActivities()[0].GetRate(), 7, 0)
	near(t, "cost", result.GetCost(), 35, 0)
	near(t, "probability", result.GetProbability().GetEstimate(), paperCDF(44.0/60), 0.003)
	near(t, "mean", result.GetMakespan().GetMean(), 64.0/7, 0.02)
	near(t, "t*", result.GetWindows().GetActivities()[0].GetEarliest(), 0, 0)
	between(t, "t**", sumOfLatest(result), 0.85*0.46109, 0.46109)
}

func TestFourParallel(t *testing.T) {
	result := solveCase(t, "four-parallel", pb.Question_PLAN, `{}`)
	wantStatus(t, result, pb.Result_MET)
	joint := 1.0
	for _, w := range result.GetWindows().GetActivities() {
		near(t, "t*", w.GetEarliest(), 0, 0)
		joint *= paperCDF((20 - w.GetLatest()) / 10)
	}
	between(t, "the true probability at t**", joint, 0.9, 0.91)
	between(t, "the sum of t**", sumOfLatest(result), 0.985*47.873, 47.873)
}

func TestChain(t *testing.T) {
	result := solveCase(t, "chain", pb.Question_PLAN, `{}`)
	wantStatus(t, result, pb.Result_MET)
	w := result.GetWindows().GetActivities()
	near(t, "t* of a", w[0].GetEarliest(), 0, 0)
	between(t, "t* of b", w[1].GetEarliest(), 10, 10.2)
	near(t, "t* of c", w[2].GetEarliest(), 0, 0)
	between(t, "the assured start of b", w[1].GetAssuredStart(), 18, 20)
	for k, most := range []float64{8.2046, 25, 28} {
		between(t, "t** of "+w[k].GetId(), w[k].GetLatest(), 0, most)
	}
	between(t, "the sum of t**", sumOfLatest(result), 0.985*61.2046, 61.2046)
	if got := starts(result); !slices.Equal(got, []float64{0, 14, 0}) {
		t.Errorf("the EARLY calendar starts at %v", got)
	}

	result = solveCase(t, "chain", pb.Question_PLAN, `{"objective": "WINDOW"}`)
	for k, w := range result.GetWindows().GetActivities() {
		near(t, "the WINDOW start of "+w.GetId(), starts(result)[k], w.GetLatest(), 0)
	}
}

func TestSlowerIsFaster(t *testing.T) {
	result := solveCase(t, "slower-is-faster", pb.Question_PLAN, `{}`)
	wantStatus(t, result, pb.Result_MET)
	near(t, "level", result.GetPlan().GetLevels()["crew"], 4, 0)
	for _, a := range result.GetPlan().GetActivities() {
		near(t, "rate", a.GetRate(), 2, 0)
	}
	near(t, "probability", result.GetProbability().GetEstimate(), 1, 0)
	near(t, "probability by rates", solveCase(t, "slower-is-faster", pb.Question_RATES, `{}`).GetProbability().GetEstimate(), 1, 0)
	near(t, "probability at the highest rates", solveCase(t, "slower-is-faster", pb.Question_SIMULATE, `{}`).GetProbability().GetEstimate(), 0, 0)
}

func TestWorthWaiting(t *testing.T) {
	result := solveCase(t, "worth-waiting", pb.Question_PLAN, `{}`)
	wantStatus(t, result, pb.Result_MET)
	near(t, "probability", result.GetProbability().GetEstimate(), 1, 0)
	near(t, "probability with no wait", solveCase(t, "worth-waiting", pb.Question_SIMULATE, `{}`).GetProbability().GetEstimate(), 0, 0)
}

func TestHindsight(t *testing.T) {
	result := solveCase(t, "hindsight", pb.Question_SIMULATE, `{"hindsight": true}`)
	wantStatus(t, result, pb.Result_MET_WITH_HINDSIGHT)
	near(t, "probability", result.GetProbability().GetEstimate(), 0.6, 0.006)
	near(t, "probability with hindsight", result.GetHindsightProbability().GetEstimate(), 0.84, 0.005)
}

func TestArrows(t *testing.T) {
	result := solveCase(t, "arrows", pb.Question_SIMULATE, `{}`)
	wantStatus(t, result, pb.Result_NO_DEADLINE)
	near(t, "mean", result.GetMakespan().GetMean(), 4, 0.02)
}

func TestLinks(t *testing.T) {
	want := []float64{0, 9, 12, 16}
	result := solveCase(t, "links", pb.Question_SCHEDULE, `{}`)
	if got := starts(result); !slices.Equal(got, want) {
		t.Errorf("schedule starts at %v", got)
	}
	near(t, "makespan", result.GetCalendar().GetMakespan(), 18, 0)
	result = solveCase(t, "links", pb.Question_SIMULATE, `{}`)
	for k, a := range result.GetActivities() {
		near(t, "the start of "+a.GetId(), a.GetStart().GetMean(), want[k], 0)
	}
	near(t, "simulated makespan", result.GetMakespan().GetP90(), 18, 0)
}

func TestTwoProjects(t *testing.T) {
	result := solveCase(t, "two-projects", pb.Question_PLAN, `{}`)
	wantStatus(t, result, pb.Result_MET)
	near(t, "level", result.GetPlan().GetLevels()["crew"], 10, 0)
	near(t, "probability of south", result.GetProjects()[1].GetProbability().GetEstimate(), paperCDF(2.0/3), 0.004)
}

func TestImpossible(t *testing.T) {
	result := solveCase(t, "impossible", pb.Question_PLAN, `{}`)
	wantStatus(t, result, pb.Result_NOT_MET)
	near(t, "level", result.GetPlan().GetLevels()["crew"], 6, 0)
	near(t, "probability", result.GetProbability().GetEstimate(), paperCDF(32.0/60), 0.005)
	near(t, "the deadline that it could promise", result.GetShortfalls()[0].GetPromisable(), 13.46, 0.04)
	if got := result.GetShortfalls()[0].GetBindingResource(); got != "crew" {
		t.Errorf("%q binds, want the crew", got)
	}
	if result.GetWindows() != nil || result.GetCalendar() != nil {
		t.Error("a broken promise has windows or a calendar")
	}
}

func TestRisks(t *testing.T) {
	result := solveCase(t, "risks", pb.Question_SIMULATE, `{}`)
	near(t, "mean", result.GetMakespan().GetMean(), 31.5, 0.08)
	near(t, "probability", result.GetProbability().GetEstimate(), 0.425, 0.006)
}
