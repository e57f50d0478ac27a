package deterministic_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
)

func shortest(t *testing.T, m *model.Model, effort float64) (*model.Plan, *deterministic.Schedule) {
	t.Helper()
	plan, s, err := deterministic.Shortest(runner(t, m), defaultPlan(m), deterministic.Budget{Seed: 1, Effort: effort})
	if err != nil {
		t.Fatal(err)
	}
	wantFeasible(t, m, plan, s)
	if again := dispatched(m, plan); !slices.Equal(again.Starts, s.Starts) || !slices.Equal(again.Finishes, s.Finishes) {
		t.Fatal("the plan, dispatched, gives another schedule")
	}
	return plan, s
}

func TestShortestEqualsABruteForce(t *testing.T) {
	improved := 0
	for seed := range 150 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := randomModel(seed, shape{activities: 4 + seed%3, resources: 2, modes: 1 + min(1, seed%5), clocks: seed%2 == 0, milestones: seed%4 < 2})
			plan, s := shortest(t, m, 0.1)
			got := outcomeOf(m, m.Order, s.Finishes)
			if want := bestOutcome(m, plan.Levels, outcome{got[0], got[1] + 1}); got != want {
				t.Errorf("lateness and makespan %v, brute force %v", got, want)
			}
			if got.before(outcomeOf(m, m.Order, dispatched(m, defaultPlan(m)).Finishes)) {
				improved++
			}
		})
	}
	if improved < 50 {
		t.Errorf("only %d cases needed a search", improved)
	}
}

// Many resources fill several banks, and the largest portfolios have queues longer than a search of
// a timeline has patience for.
func TestShortestIsFeasibleAndNoWorseThanItsStart(t *testing.T) {
	for seed := range 62 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := shape{activities: 40, resources: []int{1, 3, 40, 90}[seed%4], modes: 3, clocks: seed%5 < 2, progress: seed%7 < 3}
			if seed >= 60 {
				s.activities, s.resources = 3000, 2
			}
			m := randomModel(seed, s)
			_, found := shortest(t, m, 0.005)
			got, start := outcomeOf(m, m.Order, found.Finishes), outcomeOf(m, m.Order, dispatched(m, defaultPlan(m)).Finishes)
			if start.before(got) {
				t.Errorf("lateness and makespan %v, but %v at the start", got, start)
			}
		})
	}
}

func TestShortestKeepsAllLinkTypes(t *testing.T) {
	m := read(fixture.Shared(t, "cases/links.json"))
	_, s := shortest(t, m, 1)
	if day := m.Axis.Release(1); !slices.Equal(s.Starts, []tick{0, 9 * day, 12 * day, 16 * day}) || slices.Max(s.Finishes) != 18*day {
		t.Errorf("got %v in ticks of 1/%d", s, day)
	}
}

func TestShortestHoldsOnlyWhatMustWait(t *testing.T) {
	m := parse(`{resources: [{id: crane, level: 1}], activities: [
		{id: long, duration: {min: 10, max: 10}, demands: {crane: 1}},
		{id: permit, duration: {min: 1, max: 1}},
		{id: short, predecessors: [{id: permit}], duration: {min: 1, max: 1}, demands: {crane: 1}},
		{id: cure, predecessors: [{id: short}], duration: {min: 10, max: 10}}]}`)
	plan, _ := shortest(t, m, 1)
	if want := []model.Hold{{From: 2, To: 0, Type: model.FS}}; !slices.Equal(plan.Holds, want) || plan.Releases != nil {
		t.Errorf("holds %v and releases %v, want only %v", plan.Holds, plan.Releases, want)
	}
}

func TestWorkUnderWayKeepsItsResources(t *testing.T) {
	m := parse(`{resources: [{id: crane, level: 1}], activities: [
		{id: begun, duration: {min: 5, max: 5}, demands: {crane: 1}},
		{id: urgent, duration: {min: 1, max: 1}, demands: {crane: 1}},
		{id: after, predecessors: [{id: urgent}], duration: {min: 9, max: 9}}]}`)
	m.Activities[0].Progress = model.UnderWay
	if _, s := shortest(t, m, 0.1); s.Starts[0] != 0 {
		t.Errorf("work under way is put off to %d", s.Starts[0])
	}
}

func TestShortestReachesPublishedOptima(t *testing.T) {
	for name, want := range map[string]float64{"j30/j3013_1": 58, "j30/j3025_1": 93, "j30/j3045_1": 82, "j120/j12022_1": 101} {
		m := read(fixture.Shared(t, "data/psplib/"+name+".sm"))
		if _, s := shortest(t, m, 0.2); slices.Max(s.Finishes) != m.Axis.Release(want) {
			t.Errorf("%s: makespan %g, optimum %g", name, m.Axis.Time(float64(slices.Max(s.Finishes))), want)
		}
	}
}

// The short lift would make the shorter schedule if it went first, but the planner has ranked the long one higher.
func TestShortestKeepsThePlannersPriorities(t *testing.T) {
	const lifts = `{resources: [{id: crane, level: 1}], activities: [
		{id: long, priority: %d, duration: {min: 5, max: 5}, demands: {crane: 1}},
		{id: short, duration: {min: 1, max: 1}, demands: {crane: 1}},
		{id: cure, predecessors: [{id: short}], duration: {min: 9, max: 9}}]}`
	for priority, want := range []float64{1, 0} {
		m := parse(fmt.Sprintf(lifts, priority))
		if _, s := shortest(t, m, 0.1); s.Starts[0] != m.Axis.Release(want) {
			t.Errorf("with priority %d, the long lift starts at %g", priority, m.Axis.Time(float64(s.Starts[0])))
		}
	}
}
