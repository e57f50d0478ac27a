package exact

// propagate tightens bounds until nothing follows, and reports false on a conflict. The cheap rules
// come first.
func (s *solver) propagate() bool {
	for {
		for ; s.head < len(s.trail); s.head++ {
			literal := s.trail[s.head].literal
			if !s.followLinks(literal) {
				return false
			}
			for l := literal; s.cause[l>>1] == int32(s.head); l = weaker(l) {
				if !s.visitClauses(l ^ 1) {
					return false
				}
			}
		}
		if !s.followResources() {
			return false
		}
		if s.head == len(s.trail) {
			return true
		}
	}
}

func (s *solver) followLinks(literal int32) bool {
	v, t := s.split(literal)
	if int(v) >= len(s.Durations) {
		return true
	}
	if literal&1 == 0 {
		for _, w := range s.After[v] {
			if d := s.Durations[v]; t+d > s.low[w] && !s.set(entry{literal: s.atLeast(w, t+d), source: v, offset: -d}) {
				return false
			}
		}
		return true
	}
	for _, u := range s.Before[v] {
		if d := s.Durations[u]; t-1-d < s.high[u] && !s.set(entry{literal: s.atMost(u, t-1-d), source: v, offset: d}) {
			return false
		}
	}
	return true
}

// visitClauses finds another literal to watch in each clause that watches one now false, or else
// makes the clause's last open literal hold.
func (s *solver) visitClauses(failed int32) bool {
	watches, holds, kept := s.watches[failed], s.holds, 0
	s.work += 2 + 2*int64(len(watches))
	for at, w := range watches {
		if !holds[w.blocker] {
			literals := w.clause.Literals
			if literals[0] == failed {
				literals[0], literals[1] = literals[1], failed
			}
			if w.blocker = literals[0]; !holds[w.blocker] {
				k := 2
				for k < len(literals) && holds[literals[k]^1] {
					k++
				}
				if s.work += 20 + int64(k)/2; k < len(literals) {
					literals[1], literals[k] = literals[k], failed
					s.watches[literals[1]] = append(s.watches[literals[1]], w)
					continue
				}
				if !s.set(entry{literal: literals[0], source: -1, reason: literals[1:], clause: w.clause}) {
					s.watches[failed] = append(watches[:kept], watches[at:]...)
					return false
				}
			}
		}
		watches[kept] = w
		kept++
	}
	s.watches[failed] = watches[:kept]
	return true
}
