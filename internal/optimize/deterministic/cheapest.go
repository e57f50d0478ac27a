package deterministic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/bound"
	"github.com/tstar/tstar/internal/task"
)

// Cheapest solves problem A where nothing is random. It returns the cheapest levels that it finds,
// and among equals the fewest units, with a plan that meets the goals when dispatched; or else the
// plan that misses them least.
func Cheapest(r *task.Runner, b Budget) (*model.Plan, error) {
	m := r.Model
	start, err := m.DefaultPlan(m.HighestLevels())
	if err != nil {
		return nil, err
	}
	_, _, lowest, err := bound.Cost(r, b.Seed)
	if err != nil {
		return nil, err
	}
	p := &problem{Objective: leastCost, Goals: m.Goals, Plan: *anchored(m, start.Levels, start.Modes), Lowest: lowest}
	p.Floor = floorOf(m, p)
	d := newDecoder(m, p, b.rng())
	first := d.dispatched(start)
	first.Levels = slices.Clone(start.Levels)
	best, err := evolve(r, d, first, b, b.Allowance(2*len(m.Activities), 10, 16))
	if err != nil {
		return nil, err
	}
	trimmed := d.copyOf(best)
	if d.trim(trimmed); best.Score.Lateness > 0 || d.survivesDispatch(trimmed) {
		best = trimmed
	}
	return d.planOf(best), nil
}
