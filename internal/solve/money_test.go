package solve_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The total is 100 T + U, with T uniform on [10, 20] and U on [0, 1000]: triangular on [1000, 3000].
const budgetCase = `{"deadline": 15, "budget": 2000, "overhead": 100, "activities": [
	{"id": "job", "duration": {"law": "UNIFORM", "min": 10, "max": 20}, "cost": {"law": "UNIFORM", "min": 0, "max": 1000}}]}`

func TestBudget(t *testing.T) {
	r := run(t, portfolioOf(t, budgetCase), pb.Question_SIMULATE, `{}`)
	costs := r.GetCosts()
	near(t, "the mean cost", r.GetCost(), 2000, 5)
	near(t, "the mean of total_cost", r.GetTotalCost().GetMean(), r.GetCost(), 0)
	near(t, "its deviation", r.GetTotalCost().GetDeviation(), 1000/math.Sqrt(6), 3)
	near(t, "the cost at 90%", costs.GetAtConfidence(), 3000-1000*math.Sqrt(0.2), 8)
	near(t, "the probability", r.GetProbability().GetEstimate(), 0.5, 0.006)
	near(t, "that of the budget", costs.GetBudgetProbability().GetEstimate(), 0.5, 0.006)
	near(t, "the joint probability", r.GetJointProbability().GetEstimate(), 0.375, 0.006)
	near(t, "the overhead", costs.GetParts().GetOverhead(), 100*r.GetMakespan().GetMean(), 1e-6)
	// By a time t ≤ 10, the overhead is 100 t, and the mean share of U that is paid is t ln 2 / 10.
	early := costs.GetSpending()[len(costs.GetSpending())/3]
	near(t, "the early spending", early.GetMean(), early.GetTime()*(100+50*math.Ln2), 15)
	if brief := run(t, portfolioOf(t, budgetCase), pb.Question_SIMULATE, `{"brief": true}`).GetCosts(); len(brief.GetSpending())+len(brief.GetSamples()) > 0 || len(costs.GetSamples()) < 100 {
		t.Errorf("%d samples in full, and in brief %v", len(costs.GetSamples()), brief)
	}
}

func TestABudgetNeedsNoOtherMoney(t *testing.T) {
	p := portfolioOf(t, `{"deadline": 15, "resources": [{"id": "crew", "cost": 10, "level": 3}],
		"activities": [{"id": "job", "duration": {"law": "UNIFORM", "min": 10, "max": 20}, "demands": {"crew": 1}}]}`)
	for budget, want := range map[string]float64{"30": 0.5, "29": 0} {
		r := run(t, p, pb.Question_SIMULATE, `{"budget": `+budget+`}`)
		near(t, "the joint probability with "+budget, r.GetJointProbability().GetEstimate(), want, 0.006)
		if r.GetTotalCost() != nil || r.GetJointProbability() == nil || r.GetCost() != 30 {
			t.Errorf("the cost is %v, with the law %v and the joint probability %v", r.GetCost(), r.GetTotalCost(), r.GetJointProbability())
		}
	}
}

// One crane works days 0–2 for north and 10–13 for south, which is 1 day late.
const everyPart = `{"currency": "EUR", "overhead": 10, "spent": 7,
	"resources": [{"id": "crane", "cost": 500, "day_rate": 1000, "idle_rate": 400, "level": 1}],
	"projects": [{"id": "north"}, {"id": "south", "deadline": 12, "penalty": 90, "confidence": 0.5}],
	"activities": [
		{"id": "unload", "project": "north", "duration": {"min": 2, "max": 2}, "demands": {"crane": 1}, "cost": {"min": 33, "max": 33}},
		{"id": "lift", "project": "south", "release": 10, "duration": {"min": 3, "max": 3}, "demands": {"crane": 1}}],
	"spans": [{"id": "guard", "day_cost": 2, "starts_with": ["unload"], "finishes_with": ["lift"]}],
	"risks": [{"id": "fee", "activities": ["lift"], "cost": {"min": 60, "max": 60}, "mitigated": {"cost": {"min": 5, "max": 5}, "price": 20}}]}`

func TestEveryPartOfTheCost(t *testing.T) {
	want := parse(t, `{"currency": "EUR", "at_confidence": 9046, "shared": 3863,
		"parts": {"levels": 500, "work": 5000, "idle": 3200, "fixed": 33, "overhead": 130, "spans": 26, "risks": 60, "penalties": 90, "spent": 7},
		"resources": [{"id": "crane", "cost": 8700, "levels": 500, "work": 5000, "idle": 3200}],
		"projects": [{"id": "north", "cost": 2033}, {"id": "south", "cost": 3150}]}`, &pb.Costs{})
	p := portfolioOf(t, everyPart)
	if got := run(t, p, pb.Question_SIMULATE, `{"brief": true}`).GetCosts(); !proto.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	// With no limits the crane's level is what both lifts could use at once, which is 500 more.
	for options, change := range map[string]float64{`{"unlimited": true}`: 500 - 3200, `{"idle": 0.1}`: -2400, `{"overhead": 0}`: -130, `{"mitigate": ["fee"]}`: -35} {
		near(t, "the cost with "+options, run(t, p, pb.Question_SIMULATE, options).GetCost(), 9046+change, 1e-6)
	}
	if r := run(t, p, pb.Question_SCHEDULE, `{}`); r.GetCost() != r.GetTotalCost().GetMean() || r.GetCost() < 5000 {
		t.Errorf("a schedule costs %v, with the law %v", r.GetCost(), r.GetTotalCost())
	}
}

