package validate_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func parsed[M proto.Message](t *testing.T, m M, yaml string) M {
	t.Helper()
	if err := jsonyaml.Read("test", jsonyaml.YAML(yaml), m); err != nil {
		t.Fatal(err)
	}
	return m
}

// hasFaults checks that the error has one line for each phrase, in order.
func hasFaults(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if len(phrases) == 0 && err == nil {
		return
	}
	if !diag.IsFault(err) || !slices.EqualFunc(strings.Split(err.Error(), "\n"), phrases, strings.Contains) {
		t.Errorf("got\n%v\nwant %q", err, phrases)
	}
}

func TestActivities(t *testing.T) {
	const frame = `{resources: [{id: crew, level: 2}, {id: bay, level: 1, max_level: 3}, {id: open, level: 1, min_level: 0}], activities: [{id: a, %s}]}`
	const fixed = "duration: {min: 1, max: 1}, "
	for activity, want := range map[string][]string{
		fixed + "demands: {crew: 2, bay: 3, open: 99}":                    nil,
		"modes: [{" + fixed + "demands: {crew: 3}}, {" + fixed + "}]":     nil,
		"rate: {resource: crew, min: 1, max: 50, work: {min: 0, max: 1}}": nil,
		"name: nothing":                                                          {"needs a duration, a rate or modes"},
		"duration: {min: 2, max: 1}":                                             {`activities[0] "a".duration: min 2 is above max 1`},
		"duration: {min: -1, max: .inf}":                                         {"min: -1 is negative", "max: +Inf is not a finite number"},
		"duration: {min: 1, likely: 5, max: 2}":                                  {"likely 5 is not between"},
		"duration: {min: 1, max: 2e9}":                                           {"above the limit of 1e+09"},
		"duration: {mean: 3}":                                                    {"no law takes only min, likely, max"},
		"duration: {law: EXPONENTIAL, mean: 3, max: 4}":                          {"max: law EXPONENTIAL takes only mean"},
		"duration: {law: TRIANGULAR, min: 1, max: 2}":                            {"needs likely"},
		"duration: {law: BETA, min: 1, max: 2, alpha: 1e-9}":                     {"alpha: 1e-09 is below the limit", "beta: must be above 0"},
		"duration: {law: LOGNORMAL, deviation: 1}":                               {"times the mean"},
		fixed + "demands: {crew: 2.5, bay: 4}":                                   {`4 of "bay", above its highest allowed level, 3`, `2.5 of "crew"`},
		fixed + "demands: {crow: 1, bay: -1}":                                    {"bay: -1 is negative", `unknown resource "crow"; did you mean "crew"`},
		fixed + "project: p, release: .nan":                                      {`unknown project "p"`, "NaN"},
		fixed + "predecessors: [{id: b, lag: -.inf}, {}]":                        {`unknown activity "b"`, "-Inf", "names no activity"},
		fixed + "predecessors: [{id: a, type: SS}]":                              {"cycle: a -> a"},
		fixed + "from_event: 1, to_event: 1":                                     {"cycle: a -> (event 1) -> a"},
		fixed + "modes: [{}]":                                                    {"has modes", "modes[0].duration: is missing"},
		"modes: [{" + fixed + "demands: {crew: 3}}]":                             {"no other mode fits"},
		"rate: {resource: crew, min: 3, max: 2, exponent: 0}":                    {"exponent: must be above 0", "min 3 is above max 2", "work: is missing"},
		"rate: {resource: crew, min: 2, max: 2, work: {}}, demands: {crew: 0.5}": {"needs at least 2.5"},
	} {
		hasFaults(t, validate.Portfolio(parsed(t, &pb.Portfolio{}, fmt.Sprintf(frame, activity)), nil), want...)
	}
	tooHigh := parsed(t, &pb.Portfolio{}, fmt.Sprintf(frame, fixed+"demands: {crew: 3}"))
	hasFaults(t, validate.Portfolio(tooHigh, &pb.Options{Unlimited: true}))
}

func TestPortfolios(t *testing.T) {
	const fixed = "activities: [{id: a, duration: {min: 1, max: 1}}], "
	for portfolio, want := range map[string][]string{
		"":                                     {"no activities"},
		fixed + "confidence: 1":                nil,
		fixed + "confidence: 90, deadline: -1": {"deadline: -1 is negative", "write 0.9 for 90%"},
		fixed + "confidence: 0":                {"must be above 0"},
		fixed + "resources: [{id: r}, {id: r}, {}]":                                            {"repeated: resources[0]", "has no id"},
		fixed + "resources: [{id: r, cost: -1, step: 0, min_level: 3, max_level: 2}]":          {"cost", "step", "min_level 3 is above max_level 2"},
		fixed + "projects: [{id: p, confidence: 2}]":                                           {"confidence", "has no activities"},
		fixed + "risks: [{id: r, probability: 30}]":                                            {"write 0.3", "needs a delay, a factor or a cost", "names no activities"},
		fixed + "risks: [{id: r, activities: [b], delay: {}}]":                                 {`activities[0]: unknown activity "b"`},
		fixed + "confidence: 1, risks: [{id: r, activities: [a], delay: {min: 1, max: 1}}]":    nil,
		fixed + "confidence: 1, risks: [{id: r, probability: .5, activities: [a], delay: {}}]": {`nothing is random, but risks[0] "r" is`},
		"confidence: 1, activities: [{id: a, duration: {min: 1, max: 2}}]":                     {"nothing is random"},
	} {
		hasFaults(t, validate.Portfolio(parsed(t, &pb.Portfolio{}, "{"+portfolio+"}"), nil), want...)
	}
	hasFaults(t, validate.Portfolio(nil, nil), "is missing")
	hasFaults(t, validate.Portfolio(&pb.Portfolio{FormatVersion: 2}, nil), "upgrade")
	hasFaults(t, validate.Portfolio(&pb.Portfolio{Activities: []*pb.Activity{{Id: "a", Duration: &pb.Distribution{Law: 99}}}}, nil), "unknown value 99")
}

