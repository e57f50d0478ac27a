package dispatch

import (
	"math/bits"

	"github.com/tstar/tstar/internal/model"
)

// general is the engine that runs every plan: one replication at a time, from event to event, in
// 64-bit time. Its cost for each activity hardly grows with the portfolio.
type general struct {
	plan                  *loaded
	version, linksVersion int

	steps      []step   // by activity, and then the blanks
	details    []detail // by activity, and one more that closes the last ranges
	followers  []int32  // those that do not fit in their steps
	links      []model.Link
	linkBuffer []model.Link
	// finishLinks is by activity: how many FF and SF links govern its finish, and 1 for its own
	// work. It is empty if there are no such links.
	finishLinks []int32
	levels      pack
	demands     []pack // by rank
	usage       []usage

	agenda agenda
	ready  readySet
	queues queues
	cache  warmer

	// Where there are FF or SF links: each activity's finish, or a bound until that is settled.
	finish        []Tick
	unmetFinishes []int32
	settled       []int32

	generalBatch
}

// A step is all that the usual path reads and writes of an activity. It fills one cache line.
type step struct {
	demand pack
	start  Tick  // until it starts, the time before which it may not
	end    Tick  // of its work; until it starts, its duration
	time   Tick  // of its event in the agenda
	next   int32 // the following event in the same slot
	unmet  int32 // its links that govern the start and are not yet met; or started
	rank   uint32
	// followers are the ends of its FS links with no lag, which are met when its work ends. Blanks
	// fill the places that it has no use for, because a loop of varying length is mispredicted.
	followers [blanks]int32
	// A plain end has no further followers and no claims. A plain start has no other links, no claims,
	// no clock and no held finish.
	plainEnd, plainStart bool
	_                    [6]byte
}

// A detail holds the beginnings of an activity's ranges, which end where those of the next begin.
type detail struct{ followers, links, claims int32 }

const (
	blanks  = 3
	started = -1
)

// run follows the plan. The steps must hold their releases, durations and numbers of links.
//
// Everything that happens for a plain activity is written out here, since a call would put all the
// loop's variables back in memory.
func (g *general) run() {
	g.begin()
	steps, agenda, ready := g.steps, &g.agenda, &g.ready
	free, left := g.levels, len(g.demands)
	next, nextActivity := never, int32(noEvent) // the first event on the wheel
	for left > 0 {
		now, a := next, nextActivity
		if agenda.rare <= now {
			if now = agenda.rare; now == never {
				panic("dispatch: the plan has a demand above its level, or a cycle of holds")
			}
			a = agenda.takeRare()
		} else if slot, following := agenda.slotOf(now), steps[a].next; following != noEvent {
			agenda.heads[slot], next, nextActivity = following, steps[following].time, following
		} else if agenda.vacate(slot); agenda.used != 0 {
			nextActivity = agenda.heads[agenda.firstSlot(now)%wheelSlots]
			next = steps[nextActivity].time
		} else {
			next = never
		}

		s := &steps[a]
		x, y, z := &steps[s.followers[0]], &steps[s.followers[1]], &steps[s.followers[2]]
		if s.unmet == started && s.plainEnd && x.start <= now && y.start <= now && z.start <= now {
			free += s.demand
			x.unmet--
			ready.addIf(x.rank, flag(x.unmet == 0))
			y.unmet--
			ready.addIf(y.rank, flag(y.unmet == 0))
			z.unmet--
			ready.addIf(z.rank, flag(z.unmet == 0))
		} else {
			free += g.happen(a, now)
			next, nextActivity = agenda.first(now)
		}

		// Start what can start, unless more happens at this time.
		for ready.from = 0; next > now && agenda.rare > now; {
			wanted, rank := free.atMost(ready.most)+ready.firstRow, noRank
			if len(ready.lines) == 1 {
				rows, members := ready.fits, &ready.lines[0]
				p, q, r, s := &rows[uint16(wanted)], &rows[uint16(wanted>>16)], &rows[uint16(wanted>>32)], &rows[wanted>>48]
				for w := range members[:ready.words] {
					if found := members[w] & p[w] & q[w] & r[w] & s[w]; found != 0 {
						rank = int32(w*64 + bits.TrailingZeros64(found))
						break
					}
				}
			} else {
				ready.wanted = wanted
				ready.search(ready)
				rank = ready.found
			}
			if len(g.queues.called) > 0 {
				rank = g.recall(rank, free)
			}
			if rank == noRank {
				break
			}
			if ready.remove(uint32(rank)); len(ready.lines) > 1 {
				ready.tidy(uint32(rank))
				if a := g.plan.order[rank]; !g.cache.warm[a/warmBlock] {
					g.cache.fetch(steps, a)
				}
			}
			ready.from = rank
			a := g.plan.order[rank]
			s := &steps[a]
			end := now + s.end
			if slot := agenda.slotOf(end); s.plainStart && agenda.vacant(slot) && agenda.reaches(end, now) {
				s.start, s.end, s.unmet = now, end, started
				agenda.occupy(slot, a, s, end)
				nextActivity ^= (nextActivity ^ a) & -int32(flag(end < next))
				next = min(next, end)
			} else {
				ok := g.tryStart(a, now)
				if next, nextActivity = agenda.first(now); !ok {
					continue
				}
			}
			free -= s.demand
			left--
		}
	}
}

