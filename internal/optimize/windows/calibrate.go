package windows

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/task"
)

// Deliveries scattered inside the windows may cost 0.01 of probability. The search spends a part of
// that on its main path, a part on the last activities, and keeps the rest against sampling error.
const mainGrace, lastGrace = 0.002, 0.006

// A calibrator finds how far along a path each group may go.
type calibrator struct {
	Problem
	runner    *task.Runner
	groups    *groups
	baselines map[int][]int // by size of sample: its counts with no late delivery
	grace     float64
}

// fullSample is the largest sample that the calibration takes.
func (c *calibrator) fullSample() int {
	if !c.runner.Model.Random {
		return 1
	}
	n := len(c.Earliest)
	return min(3*c.Replications, 300_000, max(256, 10_000_000/n, min(2500, 25_000_000/n)))
}

// cushion is the standard errors of the full sample to keep in hand because, of many goals, some are sure to be
// flattered by the sample. With one goal it is 0.
func (c *calibrator) cushion() float64 { return float64(0.3 * portable.Log(float64(len(c.Wanted)))) }

func (c *calibrator) try(latest []model.Tick, ways ...way) ([][]int, error) {
	return trial{c.Plan, c.runner.Model.Goals, latest, ways, purpose(c.Stream, forTrials)}.run(c.runner)
}

// prepare measures the baseline of a sample. It is a stage of its own, outside any search.
func (c *calibrator) prepare(count int) error {
	if c.baselines[count] != nil {
		return nil
	}
	met, err := c.try(nil, way{Count: count})
	if err == nil {
		c.baselines[count] = met[0]
	}
	return err
}

// margins returns, by goal, how many standard errors the solution has in hand: with all deliveries
// at t**, over the shares wanted, and with deliveries scattered. What it loses is counted against
// the same replications with no late delivery, which takes most of the sample's own luck out.
func (c *calibrator) margins(s *Solution, count int, wanted []float64, cushion float64) (atLatest, least []float64, err error) {
	m := c.runner.Model
	scattered := way{Earliest: c.Earliest, Count: count}
	if !m.Random {
		scattered.Count = max(16, min(2048, 2_000_000/len(m.Activities)))
	}
	met, err := c.try(s.Latest(), way{Count: count}, scattered)
	if err != nil {
		return nil, nil, err
	}
	for g, goal := range m.Goals {
		baseline := c.baselines[count][g]
		onTime := (float64(c.Measured[g]*float64(c.Replications)) + float64(baseline)) / float64(c.Replications+count)
		margin := func(met int, floor float64) float64 {
			n := float64(count)
			standardError := math.Sqrt((float64(floor*(1-floor)) + 1/n) / n)
			floor = min(floor+float64(cushion*standardError*math.Sqrt(n/float64(c.fullSample()))), onTime)
			return (onTime + float64(met-baseline)/n - floor) / standardError
		}
		own, other := margin(met[0][g], wanted[g]), margin(met[1][g], goal.Confidence-c.grace)
		if !m.Random {
			// With nothing random, a miss is not bad luck.
			own, other = float64(4*met[0][g]-2), math.Copysign(2, float64(met[1][g])/float64(scattered.Count)-goal.Confidence+c.grace)
		}
		atLatest, least = append(atLatest, own), append(least, min(own, other))
	}
	return atLatest, least, nil
}

// A walk is the state of a calibration.
type walk struct {
	Position []float64
	Step     float64
	Passed   []float64 // the furthest position known to pass
	Stuck    bool      // in the last round, a goal was clearly missed with its own group back at t*
}

// move steps each group by its own margin. A goal that misses although its own group has gone back
// to t* pushes back every group that touches it.
func (c *calibrator) move(w *walk, margins []float64, end float64) {
	before := slices.Clone(w.Position)
	for group := range w.Position {
		margin := 2.0
		for g := range margins {
			if c.groups.owns(group, g) {
				margin = min(margin, margins[g])
			} else if margins[g] < 0 && c.groups.touches(group, g) && (before[g] < w.Step || group == len(margins)) {
				margin = min(margin, margins[g])
			}
		}
		if c.groups.queued {
			// A far goal's margin may be slim whatever this group does, so only its sign says anything.
			margin = math.Copysign(2, margin)
		}
		w.Position[group] = max(0, min(end, w.Position[group]+float64(w.Step*max(-1, margin/2))))
	}
}

