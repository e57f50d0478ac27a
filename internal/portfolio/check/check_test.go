package check_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/portfolio/check"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func read(t *testing.T, data []byte) *pb.Portfolio {
	t.Helper()
	p, err := format.Read([]format.Source{{Name: "test", Data: data}}, format.ReadOptions{})
	if err == nil {
		err = validate.Portfolio(p, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func checked(t *testing.T, p *pb.Portfolio) *pb.Check {
	t.Helper()
	c, err := check.Check(p)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// storedCosts were added up from the files by another program.
var storedCosts = map[string]float64{
	"expressway.xer":       668.82,
	"harbour_baseline.xer": 4550500.56,
	"harbour_update.xer":   6115282.54,
	"johnstown_3proj.xer":  75960.0,
	"ozbuild_12proj.xer":   231580.0,
	"three_point_plan.xml": 52595,
	"mpxj_sample.xml":      3526.25,
}

func TestRealSchedulesHaveTheirStoredDates(t *testing.T) {
	for name, finish := range map[string]string{
		"harbour_baseline.xer": "2014-08-14T17:00", "harbour_update.xer": "2014-09-24T10:40",
		"johnstown_3proj.xer": "2011-08-23T15:00", "ozbuild_12proj.xer": "2025-02-14T16:00", "expressway.xer": "2016-08-28T17:00",
		"workplan.xml": "2004-07-30T12:00", "three_point_plan.xml": "2006-11-14T13:42", "link_types.xml": "2014-08-25T17:00",
		"mpxj_sample.xml": "2003-03-18T08:00", "mpxj_durations.xml": "2009-04-24T08:00", "mpxj_nulltasks.xml": "2008-11-14T12:00",
	} {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(fixture.Shared(t, "data/schedules/"+name))
			if err != nil {
				t.Fatal(err)
			}
			p := read(t, data)
			c := checked(t, p)
			if !strings.HasPrefix(c.GetFinishDate(), finish) || c.GetDatesCompared() == 0 || 100*c.GetDatesDiffering() > c.GetDatesCompared() {
				t.Errorf("finish %s, want %s; %d of %d differ", c.GetFinishDate(), finish, c.GetDatesDiffering(), c.GetDatesCompared())
			}
			if cost := c.GetCost(); cost.GetAgrees() != (storedCosts[name] > 0) || math.Abs(cost.GetTotal()-storedCosts[name]) > 0.001*storedCosts[name] {
				t.Errorf("the cost is %v, want %g", cost, storedCosts[name])
			}
			var converted strings.Builder
			if err := format.WritePortfolio(&converted, "json", p); err != nil {
				t.Fatal(err)
			}
			if again := checked(t, read(t, []byte(converted.String()))); again.String() != c.String() {
				t.Errorf("the converted portfolio gives another check:\n%v\n%v", again, c)
			}
		})
	}
}

// 2027-03-01 is a Monday.
func TestPlanningToolsRulesAndDifferences(t *testing.T) {
	c := checked(t, read(t, []byte(`
start_date: 2027-03-01
resources: [{id: crane, level: 2, stored_level: 0}]
activities:
  - {id: dig, release: 5, duration: {min: 1, max: 9}, stored: {start_date: "2027-03-05T17:00", finish_date: 2027-03-09, duration: 2}}
  - {id: lead, duration: {min: 1, max: 1}, predecessors: [{id: dig, lag: -4}], stored: {start_date: 2027-03-04, finish_date: 2027-03-04}}
  - id: fixed
    duration: {min: 1, max: 1}
    predecessors: [{id: dig}]
    constraints: [{type: MANDATORY_START, date: 2027-03-02}]
    stored: {start_date: 2027-03-02, finish_date: 2027-03-02}
  - {id: late, duration: {min: 2, max: 2}, constraints: [{type: AS_LATE_AS_POSSIBLE}], stored: {start_date: 2027-03-08, finish_date: 2027-03-09}}
  - {id: stale, duration: {min: 3, max: 3}, predecessors: [{id: dig}, {id: late}], stored: {start_date: 2027-03-10, finish_date: 2027-03-11}}
  - {id: next, duration: {min: 1, max: 1}, predecessors: [{id: stale}, {id: lead}], stored: {start_date: 2027-03-12, finish_date: 2027-03-12}}
  - {id: done, actual_finish_date: 2027-03-01, stored: {start_date: 2020-01-01}}`)))
	if c.GetFinishDate() != "2027-03-15T17:00:00" || c.GetStoredFinishDate() != "2027-03-13T00:00:00" || c.GetDatesCompared() != 6 ||
		c.GetForecastFinishDate() != "2027-03-18T09:36:00" {
		t.Errorf("got %v", c)
	}
	if d := c.GetDifferences(); len(d) != 2 || d[0].GetId() != "stale" || !strings.Contains(d[0].GetCause(), "duration") || !strings.Contains(d[1].GetCause(), "follows stale") {
		t.Errorf("differences: %v", d)
	}
	want := map[pb.Finding_Kind][]string{
		pb.Finding_OPEN_START: {"dig", "late"}, pb.Finding_OPEN_END: {"fixed"}, pb.Finding_HARD_CONSTRAINT: {"fixed"},
		pb.Finding_LEAD: {"lead"}, pb.Finding_LOW_LIMIT: {"crane"},
	}
	for _, f := range c.GetFindings() {
		if slices.Equal(f.GetIds(), want[f.GetKind()]) {
			delete(want, f.GetKind())
		}
	}
	if len(want) > 0 {
		t.Errorf("findings %v lack %v", c.GetFindings(), want)
	}
}

func TestAPortfolioWithNoDates(t *testing.T) {
	c := checked(t, read(t, []byte(`
activities:
  - {id: a, from_event: 1, to_event: 2, duration: {min: 5, max: 10}}
  - {id: b, from_event: 2, to_event: 3, duration: {min: 2, max: 2}}`)))
	if c.GetFinish() != 9 || c.GetFinishDate() != "" || c.GetActivities() != 2 || c.GetLinks() != 1 || c.GetUncertain() != 1 || len(c.GetFindings()) != 0 {
		t.Errorf("got %v", c)
	}
}

func TestDifferencesAreGroupedWhereTheyBegin(t *testing.T) {
	c := checked(t, read(t, []byte(`
start_date: 2027-03-01
calendars: [{id: site, week: [{days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-16:00"]}], exceptions: [{date: 2027-03-23}]}]
activities:
  - {id: waits, duration: {min: 1, max: 1}, stored: {start_date: "2027-03-03T08:00", finish_date: "2027-03-03T16:00"}}
  - {id: longer, duration: {min: 2, max: 2}, stored: {start_date: "2027-03-01T08:00", finish_date: "2027-03-01T16:00"}}
  - {id: undated, duration: {min: 1, max: 1}, predecessors: [{id: longer}]}
  - {id: second, duration: {min: 1, max: 1}, predecessors: [{id: undated}], stored: {start_date: "2027-03-03T08:00", finish_date: "2027-03-03T16:00"}}
  - {id: third, duration: {min: 1, max: 1}, predecessors: [{id: second}], stored: {start_date: "2027-03-04T08:00", finish_date: "2027-03-04T16:00"}}
  - {id: shorter, duration: {min: 1, max: 1}, stored: {start_date: "2027-03-01T08:00", finish_date: "2027-03-05T16:00"}}
  - {id: holiday, release_date: 2027-03-22, duration: {min: 2, max: 2}, stored: {start_date: "2027-03-22T08:00", finish_date: "2027-03-23T16:00"}}
  - {id: agrees, duration: {min: 0.5, max: 0.5}, stored: {start_date: 2027-03-01, finish_date: 2027-03-01}}
  - {id: minute late, duration: {min: 0.5, max: 0.5}, stored: {start_date: "2027-03-01T08:01", finish_date: "2027-03-01T12:00"}}`)))
	want := []struct {
		ids, cause string
		followers  uint32
	}{{"longer shorter", "the duration", 2}, {"waits", "levelled", 0}, {"holiday", "holidays", 0}}
	if len(c.GetDifferenceGroups()) != len(want) || c.GetDatesDiffering() != 6 {
		t.Fatalf("got %v", c)
	}
	for k, g := range c.GetDifferenceGroups() {
		if strings.Join(g.GetIds(), " ") != want[k].ids || !strings.Contains(g.GetCause(), want[k].cause) || g.GetFollowers() != want[k].followers {
			t.Errorf("group %d is %v, want %v", k, g, want[k])
		}
	}
}

// The night shift's two days of 12 hours are three of the default calendar's.
func TestTheCostIsComparedOnStoredDurationsAndDifferencesAreNamed(t *testing.T) {
	const file = `
start_date: 2027-03-01
spent: 50
overhead: 1000
calendars:
  - {id: day, week: [{days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-16:00"]}]}
  - {id: night, week: [{days: [MON, TUE, WED, THU, FRI], shifts: ["12:00-24:00"]}]}
resources: [{id: gang, level: 9, cost: 7, day_rate: 100}]
spans: [{id: hut, day_cost: 10, activities: [dig]}]
activities:
  - {id: dig, duration: {min: 4, max: 9}, demands: {gang: 2}, cost: {min: 30, max: 30}, stored: {duration: 5}}
  - {id: pump, calendar: night, duration: {min: 2, max: 2}, demands: {gang: 1}}
stored_cost: `
	const total = 50 + 5*2*100 + 30 + 3*100 + 5*10
	for stored, causes := range map[string][]float64{
		"{total: 1431}": nil,
		"{total: 1400, differences: [{cause: credit, amount: 30}]}": {30},
		"{total: 1000, differences: [{cause: credit, amount: 30}]}": {400, 30},
	} {
		c := checked(t, read(t, []byte(file+stored))).GetCost()
		var amounts []float64
		for _, d := range c.GetDifferences() {
			amounts = append(amounts, d.GetAmount())
		}
		if c.GetTotal() != total || c.GetAgrees() != (causes == nil) || !slices.Equal(amounts, causes) {
			t.Errorf("against %s: %v", stored, c)
		}
	}
}
