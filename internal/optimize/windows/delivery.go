// Package windows finds t**, the latest delivery times that jointly keep the promise: stage 3 of
// the paper's problem B.
//
// It never moves one activity at a time. It lays a path from t* through ever later times for all
// activities, and finds how far along it each project may go. Two paths compete: one through the
// quantiles of each activity's latest start, and one that an evolution strategy has bent to suit
// the way that dispatch really responds.
package windows

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// A Problem is a plan that keeps the promise, with what stages 1 and 2 found.
type Problem struct {
	Plan     *model.Plan
	Earliest []model.Tick // t*
	LastSeen []model.Tick // t_max: the cap for an activity that leads to no deadline
	Weights  []float64    // w: the objective is Σ t** / w
	// By goal of the model: the plan's probability, the probability to aim for with all deliveries
	// at t**, and the least to accept in a sample of Replications.
	Measured, Wanted, Accepted []float64
	Replications               int
	Stream                     sample.Stream
	Allowance                  task.Allowance // for bending the path, in activity-replications
}

// A Solution is a place on a path.
type Solution struct {
	path       path
	position   []float64 // by group
	groups     *groups
	calibrator *calibrator
	origin     *Solution // where the path begins, if not at t*
}

// Latest returns t** for each activity.
func (s *Solution) Latest() []model.Tick { return s.path.at(s.groups, s.position) }

// Tighten answers a validation that missed the given goals: it goes back until each goal seems to
// have the given probability.
func (s *Solution) Tighten(missed []bool, wanted []float64) error {
	margins, err := s.calibrator.retreatTo(s, wanted, missed)
	if err != nil || margins != nil || s.origin == nil {
		return err
	}
	*s = *s.origin
	return s.Tighten(nil, wanted)
}

// retreat moves towards t* the deliveries that bear on the goals that were missed. share is how much
// of the way is given up. From the second retreat on, every earlier project is taken to bear on them.
func (s *Solution) retreat(missed []bool, share float64) {
	for group := range s.position {
		for g, miss := range missed {
			if miss && s.groups.touches(group, g) {
				s.position[group] *= 1 - share
				break
			}
		}
	}
	s.groups = s.groups.asQueued()
}

func (s *Solution) gain(weights []float64) (sum float64) {
	for i, t := range s.Latest() {
		sum += float64(t) / weights[i]
	}
	return sum
}

// Search finds delivery times that seem to keep the promise. The caller validates them.
func Search(r *task.Runner, p Problem) (*Solution, error) {
	m := r.Model
	ceiling := ceilings(m, p)
	floats, err := floatPath(r, p, p.Earliest, ceiling)
	if err != nil {
		return nil, err
	}
	c := &calibrator{Problem: p, runner: r, groups: newGroups(m, p), baselines: map[int][]int{}, grace: mainGrace}
	best, err := c.explore(floats, 1)
	if err != nil {
		return nil, err
	}
	if contended := !slices.EqualFunc(p.Plan.Levels, m.Resources, isAmple); contended && m.Random && len(m.Activities) <= mostBent {
		bent, err := bend(r, p, best.Latest(), ceiling)
		if err != nil {
			return nil, err
		}
		rival, err := c.explore(bent, bentPosition)
		if err != nil {
			return nil, err
		}
		if rival.gain(p.Weights) > best.gain(p.Weights) {
			best = rival
		}
	}
	if spare, err := c.finish(best); !spare || err != nil {
		return best, err
	}
	return c.delayLast(best, ceiling)
}

// delayLast spends what is left at t** when scattered deliveries were what stopped the main path.
// It moves only the activities with no uncertain work after them. Their delay reorders little, and
// a scattered delivery seldom falls at the very end of their wide windows.
func (c *calibrator) delayLast(origin *Solution, ceiling []model.Tick) (*Solution, error) {
	m, from := c.runner.Model, origin.Latest()
	ceiling, followed := slices.Clone(ceiling), make([]bool, len(from))
	for _, i := range slices.Backward(m.Order) {
		for _, l := range m.Activities[i].Out {
			if next := m.Mode(c.Plan, l.To); followed[l.To] || next.Longest > next.Mean {
				followed[i], ceiling[i] = true, from[i]
			}
		}
	}
	route, err := floatPath(c.runner, c.Problem, from, ceiling)
	if err != nil {
		return nil, err
	}
	c.grace = lastGrace
	s, err := c.explore(route, 1)
	if err == nil {
		s.origin = origin
		_, err = c.finish(s)
	}
	return s, err
}

func isAmple(level model.Units, r model.Resource) bool { return level >= r.Ample }

// ceilings returns the time past which no delivery is worth trying: the last deadline that the
// activity leads to, or t_max if it leads to none.
func ceilings(m *model.Model, p Problem) []model.Tick {
	ceiling := m.DueTimes(m.Goals, -1)
	for _, i := range slices.Backward(m.Order) {
		if ceiling[i] >= 0 {
			continue
		}
		for _, l := range m.Activities[i].Out {
			ceiling[i] = max(ceiling[i], ceiling[l.To])
		}
	}
	for i := range ceiling {
		if ceiling[i] < 0 {
			ceiling[i] = p.LastSeen[i]
		}
		if ceiling[i] < p.Earliest[i] || m.Activities[i].Progress != model.NotStarted {
			ceiling[i] = p.Earliest[i]
		}
	}
	return ceiling
}