// walk takes rounds of shrinking steps on one sample.
func (c *calibrator) walk(s *Solution, count, rounds int, step, shrink float64) (stuck bool, err error) {
	if err := c.prepare(count); err != nil {
		return false, err
	}
	w := walk{Position: s.position, Step: step}
	err = task.Search(c.runner, task.Allowance{Work: float64(rounds)}, &w, func(float64) (float64, bool, error) {
		s.position = w.Position
		_, margins, err := c.margins(s, count, c.Wanted, 2*c.cushion())
		if err != nil {
			return 0, false, err
		}
		if slices.Min(margins) >= 0 {
			w.Passed = slices.Clone(w.Position)
		}
		w.Stuck = false
		for g, margin := range margins {
			w.Stuck = w.Stuck || margin <= -2 && w.Position[g] < w.Step
		}
		c.move(&w, margins, float64(len(s.path)-1))
		w.Step *= shrink
		return 1, false, nil
	})
	if !c.runner.Model.Random && w.Passed != nil {
		s.position = w.Passed
		return false, err
	}
	s.position = w.Position
	return w.Stuck, err
}

// explore finds the rough position on a path. If a goal stays missed with its own group back at
// t*, the delay reaches it through a queue: the search starts again on that footing.
func (c *calibrator) explore(route path, start float64) (*Solution, error) {
	s := &Solution{path: route, groups: c.groups, calibrator: c, position: slices.Repeat([]float64{start}, c.groups.count())}
	stuck, err := c.walkOnSmallSamples(s)
	if err != nil || !stuck || c.groups.queued || len(c.Wanted) == 1 {
		return s, err
	}
	c.groups = c.groups.asQueued()
	return c.explore(route, start)
}

func (c *calibrator) walkOnSmallSamples(s *Solution) (stuck bool, err error) {
	if !c.runner.Model.Random {
		return c.walk(s, 1, 10, 0.5, 0.6)
	}
	full := c.fullSample()
	if c.groups.queued {
		// Each group answers to the least of many margins, which a small sample's noise would hold below 0.
		return c.walk(s, max(full/2, min(full, 256)), 12, 2.2, 0.65)
	}
	if _, err := c.walk(s, max(full/32, min(full, 64)), 8, 2.2, 0.72); err != nil {
		return false, err
	}
	return c.walk(s, max(full/8, min(full, 256)), 4, 0.3, 0.7)
}

// finish refines the position on the full sample, and then retreats until every goal passes. It
// reports whether every goal has enough to spare at t** to be worth a further search.
func (c *calibrator) finish(s *Solution) (spare bool, err error) {
	full := c.fullSample()
	if err := c.prepare(full); err != nil {
		return false, err
	}
	if c.runner.Model.Random && len(c.Earliest) <= mostBent {
		if _, err := c.walk(s, full, max(3, min(8, 240/len(c.Earliest))), 0.2, 0.7); err != nil {
			return false, err
		}
	}
	// What was aimed for is accepted a little short of it, or half of all samples would refuse it.
	c.grace += 0.0015
	atLatest, err := c.retreatTo(s, c.Accepted, nil)
	return len(atLatest) > 0 && slices.Min(atLatest) > 3 && len(c.Earliest) <= mostBent, err
}

// retreatTo goes back by ever larger shares until the full sample shows the given probabilities, and
// returns the margins at t** there: none, if it has given up the whole way. It begins with a small
// share, because a hundredth of a path can be worth a hundredth of probability. Goals that are known
// to be missed save the first look.
func (c *calibrator) retreatTo(s *Solution, floors []float64, missed []bool) ([]float64, error) {
	for share := 0.003 + float64(0.1*c.cushion()); ; share = min(1, 2.5*share) {
		if missed == nil {
			atLatest, margins, err := c.margins(s, c.fullSample(), floors, c.cushion())
			if err != nil || slices.Min(margins) >= 0 {
				return atLatest, err
			}
			for _, margin := range margins {
				missed = append(missed, margin < 0)
			}
		}
		if s.retreat(missed, share); share == 1 {
			return nil, nil
		}
		missed = nil
	}
}
