package windows

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/task"
)

// Delivered at t, digging is in time with probability (12 − t) / 10.
const digging = `{deadline: 12, confidence: 0.6, activities: [{id: dig, duration: {law: UNIFORM, max: 10}}%s]}`

func TestValidationMovesDeliveriesBothWays(t *testing.T) {
	j := newJob(t, fmt.Sprintf(digging, ""))
	d := j.latest(0.61)
	truth := func() float64 { return (12 - j.time(d.Times()[0])) / 10 }
	between(t, "the probability", truth(), 0.603, 0.617)
	if err := d.Retreat([]float64{truth()}, []float64{0.65}, []bool{true}); err != nil {
		t.Fatal(err)
	}
	between(t, "the probability after a retreat", truth(), 0.643, 0.657)
	d.Wanted[0] = 0.62
	if !must(d.Advance([]float64{truth()})) {
		t.Error("an advance moved nothing")
	}
	between(t, "the probability after an advance", truth(), 0.613, 0.627)
}

// Delivered at 6, digging is in time with probability 0.6; evenly between 0 and 6, with 1 − (4² / 2) / 60.
func TestTrialsCountEachReplicationOnce(t *testing.T) {
	var others strings.Builder
	for k := range 99 { // these only make the trials large enough to be cut
		fmt.Fprintf(&others, ", {id: a%d, duration: {min: 1, max: 1}}", k)
	}
	j := newJob(t, fmt.Sprintf(digging, &others))
	latest := make([]model.Tick, 100)
	latest[0] = j.Axis.Release(6)
	between(t, "the probability at t**", j.probability(0, atLatest, latest), 0.59, 0.61)
	between(t, "that with scatter", j.probability(0, scattered, latest), 0.99-8.0/60, 1.01-8.0/60)

	trials := []trial{{Plan: j.Plan, Goals: j.Goals, Latest: latest, First: 64, Count: 10_003}, {Plan: j.Plan, Goals: j.Goals, Latest: latest, Count: 1}}
	j.pool.tasks = 0
	if cut := must(runTrials(j.runner, trials)); j.pool.tasks < 4 || !reflect.DeepEqual(cut, must(task.Map(j.runner, trialTask, trials))) {
		t.Errorf("in %d tasks, the outcomes differ from those in one", j.pool.tasks)
	}
}

func TestDeliveriesOnCalendarsUseTheSpareAndFallInWorkingTime(t *testing.T) {
	for seed := range uint64(3) {
		loose := newJob(t, randomSite(seed, 200))
		j := newJob(t, randomSite(seed, loose.time(loose.forecast.Finish(model.Everything).Max())+float64(5*seed)))
		latest := j.latest(0.81).Times()
		between(t, fmt.Sprint("the probability at t** on seed ", seed), j.probability(0, atLatest, latest), 0.797, 0.825)
		between(t, fmt.Sprint("that with scatter on seed ", seed), j.probability(0, scattered, latest), 0.79, 1)
		for i, at := range latest {
			clock := j.Calendars[j.Activities[i].Calendar].Clock
			working := clock == nil || clock.Next(at) == at || j.Activities[i].Clock == nil && clock.Next(at-1) == at-1
			if at < j.FirstStarts[i] || at > j.Goals[0].Deadline || at > j.FirstStarts[i] && !working {
				t.Errorf("seed %d: activity %d has t** %s", seed, i, j.Axis.StartDate(at))
			}
		}
	}
}

// Each lift could start at 8 with the crane to itself, so together they meet a cliff, at which the
// probability falls from 1 to 0. The pour can still take up what is left, by starting at 10 − 3.62.
func TestAJumpDoesNotLeaveProbabilityUnused(t *testing.T) {
	j := newJob(t, `{deadline: 10, confidence: 0.8, resources: [{id: crane, level: 1}], activities: [
		{id: first, duration: {min: 2, max: 2}, demands: {crane: 1}},
		{id: sign, duration: {min: 0, max: 0}, demands: {crane: 1}},
		{id: cure, predecessors: [{id: sign}], duration: {min: 1, max: 1}},
		{id: pour, duration: {law: UNIFORM, min: 2, max: 4}}]}`)
	latest := j.latest(0.81).Times()
	between(t, "the probability at t**", j.probability(0, atLatest, latest), 0.8, 0.82)
	between(t, "that with scatter", j.probability(0, scattered, latest), 0.79, 1)
}

// The permit is due at 10 and takes from 0 to 10, so it can wait until 1.9. The build has until 100.
func TestADeadlineOnAnActivityLimitsOnlyWhatLeadsToIt(t *testing.T) {
	j := newJob(t, `{deadline: 100, confidence: 0.8, activities: [
		{id: apply, duration: {law: UNIFORM, max: 10}},
		{id: permit, deadline: 10, predecessors: [{id: apply}], duration: {min: 0, max: 0}},
		{id: build, predecessors: [{id: permit}], duration: {law: UNIFORM, max: 50}}]}`)
	latest := j.latest(0.81).Times()
	between(t, "t** of applying", j.time(latest[0]), 1.8, 2)
	between(t, "t** of the permit", j.time(latest[1]), 9.9, 10)
	between(t, "t** of the build", j.time(latest[2]), 59, 60)
}