func TestLargeAmountsAddUpInAnyOrder(t *testing.T) {
	p, cents := &pb.Portfolio{}, int64(0)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 50 {
		amount := rng.Int64N(2e13) >> rng.IntN(40)
		cents += amount
		cost := &pb.Distribution{Min: float64(amount) / 100, Max: float64(amount) / 100}
		p.Activities = append(p.Activities, &pb.Activity{Id: fmt.Sprint(i), Duration: &pb.Distribution{Max: 1}, Cost: cost})
	}
	p.Spent = float64(1e15-cents) / 100
	for range 3 {
		rng.Shuffle(len(p.Activities), func(i, j int) { p.Activities[i], p.Activities[j] = p.Activities[j], p.Activities[i] })
		r := run(t, p, pb.Question_SIMULATE, `{"brief": true}`)
		if r.GetCost() != 1e13 || r.GetTotalCost().GetDeviation() != 0 {
			t.Errorf("the total is %v, with the deviation %v", r.GetCost(), r.GetTotalCost().GetDeviation())
		}
	}
	p.Overhead, p.Activities[0].Cost = 1e13, &pb.Distribution{Law: pb.Distribution_UNIFORM, Max: 1e13}
	job := prepare(t, p, pb.Question_SIMULATE, nil)
	one, three := runWith(t, job, 1, task.Hooks{}), runWith(t, job, 3, task.Hooks{})
	if !proto.Equal(one, three) {
		t.Error("the result depends on the threads")
	}
	near(t, "the deviation", one.GetTotalCost().GetDeviation()/1e13, math.Hypot(1/math.Sqrt(12), one.GetMakespan().GetDeviation()), 0.003)
}

func TestBadMoneyIsRefused(t *testing.T) {
	for fields, want := range map[string]string{
		`"overhead": -1`:  "overhead: -1 is negative",
		`"budget": "NaN"`: "budget: NaN is not a finite number",
		`"resources": [{"id": "r", "day_rate": "Infinity"}]`: `"r".day_rate: +Inf is not a finite number`,
		`"penalty": 5`:                                          "penalty: is paid for each day past a deadline, and there is none",
		`"spans": [{"id": "s", "day_cost": 1}]`:                 `"s": is tied to nothing`,
		`"spans": [{"id": "s", "starts_with": ["dig"]}]`:        "nothing that ends it",
		`"spans": [{"id": "s", "activities": ["dog"]}]`:         `unknown activity "dog"`,
		`"risks": [{"id": "r", "cost": {"min": -2, "max": 1}}]`: "cost.min: -2 is negative",
	} {
		p := portfolioOf(t, `{"activities": [{"id": "dig", "duration": {"min": 1, "max": 2}}], `+fields+`}`)
		_, err := solve.Prepare(p, pb.Question_SIMULATE, nil)
		if list := new(diag.FaultList); !errors.As(err, &list) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", fields, err, want)
		}
	}
}

// BenchmarkDayRates reports how many times as long simulate takes with day rates as without.
func BenchmarkDayRates(b *testing.B) {
	for _, name := range []string{"hire/j12010_4", "hire/harbour", "networks/expressway", "networks/gasworks"} {
		for _, brief := range []bool{true, false} {
			b.Run(fmt.Sprintf("%s/brief=%v", name, brief), func(b *testing.B) {
				hired := sharedPortfolio(b, "data/"+name+".json")
				plain := proto.CloneOf(hired)
				hired.Overhead, plain.Overhead = 1000, 0
				for s := range hired.GetResources() {
					hired.Resources[s].DayRate, plain.Resources[s].DayRate, plain.Resources[s].IdleRate = 400, 0, nil
				}
				options := &pb.Options{Brief: brief, Spread: &pb.Factors{Low: 0.8, High: 1.5}}
				jobs := []*solve.Job{prepare(b, plain, pb.Question_SIMULATE, options), prepare(b, hired, pb.Question_SIMULATE, options)}
				quickest := []time.Duration{math.MaxInt64, math.MaxInt64}
				for b.Loop() {
					for k, job := range jobs {
						began := time.Now()
						runWith(b, job, 1, task.Hooks{})
						quickest[k] = min(quickest[k], time.Since(began))
					}
				}
				b.ReportMetric(float64(quickest[1])/float64(quickest[0]), "times")
			})
		}
	}
}
