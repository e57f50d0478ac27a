package deterministic_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
)

// unhinderedPlan gives the model finished work and earliest finishes, and returns a plan with ample
// levels, its anchors and some lagged holds.
func unhinderedPlan(m *model.Model, rng *rand.Rand) *model.Plan {
	day := m.Axis.Release(1)
	for i := range m.Activities {
		switch a := &m.Activities[i]; {
		case rng.IntN(12) == 0:
			a.EarliestFinish = day * rng.Int64N(12)
		case rng.IntN(12) == 0 && a.Modes[0].Mean > 0:
			a.Progress, a.Modes, a.Clock = model.Finished, []model.Mode{{}}, nil
		}
	}
	m = m.WithGoals(m.Goals) // forgets what was derived from the activities as they were
	plan := defaultPlan(m)
	for s := range plan.Levels {
		plan.Levels[s] = m.Resources[s].Ample
	}
	for range 4 {
		from := rng.IntN(len(m.Order) - 1)
		to := from + 1 + rng.IntN(len(m.Order)-from-1)
		plan.Holds = append(plan.Holds, model.Hold{From: m.Order[from], To: m.Order[to], Type: model.LinkType(rng.IntN(2)), Lag: day * rng.Int64N(4)})
	}
	return plan
}

// Where no resource is short, the generator's passes are those of package network. The one
// exception is a lead from a finish that an FF or SF link holds: dispatch cannot count back from
// that finish before it is settled, so the generator is then the later of the two, going forward.
func TestTheGeneratorAgreesWithThePlainPasses(t *testing.T) {
	for seed := range 300 {
		m := randomModel(seed, shape{activities: 20, resources: 2, modes: 1, clocks: seed%2 == 0, progress: true})
		plan := unhinderedPlan(m, rand.New(rand.NewPCG(uint64(seed), 3)))
		m = m.WithGoals(m.Goals)
		n, _ := m.NetworkWith(plan.Holds)
		durations, g := m.MeanDurations(plan.Modes), serial.ForPlan(m, plan)
		g.Forward(g.Order)
		early := n.Dispatched(durations, plan.Releases)
		exact := !slices.ContainsFunc(m.Activities, func(a model.Activity) bool {
			return a.HasFinishLink() && slices.ContainsFunc(a.Out, func(l model.Link) bool { return l.Lag < 0 && !l.Type.FromStart() })
		})
		for i := range durations {
			if start, finish := g.Start[i]-early.Starts[i], g.Finish(i)-early.Finishes[i]; min(start, finish) < 0 || exact && max(start, finish) > 0 {
				t.Fatalf("seed %d: activity %d starts %d and finishes %d after the forward pass", seed, i, start, finish)
			}
		}
		if again := dispatched(m, plan); !slices.Equal(again.Starts, g.Start[:len(durations)]) {
			t.Fatalf("seed %d: dispatch starts at %v, the generator at %v", seed, again.Starts, g.Start)
		}
		end := m.Axis.Release(500)
		g.Latest(serial.NewDeadlines(m, m.Goals).StrictLimits(end))
		for i, latest := range n.Latest(durations, m.DueTimes(m.Goals, end)).Starts {
			if start := g.Start[i] - latest; start > 0 || exact && start < 0 {
				t.Fatalf("seed %d: activity %d may start %d after the backward pass", seed, i, start)
			}
		}
	}
}
