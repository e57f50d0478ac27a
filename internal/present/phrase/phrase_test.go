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
		{By(0, "2027-04-13T09:02:59").String(), "13 Apr 2027 09:02"}, // never later than t**
		{By(8.209, "").String(), "8.2"},
		{By(0.29, "").String(), "0.29"},
		{Amount(1234.56), "1,235"},
		{Amount(12.345678), "12.35"},
		{Compact(1_250_000), "1.25M"},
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
		"a frontier that flattens": {
			asked + `total_cost {} costs {currency: "EUR"}
			frontier {deadline: 100 status: MET cost: 9000.4} frontier {deadline: 110 status: MET cost: 7000} frontier {deadline: 119 status: MET cost: 7000}`,
			`At 90% confidence, finishing by time 100 costs 9,000 EUR, and waiting until time 110 brings that down to 7,000 EUR.
			The cheapest point that meets your deadline of 120 costs 7,000 EUR.`,
		},
		"a milestone in most danger": {
			asked + `status: NOT_MET probability {estimate: 0.95 low: 0.94} shortfalls {milestone: "roof" promisable: 55}
			milestones {id: "roof" deadline: 50 confidence: 0.8 probability {estimate: 0.5 high: 0.51}} milestones {id: "reported" deadline: 1 probability {}}`,
			`The best plan found meets the deadline of 50 for roof with only 50.0% probability (80% asked).
			It could promise time 55; what binds is the critical path.`,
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

func TestWhatAReviewerIsTold(t *testing.T) {
	r := &pb.Result{}
	if err := prototext.Unmarshal([]byte(`question {deadline: 120 confidence: 0.8} probability {estimate: 0.9}
		cost: 7000 total_cost {} costs {parts {work: 5000 idle: 500 overhead: 1500} budget: 7500 budget_probability {estimate: 0.7}} joint_probability {estimate: 0.65}
		makespan {mean_date: "2027-04-02" p50_date: "2027-04-02"} unlimited_makespan {p50_date: "2027-03-08"} stored_finish_date: "2027-03-05"
		binding_levels {id: "g" level: 1 peak: 3} names {resources {id: "g" name: "Gang"}}
		explanation {
			today {cost: 9000 parts {work: 5000 idle: 3000 overhead: 1000} probability {estimate: 0.968}} today_as_dispatched {probability {estimate: 0.266}}
			own_finish {time_date: "2027-03-05" probability {estimate: 0.12} contingency: 20 at_confidence_date: "2027-04-02"}
		}`), r); err != nil {
		t.Fatal(err)
	}
	a := NewAnswer(nil, r)
	for _, c := range [][2]string{
		{a.Saving(3), "2,500 less on idle time and 500 more on overhead"},
		{a.MainParts(), "work 71%, overhead 21% and idle time 7%"},
		{a.Budget(), "7,500 is kept with 70.0% probability; with the deadline, 65.0%"},
		{a.OwnFinish(), "5 Mar 2027, 12.0% chance; contingency to 80%: 20.0 working days"},
		{a.LevelEffect(), "The levels move the finish from 8 Mar 2027, with no limits, to 2 Apr 2027; the file's own date is 5 Mar 2027. " +
			"The difference comes from Gang (level 1, needs up to 3)."},
		{a.TodayBothWays(), "Today's levels give 26.6% with the default crews and order, which tstar simulate follows, " +
			"and 96.8% once crews and order are searched again for them."},
	} {
		if c[0] != c[1] {
			t.Errorf(" got %q\nwant %q", c[0], c[1])
		}
	}
}
