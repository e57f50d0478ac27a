package portfolio_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
)

// The dates below are worked out on a wall calendar. 2027-03-01 is a Monday.
func TestDatesOfTheLastActivity(t *testing.T) {
	const underWay = `
data_date: 2027-03-08
activities:
  - {id: a, actual_start_date: 2027-03-04, duration: {min: 3, max: 3}}
`
	for _, c := range []struct{ name, yaml, start, finish, warning string }{
		{name: "a weekend and a holiday", start: "03-04T08:00", finish: "03-09T12:00", yaml: `
calendars: [{id: c, week: [{days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-12:00", "13:00-17:00"]}], exceptions: [{date: 2027-03-08}]}]
activities: [{id: a, release: 3, duration: {min: 2.5, max: 2.5}}]`},
		{name: "a finish milestone in the evening", start: "03-05T17:00", finish: "03-05T17:00", yaml: `
activities: [{id: a, duration: {min: 5, max: 5}}, {id: b, duration: {}, predecessors: [{id: a}]}]`},
		{name: "a start milestone in the morning", start: "03-08T08:00", finish: "03-08T08:00", yaml: `
activities: [{id: a, duration: {min: 5, max: 5}}, {id: b, milestone: START, duration: {}, predecessors: [{id: a}]}]`},
		{name: "a start milestone holds back work on another calendar", start: "03-08T08:00", finish: "03-09T08:00", yaml: `
activities:
  - {id: a, duration: {min: 5, max: 5}}
  - {id: b, milestone: START, duration: {}, predecessors: [{id: a}]}
  - {id: c, calendar: elapsed, duration: {min: 1, max: 1}, predecessors: [{id: b}]}`},
		{name: "a released milestone keeps its date", start: "03-08T08:00", finish: "03-08T08:00", yaml: `
activities: [{id: a, duration: {}, release_date: "2027-03-08T08:00"}]`},
		{name: "an elapsed lag runs over the weekend", start: "03-09T08:00", finish: "03-09T17:00", yaml: `
activities: [{id: a, duration: {min: 5, max: 5}}, {id: b, duration: {min: 1, max: 1}, predecessors: [{id: a, lag: 3, calendar: elapsed}]}]`},
		{name: "finish on or after", start: "03-09T08:00", finish: "03-10T17:00", yaml: `
activities: [{id: a, duration: {min: 2, max: 2}, constraints: [{type: FINISH_ON_OR_AFTER, date: 2027-03-10}]}]`},
		{name: "a mandatory date yields to links", start: "03-08T08:00", finish: "03-08T17:00", warning: "mandatory", yaml: `
activities:
  - {id: a, duration: {min: 5, max: 5}}
  - {id: b, duration: {min: 1, max: 1}, predecessors: [{id: a}], constraints: [{type: MANDATORY_START, date: 2027-03-02}]}`},
		{name: "a lead stops at the predecessor's start", start: "03-08T08:00", finish: "03-08T17:00", warning: "a → b", yaml: `
activities: [{id: a, release: 5, duration: {min: 1, max: 1}}, {id: b, duration: {min: 1, max: 1}, predecessors: [{id: a, lag: -3}]}]`},
		{name: "a stored finish that cannot be kept", start: "03-02T08:00", finish: "03-02T17:00", warning: "(a), activities have links", yaml: `
activities:
  - {id: a, duration: {min: 1, max: 1}, stored: {finish_date: 2027-03-02}}
  - {id: b, duration: {min: 1, max: 1}, stored: {finish_date: 2027-03-03}, predecessors: [{id: a}]}`},
		{name: "finished work keeps its lag", start: "03-10T08:00", finish: "03-10T17:00", yaml: `
data_date: 2027-03-08
activities: [{id: a, actual_finish_date: 2027-03-03}, {id: b, duration: {min: 1, max: 1}, predecessors: [{id: a, lag: 4}]}]`},
		{name: "finished work has its actual dates and no risk", start: "03-02T00:00", finish: "03-04T00:00", warning: "strike only finished work", yaml: `
activities: [{id: a, actual_start_date: 2027-03-02, actual_finish_date: 2027-03-03, duration: {min: 9, max: 20}}]
risks: [{id: r, activities: [a], delay: {min: 9, max: 20}}]`},
		{name: "retained logic", start: "03-11T08:00", finish: "03-11T17:00", yaml: underWay + `
  - {id: b, actual_start_date: 2027-03-05, duration: {min: 1, max: 1}, predecessors: [{id: a}]}`},
		{name: "progress override", start: "03-08T08:00", finish: "03-08T17:00", yaml: "progress_rule: PROGRESS_OVERRIDE" + underWay + `
  - {id: b, actual_start_date: 2027-03-05, duration: {min: 1, max: 1}, predecessors: [{id: a}]}`},
		{name: "retained logic passes through finished work", start: "03-11T08:00", finish: "03-11T17:00", yaml: underWay + `
  - {id: b, actual_finish_date: 2027-03-05, predecessors: [{id: a}]}
  - {id: c, duration: {min: 1, max: 1}, predecessors: [{id: b}]}`},
		{name: "an SS lag counts from the actual start", start: "03-09T08:00", finish: "03-09T17:00", yaml: underWay + `
  - {id: b, actual_start_date: 2027-03-04, release_date: 2027-03-15, duration: {min: 1, max: 1}}
  - {id: c, duration: {min: 1, max: 1}, predecessors: [{id: b, type: SS, lag: 3}]}`},
		{name: "or what is left of it from the restart", start: "03-16T08:00", finish: "03-16T17:00", yaml: underWay + `
  - {id: b, actual_start_date: 2027-03-04, release_date: 2027-03-15, duration: {min: 1, max: 1}}
  - {id: c, duration: {min: 1, max: 1}, predecessors: [{id: b, type: SS, lag: 3, from_restart: true}]}`},
		{name: "a project's own data date", start: "03-15T08:00", finish: "03-15T17:00", yaml: `
data_date: 2027-03-08
projects: [{id: p, data_date: 2027-03-15}]
activities: [{id: a, project: p, duration: {min: 1, max: 1}}]`},
		{name: "a risk's delay is in the activity's own days", start: "03-01T00:00", finish: "03-04T00:00", yaml: `
activities: [{id: a, calendar: elapsed, duration: {min: 1, max: 1}}]
risks: [{id: r, activities: [a], delay: {min: 2, max: 2}}]`},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := parse(t, "start_date: 2027-03-01\n"+c.yaml)
			onWallClock, err := portfolio.BuildOnWallClock(p)
			if err != nil {
				t.Fatal(err)
			}
			for _, m := range []*portfolio.Indexed{build(t, p), onWallClock} {
				starts, finishes := criticalPath(m)
				last := len(starts) - 1
				start, finish := m.Dates(int32(last), starts[last], finishes[last])
				if start[5:16] != c.start || finish[5:16] != c.finish {
					t.Errorf("%s to %s, want %s to %s", start, finish, c.start, c.finish)
				}
				if end := m.Axis.FinishDate(finishes[last]); finishes[last] == slices.Max(finishes) && end != finish {
					t.Errorf("the whole ends at %s, but its last activity at %s", end, finish)
				}
				if warnings := strings.Join(m.Warnings, "\n"); !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
					t.Errorf("warnings %q, want %q", warnings, c.warning)
				}
			}
		})
	}
}

