package solve_test

import (
	"os"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/format"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func readSchedule(t *testing.T, name string, text []byte) *pb.Portfolio {
	t.Helper()
	p, err := format.Read([]format.Source{{Name: name, Data: text}}, format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func sharedSchedule(t *testing.T, name string) *pb.Portfolio {
	t.Helper()
	text, err := os.ReadFile(fixture.Shared(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return readSchedule(t, name, text)
}

const christmas = `
start_date: 2027-12-06
calendars:
  - id: site
    week: [{days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-12:00", "13:00-17:00"]}]
    exceptions: [{date: 2027-12-24, last_date: 2028-01-09}]
`

func TestProbabilitiesWithLinksMilestonesAndProgress(t *testing.T) {
	for _, c := range []struct {
		name, portfolio string
		want            float64 // of the portfolio's deadline, or else of the last project's
	}{
		{"an FF link into a milestone changes nothing", `
deadline: 90
activities:
  - {id: build, duration: {law: UNIFORM, min: 80, max: 120}}
  - {id: sign, duration: {min: 5, max: 5}}
  - {id: done, duration: {min: 0, max: 0}, predecessors: [{id: build}, {id: sign, type: FF}]}`, 0.25},
		{"work under an FF link follows its predecessor: permit + 25", `
deadline: 45
activities:
  - {id: permit, duration: {law: UNIFORM, min: 10, max: 50}}
  - {id: lay, duration: {min: 20, max: 20}, predecessors: [{id: permit}]}
  - {id: test, duration: {min: 5, max: 5}, predecessors: [{id: lay, type: FF}]}
  - {id: write-up, duration: {min: 10, max: 10}, predecessors: [{id: test, type: SS}]}`, 0.25},
		{"work under an SF link follows what drives its predecessor: permit + 25", `
deadline: 45
activities:
  - {id: permit, duration: {law: UNIFORM, min: 10, max: 50}}
  - {id: lay, duration: {min: 20, max: 20}, predecessors: [{id: permit}]}
  - {id: open, duration: {min: 1, max: 1}, predecessors: [{id: lay}]}
  - {id: test, duration: {min: 5, max: 5}, predecessors: [{id: open, type: SF}]}
  - {id: write-up, duration: {min: 10, max: 10}, predecessors: [{id: test, type: SS}]}`, 0.25},
		{"a milestone within a break misses the day before it", christmas + `
deadline_date: 2027-12-23
activities:
  - {id: work, duration: {min: 5, max: 10}}
  - {id: handover, duration: {min: 0, max: 0}, predecessors: [{id: work}], constraints: [{type: FINISH_ON_OR_AFTER, date: 2028-01-07}]}`, 0},
		{"a start milestone on Monday misses Friday", christmas + `
deadline_date: 2027-12-10
activities:
  - {id: work, duration: {min: 5, max: 5}}
  - {id: open, milestone: START, duration: {min: 0, max: 0}, predecessors: [{id: work}]}`, 0},
		{"a finish milestone on Friday meets it", christmas + `
deadline_date: 2027-12-10
activities:
  - {id: work, duration: {min: 5, max: 5}}
  - {id: done, duration: {min: 0, max: 0}, predecessors: [{id: work}]}`, 1},
		{"finished work does not finish again", `
start_date: 2027-03-01
data_date: 2027-03-15
projects: [{id: design}, {id: enabling, deadline_date: 2027-03-19}]
activities:
  - {id: drawings, project: design, actual_start_date: 2027-03-01, duration: {min: 15, max: 25}}
  - {id: fence, project: enabling, predecessors: [{id: drawings}], actual_start_date: 2027-03-02, actual_finish_date: 2027-03-05}`, 1},
		{"but it passes a delay on", `
start_date: 2027-03-01
data_date: 2027-03-15
projects: [{id: design}, {id: enabling, deadline_date: 2027-04-09}]
activities:
  - {id: drawings, project: design, actual_start_date: 2027-03-01, duration: {law: UNIFORM, min: 15, max: 25}}
  - {id: fence, project: enabling, predecessors: [{id: drawings}], actual_start_date: 2027-03-02, actual_finish_date: 2027-03-05}
  - {id: gate, project: enabling, predecessors: [{id: fence}], duration: {min: 1, max: 1}}`, 0.4},
		{"an FF lag from finished work holds the finish", `
start_date: 2027-03-01
data_date: 2027-03-08
deadline_date: 2027-04-01
activities:
  - {id: pour, actual_start_date: 2027-03-01, actual_finish_date: 2027-03-05}
  - {id: test, duration: {min: 5, max: 20}, predecessors: [{id: pour, type: FF, lag: 20}]}`, 0},
		{"so does an SF lag from work under way, on work under way", `
start_date: 2027-03-01
data_date: 2027-03-08
deadline_date: 2027-03-25
activities:
  - {id: pour, actual_start_date: 2027-03-01, duration: {min: 1, max: 1}}
  - {id: cure, actual_start_date: 2027-03-02, duration: {min: 1, max: 5}, predecessors: [{id: pour, type: SF, lag: 20}]}`, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := readSchedule(t, "case.yaml", []byte(c.portfolio))
			result := run(t, p, pb.Question_SIMULATE, `{"brief": true, "replications": 20000}`)
			got := result.GetProbability()
			if projects := result.GetProjects(); got == nil {
				got = projects[len(projects)-1].GetProbability()
			}
			near(t, "the probability", got.GetEstimate(), c.want, 0.03*min(c.want, 1-c.want))

			// All that the plan relies on is written in it, once.
			again := run(t, p, pb.Question_SIMULATE, `{"brief": true, "replications": 20000, "plan": `+protojson.Format(result.GetPlan())+`}`)
			if !proto.Equal(again.GetPlan(), result.GetPlan()) || !proto.Equal(again.GetMakespan(), result.GetMakespan()) {
				t.Errorf("the plan %v comes back as %v", result.GetPlan(), again.GetPlan())
			}
		})
	}
}

func TestADayNumberCountsTheDefaultCalendar(t *testing.T) {
	result := run(t, readSchedule(t, "case.yaml", []byte(`
start_date: 2027-03-01
calendars:
  - {id: office, week: [{days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-16:00"]}]}
  - {id: weekend, week: [{days: [SAT, SUN], shifts: ["08:00-16:00"]}]}
activities: [{id: a, calendar: weekend, duration: {min: 1, max: 1}}]`)), pb.Question_SIMULATE, `{}`)
	if start := result.GetActivities()[0].GetStart(); start.GetMean() != 5 || start.GetMeanDate() != "2027-03-06T08:00:00" {
		t.Errorf("it starts on day %v, %s; want day 5, Saturday 6 March", start.GetMean(), start.GetMeanDate())
	}
}

func TestAHoldsLagRunsOnTheCalendarThatItNames(t *testing.T) {
	p := readSchedule(t, "case.yaml", []byte(`
start_date: 2027-03-01
activities: [{id: a, duration: {min: 1, max: 1}}, {id: b, duration: {min: 1, max: 1}}]`))
	for calendar, want := range map[string]string{"": "2027-03-11T08:00:00", "elapsed": "2027-03-09T08:00:00"} {
		result := run(t, p, pb.Question_SIMULATE, `{"plan": {"activities": [{"id": "a"}, {"id": "b", "holds": [{"id": "a", "lag": 7, "calendar": "`+calendar+`"}]}]}}`)
		if got := result.GetActivities()[1].GetStart().GetMinDate(); got != want {
			t.Errorf("on calendar %q it starts at %s, want %s", calendar, got, want)
		}
	}
}

func TestTheDefaultPlanOfADatedScheduleKeepsACrewForCriticalWork(t *testing.T) {
	// Paint could take the crew at once, and would then keep the critical pour waiting for 8 days.
	result := run(t, readSchedule(t, "case.yaml", []byte(`
start_date: 2027-03-01
resources: [{id: crew, level: 1}]
activities:
  - {id: paint, duration: {min: 10, max: 10}, demands: {crew: 1}}
  - {id: dig, duration: {min: 2, max: 2}}
  - {id: pour, duration: {min: 3, max: 3}, demands: {crew: 1}, predecessors: [{id: dig}]}
  - {id: cure, duration: {min: 20, max: 20}, predecessors: [{id: pour}]}`)), pb.Question_SIMULATE, `{}`)
	near(t, "the makespan", result.GetMakespan().GetMean(), 25, 0)
	if result.GetUnlimitedMakespan() != nil {
		t.Error("the level does not move the finish, yet there is an unlimited_makespan")
	}

	harbour := run(t, sharedSchedule(t, "data/schedules/harbour_update.xer"), pb.Question_SIMULATE, `{"brief": true}`)
	if got := harbour.GetMakespan().GetMaxDate(); !strings.HasPrefix(got, "2014-09-24") {
		t.Errorf("the harbour finishes on %s, but its own levels allow the stored 24 September 2014", got)
	}
}

func TestALimitThatMovesTheFinishIsNamed(t *testing.T) {
	result := run(t, sharedSchedule(t, "faults/default-limit.xer"), pb.Question_SIMULATE, `{}`)
	for what, date := range map[string][2]string{
		"the finish":           {result.GetMakespan().GetMaxDate(), "2027-04-02"},
		"the unlimited finish": {result.GetUnlimitedMakespan().GetMaxDate(), "2027-03-05"},
		"the stored finish":    {result.GetStoredFinishDate(), "2027-03-05"},
	} {
		if !strings.HasPrefix(date[0], date[1]) {
			t.Errorf("%s is %s, want %s", what, date[0], date[1])
		}
	}
	// Five tasks of five days run one after another: they wait 5 + 10 + 15 + 20 days.
	want := &pb.BindingLevel{Id: "GANG", Level: 1, Peak: 5, TimeSaved: 20, Waiting: 50}
	if got := result.GetBindingLevels(); len(got) != 1 || !proto.Equal(got[0], want) {
		t.Errorf("the binding levels are %v, want only %v", got, want)
	}
}

func TestALagBehindWorkUnderWayCountsFromItsActualStart(t *testing.T) {
	// Lay began 5 days before the data date and has 10 left. Test takes 2, so it starts on lay's 14th day.
	p := readSchedule(t, "case.yaml", []byte(`
start_date: 2027-03-01
data_date: 2027-03-08
activities:
  - {id: lay, actual_start_date: 2027-03-01, duration: {min: 10, max: 10}}
  - {id: test, duration: {min: 2, max: 2}, predecessors: [{id: lay, type: FF}]}`))
	result := run(t, p, pb.Question_SIMULATE, `{}`)
	near(t, "the lag", result.GetPlan().GetActivities()[1].GetHolds()[0].GetLag(), 13, 0)
	longer := run(t, p, pb.Question_SIMULATE, `{"plan": {"activities": [{"id": "lay"}, {"id": "test", "holds": [{"id": "lay", "type": "SS", "lag": 14}]}]}}`)
	near(t, "the start", longer.GetActivities()[1].GetStart().GetMean(), 14, 0)
}