func TestOptions(t *testing.T) {
	for options, want := range map[string][]string{
		"{effort: 0.1, replications: 1000000000, points: 2, time_limit: 10s, spread: {low: 0, high: 2}}": nil,
		"{effort: 0, time_limit: -1s, replications: 1000000001, points: 1}":                              {"effort", "time_limit", "replications", "points"},
		"{deadline: 3, deadline_date: 2027-01-01, confidence: 80}":                                       {"both", "write 0.8"},
		"{spread: {low: 2, high: 1}, crews: {high: .nan}}":                                               {"spread: the low factor", "crews.low", "crews.high"},
		"{hindsight: true}": {"plan does not take it"},
	} {
		hasFaults(t, validate.Options(pb.Question_UNSPECIFIED, parsed(t, &pb.Options{}, options)), want...)
	}
	hasFaults(t, validate.Options(pb.Question_RATES, &pb.Options{Hindsight: true}))
	hasFaults(t, validate.Options(99, nil), "task")
}

func many(n int, change func(i int, a *pb.Activity)) *pb.Portfolio {
	p := &pb.Portfolio{}
	for i := range n {
		p.Activities = append(p.Activities, &pb.Activity{Id: strconv.Itoa(i), Duration: &pb.Distribution{}})
		change(i, p.Activities[i])
	}
	return p
}

func TestLimits(t *testing.T) {
	hasFaults(t, validate.Portfolio(&pb.Portfolio{Activities: make([]*pb.Activity, 200_001)}, nil), "limit of 200000")
	hasFaults(t, validate.Portfolio(&pb.Portfolio{Resources: make([]*pb.Resource, 5001), Projects: make([]*pb.Project, 10_001)}, nil), "limit of 5000", "limit of 10000")
	arrows := func(n int) *pb.Portfolio {
		return many(n, func(i int, a *pb.Activity) { a.FromEvent, a.ToEvent = strconv.Itoa(i%2), strconv.Itoa(i%2+1) })
	}
	hasFaults(t, validate.Portfolio(arrows(2828), nil))
	hasFaults(t, validate.Portfolio(arrows(2830), nil), "2002225 links, counting those that arrows imply, are past the limit of 2000000")
	hasFaults(t, validate.Portfolio(many(10_005, func(i int, a *pb.Activity) {
		a.Duration = &pb.Distribution{Law: pb.Distribution_BETA, Max: 1, Alpha: 1, Beta: 1 + float64(i)/2}
	}), nil), `activities[10000] "10000".duration: is past the limit of 10000 different`)
	hasFaults(t, validate.Portfolio(many(100_000, func(i int, a *pb.Activity) {
		a.Predecessors = []*pb.Link{{Id: strconv.Itoa((i + 1) % 100_000)}}
	}), nil), "-> (99950 more) -> 0")
}

func TestCyclesAgainstTransitiveClosure(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	const n = 7
	for range 2000 {
		p := many(n, func(_ int, a *pb.Activity) {
			if random.IntN(3) == 0 {
				a.FromEvent, a.ToEvent = strconv.Itoa(random.IntN(9)), strconv.Itoa(random.IntN(9))
			}
			for random.IntN(3) == 0 {
				a.Predecessors = append(a.Predecessors, &pb.Link{Id: strconv.Itoa(random.IntN(n))})
			}
		})
		var linked [n][n]bool
		for i, from := range p.GetActivities() {
			for j, to := range p.GetActivities() {
				linked[i][j] = from.GetToEvent() != "" && from.GetToEvent() == to.GetFromEvent() ||
					slices.ContainsFunc(to.GetPredecessors(), func(l *pb.Link) bool { return l.GetId() == from.GetId() })
			}
		}
		reaches, cyclic := linked, false
		for step := range n * n * n {
			k, i, j := step/n/n, step/n%n, step%n
			reaches[i][j] = reaches[i][j] || reaches[i][k] && reaches[k][j]
			cyclic = cyclic || i == j && reaches[i][j]
		}
		err := validate.Portfolio(p, nil)
		if (err != nil) != cyclic {
			t.Fatalf("got %v for %v", err, p)
		}
		for line := range strings.Lines(fmt.Sprint(err)) {
			_, printed, _ := strings.Cut(strings.TrimSpace(line), "cycle: ")
			ids := slices.DeleteFunc(strings.Split(printed, " -> "), func(id string) bool { return len(id) != 1 })
			for k := 1; k < len(ids); k++ {
				if !linked[ids[k-1][0]-'0'][ids[k][0]-'0'] {
					t.Fatalf("%s is no cycle of %v", printed, p)
				}
			}
		}
	}
}
