package serial

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// Deadlines measures schedules against goals.
type Deadlines struct {
	Goals []model.Goal
	// Makespan is that of the last schedule measured.
	Makespan Tick

	m *model.Model
	// These are indexed like Network.scopes.
	finished []Tick // the last actual finish of the work that is done
	finishes []Tick // in the last schedule measured
	finishBy []Tick
}

// NewDeadlines returns the measure for some goals of the model.
func NewDeadlines(m *model.Model, goals []model.Goal) *Deadlines {
	table := func() []Tick { return make([]Tick, m.Scopes()+1) }
	d := &Deadlines{Goals: goals, m: m, finished: table(), finishes: table(), finishBy: table()}
	for i := range m.Activities {
		if a := &m.Activities[i]; a.Progress == model.Finished {
			d.finished[a.Project+1] = max(d.finished[a.Project+1], a.Release)
		}
	}
	return d
}

// Measure returns the lateness of the generator's schedule.
func (d *Deadlines) Measure(g *Generator) Tick {
	copy(d.finishes, d.finished)
	for v, end := range g.End {
		d.finishes[g.scopes[v]] = max(d.finishes[g.scopes[v]], end)
	}
	d.eachMilestone(func(own, project int32) { d.finishes[project] = max(d.finishes[project], d.finishes[own]) })
	d.Makespan = slices.Max(d.finishes[:d.m.Scopes()])
	return d.Lateness()
}

// eachMilestone visits the index of each milestone's scope, with that of its project's.
func (d *Deadlines) eachMilestone(visit func(own, project int32)) {
	for k, milestone := range d.m.Milestones {
		visit(d.m.MilestoneScope(k)+1, d.m.Activities[milestone.Activity].Project+1)
	}
}

// Lateness returns the sum of the times by which the measured schedule misses the deadlines.
func (d *Deadlines) Lateness() (lateness Tick) {
	for _, goal := range d.Goals {
		lateness += max(0, d.Finish(goal)-goal.Deadline)
	}
	return lateness
}

// Finish returns when the measured schedule finishes the work of a goal.
func (d *Deadlines) Finish(goal model.Goal) Tick {
	if goal.Project == model.Everything {
		return d.Makespan
	}
	return d.finishes[goal.Project+1]
}

// Limits returns the finishes that keep the measured schedule within the end, and miss no deadline
// by more than it does. They are valid until the next call.
func (d *Deadlines) Limits(end Tick) Limits {
	return d.limits(end, func(goal model.Goal) Tick { return max(goal.Deadline, d.Finish(goal)) })
}

// StrictLimits is like Limits, but holds to the deadlines even where the schedule misses them.
func (d *Deadlines) StrictLimits(end Tick) Limits {
	return d.limits(end, func(goal model.Goal) Tick { return goal.Deadline })
}

func (d *Deadlines) limits(end Tick, limit func(model.Goal) Tick) Limits {
	d.finishBy[d.m.Scopes()] = end // no deadline covers finished work
	for _, goal := range d.Goals {
		if goal.Project == model.Everything {
			end = min(end, limit(goal))
		}
	}
	for scope := range d.m.Scopes() {
		d.finishBy[scope] = end
	}
	for _, goal := range d.Goals {
		if goal.Project != model.Everything {
			d.finishBy[goal.Project+1] = min(end, limit(goal))
		}
	}
	d.eachMilestone(func(own, project int32) { d.finishBy[own] = min(d.finishBy[own], d.finishBy[project]) })
	return Limits{finishBy: d.finishBy}
}

// Missed reports, by activity, whether the measured schedule misses a deadline that covers it.
func (d *Deadlines) Missed(net *Network) []bool {
	strict, missed := slices.Clone(d.StrictLimits(Never).finishBy), make([]bool, len(net.finish))
	eased := d.Limits(Never).finishBy
	for i := range missed {
		missed[i] = eased[net.scopes[i]] > strict[net.scopes[i]]
	}
	return missed
}
