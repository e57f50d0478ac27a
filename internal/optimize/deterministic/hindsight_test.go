package deterministic_test

import (
	"math"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

var stream = sample.Stream{Seed: 5}

func replicate(m *model.Model, plan *model.Plan, count int, visit func(*dispatch.Batch)) {
	s := dispatch.Borrow(m)
	defer s.Release()
	s.Load(plan, nil)
	s.Run(stream, 0, count, visit)
}

// The second drilling ends at 10, so the shorter of two tests must take at most 6: 1 − 0.4².
func TestHindsightPutsTheLongerTestFirst(t *testing.T) {
	m := parse(`{deadline: 16, resources: [{id: rig, level: 1}], activities: [
		{id: drill-a, duration: {min: 5, max: 5}, demands: {rig: 1}},
		{id: drill-b, duration: {min: 5, max: 5}, demands: {rig: 1}},
		{id: test-a, predecessors: [{id: drill-a}], duration: {law: UNIFORM, min: 0, max: 10}},
		{id: test-b, predecessors: [{id: drill-b}], duration: {law: UNIFORM, min: 0, max: 10}}]}`)
	const n = 100_000
	if got := float64(must(deterministic.Hindsight(runner(t, m), defaultPlan(m), stream, n))[0]) / n; math.Abs(got-0.84) > 0.004 {
		t.Errorf("probability %g, want 0.84", got)
	}
}

func TestHindsightLiesBetweenDispatchAndAmpleResources(t *testing.T) {
	const n = 200
	count := func(m *model.Model, plan *model.Plan) []int {
		met := make([]int, len(m.Goals))
		replicate(m, plan, n, func(b *dispatch.Batch) {
			for g, goal := range m.Goals {
				for _, finish := range b.Finish(goal.Project) {
					if finish <= goal.Deadline {
						met[g]++
					}
				}
			}
		})
		return met
	}
	gained := 0
	for seed := range 40 {
		m := randomModel(seed, shape{activities: []int{5, 24}[seed%2], resources: 2, modes: 2, random: true, clocks: seed%5 == 0, progress: seed%7 == 0, milestones: seed%4 < 2})
		plan := defaultPlan(m)
		got, least := must(deterministic.Hindsight(runner(t, m), plan, stream, n)), count(m, plan)
		for s := range plan.Levels {
			plan.Levels[s] = m.Resources[s].Ample
		}
		for g, most := range count(m, plan) {
			if gained += got[g] - least[g]; got[g] < least[g] || got[g] > most {
				t.Errorf("seed %d, goal %d: met %d times; %d dispatched, %d with ample resources", seed, g, got[g], least[g], most)
			}
		}
	}
	if gained < 400 {
		t.Errorf("hindsight rescued only %d replications", gained)
	}
}
