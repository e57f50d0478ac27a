package deterministic

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/exact"
	"github.com/tstar/tstar/internal/task"
)

// An island is a population between rounds.
type island struct {
	Best    *candidate
	Members []*candidate
	// Waiting are candidates to score again before they may join: they come from another island,
	// or their levels have become too dear.
	Waiting  []*candidate
	Spawned  int
	StepSize float64 // of the descent in levels

	// One island runs the exact solver, where that suits.
	Proves bool
	Memory exact.Memory
	Proven bool // that Best has the least makespan, or the lowest price
}

// An islandInput is one island's part in a round.
type islandInput struct {
	Problem       problem
	Island        island
	Seed, Stream  uint64
	Work          int64
	Size, Spacing int
}

type islandOutput struct {
	Island island
	Work   int64
}

var islandTask = task.Define("schedule.evolve", func(ctx context.Context, m *model.Model, in islandInput) (islandOutput, error) {
	e := &evolver{
		breeder:    newBreeder(newDecoder(m, &in.Problem, rand.New(rand.NewPCG(in.Seed, in.Stream)))),
		island:     in.Island,
		population: population{members: in.Island.Members, size: in.Size, spacing: in.Spacing},
		child:      &candidate{},
	}
	if e.Proves && !e.Proven && !e.descending() {
		if work := e.prove(ctx, in.Work); work > 0 {
			e.Members, e.Waiting = nil, nil
			return islandOutput{e.island, work + taskWork}, ctx.Err()
		}
	}
	for _, c := range e.members {
		c.locate()
	}
	// The work that the generator does not count: to send the members, and to breed a child.
	sending, breeding := int64(taskWork+40*len(e.members)*e.g.Nodes()), int64(200+5*e.g.Nodes()+8*len(e.open))
	for ctx.Err() == nil {
		e.step()
		if e.work += breeding; e.g.Work()+e.work >= in.Work || e.finished(e.Best) {
			break
		}
	}
	e.Members = e.members
	return islandOutput{e.island, e.g.Work() + e.work + sending}, ctx.Err()
})

// An evolver is an island at work: a steady-state genetic algorithm on justified lists.
type evolver struct {
	*breeder
	island
	population
	child *candidate // reused until it is kept
}

// step makes one child, schedules it, and admits it to the population if it is good enough.
func (e *evolver) step() {
	if e.descending() {
		e.descend()
		return
	}
	child := e.child
	backward := e.breed(child)
	if !e.fitUnderCeiling(child) || !e.fitModes(child.Modes, e.levelsOf(child)) {
		return
	}
	e.improve(child, backward)
	if !e.consider(child) && e.admit(child) {
		e.child = &candidate{}
	}
}

// breed fills the child: with a candidate that waits, a fresh list, or a cross of two members. It
// reports whether the list is in order of end, and so is to be read backward.
func (e *evolver) breed(child *candidate) (backward bool) {
	founding := e.Spawned < e.size || len(e.members) == 0
	switch {
	case len(e.Waiting) > 0:
		e.inherit(child, e.Waiting[0])
		e.Waiting = e.Waiting[1:]
	case founding || len(e.members) < e.size && e.rng.IntN(geneticTuning.freshOdds) == 0:
		e.spawn(child, e.Best)
		e.Spawned++
		e.mutateLevels(child, levelsTuning.freshChanges)
		e.weighModes(child.Modes, e.levelsOf(child))
	default:
		father, mother := e.pick(e.rng), e.pick(e.rng)
		backward = e.grid != nil && e.rng.IntN(2) == 0
		e.cross(child, father, mother, backward)
		e.mutate(child)
		child.Levels = append(child.Levels[:0], father.Levels...)
		if e.rng.IntN(levelsTuning.mutationOdds) == 0 {
			e.mutateLevels(child, 1)
		}
	}
	return backward
}

// consider keeps a copy of the child if it is the best so far, and reports whether that has made
// the population too dear.
func (e *evolver) consider(child *candidate) bool {
	if e.hasCeiling(child) {
		return e.lowerCeiling(child)
	}
	if e.better(e.m, child, e.Best) {
		e.Best = e.copyOf(child)
	}
	return false
}

func (d *decoder) inherit(child, parent *candidate) {
	child.Order = append(child.Order[:0], parent.Order...)
	child.Levels = append(child.Levels[:0], parent.Levels...)
	if len(d.open) > 0 {
		child.Modes = append(child.Modes[:0], d.modesOf(parent)...)
	}
}

func (d *decoder) copyOf(c *candidate) *candidate {
	return &candidate{Order: slices.Clone(c.Order), Modes: slices.Clone(c.Modes), Levels: slices.Clone(c.Levels), Score: c.Score}
}

func (p *problem) levelsOf(c *candidate) []model.Units {
	if c.Levels == nil {
		return p.Plan.Levels
	}
	return c.Levels
}

// better reports whether a is a better answer than b.
func (p *problem) better(m *model.Model, a, b *candidate) bool {
	if p.Objective == leastCost && a.Score.Lateness == 0 && b.Score.Lateness == 0 {
		return m.Price(a.Levels).Below(m.Price(b.Levels))
	}
	return a.Score.compare(b.Score) < 0
}

// finished reports whether no candidate can be a better answer.
func (p *problem) finished(c *candidate) bool {
	if p.Objective != leastCost {
		return c.Score.reaches(p.Floor)
	}
	if c.Score.Lateness > 0 {
		return c.Score.Lateness <= p.Floor.Lateness
	}
	for s, level := range c.Levels {
		if level > p.Lowest[s] {
			return false
		}
	}
	return true
}
