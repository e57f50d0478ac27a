package solve_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestRankedRisks(t *testing.T) {
	result := solveCase(t, "ranked-risks", pb.Question_SIMULATE, `{"explain": true}`)
	wantStatus(t, result, pb.Result_MET)
	near(t, "probability", result.GetProbability().GetEstimate(), 0.9, 0.004)
	near(t, "probability of dig", result.GetMilestones()[0].GetProbability().GetEstimate(), 0.45, 0.006)
	risks := result.GetExplanation().GetRisks()
	if len(risks) != 2 || risks[0].GetId() != "rain" || risks[1].GetId() != "rock" {
		t.Fatalf("risks %v", risks)
	}
	near(t, "time that rain saves", risks[0].GetTimeSaved(), 10, 0)
	near(t, "time that rock saves", risks[1].GetTimeSaved(), 0, 0)
	near(t, "time that rain saves once mitigated", risks[0].GetAfterMitigation().GetTime(), 0, 0)
	near(t, "time that the measure saves", risks[0].GetMeasure().GetSaving().GetTime(), 10, 0)
	own := result.GetExplanation().GetOwnFinish()
	near(t, "own finish", own.GetTime(), 12, 0)
	near(t, "its chance", own.GetProbability().GetEstimate(), 0.45, 0.006)
	near(t, "contingency", own.GetContingency(), 10, 0.01)

	result = solveCase(t, "ranked-risks", pb.Question_SIMULATE, `{"explain": true, "mitigate": ["rain"]}`)
	near(t, "probability of dig with the measure", result.GetMilestones()[0].GetProbability().GetEstimate(), 0.855, 0.005)
	for _, risk := range result.GetExplanation().GetRisks() {
		if risk.GetId() == "rain" {
			near(t, "time that rain saved before", risk.GetBeforeMitigation().GetTime(), 10, 0)
			near(t, "time that the taken measure saves", risk.GetMeasure().GetSaving().GetTime(), 10, 0)
		}
	}
}

// Alone, "second" saves nothing, since "first" hides it; "small" saves 1. Once "first" is gone, it
// saves more than "small" does.
func TestEachRiskIsRankedOnceThoseAboveItAreGone(t *testing.T) {
	result, _ := explained(t, `{"overhead": 100, "activities": [
			{"id": "a", "duration": {"min": 10, "max": 10}}, {"id": "b", "duration": {"min": 10, "max": 10}},
			{"id": "c", "duration": {"min": 1, "max": 1}, "predecessors": [{"id": "a"}, {"id": "b"}]}],
		"risks": [
			{"id": "fine", "probability": 0.99, "cost": {"min": 70, "max": 70}},
			{"id": "small", "probability": 0.99, "activities": ["c"], "delay": {"min": 1, "max": 1}},
			{"id": "second", "probability": 0.99, "activities": ["b"], "delay": {"min": 5, "max": 5}},
			{"id": "first", "probability": 0.99, "activities": ["a"], "delay": {"min": 8, "max": 8}, "cost": {"min": 50, "max": 50}}]}`)
	var got []string
	for _, risk := range result.GetExplanation().GetRisks() {
		got = append(got, fmt.Sprint(risk.GetId(), " ", risk.GetTimeSaved(), " ", risk.GetCostSaved()))
	}
	if want := []string{"first 3 350", "second 5 500", "small 1 100", "fine 0 70"}; !slices.Equal(got, want) {
		t.Errorf("the ranking is %q, want %q", got, want)
	}
}

// Each measure takes 0.4 off the chance of 10 days at 100 a day, so it saves 400 on average.
func TestAMeasurePaysIfItSavesItsPrice(t *testing.T) {
	const text = `{"overhead": %d, "activities": [{"id": "a", "duration": {"min": 10, "max": 10}}], "risks": [
		{"id": "cheap", "probability": 0.5, "activities": ["a"], "delay": {"min": 10, "max": 10}, "mitigated": {"probability": 0.1, "price": 300}},
		{"id": "dear", "probability": 0.5, "activities": ["a"], "delay": {"min": 10, "max": 10}, "mitigated": {"probability": 0.1, "price": 500}}]}`
	for options, cost := range map[string]float64{`{"explain": true}`: 2000, `{"explain": true, "mitigate": ["all"]}`: 2000, `{"explain": true, "mitigate": ["cheap"]}`: 1900} {
		result := run(t, portfolioOf(t, fmt.Sprintf(text, 100)), pb.Question_SIMULATE, options)
		near(t, "mean cost under "+options, result.GetCost(), cost, 10)
		for _, risk := range result.GetExplanation().GetRisks() {
			near(t, "what the measure against "+risk.GetId()+" saves", risk.GetMeasure().GetMeanCostSaved(), 400, 15)
			if pays := risk.GetMeasure().Pays; pays == nil || *pays != (risk.GetId() == "cheap") {
				t.Errorf("under %s: %v", options, risk)
			}
		}
	}
	if result, _ := explained(t, fmt.Sprintf(text, 0)); result.GetExplanation().GetRisks()[0].GetMeasure().Pays != nil {
		t.Error("where time has no cost, a measure with a price cannot be judged")
	}
}

