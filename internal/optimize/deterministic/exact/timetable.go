package exact

import "math/bits"

// A timetable sums the compulsory parts: an activity works from its latest start to its earliest
// end, wherever it goes. The resources lie side by side in a word, each under a guard bit.
type timetable struct {
	width    int
	guard    uint64
	words    []uint64 // by activity: its demands
	used     []uint64 // by slot
	from, to []int32  // by activity: the part that is in used
	covering []int32
}

func newTimetable(p *Problem) timetable {
	n := len(p.Durations)
	t := timetable{width: p.laneWidth(), words: make([]uint64, n), used: make([]uint64, max(0, p.Deadline)), from: make([]int32, n), to: make([]int32, n)}
	for r, resource := range p.Resources {
		t.guard |= 1 << ((r+1)*t.width - 1)
		for i, units := range resource.Demands {
			t.words[i] |= uint64(units) << (r * t.width)
		}
	}
	return t
}

func (s *solver) levelOf(resource int) int32 { return int32(len(s.Durations) + resource) }

// pack returns the levels' bounds as a word with its guard bits set.
func (s *solver) pack(bounds []int32) uint64 {
	word := s.guard
	for r := range s.Resources {
		word |= uint64(bounds[s.levelOf(r)]) << (r * s.width)
	}
	return word
}

func (s *solver) followResources() bool {
	for i, duration := range s.Durations {
		from, to := s.high[i], max(s.high[i], s.low[i]+duration)
		if from == s.from[i] && to == s.to[i] {
			continue
		}
		for t := s.from[i]; t < s.to[i]; t++ {
			s.used[t] -= s.words[i]
		}
		for t := from; t < to; t++ {
			s.used[t] += s.words[i]
		}
		s.from[i], s.to[i] = from, to
	}
	s.work += 14*int64(len(s.Durations)) + int64(len(s.used))
	return s.raiseLevels() && s.capLevels() && s.pushStarts()
}

// raiseLevels makes each level cover the compulsory parts.
func (s *solver) raiseLevels() bool {
	levels := s.pack(s.low)
	for t, used := range s.used {
		for short := s.guard &^ (levels - used); short != 0; short = s.guard &^ (levels - used) {
			r, first := bits.TrailingZeros64(short)/s.width, len(s.reasons)
			units := s.explainSlot(r, int32(t), -1, s.high[s.levelOf(r)])
			if !s.set(entry{literal: s.atLeast(s.levelOf(r), units), source: -1, reason: s.reasons[first:]}) {
				return false
			}
			levels = s.pack(s.low)
		}
	}
	return true
}

// capLevels keeps each level within what the others leave of the ceiling.
func (s *solver) capLevels() bool {
	for r, resource := range s.Resources {
		others := 0.0
		for o := range s.Resources {
			if o != r {
				others += s.Resources[o].Costs[s.low[s.levelOf(o)]]
			}
		}
		most := s.high[s.levelOf(r)]
		for most >= 0 && others+resource.Costs[most] >= s.Ceiling {
			most--
		}
		if most == s.high[s.levelOf(r)] {
			continue
		}
		first := len(s.reasons)
		for o := range s.Resources {
			if v := s.levelOf(o); o != r {
				s.reasons = append(s.reasons, s.atLeast(v, s.low[v])^1)
			}
		}
		if !s.set(entry{literal: s.atMost(s.levelOf(r), most), source: -1, reason: s.reasons[first:]}) {
			return false
		}
	}
	return true
}

// pushStarts moves each activity off the slots where the compulsory parts leave it no room.
func (s *solver) pushStarts() bool {
	levels := s.pack(s.high)
	for k, duration := range s.Durations {
		i, word := int32(k), s.words[k]
		if s.low[i] == s.high[i] || word == 0 {
			continue
		}
		from, to := s.from[i], s.to[i]
		for t := s.low[i] + duration - 1; t >= s.low[i]; t-- {
			if short := s.guard &^ (levels - s.used[t] - word); short != 0 && (t < from || t >= to) {
				if !s.push(i, t, short, s.atLeast(i, t-duration+1), s.atLeast(i, t+1)) {
					return false
				}
				t = s.low[i] + duration
			}
		}
		for t := s.high[i]; t < s.high[i]+duration; t++ {
			if short := s.guard &^ (levels - s.used[t] - word); short != 0 && (t < from || t >= to) {
				if !s.push(i, t, short, s.atMost(i, t), s.atMost(i, t-duration)) {
					return false
				}
				t = s.high[i] - 1
			}
		}
	}
	return true
}

// push concludes from the premise that the activity, which cannot work in the slot, lies beyond it.
func (s *solver) push(activity, slot int32, short uint64, premise, conclusion int32) bool {
	r, first := bits.TrailingZeros64(short)/s.width, len(s.reasons)
	v, demand := s.levelOf(r), s.Resources[r].Demands[activity]
	units := s.explainSlot(r, slot, activity, s.high[v]-demand)
	s.reasons = append(s.reasons, premise^1, s.atLeast(v, units+demand))
	return s.set(entry{literal: conclusion, source: -1, reason: s.reasons[first:]})
}

// explainSlot adds to the reasons why other activities work in the slot, and returns their units.
// It leaves out those that are not needed to exceed the limit, since shorter clauses prune more.
func (s *solver) explainSlot(resource int, slot, except, limit int32) (units int32) {
	demands := s.Resources[resource].Demands
	s.covering = s.covering[:0]
	for i, demand := range demands {
		if s.from[i] <= slot && slot < s.to[i] && demand > 0 && int32(i) != except {
			s.covering, units = append(s.covering, int32(i)), units+demand
		}
	}
	for _, i := range s.covering {
		if units-demands[i] > limit {
			units -= demands[i]
		} else {
			s.reasons = append(s.reasons, s.atMost(i, slot)^1, s.atLeast(i, slot-s.Durations[i]+1)^1)
		}
	}
	s.work += 20 + int64(len(demands))
	return units
}
