// Package exact decides whether a small, plain project can meet a deadline at levels that cost less
// than a ceiling. It is a constraint solver that learns a clause from each dead end (lazy clause
// generation), and finds the rare schedules that a heuristic misses where a deadline is tight.
package exact

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
)

// A Problem has FS links with no lag, one mode for each activity, and whole times and units.
type Problem struct {
	Durations, Releases []int32
	Before, After       [][]int32
	Deadline            int32
	Resources           []Resource
	// Ceiling is what the costs of the levels must stay below.
	Ceiling float64
	// Hint has a start for each activity, then a level for each resource, near which to look first.
	Hint []int32
}

// A Resource has a level from 0 to len(Costs) − 1.
type Resource struct {
	Demands []int32   // by activity
	Costs   []float64 // by level; never falling
}

// Memory is what the solver has learnt. It stays valid while only the deadline and the ceiling
// change, and neither rises.
type Memory struct {
	Shift    uint8 // of the literals' encoding; 0 before the first search
	Clauses  []Clause
	Activity []float32
	Restarts int
}

// A Clause says that one of its literals holds.
type Clause struct {
	Literals []int32
	Rank     int32 // its decision levels, plus the searches since it was of use; lower is better
}

// An Answer is the outcome of a search.
type Answer struct {
	Starts, Levels []int32 // nil if none were found
	Impossible     bool    // proven
	Work           int64
}

// mostLiterals bounds the variables × values of a problem.
const mostLiterals = 1 << 16

// Suits reports whether the problem is small enough, and its resources fit one word.
func (p *Problem) Suits() bool {
	if len(p.Resources) == 0 || len(p.Resources) > 16 {
		return false
	}
	for _, r := range p.Resources {
		total := len(r.Costs)
		for _, units := range r.Demands {
			total += int(units)
		}
		if bits.Len(uint(total)) >= p.laneWidth() {
			return false
		}
	}
	return (len(p.Durations)+len(p.Resources))<<p.shift() <= mostLiterals
}

func (p *Problem) laneWidth() int { return min(32, 64/len(p.Resources)) }

func (p *Problem) shift() uint8 {
	values := max(0, int(p.Deadline)) + 1
	for _, r := range p.Resources {
		values = max(values, len(r.Costs))
	}
	return uint8(bits.Len(uint(values)))
}

// Search goes on from the memory for about the given work, in the units of package serial, and
// updates it.
func Search(ctx context.Context, p *Problem, memory *Memory, work int64) Answer {
	if memory.Shift == 0 {
		memory.Shift = p.shift()
	}
	s := newSolver(p, memory)
	answer := Answer{Impossible: !s.begin(memory.Clauses)}
	for !answer.Impossible && answer.Starts == nil && s.work < work && ctx.Err() == nil {
		memory.Restarts++
		var values []int32
		if values, answer.Impossible = s.dive(memory.Restarts); values != nil {
			answer.Starts, answer.Levels = values[:len(p.Durations)], values[len(p.Durations):]
		}
	}
	s.remember(memory, int(work/300))
	answer.Work = s.work
	return answer
}

// remember keeps the facts found and the best clauses, up to a number of literals.
func (s *solver) remember(memory *Memory, literals int) {
	s.backtrack(0)
	memory.Clauses = nil
	for v := range int32(len(s.low)) {
		memory.Clauses = append(memory.Clauses, Clause{Literals: []int32{s.atLeast(v, s.low[v])}}, Clause{Literals: []int32{s.atMost(v, s.high[v])}})
	}
	slices.Reverse(s.clauses) // among equals, the newest
	slices.SortStableFunc(s.clauses, func(a, b *Clause) int { return cmp.Compare(a.Rank, b.Rank) })
	for _, c := range s.clauses {
		if literals -= len(c.Literals); literals < 0 {
			break
		}
		memory.Clauses = append(memory.Clauses, Clause{c.Literals, c.Rank + 1})
		s.work += 40 * int64(len(c.Literals))
	}
	for k := range s.activity {
		s.activity[k] /= s.bump
	}
	memory.Activity = s.activity
}
