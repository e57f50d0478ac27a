package deterministic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/task"
)

// A CalendarObjective is what a calendar minimises once it misses the deadlines least.
type CalendarObjective uint8

// The objectives of the paper's formulas 33 and 34.
const (
	Early CalendarObjective = iota
	Window
)

// Calendar returns dates on mean durations that keep the plan's levels, modes, releases and holds,
// and start nothing before its earliest time t*. They miss the deadlines as little as possible. Then
// Early minimises Σ (start − t*)², and Window the overrun past the latest times t**, with the later
// starts among equals.
func Calendar(r *task.Runner, plan *model.Plan, earliest, latest []model.Tick, objective CalendarObjective, b Budget) (s *Schedule, err error) {
	m := r.Model
	start := plan.Clone()
	start.Releases = make([]model.Tick, len(earliest))
	for i, t := range earliest {
		start.Releases[i] = max(t, m.Release(plan, int32(i)))
	}
	p := &problem{Objective: leastSquares, Goals: m.Goals, Plan: *start, Targets: earliest}
	p.Plan.Order = nil
	if objective == Window {
		p.Objective, p.Targets = leastOverrun, latest
	}
	d := newDecoder(m, p, b.rng())
	d.g.Unhindered()
	p.Floor = d.score()
	d.g.Adopt(replay(m, start))
	if !d.prioritised {
		if err := balance(r, d, b.part(0.5)); err != nil {
			return nil, err
		}
	}
	// Dispatch may keep work under way waiting, which no list does, so a list can do worse than this.
	balanced := scored{slices.Clone(d.g.Start), d.score()}
	best := d.listed()
	if t := &calendarTuning; len(earliest) <= t.mostForGenetic {
		best, err = evolve(r, d, best, b, b.part(0.5).Allowance(len(earliest), t.geneticSeconds, 0))
		if err != nil {
			return nil, err
		}
	}
	if p.Objective == leastOverrun {
		d.build(best)
		d.postpone(best)
	}
	if balanced.Score.compare(d.score()) < 0 {
		d.g.Adopt(balanced.Starts)
	}
	return scheduleOf(d.g, d.Deadlines), nil
}

// postpone moves the candidate's starts as near to their targets as it can without adding to the
// overrun or the lateness, and leaves that schedule in the generator.
//
// Sliding keeps the sequence on each resource, so it also slides the schedules of neighbouring lists.
func (d *decoder) postpone(c *candidate) {
	const mostWork, triesPerNode = second / 10, 40
	g, b := d.g, newBreeder(d)
	var starts []model.Tick
	most, until := 0.0, g.Work()+mostWork
	for tries := 0; tries == 0 || tries < triesPerNode*g.Nodes() && g.Work() < until; tries++ {
		trial := d.copyOf(c)
		for range min(tries, 1+tries%3) {
			b.shift(trial.Order)
		}
		if d.build(trial); trial.Score.compare(c.Score) > 0 {
			continue
		}
		sum := d.slide()
		if better := d.score().compare(c.Score); starts == nil || better < 0 || better == 0 && sum >= most {
			c, most, starts = trial, sum, slices.Clone(g.Start)
		}
	}
	g.Adopt(starts)
}

// slide delays the measured schedule up to the targets, and returns the sum of its starts. One
// pass can free room for another, where links do not run in order of end.
func (d *decoder) slide() (sum float64) {
	const mostPasses = 8
	limits := d.Limits(serial.Never)
	limits.StartBy = d.Targets
	for pass, before := 0, -1.0; pass < mostPasses && sum > before; pass++ {
		d.g.Backward(limits)
		before, sum = sum, 0
		for _, start := range d.g.Start[:len(d.Targets)] {
			sum += float64(start)
		}
	}
	d.g.Adopt(d.g.Start)
	return sum
}