func TestTimesAreWorkingDaysOnTheDefaultCalendar(t *testing.T) {
	m := build(t, parse(t, `
start_date: 2027-03-01
deadline_date: 2027-03-10
activities: [{id: a, duration: {min: 1, max: 1}}, {id: b, calendar: elapsed, duration: {min: 7.5, max: 7.5}}]`))
	_, finishes := criticalPath(m)
	if got := m.Axis.Time(float64(finishes[1])); got != 5.5 {
		t.Errorf("the second Monday's noon is day %g, want 5.5", got)
	}
	if tick := m.Goals[0].Deadline; m.Axis.Time(float64(tick)) != 8 || m.Axis.DeadlineDate(tick) != "2027-03-10T23:59:59" {
		t.Errorf("the deadline is day %g, %s", m.Axis.Time(float64(tick)), m.Axis.DeadlineDate(tick))
	}
}

func TestWorkUnderWayKeepsItsCrewAndComesFirst(t *testing.T) {
	m := build(t, parse(t, `
start_date: 2027-03-01
data_date: 2027-03-08
resources: [{id: crew, level: 4, min_level: 0}]
activities:
  - {id: urgent, duration: {min: 50, max: 50}, demands: {crew: 1}}
  - {id: a, actual_start_date: 2027-03-02, duration: {min: 1, max: 2}, demands: {crew: 3}}
  - {id: b, actual_start_date: 2027-03-02, rate: {resource: crew, min: 2, max: 4, work: {min: 4, max: 4}}}
  - {id: waits, actual_start_date: 2027-03-02, duration: {min: 1, max: 2}, demands: {crew: 4}, predecessors: [{id: urgent}]}`))
	if r := m.Resources[0]; r.Lowest != 5*model.OneUnit || len(m.Activities[2].Modes) != 1 || !strings.Contains(strings.Join(m.Warnings, ""), "crew needs 5") {
		t.Errorf("lowest level %g, %d modes, warnings %q", model.Amount(r.Lowest), len(m.Activities[2].Modes), m.Warnings)
	}
	if plan, err := m.DefaultPlan(m.GivenLevels()); err != nil || plan.Order[3] != 0 {
		t.Errorf("plan %v, %v", plan, err)
	}
}
