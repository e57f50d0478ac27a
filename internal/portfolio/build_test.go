package portfolio_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func parse(t *testing.T, yaml string) *pb.Portfolio {
	t.Helper()
	d, err := jsonyaml.ReadPortfolio("test.yaml", jsonyaml.YAML(yaml))
	if err == nil {
		err = d.Faults.Err()
	}
	if err != nil {
		t.Fatal(err)
	}
	return d.Portfolio
}

func build(t *testing.T, p *pb.Portfolio) *portfolio.Indexed {
	t.Helper()
	if err := validate.Portfolio(p, nil); err != nil {
		t.Fatal(err)
	}
	m, err := portfolio.Build(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func criticalPath(m *portfolio.Indexed) (starts, finishes []model.Tick) {
	return m.CriticalPath(m.MeanDurations(m.DefaultModes()))
}

func TestFractionsTieExactly(t *testing.T) {
	m := build(t, parse(t, `
deadline: 1
activities:
  - {id: a, duration: {min: 0.1, max: 0.1}}
  - {id: b, duration: {min: 0.2, max: 0.2}, predecessors: [{id: a}]}
  - {id: c, duration: {min: 0.3, max: 0.3}}
  - {id: d, duration: {min: 0.3333333333333333, max: 0.3333333333333333}}
  - {id: e, duration: {min: 0.3333333333333333, max: 0.3333333333333333}, predecessors: [{id: d, lag: 0.3333333333333333}]}`))
	if _, finishes := criticalPath(m); finishes[1] != finishes[2] || finishes[4] != m.Goals[0].Deadline {
		t.Errorf("finishes %v, deadline %d", finishes, m.Goals[0].Deadline)
	}
}

func TestMeansOfLawsRatesAndRisks(t *testing.T) {
	m := build(t, parse(t, `
resources: [{id: crew, step: 2}]
activities:
  - {id: paper, duration: {min: 5, max: 10}}
  - {id: pert, duration: {min: 2, likely: 5, max: 14}}
  - {id: triangle, duration: {law: TRIANGULAR, min: 2, likely: 5, max: 14}}
  - {id: beta, duration: {law: BETA, min: 0, max: 8, alpha: 0.5, beta: 1.5}}
  - {id: lognormal, duration: {law: LOGNORMAL, mean: 4, deviation: 1}}
  - {id: struck, duration: {min: 10, max: 10}}
  - {id: rate, rate: {resource: crew, min: 1, max: 9, work: {min: 12, max: 12}, exponent: 0.5, fixed_time: 1}}
risks:
  - {id: r, probability: 0.5, activities: [struck, struck], factor: {min: 2, max: 2}, delay: {law: UNIFORM, min: 0, max: 8}}`))
	for i, want := range []float64{7, 6, 7, 2, 4, 17, 5} {
		if got := m.Axis.Work(float64(m.MeanDurations(m.DefaultModes())[i])); math.Abs(got-want) > 1e-3 {
			t.Errorf("%s has mean %g, want %g", m.Activities[i].ID, got, want)
		}
	}
	var crews []float64
	for _, mode := range m.Activities[6].Modes {
		crews = append(crews, mode.Rate)
	}
	if want := []float64{1, 2, 4, 6, 8, 9}; !slices.Equal(crews, want) {
		t.Errorf("crews %v, want %v", crews, want)
	}
}

func randomNetwork(r *rand.Rand, n int) *pb.Portfolio {
	p := &pb.Portfolio{Resources: []*pb.Resource{{Id: "crew"}}}
	for i := range n {
		d := float64(1 + r.IntN(6))
		a := &pb.Activity{Id: strconv.Itoa(i), Duration: &pb.Distribution{Min: d, Max: d}, Demands: map[string]float64{"crew": float64(r.IntN(5))}}
		for _, from := range r.Perm(i)[:min(i, r.IntN(4))] {
			l := &pb.Link{Id: strconv.Itoa(from)}
			if r.IntN(4) == 0 {
				l.Type, l.Lag = pb.Link_Type(1+r.IntN(4)), float64(r.IntN(7)-3)
			}
			a.Predecessors = append(a.Predecessors, l)
		}
		p.Activities = append(p.Activities, a)
	}
	return p
}

// Activities can work at once unless a chain of plain FS links joins them.
func TestAmpleCoversEverySetThatCanWorkAtOnce(t *testing.T) {
	for seed := range uint64(300) {
		const n = 9
		p := randomNetwork(rand.New(rand.NewPCG(seed, 0)), n)
		var before [n]int
		for i, a := range p.GetActivities() {
			for _, l := range a.GetPredecessors() {
				if from, _ := strconv.Atoi(l.GetId()); l.GetType() <= pb.Link_FS && l.GetLag() >= 0 {
					before[i] |= 1<<from | before[from]
				}
			}
		}
		most, largest := 0.0, 0.0
		for set := range 1 << n {
			sum := 0.0
			for i, a := range p.GetActivities() {
				if largest = max(largest, a.GetDemands()["crew"]); set>>i&1 == 1 && before[i]&set == 0 {
					sum += a.GetDemands()["crew"]
				}
			}
			most = max(most, sum)
		}
		if r := build(t, p).Resources[0]; model.Amount(r.Ample) < most || r.Highest != r.Ample || model.Amount(r.Lowest) != largest {
			t.Fatalf("seed %d: levels %g to %g, but one needs %g and %g can work at once", seed, model.Amount(r.Lowest), model.Amount(r.Highest), largest, most)
		}
	}
}

// A start is the latest exactly if releasing the activity there keeps the end, and a tick later does not.
func TestLatestStartsAreTight(t *testing.T) {
	for seed := range uint64(200) {
		m := build(t, randomNetwork(rand.New(rand.NewPCG(seed, 1)), 8))
		durations := m.MeanDurations(m.DefaultModes())
		_, finishes := m.CriticalPath(durations)
		end := slices.Max(finishes)
		latest, _ := m.LatestTimes(durations, m.DueTimes(nil, end))
		for i := range m.Activities {
			for late, release := range map[bool]model.Tick{false: latest[i], true: latest[i] + 1} {
				released := m.Variant()
				released.Activities[i].Release = release
				if _, finishes := released.CriticalPath(durations); slices.Max(finishes) > end != late && (late || !hasFinishLinks(m)) {
					t.Fatalf("seed %d: with %d released at %d, the end moves from %d to %d", seed, i, release, end, slices.Max(finishes))
				}
			}
		}
	}
}

// The latest times let an FF or SF link hold back a finish alone, where the critical path moves the start too.
func hasFinishLinks(m *portfolio.Indexed) bool {
	return slices.ContainsFunc(m.Activities, func(a model.Activity) bool { return a.HasFinishLink() })
}

func TestLevelsAreStepsOrGivenValues(t *testing.T) {
	m := build(t, parse(t, `
resources: [{id: crew, step: 2, min_level: 0, level: 4.5, max_level: 9}]
activities:
  - {id: a, duration: {min: 1, max: 1}, demands: {crew: 2.5}}
  - {id: b, duration: {min: 1, max: 1}, demands: {crew: 2.5}}
  - {id: c, duration: {min: 1, max: 1}, demands: {crew: 2.5}}
  - {id: d, duration: {min: 1, max: 1}, demands: {crew: 2.5}}`))
	r := &m.Resources[0]
	var up, down []float64
	for level := r.Lowest; len(up) < 6; level = r.Above(level) {
		up = append(up, r.Amount(level))
	}
	for level := r.Highest; len(down) < 6; level = r.Below(level) {
		down = append(down, r.Amount(level))
	}
	if !slices.Equal(up, []float64{4, 4.5, 6, 8, 9, 9}) || !slices.Equal(down, []float64{9, 8, 6, 4.5, 4, 4}) {
		t.Errorf("up %v, down %v", up, down)
	}
	if 3*model.DemandUnits(2.0/3) > model.LevelUnits(2) || 3*model.DemandUnits(0.1) > model.LevelUnits(0.3) {
		t.Error("demands that add up to a level do not fit in it")
	}
}

// axes holds a portfolio for each kind of axis.
var axes = map[string]string{
	"no dates": `
activities: [{id: a, duration: {min: 3, max: 7.1}}, {id: b, duration: {min: 1, max: 2}}]`,
	"one calendar": `
start_date: 2027-03-03T09:30
activities: [{id: a, duration: {min: 0.3, max: 0.7}}, {id: b, duration: {min: 1, max: 2}}]`,
	"one calendar that is not the default": `
start_date: 2027-03-01
calendars: [{id: office, week: [{days: [MON, TUE], shifts: ["08:00-16:00"]}]}, {id: site, week: [{days: [MON, SAT], shifts: ["07:00-24:00"]}]}]
activities: [{id: a, calendar: site, duration: {min: 300, max: 700}}, {id: b, calendar: site, duration: {min: 100, max: 200}}]`,
	"two calendars": `
start_date: 2027-03-01
activities: [{id: a, duration: {min: 30, max: 70}}, {id: b, calendar: elapsed, duration: {min: 1, max: 2}}]`,
}

func TestDeadlinesAndReleasesSurviveBeingPrinted(t *testing.T) {
	for name, yaml := range axes {
		p := parse(t, yaml)
		m, r := build(t, p), rand.New(rand.NewPCG(1, 2))
		if m.Clocked != strings.Contains(yaml, "calendar") {
			t.Errorf("%s: clocked is %v", name, m.Clocked)
		}
		for k := range 3000 {
			tick := r.Int64N(1 << 20)
			if k%2 == 0 {
				tick = m.Axis.Release(float64(r.IntN(400)) / 2)
			}
			settled := m.Axis.Deadline(m.Axis.Time(float64(tick)))
			if settled < tick || m.Axis.Deadline(m.Axis.Time(float64(settled))) != settled || settled != tick && !strings.Contains(yaml, "calendar") {
				t.Fatalf("%s: the deadline %d, as a number, comes back as %d", name, tick, settled)
			}
			if date := m.Axis.DeadlineDate(settled); date != "" {
				if back, err := m.Axis.ReadDeadline(date); err != nil || back != settled {
					t.Fatalf("%s: the deadline %d, as %s, comes back as %d, %v", name, settled, date, back, err)
				}
			}
			plan := &model.Plan{Levels: []model.Units{}, Modes: []int32{0, 0}, Order: []int32{1, 0},
				Releases: []model.Tick{tick + 1, 0}, Holds: []model.Hold{{From: 1, To: 0, Type: model.SS}}}
			if back, err := m.ReadPlan(m.PlanProto(plan), false); err != nil || !reflect.DeepEqual(back, plan) {
				t.Fatalf("%s: the plan %v comes back as %v, %v", name, plan, back, err)
			}
		}
		for _, deadline := range []float64{0, 1.0 / 7, 1e9} {
			p.Deadline = &deadline
			if other := build(t, p); !reflect.DeepEqual(other.Activities[0].Modes, m.Activities[0].Modes) || other.Goals[0].Deadline < 0 {
				t.Errorf("%s: the deadline %g changes the tick, or is out of range", name, deadline)
			}
		}
	}
}

func TestReadPlanListsEveryFault(t *testing.T) {
	m := build(t, parse(t, axes["no dates"]))
	_, err := m.ReadPlan(&pb.Plan{Levels: map[string]float64{"crane": 1}, Activities: []*pb.PlannedActivity{
		{Id: "a", Mode: 2, ReleaseDate: "2027-01-01", Holds: []*pb.Hold{{Id: "a"}}}, {Id: "a"}, {Id: "z"},
	}}, false)
	for _, want := range []string{`no resource "crane"`, "no mode 2", "needs a portfolio with a start_date", "twice", "no such activity", `lacks "b"`, "cycle"} {
		if !diag.IsFault(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("no fault says %q in:\n%v", want, err)
		}
	}
}

func TestTimesPastTheLimitsAreRefused(t *testing.T) {
	for want, yaml := range map[string]string{
		"use a larger unit":    `activities: [{id: a, duration: {min: 1, max: 9e8}}]`,
		"a duration can reach": `{start_date: 2027-01-01, activities: [{id: a, duration: {min: 1, max: 9e8}}]}`,
		"after the year 2299":  `{start_date: 2027-01-01, activities: [{id: a, release: 1e9, duration: {min: 1, max: 1}}]}`,
		"a lag of":             `{start_date: 2027-01-01, activities: [{id: a, duration: {}}, {id: b, duration: {}, predecessors: [{id: a, lag: -1e9}]}]}`,
		"before the start":     `{start_date: 2027-01-05, deadline_date: 2027-01-01, activities: [{id: a, duration: {}}]}`,
	} {
		if _, err := portfolio.Build(parse(t, yaml), nil); !diag.IsFault(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a fault that says %q", err, want)
		}
	}
}
