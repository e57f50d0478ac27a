package schedule

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/dispatch"
	"github.com/tstar/tstar/internal/model"
)

// replay dispatches the plan on mean durations, and returns the starts.
func replay(m *model.Model, plan *model.Plan) []model.Tick {
	s := dispatch.Borrow(m)
	defer s.Release()
	s.Load(plan, nil)
	starts, _ := s.Replay(m.MeanDurations(plan.Modes))
	return slices.Clone(starts)
}

// dispatched returns the candidate that lists a plan's schedule in order of start. The plan has the
// problem's modes.
func (d *decoder) dispatched(plan *model.Plan) *candidate {
	c := &candidate{Order: make([]int32, d.g.Nodes())}
	d.g.Adopt(replay(d.m, plan))
	d.g.ByStart(c.Order)
	return c
}

// planOf returns a plan that, dispatched, gives the candidate's schedule or one that scores no
// worse, and leaves that schedule in the generator.
//
// Dispatch never lets a resource wait, so with priority in order of start only an activity that
// would find room early needs a release; and often starting early does no harm.
func (d *decoder) planOf(c *candidate) *model.Plan {
	d.build(c)
	g, plan := d.g, anchored(d.m, slices.Clone(d.modesOf(c)))
	plan.Levels = slices.Clone(d.levelsOf(c))
	plan.Order = model.OrderBy(d.m, g.Start[:len(g.Durations)])
	slices.SortStableFunc(plan.Order, func(i, j int32) int {
		return cmp.Or(cmp.Compare(d.m.Activities[j].Progress, d.m.Activities[i].Progress),
			cmp.Compare(g.Start[i], g.Start[j]), cmp.Compare(min(1, g.Durations[i]), min(1, g.Durations[j])))
	})
	strict := plan.Clone()
	for i := range g.Durations {
		if g.Tempted(int32(i)) {
			if strict.Releases == nil {
				strict.Releases = make([]model.Tick, len(g.Durations))
			}
			strict.Releases[i] = g.Start[i]
		}
	}
	g.Adopt(replay(d.m, plan))
	if s := d.score(); s.reaches(c.Score) || d.Objective == leastCost && s.Lateness == 0 {
		return plan
	}
	d.build(c)
	return strict
}

// survivesDispatch reports whether the plan of a candidate that is not late meets the goals. Only
// work of no duration that demands a resource can spoil that: dispatch makes it wait for room.
func (d *decoder) survivesDispatch(c *candidate) bool {
	for i, k := range d.modesOf(c) {
		if mode := &d.m.Activities[i].Modes[k]; mode.Mean == 0 && len(mode.Demands) > 0 {
			d.g.Adopt(replay(d.m, d.planOf(c)))
			return d.measure(d.g) == 0
		}
	}
	return true
}