func (g *general) begin() {
	g.agenda.reset(g.plan)
	g.cache.reset(len(g.steps))
	g.queues.reset(g.plan.levels)
	for k := range blanks {
		g.steps[len(g.demands)+k].unmet = started // it only falls from there
	}
	copy(g.unmetFinishes, g.finishLinks)
	for a := range g.finish {
		g.finish[a] = g.plan.model.Activities[a].EarliestFinish
	}
}

// happen handles any event: the time of an activity that has not started, or else the end of its
// work. It returns what is given back to the sieves.
func (g *general) happen(a int32, now Tick) pack {
	s := &g.steps[a]
	if s.unmet != started {
		g.await(a, now)
		return 0
	}
	meet := func(followers []int32) {
		for _, to := range followers {
			if g.steps[to].unmet--; g.steps[to].unmet == 0 {
				g.await(to, now)
			}
		}
	}
	if meet(s.followers[:]); !s.plainEnd {
		meet(g.followers[g.details[a].followers:g.details[a+1].followers])
		g.queues.giveBack(g.claimsOf(a))
	}
	return s.demand
}

// await makes an activity with no unmet links ready, now or when its time comes.
func (g *general) await(a int32, now Tick) {
	if s := &g.steps[a]; s.start > now {
		g.agenda.add(a, s.start, now)
	} else {
		g.ready.addIf(s.rank, 1)
		g.ready.from = 0
	}
}

// recall returns to the ready set the queueing activities that could go before the given rank, and
// returns the rank that is then first.
func (g *general) recall(first int32, free pack) int32 {
	for {
		rank := g.queues.recall(first)
		if rank == noRank {
			return first
		}
		if g.ready.addIf(uint32(rank), 1); free.covers(g.demands[rank]) {
			return rank
		}
	}
}

func (g *general) claimsOf(a int32) []claim {
	return g.queues.claims[g.details[a].claims:g.details[a+1].claims]
}

// tryStart starts any activity that has passed the sieves, unless it must queue or wait for its clock.
func (g *general) tryStart(a int32, now Tick) bool {
	s := &g.steps[a]
	if s.plainStart {
		s.start, s.end, s.unmet = now, now+s.end, started
		g.agenda.add(a, s.end, now)
		return true
	}
	claims := g.claimsOf(a)
	if !g.queues.admit(claims) {
		return false
	}
	end := now + s.end
	if g.plan.model.Clocked {
		var start Tick
		if start, end = g.plan.model.Activities[a].Work(now, s.end); start > now {
			g.agenda.add(a, start, now)
			return false
		}
	}
	g.queues.take(claims)
	s.start, s.end, s.unmet = now, end, started
	g.agenda.add(a, end, now)
	if len(g.finishLinks) == 0 {
		g.pass(a, end, now, func(model.LinkType) bool { return true })
		return true
	}
	g.pass(a, end, now, model.LinkType.FromStart)
	for g.holdFinish(a, end); len(g.settled) > 0; {
		last := len(g.settled) - 1
		a, g.settled = g.settled[last], g.settled[:last]
		g.pass(a, g.finish[a], now, func(t model.LinkType) bool { return !t.FromStart() })
	}
	return true
}

// pass gives effect to the activity's links of the chosen types.
func (g *general) pass(a int32, finish, now Tick, chosen func(model.LinkType) bool) {
	links := g.links[g.details[a].links:g.details[a+1].links]
	for k := range links {
		l := &links[k]
		if !chosen(l.Type) {
			continue
		}
		due := l.Due(g.steps[a].start, finish)
		if l.Type.ToFinish() {
			g.holdFinish(l.To, due)
			continue
		}
		to := &g.steps[l.To]
		to.start = max(to.start, due)
		if to.unmet--; to.unmet == 0 {
			g.await(l.To, now)
		}
	}
}

func (g *general) holdFinish(a int32, until Tick) {
	g.finish[a] = max(g.finish[a], until)
	if g.unmetFinishes[a]--; g.unmetFinishes[a] == 0 {
		g.settled = append(g.settled, a)
	}
}
