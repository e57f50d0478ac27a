package bound

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/task"
)

func parse(t *testing.T, text string) *model.Model {
	t.Helper()
	p, err := format.Read([]format.Source{{Name: "test.yaml", Data: []byte("---\n" + text)}}, format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	m, err := portfolio.Build(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m.Model
}

func costOf(t *testing.T, m *model.Model) (cost, confidence float64, levels []model.Units) {
	t.Helper()
	r, err := task.NewRunner(t.Context(), m, task.Pool{Model: m, Threads: 2}, task.Hooks{})
	if err == nil {
		cost, confidence, levels, err = Cost(r, 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	return cost, confidence, levels
}

// projects returns portfolios of alike projects, each with its own deadline and one activity.
func projects(count int, confidence float64) string {
	var projects, activities []string
	for k := range count {
		projects = append(projects, fmt.Sprintf("{id: p%d, deadline: 10}", k))
		activities = append(activities, fmt.Sprintf("{id: a%d, project: p%[1]d, duration: {min: 4.9, max: 5}, demands: {crew: 1}}", k))
	}
	return fmt.Sprintf("{confidence: %g, resources: [{id: crew, cost: 1, max_level: 999}], projects: [%s], activities: [%s]}",
		confidence, strings.Join(projects, ","), strings.Join(activities, ","))
}

func TestBoundsOfKnownCases(t *testing.T) {
	const oneCrew = `{deadline: 10, confidence: %g, resources: [{id: crew, cost: 1, max_level: 40}],
		activities: [{id: dig, rate: {resource: crew, min: 1, max: 40, work: {law: UNIFORM, min: 0, max: 200}}}]}`
	for name, c := range map[string]struct {
		portfolio        string
		cost, confidence float64
	}{
		"a quantile above the mean work": {fmt.Sprintf(oneCrew, 0.93), 19, 0.999},
		"a quantile below the mean work": {fmt.Sprintf(oneCrew, 0.23), 5, 0.999},
		"three at once, where total work asks for one": {`{deadline: 10, resources: [{id: crew, cost: 2, max_level: 9}], activities: [
			{id: permit, duration: {min: 8, max: 8}},
			{id: a, predecessors: [{id: permit}], duration: {min: 2, max: 2}, demands: {crew: 1}},
			{id: b, predecessors: [{id: permit}], duration: {min: 2, max: 2}, demands: {crew: 1}},
			{id: c, predecessors: [{id: permit}], duration: {min: 2, max: 2}, demands: {crew: 1}}]}`, 6, 1},
		"steps, and a fixed level": {`{deadline: 10, resources: [{id: crew, cost: 1, step: 4, max_level: 40}, {id: crane, cost: 100, level: 2}],
			activities: [{id: dig, demands: {crane: 1}, rate: {resource: crew, min: 4, max: 40, work: {min: 90, max: 90}}}]}`, 212, 1},
		"a mode that does without the resource": {`{deadline: 10, resources: [{id: crew, cost: 1, max_level: 9}], activities: [
			{id: a, modes: [{duration: {min: 5, max: 6}, demands: {crew: 4}}, {duration: {min: 8, max: 9}}]}]}`, 0, 1},
		"a rare risk": {`{deadline: 10, resources: [{id: crew, cost: 1, max_level: 40}],
			risks: [{id: rock, probability: 0.05, activities: [dig], factor: {min: 3, max: 3}}],
			activities: [{id: dig, rate: {resource: crew, min: 1, max: 40, work: {min: 50, max: 50}}}]}`, 5, 0.999},
		"a common risk": {`{deadline: 10, resources: [{id: crew, cost: 1, max_level: 40}],
			risks: [{id: rock, probability: 0.15, activities: [dig], factor: {min: 3, max: 3}}],
			activities: [{id: dig, rate: {resource: crew, min: 1, max: 40, work: {min: 50, max: 50}}}]}`, 15, 0.999},
		"few projects, which often all meet their deadlines": {projects(8, 0.95), 4, 0.999},
		"many projects, of which 40% may miss":               {projects(100, 0.6), 30, 0.999},
	} {
		if cost, confidence, _ := costOf(t, parse(t, c.portfolio)); cost != c.cost || confidence != c.confidence {
			t.Errorf("%s: bound %g at confidence %g, want %g at %g", name, cost, confidence, c.cost, c.confidence)
		}
	}
}

func randomPortfolio(rng *rand.Rand) string {
	var activities []string
	for i := range 6 {
		var links []string
		if i > 0 && rng.IntN(3) > 0 {
			links = append(links, fmt.Sprintf("{id: a%d, type: %s, lag: %d}", rng.IntN(i), []string{"FS", "FS", "SS", "FF", "SF"}[rng.IntN(5)], rng.IntN(4)-1))
		}
		work := 10 + rng.IntN(30)
		activities = append(activities, fmt.Sprintf("{id: a%d, project: p%d, predecessors: [%s], rate: {resource: crew, min: 1, max: 6, exponent: 0.95, work: {min: %d, max: %d}}}",
			i, i%3, strings.Join(links, ","), work, 2*work))
	}
	return fmt.Sprintf("{deadline: 1, resources: [{id: crew, cost: 1, max_level: 30}], projects: [{id: p0, deadline: 1}, {id: p1, deadline: 1}, {id: p2, deadline: 1}], activities: [%s]}",
		strings.Join(activities, ","))
}

// Any plan keeps the promise whose deadlines are quantiles of its own finishes.
func TestNoPlanThatKeepsAPromiseIsBelowItsBound(t *testing.T) {
	near := 0
	for seed := range uint64(36) {
		rng := rand.New(rand.NewPCG(seed, 1))
		m := parse(t, randomPortfolio(rng))
		plan, err := m.DefaultPlan([]model.Units{model.Units(4+rng.IntN(9)) * model.OneUnit})
		if err != nil {
			t.Fatal(err)
		}
		goals := append([]model.Goal{}, m.Goals[seed%2:4-seed%3]...)
		simulator := dispatch.Borrow(m)
		simulator.Load(plan, nil)
		for g := range goals {
			var finishes []float64
			simulator.Run(sample.Stream{}, 0, 4000, func(b *dispatch.Batch) {
				for _, finish := range b.Finish(goals[g].Project) {
					finishes = append(finishes, float64(finish))
				}
			})
			goals[g].Confidence = []float64{0.2, 0.6, 0.9}[rng.IntN(3)]
			goals[g].Deadline = model.Tick(quantileFloor(finishes, goals[g].Confidence+0.03, 0.99))
		}
		simulator.Release()
		_, _, levels := costOf(t, m.WithGoals(goals))
		if levels[0] > plan.Levels[0] {
			t.Errorf("seed %d: the bound is %d, but %d will do", seed, levels[0], plan.Levels[0])
		}
		if 4*levels[0] >= 3*plan.Levels[0] {
			near++
		}
	}
	if near < 8 {
		t.Errorf("only %d bounds are near their plans, so the test shows little", near)
	}
}

func TestQuantileFloorErrsNoMoreThanItsRisk(t *testing.T) {
	const trials, risk = 2000, 0.05
	rng, values := rand.New(rand.NewPCG(1, 1)), make([]float64, 200)
	wrong, sum := 0, 0.0
	for range trials {
		for k := range values {
			values[k] = rng.Float64()
		}
		floor := quantileFloor(values, 0.8, risk)
		if sum += floor; floor > 0.8 {
			wrong++
		}
	}
	if mean := sum / trials; wrong > risk*trials || math.Abs(mean-0.73) > 0.02 {
		t.Errorf("%d of %d floors exceed the quantile; their mean is %g", wrong, trials, mean)
	}
}
