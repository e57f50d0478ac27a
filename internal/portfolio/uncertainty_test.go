package portfolio_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
)

const tagged = `
start_date: 2027-03-01
projects: [{id: p1, name: North plant}]
resources: [{id: r7, name: Digger}, {id: crew}]
activities:
  - {id: A1, name: "Dig [deep]?", project: p1, tags: {wbs: Plant/Civil, Area: North}, duration: {min: 10, max: 10}, demands: {r7: 1}}
  - {id: A2, tags: {wbs: Plant/Civil/Drains, Area: South}, duration: {min: 4, max: 9}, demands: {r7: 0}}
  - {id: B1, tags: {wbs: Plant}, rate: {resource: crew, min: 2, max: 2, work: {min: 20, max: 20}, fixed_time: 3}}
  - {id: B2, tags: {wbs: Plantation}, modes: [{duration: {min: 5, max: 5}, demands: {r7: 1}}]}
  - {id: gate, tags: {wbs: Plant}, duration: {}}
  - {id: done, tags: {wbs: Plant}, actual_finish_date: 2027-03-01}
  - {id: loose, duration: {min: 1, max: 1}}
`

func TestWhere(t *testing.T) {
	for where, want := range map[string]string{
		"":                            "A1 A2 B1 B2 gate done loose",
		"wbs: Plant":                  "A1 A2 B1 gate done",
		"wbs: Plant/Civil/":           "A1 A2",
		"wbs: Plant*":                 "A1 A2 B1 B2 gate done",
		"wbs: '*/Civil'":              "A1 A2",
		"wbs: Civil":                  "",
		"wbs: Plant, Area: North":     "A1",
		"Area: '*'":                   "A1 A2",
		"Area: '*o*th*h'":             "",
		"id: '*1'":                    "A1 B1",
		"name: 'Dig [deep]?'":         "A1",
		"project: p1":                 "A1",
		"project: North*":             "A1",
		"resource: Digger":            "A1 B2",
		"resource: '*', wbs: Plant":   "A1 B1",
		"resource: crew, Area: North": "",
	} {
		p := parse(t, tagged+"ranges: [{where: {"+where+"}}]")
		var got []string
		for _, i := range portfolio.NewPicker(p).Pick(p.GetRanges()[0].GetWhere()) {
			got = append(got, p.GetActivities()[i].GetId())
		}
		if strings.Join(got, " ") != want {
			t.Errorf("{%s} picks %q, want %q", where, got, want)
		}
	}
}

const ranged = tagged + `
ranges:
  - {where: {wbs: "*"}, factor: {law: UNIFORM, min: 1, max: 3}}
  - {where: {wbs: Plant}, factor: {law: UNIFORM, min: 1, max: 2}, correlation: 0.5}
risks: [{id: rock, where: {resource: r7}, activities: [A1, done], probability: 0.5, delay: {min: 2, max: 2}}]
`

func TestTheLastRangeWinsAndEstimatesStay(t *testing.T) {
	m := build(t, parse(t, ranged))
	for i, want := range []struct{ mean, correlation float64 }{{15 + 1, 0.5}, {6, 0.5}, {3 + 15, 0.5}, {10 + 1, 0}, {0, 0}, {0, 0}, {1, 0}} {
		a := &m.Activities[i]
		if mean := m.Axis.Work(float64(a.Modes[0].Mean)); math.Abs(mean-want.mean) > 0.01 || a.Correlation != want.correlation {
			t.Errorf("%s has the mean %g and the correlation %g, want %v", a.ID, mean, a.Correlation, want)
		}
	}
}

