package windows

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/task"
)

// A Promise says what the deliveries must achieve. Its slices are by goal of the model.
type Promise struct {
	// Measured is the plan's own probability, and Wanted the one to aim for with all deliveries at t**.
	Measured, Wanted []float64
	// Replications is the size of the sample that gave Measured, and of each validation.
	Replications int
}

// Deliveries are times for t** that seem to keep the promise. The caller validates them.
type Deliveries struct {
	Problem
	Promise
	runner *task.Runner
	stream sample.Stream
	groups *groups
	bounds *bounds

	latestStarts path        // the first path, from which the later ones take their knots
	line         *lineSearch // its position gives the times
	lines        int         // begun so far; each has replications of its own
	narrowed     int         // how many of the narrower sets of activities have had their turn
}

// Latest is stage 3. It looks for the deliveries from t* on with the greatest Σ t** / w, such that
// the promise holds with all of them at t** at once, and nearly holds with each scattered in its window.
//
// It lays a path from t* through ever later times for all activities, and finds by a line search
// how far along it each project may go.
func Latest(r *task.Runner, p Problem, earliest []model.Tick, promise Promise, stream sample.Stream, b deterministic.Budget) (d *Deliveries, err error) {
	m := r.Model
	d = &Deliveries{Problem: p, Promise: promise, runner: r, stream: stream, groups: newGroups(m, p, earliest), bounds: newBounds(m, p, earliest)}
	if d.latestStarts, err = d.pathOfLatestStarts(); err != nil {
		return nil, err
	}
	d.line = d.lineFromEarliest(d.latestStarts)
	if worthEvolving(m, p.Plan, b) {
		if err := d.tryEvolvedPath(b); err != nil {
			return nil, err
		}
	}
	if err := d.line.run(len(latestTuning.rounds)); err != nil {
		return nil, err
	}
	d.Measured = d.line.Curves[atLatest].Origin // the same probability, on more replications
	if err := d.separateGroups(); err != nil {
		return nil, err
	}
	return d, d.useWhatIsLeft()
}

// separateGroups lets each group go on as far as its own goals allow. The first search stopped it
// at any later goal too, which is safe even where a delay comes down a queue for resources.
func (d *Deliveries) separateGroups() error {
	if len(d.Wanted) == 1 || !d.worthRefining() {
		return nil
	}
	d.line = d.line.separated()
	return d.line.run(len(latestTuning.rounds))
}

func (d *Deliveries) worthRefining() bool {
	affordable := len(d.Wanted) == 1 || len(d.Wanted)*len(d.Weights) <= latestTuning.mostForRefining
	return affordable && !d.runner.Interrupted()
}

// Times returns t** for each activity.
func (d *Deliveries) Times() []model.Tick { return d.line.times(d.line.Position) }

// tryEvolvedPath lets an evolution strategy move the deliveries freely, and takes the path through
// its answer if that leads clearly further.
func (d *Deliveries) tryEvolvedPath(b deterministic.Budget) error {
	if err := d.line.run(latestTuning.roughRounds); err != nil {
		return err
	}
	evolved, err := d.evolve(d.Times(), b)
	if err != nil {
		return err
	}
	rival := d.lineFromEarliest(d.bounds.pathThrough(evolved))
	if err := rival.run(latestTuning.roughRounds); err != nil {
		return err
	}
	if rival.objective() > (1+evolutionTuning.leastGain)*d.line.objective() {
		d.line = rival
	}
	return nil
}

// useWhatIsLeft spends the probability that every goal still has to spare at t**, when scattered
// deliveries or a jump stopped the search. It moves ever fewer activities, which disturbs ever less.
func (d *Deliveries) useWhatIsLeft() error {
	narrower := []func() []bool{d.lastActivities, d.oneLastActivityEach}
	for ; d.narrowed < len(narrower) && d.line.hasSpare() && d.worthRefining(); d.narrowed++ {
		d.line = d.line.onward(narrower[d.narrowed]())
		if err := d.line.run(len(latestTuning.rounds)); err != nil {
			return err
		}
	}
	return nil
}

// Retreat answers a validation that measured too low a probability for some goal. It moves
// deliveries back until each goal seems to have the probability now wanted.
func (d *Deliveries) Retreat(measured, wanted []float64, missed []bool) error {
	d.Wanted, d.line = wanted, d.line.from(measured)
	d.line.turnBack(missed)
	return d.line.correct()
}

// Advance answers a validation that showed too much to spare. It reports whether any delivery
// could be made later.
func (d *Deliveries) Advance(measured []float64) (moved bool, err error) {
	before := d.Times()
	// A retreat that ends with much to spare has crossed a jump, which going on would cross again.
	pastJump := d.line.retreating
	d.line = d.line.from(measured)
	if !pastJump {
		if err := d.line.correct(); err != nil {
			return false, err
		}
	}
	if err = d.useWhatIsLeft(); err == nil && pastJump && slices.Equal(before, d.Times()) {
		err = d.line.correct()
	}
	return !slices.Equal(before, d.Times()), err
}

// lastActivities marks those with no uncertain work after them in their group. Their delay
// reorders little, and a scattered delivery seldom falls at the very end of their wide windows.
func (d *Deliveries) lastActivities() []bool {
	m := d.runner.Model
	last := slices.Repeat([]bool{true}, len(m.Activities))
	for _, i := range slices.Backward(m.Order) {
		for _, l := range m.Activities[i].Out {
			if d.groups.of[l.To] == d.groups.of[i] && (!last[l.To] || d.uncertain(l.To)) {
				last[i] = false
			}
		}
	}
	return last
}

// oneLastActivityEach marks, in each group, the uncertain last activity that has the most room.
// Probability falls smoothly as that one is delayed, however it jumps with the others.
func (d *Deliveries) oneLastActivityEach() []bool {
	chosen, room := slices.Repeat([]int{-1}, d.groups.count()), d.bounds.room
	for i, last := range d.lastActivities() {
		best := &chosen[d.groups.of[i]]
		if last && d.uncertain(int32(i)) && d.bounds.due[i] && (*best < 0 || room[i] > room[*best]) {
			*best = i
		}
	}
	marked := make([]bool, len(room))
	for _, i := range chosen {
		if i >= 0 {
			marked[i] = true
		}
	}
	return marked
}

func (d *Deliveries) uncertain(activity int32) bool {
	mode := d.runner.Model.Mode(d.Plan, activity)
	return mode.Longest > mode.Mean
}
