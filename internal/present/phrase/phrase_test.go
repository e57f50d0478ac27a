package phrase

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/prototext"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestFigures(t *testing.T) {
	for _, c := range [][2]string{
		{Number(1234567.8), "1,234,568"},
		{Number(-12.34), "-12.3"},
		{Number(0.001234), "0.00123"},
		{Number(-1e-12), "0"},
		{Exact(1234.5), "1,234.5"},
		{Exact(0.1 + 0.2), "0.3"},
		{Signed(2, Exact), "+2"},
		{Signed(0, Exact), "0"},
		{Percent(0.9), "90.0%"},
		{Percent(0.99999), "99.99%"},
		{Percent(0.00001), "<0.1%"},
		{Percent(1), "100%"},
		{Confidence(0.975), "97.5%"},
		{List([]string{"a", "b", "c"}), "a, b and c"},
		{Finish(0, "2027-04-01T00:00:00").String(), "31 Mar 2027"},
		{Finish(0, "2027-04-01").String(), "1 Apr 2027"},
		{Start(0, "2027-04-01T00:00:00").String(), "1 Apr 2027"},
		{Start(12.5, "").Prose(), "time 12.5"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestDecision(t *testing.T) {
	p := &pb.Portfolio{}
	if err := prototext.Unmarshal([]byte(`resources {id: "c" name: "Cranes" cost: 40 level: 2} resources {id: "m" cost: 3 level: 4}
		projects {id: "n" name: "North"} deadline: 120`), p); err != nil {
		t.Fatal(err)
	}
	const asked = `question {deadline: 120 confidence: 0.9} `
	const finish = `makespan {min: 90 max: 140 p50: 110 p90: 119} `
	for name, c := range map[string]struct{ result, want string }{
		"against today": {
			asked + `status: MET cost: 58 probability {estimate: 0.91 low: 0.905} plan {levels {key: "c" value: 1} levels {key: "m" value: 6}}
			explanation {today {cost: 92 probability {estimate: 0.6}}}`,
			`The plan meets the deadline of 120 with 91.0% probability (90% asked) at a cost of 58.
			That is 34 less than today's levels, which give 60.0%: cut Cranes to 1 and raise m to 6.`,
		},
		"the closest of two deadlines": {
			asked + `status: MET cost: 58 cost_bound: 50 cost_bound_confidence: 0.99 probability {estimate: 0.95 low: 0.94}
			projects {id: "n" deadline: 80 confidence: 0.8 probability {estimate: 0.82 low: 0.81}}`,
			`Both deadlines are met at a cost of 58; the closest call is North, with 82.0% probability (80% asked).
			No plan that keeps the promise can cost less than 50 (at 99% confidence).`,
		},
		"a shortfall": {
			asked + `status: NOT_MET probability {estimate: 0.4 low: 0.39 high: 0.41} shortfalls {promisable: 131 binding_resource: "c"}`,
			`The best plan found meets the deadline of 120 with only 40.0% probability (90% asked).
			It could promise time 131; what binds is the level of Cranes.`,
		},
		"an estimate above the confidence that the interval does not bear out": {
			asked + finish + `status: NOT_MET probability {estimate: 0.91 low: 0.84 high: 0.96 replications: 100}`,
			`The best plan found meets the deadline of 120 with 91.0% probability (90% asked), too close to call on 100 replications.
			The work has an even chance of finishing by time 110, and a 90% chance by time 119.`,
		},
		"hindsight": {
			asked + `status: MET_WITH_HINDSIGHT probability {estimate: 0.6} hindsight_probability {estimate: 0.93}`,
			`Knowing every duration beforehand, the deadline of 120 is met with 93.0% probability (90% asked).
			No manager knows that: following the plan gives 60.0%.`,
		},
		"a frontier that begins just past the deadline": {
			asked + `status: MET frontier {deadline: 120.5 status: MET cost: 90}`,
			`At 90% confidence, finishing by time 120.5 costs 90, and no later deadline was found to cost less.
			The plan of the first point also meets your deadline of 120.`,
		},
		"a frontier": {
			asked + `frontier {deadline: 100 status: MET cost: 90} frontier {deadline: 115 status: MET cost: 70} frontier {deadline: 121 status: MET cost: 50}`,
			`At 90% confidence, finishing by time 100 costs 90, and waiting until time 121 brings that down to 50.
			The cheapest point that meets your deadline of 120 costs 70.`,
		},
	} {
		r := &pb.Result{}
		if err := prototext.Unmarshal([]byte(c.result), r); err != nil {
			t.Fatal(name, err)
		}
		promise, consequence := NewAnswer(p, r).Decision()
		if got, want := promise+" "+consequence, strings.Join(strings.Fields(c.want), " "); got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}
