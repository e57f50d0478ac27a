package deterministic_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/bound"
	"github.com/tstar/tstar/internal/optimize/deterministic"
)

func byPrice(m *model.Model) func(a, b []model.Units) int {
	return func(a, b []model.Units) int {
		return cmp.Or(cmp.Compare(m.Cost(a), m.Cost(b)), cmp.Compare(a[0]+a[1], b[0]+b[1]))
	}
}

func TestCheapestEqualsABruteForce(t *testing.T) {
	feasible := 0
	for seed := range 150 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := randomModel(seed, shape{activities: 4 + seed%2, resources: 2, modes: 1 + seed/3%2, clocks: seed%5 == 0, milestones: seed%7 == 0})
			plan := must(deterministic.Cheapest(runner(t, m), deterministic.Budget{Seed: 1, Effort: 0.03}))
			s := dispatched(m, plan)
			wantFeasible(t, m, plan, s)
			got := outcomeOf(m, m.Order, s.Finishes)
			if got[0] > 0 {
				if want := bestOutcome(m, m.HighestLevels(), outcome{got[0], 0}); want[0] < got[0] {
					t.Errorf("lateness %d, brute force %d", got[0], want[0])
				}
				return
			}
			feasible++
			_, _, lowest, _ := bound.Cost(runner(t, m), 1)
			step := m.Resources[0].Step
			for code := range model.Units(36) {
				levels := []model.Units{code % 6 * step, code / 6 * step}
				cheaper, underBound := byPrice(m)(levels, plan.Levels) < 0, levels[0] < lowest[0] || levels[1] < lowest[1]
				if (cheaper || underBound) && bestOutcome(m, levels, outcome{1, 0})[0] == 0 {
					t.Errorf("levels %v would do; got %v, with a bound of %v", levels, plan.Levels, lowest)
				}
			}
		})
	}
	if feasible < 60 || feasible > 140 {
		t.Errorf("%d of 150 cases are feasible; both kinds are wanted", feasible)
	}
}

func TestCheapestReadsTheRunnersGoals(t *testing.T) {
	m := parse(`{deadline: 100, resources: [{id: crew, cost: 1, max_level: 50}], activities: [
		{id: a, rate: {resource: crew, min: 1, max: 20, work: {min: 60, max: 60}}},
		{id: b, rate: {resource: crew, min: 1, max: 20, work: {min: 30, max: 30}}}]}`)
	for _, deadline := range []float64{100, 30, 10, 7} {
		r := runner(t, m)
		r.Model = m.WithGoals([]model.Goal{{Project: model.Everything, Deadline: m.Axis.Deadline(deadline), Confidence: 1}})
		if got := m.Cost(must(deterministic.Cheapest(r, deterministic.Budget{})).Levels); got != math.Ceil(90/deadline) {
			t.Errorf("deadline %g: cost %g", deadline, got)
		}
	}
}

// Dispatch makes work of no duration wait for its demands, which the generator does not.
func TestCheapestAllowsForInstantsThatNeedResources(t *testing.T) {
	m := parse(`{deadline: 10, resources: [{id: crew, cost: 1, max_level: 5}], activities: [
		{id: long, duration: {min: 10, max: 10}, demands: {crew: 1}},
		{id: before, duration: {min: 5, max: 5}},
		{id: sign, predecessors: [{id: before}], duration: {min: 0, max: 0}, demands: {crew: 1}},
		{id: after, predecessors: [{id: sign}], duration: {min: 5, max: 5}}]}`)
	plan := must(deterministic.Cheapest(runner(t, m), deterministic.Budget{Effort: 0.1}))
	if end := slices.Max(dispatched(m, plan).Finishes); end > m.Goals[0].Deadline || m.Cost(plan.Levels) != 2 {
		t.Errorf("cost %g, makespan %g", m.Cost(plan.Levels), m.Axis.Time(float64(end)))
	}
}

func TestCheapestReachesProvenOptima(t *testing.T) {
	for name, want := range map[string]float64{"j30_14_7_1.25": 513, "j30_26_2_1.0": 704} {
		m := read(fixture.Shared(t, "data/racp/"+name+".json"))
		if got := m.Cost(must(deterministic.Cheapest(runner(t, m), deterministic.Budget{Seed: 1, Effort: 0.3})).Levels); got != want {
			t.Errorf("%s: cost %g, optimum %g", name, got, want)
		}
	}
}
