package compare

import (
	"errors"
	"math"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func parse[M proto.Message](t *testing.T, text string, into M) M {
	t.Helper()
	if err := prototext.Unmarshal([]byte(text), into); err != nil {
		t.Fatal(err)
	}
	return into
}

// The update counts its days from a later start, so only the dates can be compared.
const (
	march = `data_date: "2027-03-01" status: MET cost: 900 total_cost {mean: 900} costs {currency: "EUR" parts {work: 900}}
		question {confidence: 0.8 deadline: 60 deadline_date: "2027-05-31T23:59:59"} probability {estimate: 0.85}
		makespan {mean_date: "2027-05-10T17:00:00" p80: 55 p80_date: "2027-05-14T17:00:00"}
		names {activities {id: "dig" name: "Dig"} activities {id: "fence" name: "Fence"} resources {id: "c" name: "Cranes"}}
		plan {levels {key: "c" value: 1} levels {key: "m" value: 4} activities {id: "dig"} activities {id: "pour"} activities {id: "fence"}}
		milestones {id: "pour" finish {p80: 40 p80_date: "2027-04-23T17:00:00"}}
		windows {activities {id: "dig" latest: 9 latest_date: "2027-03-12T08:00:00"} activities {id: "pour" latest: 20 latest_date: "2027-03-29T08:00:00"}}
		explanation {drivers {kind: ACTIVITY id: "dig" gain: 4} drivers {kind: ACTIVITY id: "fence" gain: 1}}`
	april = `data_date: "2027-04-01" status: NOT_MET cost: 1000 total_cost {mean: 1000} costs {currency: "EUR" parts {work: 950 idle: 50}}
		question {confidence: 0.8 deadline: 40 deadline_date: "2027-05-31T23:59:59"} probability {estimate: 0.6}
		makespan {mean_date: "2027-05-20T17:00:00" p80: 45 p80_date: "2027-06-04T17:00:00"}
		names {activities {id: "dig" name: "Dig"} activities {id: "pump" name: "Pump"} resources {id: "c" name: "Cranes"} risks {id: "dig" name: "Rock"}}
		plan {levels {key: "c" value: 2} levels {key: "m" value: 4} activities {id: "pour"} activities {id: "dig"} activities {id: "pump"}}
		milestones {id: "pour" finish {p80: 20 p80_date: "2027-04-30T17:00:00"}}
		windows {activities {id: "dig" latest: 1 latest_date: "2027-04-02T08:00:00"} activities {id: "pour" latest: 30 latest_date: "2027-03-26T08:00:00"}}
		explanation {drivers {kind: RISK id: "dig" gain: 6} drivers {kind: ACTIVITY id: "dig" gain: 3} drivers {kind: ACTIVITY id: "pump" gain: 0.01}}`
)

func TestAMonthlyUpdate(t *testing.T) {
	c, err := Results(parse(t, march, &pb.Result{}), parse(t, april, &pb.Result{}))
	if err != nil {
		t.Fatal(err)
	}
	finish, rest := phrase.Difference{Comparison: c}.Headline()
	if want := "The 80% finish has slipped by 21 calendar days, from 14 May 2027 to 4 Jun 2027."; finish != want {
		t.Errorf("got %q, want %q", finish, want)
	}
	if !strings.Contains(rest, "from 85.0% to 60.0%; it costs 100 EUR more") {
		t.Error(rest)
	}
	if c.GetFinish().GetDeadline().GetShift() != 0 || c.GetMilestones()[0].GetP80().GetShift() != 7 || math.Abs(c.GetFinish().GetProbability().GetChange()+0.25) > 1e-12 {
		t.Errorf("the finish is %v, and the milestones are %v", c.GetFinish(), c.GetMilestones())
	}
	lists := &pb.Comparison{
		Levels: c.GetLevels(), CostParts: c.GetCostParts(), Drivers: c.GetDrivers(), SoonerDeliveries: c.GetSoonerDeliveries(),
		AddedActivities: c.GetAddedActivities(), RemovedActivities: c.GetRemovedActivities(), Warnings: c.GetWarnings(),
	}
	want := parse(t, `levels {id: "c" name: "Cranes" value {old: 1 new: 2 change: 1}}
		cost_parts {id: "work" name: "work" value {old: 900 new: 950 change: 50}} cost_parts {id: "idle" name: "idle time" value {old: 0 new: 50 change: 50}}
		drivers {kind: RISK id: "dig" name: "Rock (risk)" new_rank: 1 gain {new: 6}}
		drivers {kind: ACTIVITY id: "dig" name: "Dig" old_rank: 1 new_rank: 2 gain {old: 4 new: 3 change: -1}}
		drivers {kind: ACTIVITY id: "fence" name: "Fence" old_rank: 2 gain {old: 1}}
		sooner_deliveries {id: "pour" time {old: 20 new: 30 old_date: "2027-03-29T08:00:00" new_date: "2027-03-26T08:00:00" shift: -3}}
		added_activities {id: "pump" name: "Pump"} removed_activities {id: "fence" name: "Fence"}`, &pb.Comparison{})
	if !proto.Equal(lists, want) {
		t.Errorf("got %v\nwant %v", lists, want)
	}
}

func TestWhatMuddlesAComparisonIsNamed(t *testing.T) {
	before, after := parse(t, april, &pb.Result{}), parse(t, march, &pb.Result{})
	after.Question.Options, after.Costs.Currency, after.Explanation = &pb.Options{Spread: &pb.Factors{Low: 1, High: 2}}, "USD", nil
	c, err := Results(before, after)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"the older result first", "differ in --spread,", "in EUR and USD", "--explain"} {
		if !strings.Contains(strings.Join(c.GetWarnings(), "\n"), want) {
			t.Errorf("no %q in %q", want, c.GetWarnings())
		}
	}
	if c.GetCost() != nil || c.GetDrivers() != nil {
		t.Errorf("the cost is %v, and the drivers are %v", c.GetCost(), c.GetDrivers())
	}
}

func TestUnrelatedResultsAreRefused(t *testing.T) {
	const dated = `makespan {mean_date: "2027-05-10T17:00:00"} `
	for other, want := range map[string]string{
		dated + `plan {activities {id: "x"} activities {id: "y"}}`:                          "unrelated portfolios; of their 3 and 2 activities, 0 have the same id",
		dated + `plan {activities {id: "dig"}} names {activities {id: "dig" name: "Sing"}}`: "1 have the same id, and 0 of those the same name",
		`plan {activities {id: "dig"}}`:                                                     "one has dates",
		``:                                                                                  "no plan",
	} {
		_, err := Results(parse(t, march, &pb.Result{}), parse(t, other, &pb.Result{}))
		if list := new(diag.FaultList); !errors.As(err, &list) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", other, err, want)
		}
	}
}
