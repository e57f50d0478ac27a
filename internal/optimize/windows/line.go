package windows

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// A lineSearch finds how far along a path each group may go. Each round measures the probabilities
// at several points of a bracket, and narrows it to where they fall to their floors.
//
// Every point is compared with the origin, whose probability is known from before, on the same
// replications. That takes most of the sample's own luck out.
type lineSearch struct {
	d           *Deliveries
	path        path
	origin      []float64       // by group: where it begins
	least, end  []float64       // by group: how far back and on it may go
	known       [ways][]float64 // by goal: the probability at the origin
	stream      sample.Stream
	scatterLoss float64
	retreating  bool // whether the origin itself has failed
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
	Done                       bool
}

// run goes on until the given number of rounds are over, or larger samples would add nothing.
func (l *lineSearch) run(rounds int) error {
	unlimited := task.Allowance{Work: float64(len(latestTuning.rounds) + latestTuning.mostRepeats)}
	err := task.Search(l.d.runner, unlimited, &l.lineState, func(float64) (work float64, done bool, err error) {
		if l.Done || l.Round >= rounds {
			return 0, true, nil
		}
		spent, err := l.measure()
		if err != nil {
			return 0, false, err
		}
		widened := l.widenBlames()
		found := l.narrow(widened)
		if !found && l.Round > 0 && l.Repeats < latestTuning.mostRepeats && l.RepeatWork+spent <= latestTuning.repeatWork {
			l.Repeats, l.RepeatWork = l.Repeats+1, l.RepeatWork+spent
		} else {
			l.Round, l.Done = l.Round+1, l.Round > 0 && l.sureEnough()
		}
		return 1, false, nil
	})
	if !l.d.runner.Model.Random || l.d.runner.Interrupted() {
		l.Position = l.Passed
	}
	return err
}

// narrow moves each group to its crossing, and its bracket around that. It reports whether every
// crossing was found. A group that has just been blamed for more goals searches again from the back.
func (l *lineSearch) narrow(widened []blame) (found bool) {
	floors := [ways][]float64{l.floors(atLatest), l.floors(scattered)}
	next := bracket{make([]float64, len(l.Position)), make([]float64, len(l.Position))}
	spacing := 1 / float64(latestTuning.rounds[l.Round].points-1)
	found, l.Skipped = true, [ways]bool{true, true}
	for group := range l.Position {
		goals := l.d.groups.goalsOf(group, widened)
		byWay := [ways]crossing{l.Curves[atLatest].crossing(group, goals, floors[atLatest]), l.Curves[scattered].crossing(group, goals, floors[scattered])}
		first := byWay[atLatest]
		if byWay[scattered].position < first.position {
			first = byWay[scattered]
		}
		least, end, narrowest := l.least[group], l.end[group], float64(spacing*(l.Bracket.High[group]-l.Bracket.Low[group]))
		high := min(end, max(least+narrowest, min(byWay[atLatest].high, byWay[scattered].high)))
		low := max(least, min(first.low, high-narrowest))
		position := max(least, min(end, first.position))
		if len(goals) > len(l.d.groups.goalsOf(group, l.Blames)) {
			low, first.found = least, false
		}
		l.Position[group], next.Low[group], next.High[group] = position, low, high
		if l.d.groups.empty(group) {
			continue
		}
		found = found && (first.found || position == end)
		for way, c := range byWay {
			l.Skipped[way] = l.Skipped[way] && c.safe >= high
		}
	}
	if l.Bracket, l.Blames = next, widened; !l.d.runner.Model.Random || l.Skipped == [ways]bool{true, true} {
		l.Skipped = [ways]bool{}
	}
	return found
}

// widenBlames returns the blames, wider for each goal that clearly fails with its own group far back.
func (l *lineSearch) widenBlames() []blame {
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

// floors returns the least probability that each goal may be left with. It is never more than
// the plan itself has, nor, unless that has failed, than the origin.
func (l *lineSearch) floors(way int) []float64 {
	m, t := l.d.runner.Model, &latestTuning
	floors := make([]float64, len(m.Goals))
	for g, goal := range m.Goals {
		floor, most := l.d.Wanted[g], l.Curves[way].Origin[g]
		if way == scattered {
			floor = goal.Confidence - l.scatterLoss
		} else if l.retreating {
			most = l.d.Measured[g]
		}
		if m.Random {
			floor += float64(t.cushion * portable.Log(float64(len(floors))) * standardError(floor, l.fullSample(way)))
			most -= float64(t.leastLoss * standardError(floor, l.d.Replications))
		}
		floors[g] = min(floor, most)
	}
	return floors
}

// sureEnough reports whether a larger sample could change little: under each way, each goal either
// clearly passes or is known better than validation will know it.
func (l *lineSearch) sureEnough() bool {
	for way := range ways {
		for goal, floor := range l.floors(way) {
			p, spread := l.Curves[way].read(goal, l.Position[goal])
			if p-float64(latestTuning.clearErrors*spread) < floor && 2*spread > standardError(floor, l.d.Replications) {
				return false
			}
		}
	}
	return true
}

// hasSpare reports whether every goal has more than it needs with all deliveries at t**.
func (l *lineSearch) hasSpare() bool {
	if !l.d.runner.Model.Random || l.Curves[atLatest].Origin == nil {
		return false
	}
	for goal, floor := range l.floors(atLatest) {
		if p, _ := l.Curves[atLatest].read(goal, l.Position[goal]); p < max(floor, l.d.Wanted[goal])+standardError(floor, l.d.Replications) {
			return false
		}
	}
	return true
}

func standardError(p float64, replications int) float64 {
	return math.Sqrt(max(0, float64(p*(1-p))) / float64(replications))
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
