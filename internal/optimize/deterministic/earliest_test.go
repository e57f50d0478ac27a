package deterministic_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// startRanges returns the ends of each activity's starts over the first replications, and weights.
func startRanges(m *model.Model, plan *model.Plan, count int) (tMin, tMax []tick, weights []float64) {
	n := len(m.Activities)
	tMin, tMax = slices.Repeat([]tick{math.MaxInt64}, n), make([]tick, n)
	replicate(m, plan, count, func(b *dispatch.Batch) {
		for i := range n {
			starts := b.Starts(int32(i))
			tMin[i], tMax[i] = min(tMin[i], slices.Min(starts)), max(tMax[i], slices.Max(starts))
		}
	})
	for i := range n {
		weights = append(weights, float64(max(m.Axis.Release(1), tMax[i]-tMin[i])))
	}
	return tMin, tMax, weights
}

func earliest(t *testing.T, m *model.Model, plan *model.Plan, effort float64) (first, assured []tick) {
	t.Helper()
	tMin, tMax, weights := startRanges(m, plan, 2000)
	first, assured, err := deterministic.Earliest(runner(t, m), plan, stream, tMin, tMax, weights, deterministic.Budget{Effort: effort})
	if err != nil {
		t.Fatal(err)
	}
	for i := range first {
		if first[i] < m.Release(plan, int32(i)) || first[i] > tMin[i] || assured[i] < tMin[i] || assured[i] > tMax[i] {
			t.Fatalf("activity %d: t* %d and L %d, for starts from %d to %d", i, first[i], assured[i], tMin[i], tMax[i])
		}
	}
	return first, assured
}

func TestEarliestOfAChain(t *testing.T) {
	m := parse(chain)
	first, assured := earliest(t, m, defaultPlan(m), 1)
	_, longest, _ := startRanges(m, defaultPlan(m), 200)
	if b := m.Axis.Time(float64(first[1])); first[0] != 0 || first[2] != 0 || b < 10 || b > 10.3 || !slices.Equal(assured, longest) {
		t.Errorf("t* %v and L %v, want L %v", first, assured, longest)
	}
}

// When the permit comes first, dispatch gives the crane to the lift and the hoist waits until 11 or
// later. Known in advance, the lift could always let the hoist go first, at little cost to itself.
func TestEarliestReordersWhereThatHelps(t *testing.T) {
	m := parse(`{deadline: 100, resources: [{id: crane, level: 1}], activities: [
		{id: survey, duration: {law: UNIFORM, min: 1, max: 3}},
		{id: permit, duration: {law: UNIFORM, min: 1, max: 6}},
		{id: hoist, predecessors: [{id: survey}], duration: {min: 1, max: 1}, demands: {crane: 1}},
		{id: lift, predecessors: [{id: permit}], duration: {min: 10, max: 10}, demands: {crane: 1}}]}`)
	_, assured := earliest(t, m, defaultPlan(m), 1)
	if hoist := m.Axis.Time(float64(assured[2])); hoist < 2.9 || hoist > 3 {
		t.Errorf("the hoist is assured of starting by %g, want 3", hoist)
	}
}

func TestEarliestLowersTheLatestStarts(t *testing.T) {
	var before, after float64
	for seed := range 20 {
		m := randomModel(seed, shape{activities: 25, resources: 2, modes: 2, random: true, clocks: seed%5 < 2, progress: seed%7 < 2})
		plan, _, _ := withWindows(m)
		_, assured := earliest(t, m, plan, 0.15)
		tMin, tMax, weights := startRanges(m, plan, 200)
		for i, w := range weights {
			before, after = before+float64(tMax[i]-tMin[i])/w, after+float64(assured[i]-tMin[i])/w
		}
	}
	if after > 0.93*before {
		t.Errorf("the objective is %g, and %g as dispatched", after, before)
	}
}
