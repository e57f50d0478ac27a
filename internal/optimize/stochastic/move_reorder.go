package stochastic

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/sim/trace"
)

// The first order is by latest finish, which knows nothing of the resources. These two rules find
// latest starts that do, for all activities at once, from one replication.

// justifiedStarts moves every activity of the replication as late as the levels allow without making
// any finish later: the backward pass of forward-backward improvement. Work that held up others only
// because it was ready first then comes after them.
func justifiedStarts(m *model.Model, plan *model.Plan, aim Aim, run *trace.Run) []model.Tick {
	g, deadlines := serial.ForPlan(m, plan), serial.NewDeadlines(m, aim)
	copy(g.Durations, run.Durations)
	g.Adopt(run.Starts)
	deadlines.Measure(g)
	g.Backward(deadlines.Limits(deadlines.Makespan))
	// A late project is justified to its own finish, and must not lose priority by that.
	starts, overruns := g.Start[:len(m.Activities)], make([]model.Tick, m.Scopes()+1)
	for _, goal := range aim {
		overruns[goal.Project+1] = max(0, deadlines.Finish(goal)-goal.Deadline)
	}
	for i := range starts {
		starts[i] -= max(overruns[0], overruns[m.Activities[i].Project+1])
	}
	return starts
}

// latestStartsWithWaits counts back from the deadlines, as if each later activity took its mean and a
// share of the time that it waited in the replication: lead time iteration. Work whose successors
// will have to queue then comes sooner.
func (e *encoding) latestStartsWithWaits(plan *model.Plan, aim Aim, run *trace.Run) []model.Tick {
	const share = 0.5 // the whole of a wait overshoots, since the new order shortens it
	m := e.model
	leadTimes, workPerTick := m.MeanDurations(plan.Modes), e.unit/e.axisUnit
	for i := range int32(len(leadTimes)) {
		if m.Activities[i].Progress == model.NotStarted {
			leadTimes[i] += model.Tick(share * workPerTick * float64(run.Starts[i]-run.Ready(i)))
		}
	}
	end := run.Finish(model.Everything)
	for _, goal := range aim {
		end = max(end, goal.Deadline)
	}
	_, latest := m.LatestTimes(leadTimes, m.DueTimes(aim, end))
	for i := range latest {
		latest[i] -= model.Tick(float64(m.Mode(plan, int32(i)).Mean) / workPerTick)
	}
	return latest
}

// towardsKeys moves the keys of the work that has not started a share of the way to the given ones.
func (e *encoding) towardsKeys(genes, keys []float64, share float64) (mv move) {
	mv.Genes = make([]geneChange, 0, len(keys))
	for i, key := range keys {
		if e.model.Activities[i].Progress == model.NotStarted {
			mv.Genes = append(mv.Genes, geneChange{e.keysAt + i, share * (key - genes[e.keysAt+i])})
		}
	}
	return mv
}
