package deterministic

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/dispatch"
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
	d.g.Adopt(replay(d.m, plan))
	return d.listed()
}

// listed returns the candidate that lists the generator's schedule in order of start.
func (d *decoder) listed() *candidate {
	c := &candidate{Order: make([]int32, d.g.Nodes())}
	d.g.ByStart(c.Order)
	return c
}

// planOf returns a plan that, dispatched, gives the candidate's schedule or one that scores no
// worse, and leaves that schedule in the generator.
//
// Dispatch never lets a resource wait, so with priority in order of start only an activity that
// would find room early must be kept back; and often starting early does no harm. A hold does that
// better than a release: it says why, and is still right when times shift a little.
func (d *decoder) planOf(c *candidate) *model.Plan {
	d.build(c)
	g, plan := d.g, anchored(d.m, slices.Clone(d.levelsOf(c)), slices.Clone(d.modesOf(c)))
	plan.Order = model.OrderBy(d.m, g.Start[:len(g.Durations)])
	slices.SortStableFunc(plan.Order, func(i, j int32) int {
		return cmp.Or(d.m.ComparePrecedence(i, j),
			cmp.Compare(g.Start[i], g.Start[j]), cmp.Compare(min(1, g.Durations[i]), min(1, g.Durations[j])))
	})
	held, released := d.keptBack(plan)
	for _, plan := range []*model.Plan{plan, held} {
		if _, acyclic := d.m.OrderWith(plan.Holds); !acyclic {
			continue
		}
		g.Adopt(replay(d.m, plan))
		if s := d.score(); s.reaches(c.Score) || d.Objective == leastCost && s.Lateness == 0 {
			return plan
		}
	}
	d.build(c)
	return released
}

// keptBack returns two copies of the plan in which nothing starts earlier than in the generator's
// schedule: one by holds as far as they will do, and one by releases alone.
func (d *decoder) keptBack(plan *model.Plan) (held, released *model.Plan) {
	g := d.g
	held, released = plan.Clone(), plan.Clone()
	release := func(p *model.Plan, i int32) {
		if p.Releases == nil {
			p.Releases = make([]model.Tick, len(p.Order))
		}
		p.Releases[i] = g.Start[i]
	}
	finishing := map[model.Tick][]int32{}
	for at, i := range plan.Order {
		outranks := d.prioritised || d.m.Activities[i].Progress == model.UnderWay
		if start := g.Start[i]; g.CouldStartEarlier(i, outranks) {
			release(released, i)
			switch {
			case len(finishing[start]) > 0:
				held.Holds = append(held.Holds, model.Hold{From: d.blocker(plan, finishing[start], i), To: i, Type: model.FS})
			case at > 0 && g.Start[plan.Order[at-1]] == start:
				held.Holds = append(held.Holds, model.Hold{From: plan.Order[at-1], To: i, Type: model.SS})
			default:
				release(held, i)
			}
		}
		if finish := g.Finish(int(i)); g.Durations[i] > 0 {
			finishing[finish] = append(finishing[finish], i)
		}
	}
	return held, released
}

// blocker returns one of the activities, if possible one that holds a resource that the waiting one needs.
func (d *decoder) blocker(plan *model.Plan, among []int32, waiting int32) int32 {
	const mostLooks = 64
	for _, j := range among[:min(mostLooks, len(among))] {
		for _, demand := range d.m.Mode(plan, waiting).Demands {
			if d.m.Mode(plan, j).Demand(demand.Resource) > 0 {
				return j
			}
		}
	}
	return among[0]
}

// survivesDispatch reports whether the plan of a candidate that is not late meets the goals. Only
// work of no duration that demands a resource can spoil that: dispatch makes it wait for room.
func (d *decoder) survivesDispatch(c *candidate) bool {
	for i, k := range d.modesOf(c) {
		if mode := &d.m.Activities[i].Modes[k]; mode.Mean == 0 && len(mode.Demands) > 0 {
			d.g.Adopt(replay(d.m, d.planOf(c)))
			return d.Measure(d.g) == 0
		}
	}
	return true
}
