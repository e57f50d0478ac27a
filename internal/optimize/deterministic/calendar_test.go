package deterministic_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
)

const chain = `{deadline: 30, activities: [
	{id: a, duration: {min: 10, max: 20}},
	{id: b, predecessors: [{id: a}], duration: {min: 5, max: 5}},
	{id: c, duration: {min: 2, max: 2}}]}`

func ticks(m *model.Model, times ...float64) (out []tick) {
	for _, time := range times {
		out = append(out, m.Axis.Release(time))
	}
	return out
}

func TestCalendarsOfAChain(t *testing.T) {
	m := parse(chain)
	earliest, latest := ticks(m, 0, 10, 0), ticks(m, 8, 25, 28)
	for objective, want := range map[deterministic.CalendarObjective][]tick{deterministic.Early: ticks(m, 0, 14, 0), deterministic.Window: latest} {
		s, err := deterministic.Calendar(runner(t, m), defaultPlan(m), earliest, latest, objective, deterministic.Budget{})
		if err != nil || s.Lateness > 0 || !slices.Equal(s.Starts, want) {
			t.Errorf("%v: starts %v, want %v; late %v, error %v", objective, s.Starts, want, s.Lateness, err)
		}
	}
}

// withWindows gives the model a plan with a hold, and arbitrary windows.
func withWindows(m *model.Model) (plan *model.Plan, earliest, latest []tick) {
	plan = defaultPlan(m)
	plan.Holds = append(plan.Holds, model.Hold{From: m.Order[0], To: m.Order[2], Type: model.LinkType(len(m.Activities[0].In) % 2), Lag: m.Axis.Release(1)})
	for i := range m.Activities {
		earliest = append(earliest, m.Axis.Release(float64(i*5%3)))
		latest = append(latest, earliest[i]+m.Axis.Release(float64(i*7%(len(m.Activities)+1))))
	}
	return plan, earliest, latest
}

func TestCalendarEqualsABruteForce(t *testing.T) {
	for seed := range 120 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := randomModel(seed, shape{activities: 5, resources: 2, modes: 1, clocks: seed%5 == 0, milestones: seed%7 < 3})
			plan, earliest, latest := withWindows(m)
			objective := []deterministic.CalendarObjective{deterministic.Early, deterministic.Window}[seed%2]
			day := m.Axis.Release(1)
			value := func(among []int32, starts, finishes []tick) outcome {
				o := outcome{outcomeOf(m, among, finishes)[0], 0}
				for _, i := range among {
					if delay := (starts[i] - earliest[i]) / day; objective == deterministic.Early {
						o[1] += delay * delay
					} else {
						o[1] += max(0, starts[i]-latest[i])
					}
				}
				return o
			}
			s, err := deterministic.Calendar(runner(t, m), plan, earliest, latest, objective, deterministic.Budget{Effort: 0.1})
			if err != nil {
				t.Fatal(err)
			}
			plan.Releases = releasedAt(m, plan, earliest)
			wantFeasible(t, m, plan, s)
			got, want := value(m.Order, s.Starts, s.Finishes), outcome{math.MaxInt64, 0}
			everySchedule(m, plan, m.Axis.Release(60),
				func(x *timing, placed []int32) bool { return value(placed, x.start, x.finish).before(want) },
				func(x *timing) { want = value(m.Order, x.start, x.finish) })
			if got != want || s.Lateness != want[0] {
				t.Errorf("%v: lateness and value %v, brute force %v; late %v", objective, got, want, s.Lateness)
			}
		})
	}
}

func releasedAt(m *model.Model, plan *model.Plan, earliest []tick) (releases []tick) {
	for i, t := range earliest {
		releases = append(releases, max(t, m.Release(plan, int32(i))))
	}
	return releases
}

func TestLargerCalendarsAreFeasibleAndNoLaterThanDispatch(t *testing.T) {
	for seed := range 24 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := randomModel(seed, shape{activities: 40, resources: []int{2, 40}[seed/2%2], modes: 2, random: true, clocks: seed%5 < 3, progress: seed%7 < 3})
			plan, earliest, latest := withWindows(m)
			objective := []deterministic.CalendarObjective{deterministic.Early, deterministic.Window}[seed%2]
			s, err := deterministic.Calendar(runner(t, m), plan, earliest, latest, objective, deterministic.Budget{Effort: 0.02})
			if err != nil {
				t.Fatal(err)
			}
			plan.Releases = releasedAt(m, plan, earliest)
			wantFeasible(t, m, plan, s)
			if got, most := outcomeOf(m, m.Order, s.Finishes)[0], outcomeOf(m, m.Order, dispatched(m, plan).Finishes)[0]; got > most {
				t.Errorf("lateness %d, but %d when dispatched", got, most)
			}
		})
	}
}

func TestConditions(t *testing.T) {
	m := parse(`{deadline: 10, resources: [{id: crew, level: 2}, {id: idle, level: 1}], projects: [{id: p, deadline: 5}], activities: [
		{id: a, project: p, duration: {min: 2, max: 7}, demands: {crew: 2}},
		{id: b, predecessors: [{id: a}], duration: {min: 7, max: 7}, demands: {crew: 1.5}}]}`)
	var got []string
	for _, c := range deterministic.Conditions(m, defaultPlan(m)) {
		got = append(got, fmt.Sprintf("%s/%s %g %g %v", map[int32]string{0: m.Projects[0].ID}[c.Goal.Project], c.Resource, c.Needed, c.Available, c.Holds))
	}
	if want := []string{"/ 11 10 false", "/crew 18.5 20 true", "p/ 4 5 true", "p/crew 8 10 true"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
