package deterministic

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/task"
)

// Shortest solves problem AI: at the levels of start and on mean durations, it chooses modes and
// starts with the least lateness against the deadlines, and then the least makespan. It is never
// worse than start dispatched. The plan that it returns, dispatched, gives the schedule.
func Shortest(r *task.Runner, start *model.Plan, b Budget) (*model.Plan, *Schedule, error) {
	m := r.Model
	p := &problem{Objective: leastMakespan, Goals: m.Goals, Plan: *anchored(m, start.Levels, start.Modes)}
	p.Floor = floorOf(m, p)
	d := newDecoder(m, p, b.rng())
	best, err := evolve(r, d, d.dispatched(start), b, b.Allowance(len(m.Activities), 3, 12))
	if err != nil {
		return nil, nil, err
	}
	plan := d.planOf(best)
	return plan, scheduleOf(d.g, d.Deadlines), nil
}

// floorOf returns a lateness and a makespan that no schedule at the problem's levels can beat: by
// the longest path at the quickest modes, and by the least work of each resource.
func floorOf(m *model.Model, p *problem) score {
	levels := p.Plan.Levels
	g := serial.NewGenerator(serial.NetworkOf(m, nil), levels, levels)
	if !slices.ContainsFunc(m.Activities, func(a model.Activity) bool { return len(a.Modes) > 1 }) {
		g.SetHolds(p.Plan.Holds)
		g.SetReleases(&p.Plan)
	}
	for i := range m.Activities {
		g.Durations[i] = m.Activities[i].Modes[leanestMode(&m.Activities[i], levels, speedOnly)].Mean
	}
	g.Unhindered()
	ends := serial.NewDeadlines(m, p.Goals)
	ends.Measure(g)

	work, first := make([]float64, len(levels)), slices.Repeat([]model.Tick{serial.Never}, len(levels))
	for i := range m.Activities {
		a := &m.Activities[i]
		for _, demand := range a.Modes[0].Demands {
			least := math.Inf(1)
			for k := range a.Modes {
				least = min(least, float64(a.Modes[k].Demand(demand.Resource))*float64(a.Modes[k].Mean))
			}
			work[demand.Resource] += least
			first[demand.Resource] = min(first[demand.Resource], g.Start[i])
		}
	}
	grain := g.Grain()
	for s, total := range work {
		if total > 0 {
			const rounding = 1 - 1e-10
			slots := math.Ceil(total / float64(levels[s]) / float64(grain) * rounding)
			ends.Makespan = max(ends.Makespan, first[s]+model.Tick(slots)*grain)
		}
	}
	return score{Lateness: ends.Lateness(), Value: float64(ends.Makespan)}
}
