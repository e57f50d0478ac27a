package deterministic

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
)

// deadlines measures schedules against goals.
type deadlines struct {
	goals []model.Goal
	// The last schedule measured.
	makespan model.Tick
	finishes []model.Tick // by project + 1
	finishBy []model.Tick
}

func newDeadlines(m *model.Model, goals []model.Goal) *deadlines {
	return &deadlines{goals: goals, finishes: make([]model.Tick, len(m.Projects)+1), finishBy: make([]model.Tick, len(m.Projects)+1)}
}

// measure returns the sum of the times by which the generator's schedule misses the deadlines.
func (d *deadlines) measure(g *serial.Generator) model.Tick {
	d.makespan = g.Finishes(d.finishes)
	return d.lateness()
}

func (d *deadlines) lateness() (lateness model.Tick) {
	for _, goal := range d.goals {
		lateness += max(0, d.finish(goal)-goal.Deadline)
	}
	return lateness
}

func (d *deadlines) finish(goal model.Goal) model.Tick {
	if goal.Project == model.Everything {
		return d.makespan
	}
	return d.finishes[goal.Project+1]
}

// limits returns the finishes that keep the measured schedule within the end, and miss no deadline
// by more than it does. They are valid until the next call.
func (d *deadlines) limits(end model.Tick) serial.Limits {
	return d.limitsBy(end, func(goal model.Goal) model.Tick { return max(goal.Deadline, d.finish(goal)) })
}

func (d *deadlines) limitsBy(end model.Tick, limit func(model.Goal) model.Tick) serial.Limits {
	for _, goal := range d.goals {
		if goal.Project == model.Everything {
			end = min(end, limit(goal))
		}
	}
	for p := range d.finishBy {
		d.finishBy[p] = end
	}
	for _, goal := range d.goals {
		if goal.Project != model.Everything {
			d.finishBy[goal.Project+1] = min(end, limit(goal))
		}
	}
	return serial.Limits{FinishBy: d.finishBy}
}

// justify slides the measured schedule to the limits and back, and writes the list that gives it.
func justify(g *serial.Generator, limits serial.Limits, list []int32) {
	g.Backward(limits)
	g.ByStart(list)
	g.Forward(list)
}
