package delivery

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/task"
)

// scatterGrace is how much probability deliveries scattered inside the windows may cost.
const scatterGrace = 0.01

// A calibrator finds how far along a path each group may go.
type calibrator struct {
	Problem
	runner    *task.Runner
	groups    *groups
	baselines map[int][]int // by size of sample: its counts with no late delivery
}

// fullSample is the largest sample that the calibration takes.
func (c *calibrator) fullSample() int {
	return max(1, min(c.Replications, 200_000, max(512, 40_000_000/len(c.Earliest))))
}

func (c *calibrator) trial(count int) trial {
	return trial{Plan: c.Plan, Goals: c.runner.Model.Goals, Stream: purpose(c.Stream, forTrials), Count: count}
}

// prepare measures the baseline of a sample. It is a stage of its own, outside any search.
func (c *calibrator) prepare(count int) error {
	if c.baselines[count] != nil {
		return nil
	}
	met, err := runTrials(c.runner, c.trial(count))
	if err == nil {
		c.baselines[count] = met[0]
	}
	return err
}

// margins returns, by goal, how many standard errors the solution has in hand over the shares
// wanted. What it loses is counted against the same replications with no late delivery, which
// takes most of the sample's own luck out of the estimate.
func (c *calibrator) margins(s *Solution, count int, wanted []float64) ([]float64, error) {
	m := c.runner.Model
	late := c.trial(count)
	late.Latest = s.Latest()
	scattered := late
	scattered.Earliest = c.Earliest
	if scattered.Count = max(count/4, min(count, 256)); !m.Random {
		scattered.Count = max(16, min(1024, 2_000_000/len(m.Activities)))
	}
	met, err := runTrials(c.runner, late, scattered)
	if err != nil {
		return nil, err
	}
	margins := make([]float64, len(m.Goals))
	for g, goal := range m.Goals {
		standardError := func(n int) float64 { return math.Sqrt((wanted[g]*(1-wanted[g]) + 1/float64(n)) / float64(n)) }
		share := c.Measured[g] + float64(met[0][g]-c.baselines[count][g])/float64(count)
		margins[g] = (share - min(wanted[g], c.Measured[g])) / standardError(count)
		scatteredShare := float64(met[1][g]) / float64(scattered.Count)
		if !m.Random {
			// With nothing random, a miss is not bad luck.
			if margins[g] = 2; share < 1 || scatteredShare < 1-scatterGrace/4 {
				margins[g] = -2
			}
			continue
		}
		scatteredShare += c.Measured[g] - float64(c.baselines[max(count/4, min(count, 256))][g])/float64(scattered.Count)
		margins[g] = min(margins[g], (scatteredShare-goal.Confidence+scatterGrace/2)/standardError(scattered.Count))
	}
	return margins, nil
}

// A walk is the state of a calibration.
type walk struct {
	Position []float64
	Step     float64
	Passed   []float64 // the furthest position known to pass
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
		w.Position[group] = max(0, min(end, w.Position[group]+float64(w.Step*max(-1, margin/2))))
	}
}

// walk takes rounds of shrinking steps on one sample.
func (c *calibrator) walk(s *Solution, count, rounds int, step, shrink float64) error {
	if err := c.prepareAll(count); err != nil {
		return err
	}
	w := walk{Position: s.position, Step: step}
	err := task.Search(c.runner, task.Allowance{Work: float64(rounds)}, &w, func(float64) (float64, bool, error) {
		s.position = w.Position
		margins, err := c.margins(s, count, c.Wanted)
		if err != nil {
			return 0, false, err
		}
		if slices.Min(margins) >= 0 {
			w.Passed = slices.Clone(w.Position)
		}
		c.move(&w, margins, float64(len(s.path)-1))
		w.Step *= shrink
		return 1, false, nil
	})
	if s.position = w.Position; !c.runner.Model.Random && w.Passed != nil {
		s.position = w.Passed
	}
	return err
}

func (c *calibrator) prepareAll(count int) error {
	if err := c.prepare(count); err != nil {
		return err
	}
	return c.prepare(max(count/4, min(count, 256)))
}

// explore finds the rough position on a path, on small samples.
func (c *calibrator) explore(route path, start float64) (*Solution, error) {
	s := &Solution{path: route, groups: c.groups, position: slices.Repeat([]float64{start}, c.groups.count())}
	full := c.fullSample()
	if !c.runner.Model.Random {
		return s, c.walk(s, 1, 10, 0.5, 0.6)
	}
	if err := c.walk(s, max(full/24, min(full, 256)), 8, 2.2, 0.72); err != nil {
		return nil, err
	}
	return s, c.walk(s, max(full/6, min(full, 256)), 4, 0.3, 0.7)
}

// finish refines the position on the full sample, and then retreats until every goal passes.
func (c *calibrator) finish(s *Solution) error {
	full := c.fullSample()
	if c.runner.Model.Random {
		if err := c.walk(s, full, 3, 0.1, 0.7); err != nil {
			return err
		}
	}
	if err := c.prepareAll(full); err != nil {
		return err
	}
	for share := 0.02; ; share = min(1, 2*share) {
		margins, err := c.margins(s, full, c.Accepted)
		if err != nil {
			return err
		}
		missed := make([]bool, len(margins))
		for g, margin := range margins {
			missed[g] = margin < 0
		}
		if !slices.Contains(missed, true) {
			return nil
		}
		if s.Retreat(missed, share); share == 1 {
			return nil
		}
	}
}
