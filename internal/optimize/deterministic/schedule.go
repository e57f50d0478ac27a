// Package deterministic solves the problems in which durations are known: the shortest schedule, the
// cheapest levels for fixed durations, the probability with hindsight, the earliest useful
// deliveries and the calendar. docs/scheduling.md describes the methods.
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
type Schedule struct{ Starts, Finishes []model.Tick }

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
const taskWork = 200e-6 * second

func (b Budget) effort() float64 { return cmp.Or(b.Effort, 1) }

// rng returns the draws for the few choices that are made outside tasks.
func (b Budget) rng() *rand.Rand { return rand.New(rand.NewPCG(b.Seed, 1<<63)) }

// allowance scales the work that a search does by default.
func (b Budget) allowance(work float64) task.Allowance {
	return task.Allowance{Work: float64(work * b.effort()), Time: b.Time}
}

// workFor returns the default work for a portfolio of n activities, given that for 120 and for
// 10,000. Small ones have far fewer schedules to try.
func workFor(n int, medium, large float64) float64 {
	if size := float64(n) / 120; size < 1 {
		return max(second/25, float64(medium*size))
	}
	return medium + float64((large-medium)*min(3, float64(n-120)/10_000))
}

func scheduleOf(g *serial.Generator) *Schedule {
	n := len(g.Durations)
	s := &Schedule{make([]model.Tick, n), make([]model.Tick, n)}
	for i := range n {
		s.Starts[i], s.Finishes[i] = g.Start[i], g.Finish(i)
	}
	return s
}
