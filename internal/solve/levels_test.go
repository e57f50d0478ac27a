package solve_test

import (
	"math"
	"slices"
	"testing"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Levels 1 to 4 cost 16,050, 10,100, 12,150 and 7,200: fewer units run up the overhead, or stand idle.
func TestMoreUnitsCanBeCheaper(t *testing.T) {
	result := run(t, portfolioOf(t, `{"deadline": 40, "overhead": 300,
		"resources": [{"id": "crew", "cost": 50, "dayRate": 100, "minLevel": 1, "maxLevel": 6}],
		"activities": [
			{"id": "bay1", "duration": {"min": 10, "max": 10}, "demands": {"crew": 1}},
			{"id": "bay2", "duration": {"min": 10, "max": 10}, "demands": {"crew": 1}},
			{"id": "bay3", "duration": {"min": 10, "max": 10}, "demands": {"crew": 1}},
			{"id": "bay4", "duration": {"min": 10, "max": 10}, "demands": {"crew": 1}}]}`), pb.Question_LEVELS, `{}`)
	wantStatus(t, result, pb.Result_MET)
	near(t, "level", result.GetPlan().GetLevels()["crew"], 4, 0)
	near(t, "cost", result.GetCost(), 7200, 1e-6)
}

// The crane works for five days. Unloading at once keeps it on site for 28. At a deadline of 34.5 no
// date serves, and only a hold behind the building leaves it never idle.
func TestACraneIsCalledJustInTime(t *testing.T) {
	p := portfolioOf(t, `{"resources": [{"id": "crane", "dayRate": 1000, "level": 1}],
		"activities": [
			{"id": "build", "duration": {"law": "UNIFORM", "min": 20, "max": 30}},
			{"id": "unload", "duration": {"min": 2, "max": 2}, "demands": {"crane": 1}},
			{"id": "lift", "duration": {"min": 3, "max": 3}, "demands": {"crane": 1}, "predecessors": [{"id": "build"}, {"id": "unload"}]}]}`)
	for _, options := range []string{`{"deadline": 40}`, `{"deadline": 40, "seed": 2}`, `{"deadline": 34.5}`} {
		result := run(t, p, pb.Question_LEVELS, options)
		wantStatus(t, result, pb.Result_MET)
		near(t, "cost at "+options, result.GetCost(), 5000, 1e-6)
	}
}

// A span is paid from its first start, so the work that opens it is put off like a hired resource's.
func TestASpanIsOpenedLate(t *testing.T) {
	result := run(t, portfolioOf(t, `{"deadline": 25, "spans": [{"id": "scaffold", "dayCost": 100, "activities": ["strip", "paint"]}],
		"activities": [
			{"id": "order", "duration": {"min": 20, "max": 20}},
			{"id": "strip", "duration": {"min": 2, "max": 2}},
			{"id": "paint", "duration": {"min": 5, "max": 5}, "predecessors": [{"id": "order"}, {"id": "strip"}]}]}`), pb.Question_LEVELS, `{}`)
	wantStatus(t, result, pb.Result_MET)
	near(t, "cost", result.GetCost(), 700, 1e-6)
}

func TestMoneyNeedsNoResources(t *testing.T) {
	p := portfolioOf(t, `{"deadline": 30, "overhead": 100, "activities": [{"id": "dig", "duration": {"min": 10, "max": 20}}]}`)
	for _, kind := range []pb.Question_Task{pb.Question_PLAN, pb.Question_RATES, pb.Question_WINDOWS, pb.Question_FRONTIER} {
		result := run(t, p, kind, `{"replications": 5000}`)
		wantStatus(t, result, pb.Result_MET)
		near(t, "cost", result.GetCost(), 1400, 10)
	}
}

// The portfolio's deadline needs a crew of ⌈80.77 / 30⌉ = 3, and the activity's one of ⌈80.77 / 12⌉ = 7.
func TestLevelsKeepAnActivitysDeadline(t *testing.T) {
	p := portfolioOf(t, oneCrew)
	p.Deadline, p.Activities[0].Deadline = new(30.0), new(12.0)
	result := run(t, p, pb.Question_LEVELS, `{"brief": true}`)
	wantStatus(t, result, pb.Result_MET)
	near(t, "level", result.GetPlan().GetLevels()["crew"], 7, 0)

	p.Activities[0].Deadline = new(5.0)
	result = run(t, p, pb.Question_LEVELS, `{"brief": true, "effort": 0.1}`)
	wantStatus(t, result, pb.Result_NOT_MET)
	if got := result.GetShortfalls(); len(got) != 1 || got[0].GetMilestone() != "dig" {
		t.Errorf("shortfalls %v, want one for dig", got)
	}
}

// Ten activities in a row, each uniform on [0, 20] with a crew of 1 and on [0, 10] with 2. The 90%
// quantile of the sum is 123 when they are independent, and 180 when they move as one.
func TestLevelsAllowForCorrelation(t *testing.T) {
	p := portfolioOf(t, `{"deadline": 140, "resources": [{"id": "crew", "cost": 1, "minLevel": 1, "maxLevel": 2}]}`)
	for k, id := range "abcdefghij" {
		a := &pb.Activity{Id: string(id), Rate: &pb.Rate{Resource: "crew", Min: 1, Max: 2, Work: &pb.Distribution{Law: pb.Distribution_UNIFORM, Max: 20}}}
		if k > 0 {
			a.Predecessors = []*pb.Link{{Id: string(id - 1)}}
		}
		p.Activities = append(p.Activities, a)
	}
	const options = `{"brief": true, "effort": 0.05, "replications": 10000}`
	near(t, "the level when independent", run(t, p, pb.Question_LEVELS, options).GetCost(), 1, 0)
	p.Ranges = portfolioOf(t, `{"ranges": [{"correlation": 1}]}`).GetRanges()
	near(t, "the level when correlated", run(t, p, pb.Question_LEVELS, options).GetCost(), 2, 0)
}

// At today's level of 4 the default crews of 4 work one after the other and always miss the deadline,
// while crews of 2 side by side always meet it.
func TestTodayIsShownAsDispatchedAndAsSearchedAgain(t *testing.T) {
	p := portfolioOf(t, `{"deadline": 17, "resources": [{"id": "crew", "cost": 1, "level": 4, "minLevel": 1, "maxLevel": 8}],
		"activities": [
			{"id": "a", "rate": {"resource": "crew", "min": 1, "max": 4, "fixedTime": 8, "work": {"min": 4, "max": 8}}},
			{"id": "b", "rate": {"resource": "crew", "min": 1, "max": 4, "fixedTime": 8, "work": {"min": 4, "max": 8}}}]}`)
	explanation := run(t, p, pb.Question_LEVELS, `{"explain": true, "effort": 0.2, "replications": 5000}`).GetExplanation()
	for name, c := range map[string]struct {
		today *pb.Today
		want  float64
	}{"as dispatched": {explanation.GetTodayAsDispatched(), 0}, "searched again": {explanation.GetToday(), 1}} {
		near(t, name+": cost", c.today.GetCost(), 4, 0)
		near(t, name+": probability", c.today.GetProbability().GetEstimate(), c.want, 0)
	}
}

// A crew of r costs 5r, and 64/r days of overhead at 2: least at r = 5, which can promise
// 80.77 / 5 = 16.2 days. Tighter deadlines need ⌈80.77 / D⌉, and looser ones save nothing.
func TestFrontierFallsAndFlattens(t *testing.T) {
	p := portfolioOf(t, oneCrew)
	p.Overhead = 2
	points := run(t, p, pb.Question_FRONTIER, `{"brief": true, "replications": 20000}`).GetFrontier()
	costOf := func(crew float64) float64 { return 5*max(5, crew) + 2*64/max(5, crew) }
	for k, point := range points {
		d := point.GetDeadline()
		between(t, "cost", point.GetCost(), costOf(math.Ceil(80.77/d))-0.2, costOf(math.Ceil(81.8/d))+0.2)
		if k > 0 && point.GetCost() > points[k-1].GetCost() {
			t.Errorf("cost rises at point %d", k)
		}
	}
	marked := slices.IndexFunc(points, (*pb.FrontierPoint).GetLeastCost)
	first := slices.IndexFunc(points, func(p *pb.FrontierPoint) bool { return p.GetPlan().GetLevels()["crew"] == 5 })
	if marked != first || marked <= 0 || slices.ContainsFunc(points[marked+1:], (*pb.FrontierPoint).GetLeastCost) {
		t.Errorf("point %d is marked as cheapest, and the first with a crew of 5 is %d", marked, first)
	}
}
