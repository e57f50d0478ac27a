package windows

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
)

func (j *job) earliest(t *testing.T, effort float64) (first, assured []model.Tick) {
	t.Helper()
	first, assured, err := Earliest(j.runner, j.Problem, stream, deterministic.Budget{Effort: effort})
	if err != nil {
		t.Fatal(err)
	}
	for i := range first {
		if least, most := j.FirstStarts[i], j.LastStarts[i]; first[i] < j.Release(j.Plan, int32(i)) || first[i] > least || assured[i] < least || assured[i] > most {
			t.Fatalf("activity %d: t* %d and L %d, for starts from %d to %d", i, first[i], assured[i], least, most)
		}
	}
	return first, assured
}

// When the permit comes first, dispatch gives the crane to the lift and the hoist waits until 11 or
// later. Known in advance, the lift could always let the hoist go first, at little cost to itself.
func TestEarliestReordersWhereThatHelps(t *testing.T) {
	j := newJob(t, `{deadline: 100, resources: [{id: crane, level: 1}], activities: [
		{id: survey, duration: {law: UNIFORM, min: 1, max: 3}},
		{id: permit, duration: {law: UNIFORM, min: 1, max: 6}},
		{id: hoist, predecessors: [{id: survey}], duration: {min: 1, max: 1}, demands: {crane: 1}},
		{id: lift, predecessors: [{id: permit}], duration: {min: 10, max: 10}, demands: {crane: 1}}]}`)
	_, assured := j.earliest(t, 1)
	between(t, "the hoist's assured start", j.time(assured[2]), 2.9, 3)
}

// randomSite has all four link types, leads, milestones, three calendars and a scarce crew.
func randomSite(seed uint64, deadline float64) string {
	rng := rand.New(rand.NewPCG(seed, 1))
	var activities []string
	for i := range 25 {
		var links []string
		for k := 0; k < 2 && i > 0; k++ {
			links = append(links, fmt.Sprintf("{id: a%d, type: %s, lag: %d}", rng.IntN(i), []string{"FS", "FS", "SS", "FF", "SF"}[rng.IntN(5)], rng.IntN(4)-1))
		}
		days := rng.IntN(6)
		activities = append(activities, fmt.Sprintf("{id: a%d, calendar: %s, predecessors: [%s], duration: {min: %d, max: %d}, demands: {crew: %d}}",
			i, []string{"office", "office", "nights", "elapsed"}[rng.IntN(4)], strings.Join(links, ","), days, 2*days, min(days, 1+rng.IntN(3))))
	}
	return fmt.Sprintf(`{start_date: 2027-03-01, deadline: %g, confidence: 0.8, resources: [{id: crew, level: 5}], activities: [%s], calendars: [
		{id: office, week: [{days: [MON, TUE, WED, THU, FRI], shifts: ["08:00-12:00", "13:00-17:00"]}]},
		{id: nights, week: [{days: [MON, TUE, WED, THU, FRI, SAT], shifts: ["18:00-23:00"]}]}]}`, deadline, strings.Join(activities, ","))
}

func TestEarliestLowersTheAssuredStarts(t *testing.T) {
	var before, after float64
	for seed := range uint64(4) {
		j := newJob(t, randomSite(seed, 200))
		sum := func(assured []model.Tick) float64 { return (&earliestSearch{problem: j.Problem}).objective(assured) }
		_, oneRound := j.earliest(t, 1e-6)
		_, searched := j.earliest(t, 1)
		before, after = before+sum(oneRound), after+sum(searched)
	}
	between(t, "the objective, over that after one round", after/before, 0, 0.93)
}