// The drains share a large risk with the digging, so they correlate with the finish; but they have float.
const sharedRisk = `{"activities": [
		{"id": "dig", "duration": {"min": 10, "likely": 13, "max": 22}},
		{"id": "drains", "duration": {"min": 9, "likely": 11, "max": 14}},
		{"id": "frame", "duration": {"min": 8, "max": 13}, "predecessors": [{"id": "dig"}, {"id": "drains"}]},
		{"id": "roof", "duration": {"min": 4, "max": 6}, "predecessors": [{"id": "frame"}]}],
	"risks": [
		{"id": "ground", "probability": 0.4, "activities": ["dig", "drains"], "delay": {"min": 5, "max": 20}},
		{"id": "wind", "probability": 0.3, "activities": ["frame", "roof"], "factor": {"min": 1.2, "max": 1.5}}]}`

func TestTheTornadoIsInTheOrderOfRemovingEachCause(t *testing.T) {
	p := portfolioOf(t, sharedRisk)
	meanOf := func(p *pb.Portfolio) float64 {
		return run(t, p, pb.Question_SIMULATE, `{"brief": true}`).GetMakespan().GetMean()
	}
	asIs, gains := meanOf(p), map[string]float64{}
	var want []string
	for i, a := range p.GetActivities() {
		safe := proto.CloneOf(p)
		safe.Activities[i].Duration = &pb.Distribution{Min: a.GetDuration().GetMin(), Max: a.GetDuration().GetMin()}
		want, gains[a.GetId()] = append(want, a.GetId()), asIs-meanOf(safe)
	}
	for k, r := range p.GetRisks() {
		safe := proto.CloneOf(p)
		safe.Risks[k].Probability = new(0.0)
		want, gains[r.GetId()] = append(want, r.GetId()), asIs-meanOf(safe)
	}
	slices.SortFunc(want, func(a, b string) int { return cmp.Compare(gains[b], gains[a]) })
	result, _ := explained(t, sharedRisk)
	var got []string
	for _, d := range result.GetExplanation().GetDrivers() {
		got = append(got, d.GetId())
		near(t, "gain of "+d.GetId(), d.GetGain(), gains[d.GetId()], 0.04*gains[d.GetId()]+0.01)
	}
	if !slices.Equal(got, want) || want[len(want)-1] != "drains" {
		t.Errorf("the tornado has %q, but removing each cause gives %q: %v", got, want, gains)
	}
}

// Graham's anomaly: if the permit is quick, the long lift takes the crane just before the urgent one is ready.
func TestTheOrderOfWorkIsNamedAsACause(t *testing.T) {
	const text = `{"resources": [{"id": "crane", "level": 1}, {"id": "clerk", "level": 2}], "activities": [
		{"id": "prepare", "duration": {"min": 2, "max": 2}, "demands": {"clerk": 1}},
		{"id": "urgent", "duration": {"min": 1, "max": 1}, "demands": {"crane": 1}, "predecessors": [{"id": "prepare"}]},
		{"id": "cure", "duration": {"min": 20, "max": 20}, "predecessors": [{"id": "urgent"}]},
		{"id": "permit", "duration": {"law": "UNIFORM", "min": 1, "max": 3}, "demands": {"clerk": 1}},
		{"id": "long", "duration": {"min": 10, "max": 10}, "demands": {"crane": 1}, "predecessors": [{"id": "permit"}]}]}`
	result, _ := explained(t, text)
	drivers, clerk := result.GetExplanation().GetDrivers(), result.GetExplanation().GetResources()[1]
	if len(drivers) != 1 || !drivers[0].GetOrderOfWork() || !clerk.GetOneLess().GetOrderOfWork() {
		t.Fatalf("drivers %v, and with one clerk %v", drivers, clerk.GetOneLess())
	}
	near(t, "gain of a quick permit", drivers[0].GetGain(), 23+9.5/2-32, 0.15)
	near(t, "mean with one clerk", clerk.GetOneLess().GetMeanMakespan(), 23, 0.01)
}

func TestCorrelated(t *testing.T) {
	result := solveCase(t, "correlated", pb.Question_SIMULATE, `{"explain": true}`)
	near(t, "probability", result.GetProbability().GetEstimate(), 0.25+math.Asin(0.5)/(2*math.Pi), 0.005)
	near(t, "the finish of the office", result.GetActivities()[2].GetFinish().GetMax(), 9, 0)
	near(t, "the deviation of a correlated activity", result.GetActivities()[0].GetFinish().GetDeviation(), 10/math.Sqrt(12), 0.02)
	near(t, "own finish", result.GetExplanation().GetOwnFinish().GetTime(), 10, 0)
	if first := result.GetExplanation().GetDrivers()[0]; first.GetKind() != pb.Driver_RANGE || first.GetId() != "wbs=Site" {
		t.Errorf("the first driver is %v", first)
	}
	p := sharedPortfolio(t, "cases/correlated.json")
	p.Ranges[0].Correlation = 0
	near(t, "probability if independent", run(t, p, pb.Question_SIMULATE, `{}`).GetProbability().GetEstimate(), 0.25, 0.005)
}

