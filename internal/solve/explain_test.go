package solve_test

import (
	"math"
	"testing"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func explained(t *testing.T, text string) (*pb.Result, map[string]float64) {
	t.Helper()
	result := run(t, portfolioOf(t, text), pb.Question_SIMULATE, `{"explain": true}`)
	criticality := map[string]float64{}
	for _, a := range result.GetActivities() {
		criticality[a.GetId()] = a.GetCriticality()
	}
	return result, criticality
}

func TestEqualParallelActivitiesAreEachCriticalHalfTheTime(t *testing.T) {
	_, criticality := explained(t, `{"activities": [
		{"id": "a", "duration": {"min": 10, "max": 20}}, {"id": "b", "duration": {"min": 10, "max": 20}},
		{"id": "short", "duration": {"min": 1, "max": 9}},
		{"id": "last", "predecessors": [{"id": "a"}, {"id": "b"}, {"id": "short"}], "duration": {"min": 1, "max": 2}}]}`)
	for id, want := range map[string]float64{"a": 0.5, "b": 0.5, "short": 0, "last": 1} {
		near(t, "criticality of "+id, criticality[id], want, 0.01)
	}
}

// No link joins the blocker to the finish, and it ends long before: it only holds the crane.
func TestAnActivityThatOnlyBlocksTheCraneIsCritical(t *testing.T) {
	result, criticality := explained(t, `{"deadline": 24, "resources": [{"id": "crane", "level": 1}, {"id": "crew", "level": 5}], "activities": [
		{"id": "blocker", "duration": {"min": 4, "max": 9}, "demands": {"crane": 1, "crew": 1}},
		{"id": "permit", "duration": {"min": 1, "max": 1}},
		{"id": "lift", "predecessors": [{"id": "permit"}], "duration": {"min": 2, "max": 2}, "demands": {"crane": 1, "crew": 1}},
		{"id": "cure", "predecessors": [{"id": "lift"}], "duration": {"min": 16, "max": 16}}]}`)
	for id, want := range map[string]float64{"blocker": 1, "permit": 0, "lift": 1, "cure": 1} {
		near(t, "criticality of "+id, criticality[id], want, 0)
	}
	crane, crew := result.GetExplanation().GetResources()[0], result.GetExplanation().GetResources()[1]
	near(t, "waiting for the crane", crane.GetWaiting(), 5, 0.03)
	near(t, "waiting for the crew", crew.GetWaiting(), 0, 0)
	near(t, "utilisation of the crane", crane.GetUtilisation(), 8.0/24, 0.003)
	near(t, "cranes in use at first", crane.GetUsage()[0].GetP10(), 1, 0)
	near(t, "cranes in use at last", crane.GetUsage()[len(crane.GetUsage())-1].GetP90(), 0, 0)
	near(t, "probability", result.GetProbability().GetEstimate(), paperCDF(0.4), 0.006)
	near(t, "probability with two cranes", crane.GetOneMore().GetProbability().GetEstimate(), 1, 0)
	if crane.GetOneLess() != nil {
		t.Errorf("with no crane: %v", crane.GetOneLess())
	}
	near(t, "probability with a smaller crew", crew.GetOneLess().GetProbability().GetEstimate(), result.GetProbability().GetEstimate(), 0)
}

func TestAFinishLinkMakesItsSourceCritical(t *testing.T) {
	result, criticality := explained(t, `{"activities": [
		{"id": "before", "duration": {"min": 1, "max": 2}},
		{"id": "long", "duration": {"law": "UNIFORM", "min": 10, "max": 20}},
		{"id": "tied", "predecessors": [{"id": "before"}, {"id": "long", "type": "FF", "lag": 1}], "duration": {"min": 3, "max": 3}}]}`)
	// The tied work is held until 13 after long starts and ends at 16, so the link sets its finish when long exceeds 15.
	for id, want := range map[string]float64{"before": 0, "long": 1, "tied": 1} {
		near(t, "criticality of "+id, criticality[id], want, 0.01)
	}
	near(t, "gain of a short long", result.GetExplanation().GetDrivers()[0].GetGain(), 2.5/2, 0.04)
}

// In a chain, each part's correlation with the total is its deviation over the total's.
func TestDriversOfAChain(t *testing.T) {
	result, _ := explained(t, `{"risks": [{"id": "flood", "probability": 0.5, "activities": ["fixed"], "delay": {"min": 5, "max": 5}}], "activities": [
		{"id": "wide", "duration": {"min": 10, "max": 25}},
		{"id": "narrow", "predecessors": [{"id": "wide"}], "duration": {"min": 10, "max": 15}},
		{"id": "fixed", "predecessors": [{"id": "narrow"}], "duration": {"min": 5, "max": 5}},
		{"id": "aside", "duration": {"min": 1, "max": 20}}]}`)
	drivers := result.GetExplanation().GetDrivers()
	if len(drivers) != 3 {
		t.Fatalf("drivers: %v", drivers)
	}
	for k, id := range []string{"wide", "flood", "narrow"} {
		if drivers[k].GetId() != id {
			t.Fatalf("driver %d is %v, want %s", k, drivers[k], id)
		}
		near(t, "correlation of "+id, drivers[k].GetCorrelation(), []float64{3, 2.5, 1}[k]/math.Sqrt(16.25), 0.02)
		near(t, "gain of "+id, drivers[k].GetGain(), []float64{6, 2.5, 2}[k], 0.07)
	}
	near(t, "shift with the flood", drivers[1].GetHighShift(), 2.5, 0.07)
	near(t, "shift without it", drivers[1].GetLowShift(), -2.5, 0.07)
}

func TestTodayStandsBesideThePlan(t *testing.T) {
	p := portfolioOf(t, oneCrew)
	p.Resources[0] = parse(t, `{"id": "crew", "cost": 5, "level": 6, "minLevel": 1, "maxLevel": 10}`, &pb.Resource{})
	explanation := run(t, p, pb.Question_PLAN, `{"effort": 0.1}`).GetExplanation()
	near(t, "probability with a crew of 8", explanation.GetResources()[0].GetOneMore().GetProbability().GetEstimate(), paperCDF(56.0/60), 0.001)
	near(t, "probability with a crew of 6", explanation.GetResources()[0].GetOneLess().GetProbability().GetEstimate(), paperCDF(32.0/60), 0.005)
	today := explanation.GetToday()
	near(t, "today's cost", today.GetCost(), 30, 0)
	near(t, "today's probability", today.GetProbability().GetEstimate(), paperCDF(32.0/60), 0.005)
}
