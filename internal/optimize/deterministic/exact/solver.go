package exact

import (
	"math/bits"
	"slices"
)

// A solver's variables are the starts and then the levels. Literal 2 × (v << shift + t) says that
// variable v is at least t, and the odd one after it says that it is less.
type solver struct {
	*Problem
	shift     uint8
	low, high []int32
	holds     []bool  // by literal
	cause     []int32 // by literal / 2: the entry that decided it
	trail     []entry
	levels    []level
	head      int     // entries before it have been propagated
	reasons   []int32 // room for the entries' reasons
	conflict  []int32 // literals that are all false, although one must hold

	clauses []*Clause
	watches [][]watch // by literal: the clauses to look at when it turns false

	activity []float32 // by literal / 2: how much it took part in recent conflicts
	bump     float32
	phase    []int32 // by variable: the value to branch towards
	timetable
	analysis
	work int64
}

// An entry is a tightened bound.
type entry struct {
	literal, old, level int32
	// A bound that came along a link has the source variable, and what to add to get its bound.
	// Otherwise source is −1, and the bound holds because all the literals of the reason are false.
	source, offset int32
	reason         []int32
	clause         *Clause
}

type level struct{ entries, reasons int }

type watch struct {
	clause  *Clause
	blocker int32 // another of its literals: if that holds, there is nothing to do
}

func newSolver(p *Problem, memory *Memory) *solver {
	variables := len(p.Durations) + len(p.Resources)
	size := variables << memory.Shift
	s := &solver{
		Problem: p, shift: memory.Shift, low: make([]int32, variables), high: slices.Repeat([]int32{1<<memory.Shift - 2}, variables),
		holds: make([]bool, 2*size), cause: make([]int32, size), watches: make([][]watch, 2*size),
		trail: []entry{{source: -1}}, head: 1, activity: make([]float32, size), bump: 1, phase: slices.Clone(p.Hint),
		timetable: newTimetable(p), analysis: analysis{strongest: make([]int32, 2*variables)}, work: 20 * int64(size),
	}
	copy(s.activity, memory.Activity)
	for v := range int32(variables) {
		s.holds[s.atLeast(v, 0)], s.holds[s.atMost(v, s.high[v])] = true, true
	}
	return s
}

func (s *solver) atLeast(v, t int32) int32 { return (v<<s.shift + max(0, min(t, 1<<s.shift-1))) << 1 }
func (s *solver) atMost(v, t int32) int32  { return s.atLeast(v, t+1) ^ 1 }

func (s *solver) split(literal int32) (v, t int32) {
	return literal >> 1 >> s.shift, literal >> 1 & (1<<s.shift - 1)
}

// begin states the problem's bounds and the clauses, and reports whether they can hold.
func (s *solver) begin(clauses []Clause) bool {
	fact := func(literal int32) bool { return s.set(entry{literal: literal, source: -1}) }
	for i, duration := range s.Durations {
		if !fact(s.atLeast(int32(i), s.Releases[i])) || !fact(s.atMost(int32(i), s.Deadline-duration)) {
			return false
		}
	}
	for r, resource := range s.Resources {
		if !fact(s.atMost(s.levelOf(r), int32(len(resource.Costs)-1))) || !fact(s.atLeast(s.levelOf(r), slices.Max(resource.Demands))) {
			return false
		}
	}
	for _, c := range clauses {
		if slices.ContainsFunc(c.Literals, func(l int32) bool { return s.holds[l] }) {
			continue
		}
		open := slices.DeleteFunc(c.Literals, func(l int32) bool { return s.holds[l^1] })
		if len(open) > 1 {
			s.attach(&Clause{open, c.Rank})
		} else if len(open) == 0 || !fact(open[0]) {
			return false
		}
	}
	return s.propagate()
}

func (s *solver) attach(c *Clause) {
	s.clauses = append(s.clauses, c)
	a, b := c.Literals[0], c.Literals[1]
	s.watches[a], s.watches[b] = append(s.watches[a], watch{c, b}), append(s.watches[b], watch{c, a})
}

// set makes the entry's literal hold, and all that it implies for the variable. It reports false,
// with a conflict, if the literal is false.
func (s *solver) set(e entry) bool {
	if s.holds[e.literal] {
		return true
	}
	if s.holds[e.literal^1] {
		s.conflict = append(append(s.conflict[:0], s.reasonOf(&e, e.literal)...), e.literal)
		return false
	}
	v, t := s.split(e.literal)
	if e.literal&1 == 0 {
		e.old, s.low[v] = s.low[v], t
	} else {
		e.old, s.high[v] = s.high[v], t-1
	}
	for l := e.literal; !s.holds[l]; l = weaker(l) {
		s.holds[l], s.cause[l>>1] = true, int32(len(s.trail))
	}
	e.level = int32(len(s.levels))
	s.trail = append(s.trail, e)
	s.work += 30
	return true
}

// weaker returns the literal for the next looser bound.
func weaker(literal int32) int32 { return literal - 2 + 4*(literal&1) }

// reasonOf returns false literals that force one which the entry made hold.
func (s *solver) reasonOf(e *entry, literal int32) []int32 {
	if e.source < 0 {
		return e.reason
	}
	_, t := s.split(literal)
	s.single[0] = s.atLeast(e.source, t+e.offset) ^ literal&1 ^ 1
	return s.single[:]
}

func (s *solver) backtrack(to int) {
	if to >= len(s.levels) {
		return
	}
	first := s.levels[to].entries
	for at := len(s.trail) - 1; at >= first; at-- {
		e := &s.trail[at]
		v, _ := s.split(e.literal)
		if s.low[v] == s.high[v] {
			s.phase[v] = s.low[v]
		}
		if e.literal&1 == 0 {
			s.low[v] = e.old
		} else {
			s.high[v] = e.old
		}
		for l := e.literal; s.cause[l>>1] == int32(at); l = weaker(l) {
			s.holds[l], s.cause[l>>1] = false, 0
		}
	}
	s.trail, s.head, s.reasons, s.levels = s.trail[:first], first, s.reasons[:s.levels[to].reasons], s.levels[:to]
}

// dive searches until it has an answer or has met the restart's share of conflicts. Every other
// restart begins from the hint; the rest go on from the values last tried.
func (s *solver) dive(restart int) (values []int32, impossible bool) {
	if s.backtrack(0); restart%2 == 1 {
		copy(s.phase, s.Hint)
	}
	for conflicts := 50 << min(3, bits.TrailingZeros(uint((restart+1)/2))); conflicts > 0; {
		literal, open := s.choose()
		if !open {
			return slices.Clone(s.low), false
		}
		s.levels = append(s.levels, level{len(s.trail), len(s.reasons)})
		for s.set(entry{literal: literal, source: -1}); !s.propagate(); conflicts-- {
			if !s.learn() {
				return nil, true
			}
		}
	}
	return nil, false
}

// choose returns the most active open literal, in the direction of its variable's phase.
func (s *solver) choose() (literal int32, open bool) {
	best, most := int32(0), float32(-1)
	for v, low := range s.low {
		first := int32(v)<<s.shift + low + 1
		for k, activity := range s.activity[first : first+s.high[v]-low] {
			if activity > most {
				best, most = first+int32(k), activity
			}
		}
		s.work += 2 + int64(s.high[v]-low)/2
	}
	if v, t := s.split(2 * best); s.phase[v] < t {
		return 2*best + 1, most >= 0
	}
	return 2 * best, most >= 0
}
