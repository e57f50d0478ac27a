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
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/task"
)

func parse(t *testing.T, text string) *model.Model {
	t.Helper()
	p, err := format.Read([]format.Source{{Name: "test.yaml", Data: []byte(text)}}, format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	m, err := portfolio.Build(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m.Model
}

func runner(t *testing.T, m *model.Model) *task.Runner {
	t.Helper()
	r, err := task.NewRunner(t.Context(), m, task.Pool{Model: m, Threads: 2}, task.Hooks{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func costOf(t *testing.T, m *model.Model) (cost, confidence float64, levels []model.Units) {
	t.Helper()
	cost, confidence, levels, err := Cost(runner(t, m), 1)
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
		"nights and weekends are no room for work": {`{start_date: 2027-03-01, deadline: 10, resources: [{id: crew, cost: 1, max_level: 40}], activities: [
			{id: cure, calendar: elapsed, duration: {min: 1, max: 1}},
			{id: a, duration: {min: 8, max: 8}, demands: {crew: 1}}, {id: b, duration: {min: 8, max: 8}, demands: {crew: 1}},
			{id: c, duration: {min: 8, max: 8}, demands: {crew: 1}}]}`, 3, 1},
		"a deadline on an activity": {`{deadline: 100, confidence: 0.4, resources: [{id: crew, cost: 1, max_level: 40}], activities: [
			{id: dig, deadline: 10, confidence: 0.43, rate: {resource: crew, min: 1, max: 40, work: {law: UNIFORM, min: 0, max: 200}}}]}`, 9, 0.999},
		"each kind of money on fixed durations": {`{deadline: 5, overhead: 100, penalty: 1000, spent: 7,
			resources: [{id: crew, cost: 1, level: 3, day_rate: 10, idle_rate: 2, paid_throughout: true}], activities: [
			{id: a, duration: {min: 2, max: 2}, demands: {crew: 1}, cost: {min: 50, max: 50}},
			{id: b, predecessors: [{id: a}], duration: {min: 4, max: 4}, demands: {crew: 2}}]}`, 3 + 600 + 1000 + 7 + 100 + 16 + 50, 1},
		"few projects, which often all meet their deadlines": {projects(8, 0.95), 4, 0.999},
		"many projects, of which 40% may miss":               {projects(100, 0.6), 30, 0.999},
	} {
		if cost, confidence, _ := costOf(t, parse(t, c.portfolio)); cost != c.cost || confidence != c.confidence {
			t.Errorf("%s: bound %g at confidence %g, want %g at %g", name, cost, confidence, c.cost, c.confidence)
		}
	}
}

// randomPortfolio has all four link types, leads, rates, a deadline on an activity, correlation and
// every kind of money that steers a plan. A dated one has two calendars.
func randomPortfolio(rng *rand.Rand, dated bool) string {
	var activities []string
	for i := range 6 {
		var links []string
		if i > 0 && rng.IntN(3) > 0 {
			links = append(links, fmt.Sprintf("{id: a%d, type: %s, lag: %d}", rng.IntN(i), []string{"FS", "FS", "SS", "FF", "SF"}[rng.IntN(5)], rng.IntN(4)-1))
		}
		work, more := 10+rng.IntN(30), ""
		if i == 4 {
			more = "deadline: 1, "
		} else if dated && i == 2 {
			more = "calendar: long, "
		}
		activities = append(activities, fmt.Sprintf("{id: a%d, %sproject: p%d, predecessors: [%s], rate: {resource: crew, min: 1, max: 6, exponent: 0.95, work: {min: %d, max: %d}}}",
			i, more, i%3, strings.Join(links, ","), work, 2*work))
	}
	dates := ""
	if dated {
		dates = `start_date: 2027-03-01, calendars: [{id: office, week: [{days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-16:00"]}]},
			{id: long, week: [{days: [MON, TUE, WED, THU, FRI, SAT], shifts: ["07:00-17:00"]}]}],`
	}
	return fmt.Sprintf(`{%s deadline: 1, overhead: %d, penalty: 3, ranges: [{where: {project: p0}, correlation: 0.6}],
		resources: [{id: crew, cost: 1, max_level: 30, day_rate: 2, idle_rate: %d, paid_throughout: %v}],
		projects: [{id: p0, deadline: 1}, {id: p1, deadline: 1}, {id: p2, deadline: 1}], activities: [%s]}`,
		dates, 10*rng.IntN(3), rng.IntN(2), rng.IntN(2) == 0, strings.Join(activities, ","))
}

// Any plan keeps the promise whose deadlines are quantiles of its own finishes.
func TestNoPlanThatKeepsAPromiseIsBelowItsBound(t *testing.T) {
	near, nearInMoney := 0, 0
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 1))
		m := parse(t, randomPortfolio(rng, seed%4 == 3))
		plan, err := m.DefaultPlan([]model.Units{model.Units(4+rng.IntN(9)) * model.OneUnit})
		if err != nil {
			t.Fatal(err)
		}
		goals := append([]model.Goal{}, m.Goals[seed%2:5-seed%3]...)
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
		promised := m.WithGoals(goals)
		cost, _, levels := costOf(t, promised)
		f, err := forecast.Run(runner(t, promised), forecast.Request{Plan: plan, Replications: 4000})
		if err != nil {
			t.Fatal(err)
		}
		const noise = 1.01
		if cost > noise*f.MeanCost() {
			t.Errorf("seed %d: the bound is %g, but a plan costs %g", seed, cost, f.MeanCost())
		}
		if cost > 0.6*f.MeanCost() {
			nearInMoney++
		}
		if levels[0] > plan.Levels[0] {
			t.Errorf("seed %d: the bound is %d, but %d will do", seed, levels[0], plan.Levels[0])
		}
		if 4*levels[0] >= 3*plan.Levels[0] {
			near++
		}
	}
	if near < 5 || nearInMoney < 6 {
		t.Errorf("only %d levels and %d costs are near their plans', so the test shows little", near, nearInMoney)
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

func TestMeanFloorIsJustBelowTheMean(t *testing.T) {
	rng, values := rand.New(rand.NewPCG(1, 2)), make([]float64, 4000)
	for range 20 {
		for k := range values {
			values[k] = 100 + 20*rng.Float64()
		}
		if floor := meanFloor(values, 0.001); floor > 110 || floor < 106 {
			t.Fatalf("the floor of a mean of 110 is %g", floor)
		}
	}
}
