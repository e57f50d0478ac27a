// Package levelling makes in moments a plan as good as a planning tool's resource levelling. It serves
// a forecast that is asked for no search, where one priority rule alone can be far worse than the
// planner's own schedule: it lets a long task with float take a crew just before critical work needs it.
package levelling

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/trace"
)

// Each plan is tried on one batch of replications. More tries mend more conflicts, and delay the forecast.
const (
	mostTries, fewestTries = 40, 4
	triedActivities        = 30_000 // tries × activities, between those bounds
	mostConflicts          = 1000   // that are listed to choose from
)

// stream is fixed, so that the plan does not depend on the seed.
var stream = sample.Stream{Purpose: 0x200 << 48}

// Improve returns the plan, or a better one with the same levels and modes. It takes the best of the
// plan's order and those of the latest and the earliest start. Then, while it gains by that, it holds
// work with more float behind the critical work that it kept waiting.
func Improve(m *model.Model, plan *model.Plan) *model.Plan {
	l := &leveller{model: m, simulator: dispatch.Borrow(m), tries: min(mostTries, max(fewestTries, triedActivities/len(m.Activities)))}
	defer l.simulator.Release()
	if l.try(plan); len(l.conflicts) == 0 {
		return plan
	}
	durations := m.MeanDurations(plan.Modes)
	early := m.Network().CriticalPath(durations)
	late := m.Network().Latest(durations, m.DueTimes(m.Goals, slices.Max(early.Finishes)))
	for _, keys := range [][]model.Tick{late.Starts, early.Starts} {
		reordered := *plan
		reordered.Order = model.OrderBy(m, keys)
		l.try(&reordered)
	}
	tried := map[model.Hold]bool{}
	for l.tries > 0 {
		slices.SortStableFunc(l.conflicts, func(x, y conflict) int {
			return cmp.Or(cmp.Compare(y.wait, x.wait), cmp.Compare(late.Starts[y.blocker], late.Starts[x.blocker]))
		})
		at := slices.IndexFunc(l.conflicts, func(c conflict) bool {
			return !tried[c.hold()] && late.Starts[c.blocker] > late.Starts[c.waiter] && m.ComparePrecedence(c.waiter, c.blocker) <= 0
		})
		if at < 0 {
			break
		}
		hold, held := l.conflicts[at].hold(), *l.best
		tried[hold], held.Holds = true, append(slices.Clip(held.Holds), hold)
		if _, acyclic := m.OrderWith(held.Holds); acyclic && m.Activities[hold.To].Progress == model.NotStarted {
			l.try(&held)
		}
	}
	return l.best
}

type leveller struct {
	model     *model.Model
	simulator *dispatch.Simulator
	tries     int // that are left

	best      *model.Plan
	score     [2]model.Tick // sums over the replications: of the time past each deadline, then of the makespan
	conflicts []conflict    // in the best plan's first replication
}

// A conflict is critical work that waited for resources while other work held some of them.
type conflict struct {
	waiter, blocker int32
	wait            model.Tick
}

func (c conflict) hold() model.Hold { return model.Hold{From: c.waiter, To: c.blocker, Type: model.SS} }

// try makes the plan the best if it is better.
func (l *leveller) try(plan *model.Plan) {
	var score [2]model.Tick
	l.tries--
	l.simulator.Load(plan, nil)
	// Every engine takes so many replications as one batch.
	l.simulator.Run(stream, 0, sample.Group, func(b *dispatch.Batch) {
		for _, g := range l.model.Goals {
			for _, finish := range b.Finish(g.Project) {
				score[0] += max(0, finish-g.Deadline)
			}
		}
		for _, finish := range b.Finish(model.Everything) {
			score[1] += finish
		}
		if l.best == nil || slices.Compare(score[:], l.score[:]) < 0 {
			trace.New(l.model, plan).Each(b, func(r *trace.Run) {
				if r.Lane == 0 {
					l.conflicts = l.conflictsOf(plan, r)
				}
			})
			l.best, l.score = plan, score
		}
	})
}

func (l *leveller) conflictsOf(plan *model.Plan, r *trace.Run) (all []conflict) {
	for _, goal := range append([]model.Goal{{Project: model.Everything}}, l.model.Goals...) {
		if r.Finish(goal.Project) <= goal.Deadline {
			continue
		}
		for _, i := range r.Chain(goal.Project) {
			ready, mode := r.Ready(i), l.model.Mode(plan, i)
			needed := func(d model.Demand) bool { return mode.Demand(d.Resource) > 0 }
			for k := 0; ready < r.Starts[i] && k < len(plan.Order); k++ {
				if other := int32(k); r.Starts[other] <= ready && ready < r.End(other) && slices.ContainsFunc(l.model.Mode(plan, other).Demands, needed) {
					all = append(all, conflict{i, other, r.Starts[i] - ready})
				}
			}
			if len(all) > mostConflicts {
				break
			}
		}
	}
	return all
}
