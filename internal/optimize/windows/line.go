package windows

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// A lineSearch finds how far along a path each group may go. Each round measures the probabilities
// at several points of a bracket, and narrows it to where they fall to their floors.
//
// At first every point is compared with the origin, whose probability is known from before, on the
// same replications. Where few of them differ, that takes most of the sample's own luck out.
type lineSearch struct {
	d          *Deliveries
	path       path
	origin     []float64       // by group: where it begins
	least, end []float64       // by group: how far back and on it may go
	known      [ways][]float64 // by goal: the probability at the origin
	stream     sample.Stream
	marginUsed float64 // the share of the margin for scattered deliveries that it may use up
	retreating bool    // whether the origin itself has failed
	lineState
}

// lineState is what the rounds change, and a checkpoint keeps.
type lineState struct {
	Round, Repeats, RepeatWork int
	Bracket                    bracket
	Position                   []float64 // by group: the answer so far
	Blames                     []blame   // by goal
	Curves                     [ways]curve
	Skipped                    [ways]bool       // the ways that clearly pass in all of the bracket
	AtOrigin                   [ways][]outcomes // by goal, on the replications used so far
	Passed                     []float64        // the furthest position at which all goals were seen to pass at once
	Unpaired                   bool             // whether each point now has replications of its own
	Drawn                      int              // the replications used so far
	Done                       bool
}

// run goes on until the given number of rounds are over, or larger samples would add nothing.
func (l *lineSearch) run(rounds int) error {
	everyRound := task.Allowance{Work: float64(len(latestTuning.rounds) + latestTuning.mostRepeats)}
	err := task.Search(l.d.runner, everyRound, &l.lineState, func(float64) (work float64, done bool, err error) {
		if l.Done || l.Round >= rounds {
			return 0, true, nil
		}
		spent, err := l.measure()
		if err != nil {
			return 0, false, err
		}
		found := l.narrow()
		l.Unpaired = l.Unpaired || l.d.runner.Model.Random && l.pairingIsNoHelp()
		if !found && l.mayRepeat(spent) {
			l.Repeats, l.RepeatWork = l.Repeats+1, l.RepeatWork+spent
		} else {
			l.Round, l.Done = l.Round+1, l.Round > 0 && l.sureEnough()
		}
		return 1, false, nil
	})
	// With nothing random there is no slope to follow, and after an interrupt the estimate is unchecked.
	if !l.d.runner.Model.Random || l.d.runner.Interrupted() {
		l.Position = slices.Clone(l.Passed)
	}
	return err
}

// mayRepeat reports whether a round of the given work may be run again. The first, which spans the
// whole path, never needs to be.
func (l *lineSearch) mayRepeat(work int) bool {
	return l.Round > 0 && l.Repeats < latestTuning.mostRepeats && l.RepeatWork+work <= latestTuning.repeatWork
}

// narrow moves each group to its crossing, and its bracket around that. It reports whether every
// crossing was found.
func (l *lineSearch) narrow() (found bool) {
	floors, blames := [ways][]float64{l.floors(atLatest), l.floors(scattered)}, l.widenedBlames()
	next := bracket{make([]float64, len(l.Position)), make([]float64, len(l.Position))}
	found, l.Skipped = true, [ways]bool{true, true}
	for group := range l.Position {
		goals := l.d.groups.goalsOf(group, blames)
		var byWay [ways]crossing
		for way := range ways {
			byWay[way] = l.Curves[way].crossing(group, goals, floors[way])
		}
		c := l.withinPath(group, firstOf(byWay[atLatest], byWay[scattered]))
		if len(goals) > len(l.d.groups.goalsOf(group, l.Blames)) { // newly blamed, so it must look further back
			c.low, c.found = l.least[group], false
		}
		l.Position[group], next.Low[group], next.High[group] = c.position, c.low, c.high
		if !l.d.groups.empty(group) {
			found = found && c.found
			for way := range ways {
				l.Skipped[way] = l.Skipped[way] && byWay[way].safe >= c.high
			}
		}
	}
	if nothingLeft := l.Skipped[atLatest] && l.Skipped[scattered]; nothingLeft || !l.d.runner.Model.Random {
		l.Skipped = [ways]bool{}
	}
	l.Bracket, l.Blames = next, blames
	return found
}

// withinPath keeps a crossing to where the group may go, and its stretch at least as wide as the
// distance between this round's points.
func (l *lineSearch) withinPath(group int, c crossing) crossing {
	least, end := l.least[group], l.end[group]
	spacing := (l.Bracket.High[group] - l.Bracket.Low[group]) / float64(latestTuning.rounds[l.Round].points-1)
	c.high = min(end, max(least+spacing, c.high))
	c.low = max(least, min(c.low, c.high-spacing))
	c.position = max(least, min(end, c.position))
	c.found = c.found || c.position == end
	return c
}

// widenedBlames returns the blames, wider for each goal that clearly fails with its own group far back.
func (l *lineSearch) widenedBlames() []blame {
	blames := slices.Clone(l.Blames)
	for way := range ways {
		c := &l.Curves[way]
		for goal, floor := range l.floors(way) {
			farBack := 2*c.Bracket.Low[goal] <= l.least[goal]+c.Bracket.High[goal]
			if farBack && c.Probability[0][goal]+float64(latestTuning.clearErrors*c.Error[0][goal]) < floor {
				blames[goal] = l.Blames[goal].wider()
			}
		}
	}
	return blames
}

// times returns the deliveries with each group at its position.
func (l *lineSearch) times(position []float64) []model.Tick {
	times := make([]model.Tick, len(l.d.groups.of))
	for i, group := range l.d.groups.of {
		times[i] = l.d.bounds.time(i, l.path.at(i, position[group]))
	}
	return times
}

// objective returns Σ (t** − t*) / w.
func (l *lineSearch) objective() (sum float64) {
	for i, t := range l.times(l.Position) {
		sum += float64(t-l.d.bounds.earliest[i]) / l.d.Weights[i]
	}
	return sum
}
