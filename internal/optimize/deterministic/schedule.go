// Package deterministic solves the problems in which durations are known: the shortest schedule, the
// cheapest levels for fixed durations, the probability with hindsight and the calendar.
// docs/scheduling.md describes the methods.
//
// Each function reads the goals from its runner's model, and has an answer even if its search is
// interrupted before the first round.
package deterministic

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/task"
)

// A Schedule has the times of each activity.
type Schedule struct {
	Starts, Finishes []model.Tick
	Makespan         model.Tick
	Lateness         model.Tick // the sum of the times by which it misses the deadlines
}

// A Budget is what a search may spend.
type Budget struct {
	Seed uint64
	// Effort multiplies the counted work, and the number of tasks that run at once. 0 means 1.
	Effort float64
	// Time, if set, replaces the counted work.
	Time time.Duration
}

// second is about the work that one core does in a second.
const second = 5e8

// taskWork is the cost of handing out a task, however small.
const taskWork = 50e-6 * second

// Multiple returns the effort, with its default filled in.
func (b Budget) Multiple() float64 { return cmp.Or(b.Effort, 1) }

// part returns the budget of one of several searches in turn. Only a time limit is shared out,
// since each search knows its own default work.
func (b Budget) part(share float64) Budget {
	b.Time = task.Allowance{Time: b.Time}.Part(share).Time
	return b
}

// rng returns the draws for the few choices that are made outside tasks.
func (b Budget) rng() *rand.Rand { return rand.New(rand.NewPCG(b.Seed, 1<<63)) }

// Allowance scales a search's default work, which is given in seconds of one core for 120
// activities and for 10,000. Fewer activities have far fewer schedules to try.
func (b Budget) Allowance(activities int, seconds, secondsIfLarge float64) task.Allowance {
	const medium, large, leastSeconds, mostGrowth = 120, 10_000, 0.04, 3
	if activities < medium {
		seconds = max(leastSeconds, float64(seconds*float64(activities))/medium)
	} else {
		seconds += float64((secondsIfLarge - seconds) * min(mostGrowth, float64(activities-medium)/large))
	}
	return task.Allowance{Work: seconds * second * b.Multiple(), Time: b.Time}
}

// Dispatched returns the schedule that a plan gives on mean durations.
func Dispatched(m *model.Model, plan *model.Plan) *Schedule {
	g := serial.ForPlan(m, plan)
	g.Adopt(replay(m, plan))
	return scheduleOf(g, serial.NewDeadlines(m, m.Goals))
}

func scheduleOf(g *serial.Generator, deadlines *serial.Deadlines) *Schedule {
	n := len(g.Durations)
	s := &Schedule{Starts: make([]model.Tick, n), Finishes: make([]model.Tick, n), Lateness: deadlines.Measure(g)}
	for i := range n {
		s.Starts[i], s.Finishes[i] = g.Start[i], g.Finish(i)
	}
	s.Makespan = deadlines.Makespan
	return s
}
