package exact

import "slices"

// analysis is the room in which a conflict is traced back.
type analysis struct {
	needed    []int32 // by entry: the tightest of its literals that the conflict rests on, plus 1
	strongest []int32 // by variable and direction: the same among the earlier levels
	earlier   []int32 // the places in strongest that are in use
	single    [1]int32
}

// tighter reports whether a implies b, which bounds the same variable from the same side.
func tighter(a, b int32) bool { return a == b || (a > b) == (a&1 == 0) }

func (s *solver) side(literal int32) int32 { return literal>>1>>s.shift<<1 | literal&1 }

func (s *solver) entryOf(literal int32) *entry { return &s.trail[s.cause[literal>>1]] }

// learn traces the conflict back to a single bound of its last level, adds the clause that forbids
// that bound together with the earlier ones, and jumps back to where the clause takes effect. It
// reports false if the conflict rests on no decision.
func (s *solver) learn() bool {
	last := int32(0)
	for _, l := range s.conflict {
		last = max(last, s.entryOf(l).level)
	}
	if last == 0 {
		return false
	}
	literals := s.shorten(s.trace(last))

	back, seen, rank := int32(0), make([]bool, last), int32(1)
	for k := 1; k < len(literals); k++ {
		at := s.entryOf(literals[k]).level
		if !seen[at] {
			seen[at], rank = true, rank+1
		}
		if at > back {
			back, literals[1], literals[k] = at, literals[k], literals[1]
		}
	}
	s.backtrack(int(back))
	if len(literals) > 1 {
		s.attach(&Clause{literals, rank})
	}
	s.decay()
	return s.set(entry{literal: literals[0], source: -1, reason: literals[1:]})
}

// trace returns the one bound of the last level through which the conflict passes, and leaves the
// bounds of earlier levels in strongest.
func (s *solver) trace(last int32) int32 {
	s.needed = append(s.needed[:0], make([]int32, len(s.trail))...)
	open := 0
	for at, reason := len(s.trail), s.conflict; ; {
		for _, l := range reason {
			l ^= 1
			slot, level := &s.needed[s.cause[l>>1]], s.entryOf(l).level
			switch {
			case level == 0:
				continue
			case level < last:
				if slot = &s.strongest[s.side(l)]; *slot == 0 {
					s.earlier = append(s.earlier, s.side(l))
				}
			case *slot == 0:
				open++
			}
			if s.activity[l>>1] += s.bump; *slot == 0 || tighter(l, *slot-1) {
				*slot = l + 1
			}
		}
		s.work += 10 + 8*int64(len(reason))
		at--
		for s.needed[at] == 0 {
			at--
		}
		e, literal := &s.trail[at], s.needed[at]-1
		if open--; open == 0 {
			return literal
		}
		if reason = s.reasonOf(e, literal); e.clause != nil {
			e.clause.Rank = max(min(e.clause.Rank, 2), e.clause.Rank-1)
		}
	}
}

// shorten returns the clause, without the bounds that follow from others in it, and clears strongest.
func (s *solver) shorten(pivot int32) []int32 {
	literals := append(make([]int32, 0, len(s.earlier)+1), pivot^1)
	for _, side := range s.earlier {
		l := s.strongest[side] - 1
		if side != s.side(pivot) && !s.follows(l, s.cause[l>>1], 3) {
			literals = append(literals, l^1)
		}
	}
	for _, side := range s.earlier {
		s.strongest[side] = 0
	}
	s.earlier = s.earlier[:0]
	return literals
}

// follows reports whether the literal's reasons, to some depth, are implied by bounds of the clause
// that were set before the given entry.
func (s *solver) follows(literal, before int32, depth int) bool {
	e := s.entryOf(literal)
	if depth == 0 || e.source < 0 && e.reason == nil {
		return false
	}
	return !slices.ContainsFunc(s.reasonOf(e, literal), func(l int32) bool {
		s.work += 8
		l ^= 1
		known := s.strongest[s.side(l)] - 1
		implied := s.entryOf(l).level == 0 || known >= 0 && tighter(known, l) && s.cause[known>>1] < before
		return !implied && !s.follows(l, before, depth-1)
	})
}

// decay makes later conflicts count for more.
func (s *solver) decay() {
	if s.bump *= 1.04; s.bump > 1e20 {
		for k := range s.activity {
			s.activity[k] /= s.bump
		}
		s.bump = 1
	}
}