func TestCoverageCountsWhatEachLineCaught(t *testing.T) {
	c := portfolio.CoverageOf(parse(t, ranged))
	var got []string
	for _, catch := range slices.Concat(c.GetRanges(), c.GetRisks()) {
		got = append(got, fmt.Sprint(catch.GetId(), " ", catch.GetMatched(), " ", catch.GetActivities()))
	}
	if want := []string{"wbs=* 5 1", "wbs=Plant 4 3", "rock 2 2"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if c.GetEstimated() != 1 || c.GetUncertain() != 4 || !slices.Equal(c.GetWithoutExamples(), []string{"loose"}) {
		t.Errorf("got %v", c)
	}
}

const profile = "profile: {activity_deviation: 0.1, project_median: 1.1, project_deviation_below: 0.1, project_deviation_above: 0.2, persistence: 0.5}\n"

func TestAnEstimateTakesOnlyTheSharedPartOfAProfile(t *testing.T) {
	m := build(t, parse(t, tagged+profile))
	single, estimated, gate := &m.Activities[0], &m.Activities[1], &m.Activities[4]
	if law := single.Modes[0].Duration; law.Family != sample.Lognormal || law.A != 0.1 || estimated.Modes[0].Duration.Family != sample.Paper {
		t.Errorf("the laws are %v and %v", law, estimated.Modes[0].Duration)
	}
	if len(single.Risks) != 1 || len(estimated.Risks) != 1 || single.Risks[0] == estimated.Risks[0] || gate.Modes[0].Longest != 0 {
		t.Errorf("each project should share its own factor, and a milestone none: %v, %v, %v", single.Risks, estimated.Risks, gate.Modes)
	}
}

// Half of the work is done, and took 15 days.
func TestProgressShiftsAndNarrowsTheSharedFactor(t *testing.T) {
	factorWith := func(baseline string) sample.Law {
		return build(t, parse(t, profile+`
start_date: 2027-03-01
data_date: 2027-03-22
activities:
  - {id: a, actual_start_date: 2027-03-01, actual_finish_date: 2027-03-19, `+baseline+`}
  - {id: b, duration: {min: 10, max: 10}, predecessors: [{id: a}]}`)).Risks[0].Factor
	}
	blind, late := factorWith(""), factorWith("baseline: {duration: 10}")
	// The weight of the slip is ¼ / (¼ + ½), and the whole is 2.5 times as long as what is left.
	if want := math.Pow(1.5, 1.0/3) * math.Pow(1.1, 2.0/3); math.Abs(late.Scale-want) > 0.002 || math.Abs(blind.Scale-1.1) > 0.002 {
		t.Errorf("the median is %g, want %g; and %g with no baseline, want 1.1", late.Scale, want, blind.Scale)
	}
	if want := 0.2 * math.Sqrt(0.5*2/3+0.5*2.5*0.5); math.Abs(late.B-want) > 0.003 || blind.B <= late.B {
		t.Errorf("the deviation is %g, want %g; and %g with no baseline", late.B, want, blind.B)
	}
	if byDates := factorWith("baseline: {start_date: 2027-03-01, finish_date: 2027-03-12}"); byDates != late {
		t.Errorf("a baseline of dates gives %v, but its duration %v", byDates, late)
	}
	if early := factorWith("baseline: {duration: 30}"); early.Scale >= 1 {
		t.Errorf("work that went twice as fast gives the median %g", early.Scale)
	}
}

// Work is half of the path, so it must grow by 60% for the project to grow by 30%.
func TestDurationsCarryTheSlipOfLags(t *testing.T) {
	m := build(t, parse(t, profile+`
activities:
  - {id: a, duration: {min: 5, max: 5}}
  - {id: b, duration: {min: 5, max: 5}, predecessors: [{id: a, lag: 10}]}`))
	if got, want := m.Standings()[0].Leverage, math.Log(1.6)/math.Log(1.3); math.Abs(got-want) > 0.02 {
		t.Errorf("the leverage is %g, want %g", got, want)
	}
	if !slices.ContainsFunc(m.Warnings, func(w string) bool { return strings.Contains(w, "1.8 times as much") }) {
		t.Errorf("warnings %q", m.Warnings)
	}
}