// The ship loses 15 days of 24 hours, which the deadline cannot absorb; 15 of 8 hours it could.
func TestADelayCountsInEachActivitysOwnDays(t *testing.T) {
	result := run(t, portfolioOf(t, `{"startDate": "2027-03-01", "deadlineDate": "2027-03-23", "activities": [
			{"id": "ship", "calendar": "elapsed", "duration": {"min": 10, "max": 10}}, {"id": "paperwork", "duration": {"min": 1, "max": 1}}],
		"risks": [{"id": "strike", "probability": 0.5, "activities": ["ship", "paperwork"], "delay": {"min": 15, "max": 15}}]}`), pb.Question_SIMULATE, `{}`)
	near(t, "probability", result.GetProbability().GetEstimate(), 0.5, 0.006)
	for i, want := range []string{"2027-03-26T00:00:00", "2027-03-22T17:00:00"} {
		if got := result.GetActivities()[i].GetFinish().GetMaxDate(); got != want {
			t.Errorf("activity %d finishes by %s, want %s", i, got, want)
		}
	}
}

// The handover has float to the end, so only its own date can make it need the larger crew.
func TestAFilesDateJoinsThePromiseOnlyWhenAsked(t *testing.T) {
	p := portfolioOf(t, `{"startDate": "2027-03-01", "deadline": 100,
		"resources": [{"id": "crew", "cost": 5, "minLevel": 1, "maxLevel": 10}],
		"activities": [{"id": "dig", "rate": {"resource": "crew", "min": 1, "max": 10, "work": {"min": 40, "max": 100}}},
			{"id": "handover", "duration": {}, "predecessors": [{"id": "dig"}], "constraints": [{"type": "FINISH_ON_OR_BEFORE", "date": "2027-03-16"}]}]}`)
	for options, want := range map[string]struct{ level, chance float64 }{
		`{"effort": 0.1}`:                     {1, 0},
		`{"effort": 0.1, "promise": ["all"]}`: {7, paperCDF(44.0 / 60)},
	} {
		result := run(t, p, pb.Question_PLAN, options)
		wantStatus(t, result, pb.Result_MET)
		near(t, "level under "+options, result.GetPlan().GetLevels()["crew"], want.level, 0)
		near(t, "chance of the handover under "+options, result.GetMilestones()[0].GetProbability().GetEstimate(), want.chance, 0.004)
	}
}

func TestSharedUncertaintyIsTheSameOnAnyThreads(t *testing.T) {
	p := portfolioOf(t, yard)
	p.Deadline, p.Projects[0].Deadline = new(50.0), new(40.0)
	p.Ranges = []*pb.Range{{Where: map[string]string{"resource": "crew"}, Correlation: 0.4}}
	p.Risks[0].Mitigated = &pb.Mitigation{Probability: new(0.1)}
	options := parse(t, `{"uncertainty": "typical", "effort": 0.05, "replications": 4000}`, &pb.Options{})
	one := runWith(t, prepare(t, p, pb.Question_PLAN, options), 1, task.Hooks{})
	wantStatus(t, one, pb.Result_MET)
	if many := runWith(t, prepare(t, p, pb.Question_PLAN, options), 5, task.Hooks{}); !proto.Equal(one, many) {
		t.Error("the results on 1 and 5 threads differ")
	}
	if drivers := one.GetExplanation().GetDrivers(); !slices.ContainsFunc(drivers, func(d *pb.Driver) bool { return d.GetKind() == pb.Driver_PROJECT && d.GetId() == "road" }) {
		t.Errorf("the factor that the road shares is not among the drivers: %v", drivers)
	}
	if !slices.ContainsFunc(one.GetWarnings(), func(w string) bool { return strings.Contains(w, "mostly construction") }) {
		t.Errorf("the warnings do not give the profile's source: %q", one.GetWarnings())
	}
}

// With this many risks on this many activities, the later places are tried on few of those left. In
// a chain each risk saves its own delay, whatever else happens.
func TestALargeRegisterIsRankedWithinTheBudget(t *testing.T) {
	p := &pb.Portfolio{}
	for i := range 400 {
		a := &pb.Activity{Id: fmt.Sprint(i), Duration: &pb.Distribution{Min: 1, Max: 2}}
		if i > 0 {
			a.Predecessors = []*pb.Link{{Id: fmt.Sprint(i - 1)}}
		}
		p.Activities = append(p.Activities, a)
	}
	const risks = 30
	for k := range risks {
		delay := float64(1 + k*7%risks)
		p.Risks = append(p.Risks, &pb.Risk{Id: fmt.Sprint("r", k), Activities: []string{fmt.Sprint(k)}, Delay: &pb.Distribution{Min: delay, Max: delay}})
	}
	ranked := run(t, p, pb.Question_SIMULATE, `{"explain": true, "replications": 512}`).GetExplanation().GetRisks()
	if len(ranked) != risks {
		t.Fatalf("%d risks are ranked", len(ranked))
	}
	for place, risk := range ranked {
		near(t, "what "+risk.GetId()+" saves", risk.GetTimeSaved(), float64(risks-place), 1e-6)
	}
}
