package dispatch

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sample"
	"github.com/tstar/tstar/internal/simd"
)

// general is the engine that runs every plan: one replication at a time, from event to event, in
// plain Go and 64-bit time. Its cost for each activity hardly grows with the portfolio.
type general struct {
	plan                  *loaded
	version, linksVersion int

	steps      []step       // by activity, and one more that closes the last ranges
	successors []int32      // by FS links with no lag, which are met when the work ends
	links      []model.Link // all others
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

	// The replication in progress. Until an activity starts, start is the time before which it may
	// not; and until its finish is settled, finish is likewise a bound.
	now                  Tick
	start, finish        []Tick
	unmet, unmetFinishes []int32
	settled              []int32

	// The last batch: lane after lane, each by activity.
	batchWork, batchStarts, batchFinishes []Tick
	drawn                                 []int32
	replayStarts, replayFinishes          []Tick
}

// A step is what the engine reads of an activity. Its ranges end where those of the next begin.
type step struct {
	demand                    pack
	rank                      int32
	successors, links, claims int32
	// plain says that it has no links but its successors, no claims, no clock and no held finish.
	plain bool
}

// started stands in unmet for an activity that has started.
const started = -1

// run follows the plan on the given durations. At first, start holds the releases.
func (g *general) run(work, start, finish []Tick) {
	g.begin(start, finish)
	steps, unmet, order, roots := g.steps, g.unmet, g.plan.order, g.plan.roots
	free, left := g.levels, len(work)
	now, release := Tick(0), Tick(0)
	for left > 0 {
		// Take in all that happens now.
		if release <= now {
			roots, release = g.admitRoots(roots, now)
		}
		next, slot := g.agenda.earliest(now)
		for ; next <= now; next, slot = g.agenda.earliest(now) {
			a := g.agenda.take(slot)
			s := &steps[a]
			if unmet[a] != started {
				g.ready.addIf(s.rank, 1)
				continue
			}
			free += s.demand
			if !s.plain {
				g.queues.giveBack(g.claimsOf(a))
			}
			for _, to := range g.successors[s.successors:steps[a+1].successors] {
				unmet[to]--
				if start[to] <= now {
					g.ready.addIf(steps[to].rank, flag(unmet[to] == 0))
				} else if unmet[to] == 0 {
					g.agenda.add(to, start[to], now)
				}
			}
		}

		// Start what can start. While nothing new happens, the search goes on from where it was.
		for from := int32(0); next > now; {
			rank := g.ready.first(free, from)
			if len(g.queues.called) > 0 {
				rank = g.recall(rank, free)
			}
			if rank == noRank {
				break
			}
			a := order[rank]
			s := &steps[a]
			g.ready.remove(rank)
			from = rank
			end := now + work[a]
			if s.plain {
				start[a], finish[a], unmet[a] = now, end, started
				g.agenda.add(a, end, now)
				next = min(next, end)
			} else {
				g.now = now
				ok := g.tryStart(a, work[a])
				if next, _ = g.agenda.earliest(now); !ok {
					continue
				}
			}
			free -= s.demand
			left--
		}
		if now = min(next, release); now == never {
			panic("dispatch: the plan has a demand above its level, or a cycle of holds")
		}
	}
	g.drain()
}

func (g *general) begin(start, finish []Tick) {
	g.start, g.finish = start, finish
	copy(g.unmet, g.plan.startLinks)
	if len(g.finishLinks) > 0 {
		copy(g.unmetFinishes, g.finishLinks)
		clear(finish)
	}
}

// drain leaves the agenda and the queues as the next replication needs them.
func (g *general) drain() {
	q := &g.agenda
	q.used, q.slots, q.far = 0, [64]uint64{}, q.far[:0]
	if len(g.queues.claims) > 0 {
		g.queues.called = g.queues.called[:0]
		for s := range g.queues.resources {
			g.queues.resources[s].free, g.queues.resources[s].called = g.plan.levels[s], noRank
		}
	}
}

// admitRoots makes ready the roots that are released. It returns the others and their first release.
func (g *general) admitRoots(roots []int32, now Tick) ([]int32, Tick) {
	for i, a := range roots {
		if release := g.plan.releases[a]; release > now {
			return roots[i:], release
		}
		if g.start[a] > now { // its delivery is scattered
			g.agenda.add(a, g.start[a], now)
		} else {
			g.ready.addIf(g.steps[a].rank, 1)
		}
	}
	return nil, never
}

// recall returns to the ready set the queueing activities that could go before the given rank, and
// returns the rank that is then first.
func (g *general) recall(first int32, free pack) int32 {
	for {
		rank := g.queues.recall(first)
		if rank == noRank {
			return first
		}
		if g.ready.addIf(rank, 1); free.covers(g.demands[rank]) {
			return rank
		}
	}
}

func (g *general) claimsOf(a int32) []claim {
	return g.queues.claims[g.steps[a].claims:g.steps[a+1].claims]
}

// tryStart starts an activity that is not plain, unless it must queue or wait for its clock.
func (g *general) tryStart(a int32, work Tick) bool {
	claims := g.claimsOf(a)
	if !g.queues.admit(claims) {
		return false
	}
	start, end := g.now, g.now+work
	if g.plan.model.Clocked {
		if start, end = g.plan.model.Activities[a].Work(g.now, work); start > g.now {
			g.agenda.add(a, start, g.now)
			return false
		}
	}
	g.queues.take(claims)
	g.start[a], g.unmet[a] = start, started
	g.agenda.add(a, end, start)
	if len(g.finishLinks) == 0 {
		g.finish[a] = end
		g.pass(a, true, true)
		return true
	}
	g.pass(a, true, false)
	for g.holdFinish(a, end); len(g.settled) > 0; {
		last := len(g.settled) - 1
		a, g.settled = g.settled[last], g.settled[:last]
		g.pass(a, false, true)
	}
	return true
}

// pass gives effect to the activity's links from its start, from its finish, or both.
func (g *general) pass(a int32, fromStart, fromFinish bool) {
	links := g.links[g.steps[a].links:g.steps[a+1].links]
	for k := range links {
		l := &links[k]
		if l.Type.FromStart() && !fromStart || !l.Type.FromStart() && !fromFinish {
			continue
		}
		due := l.Due(g.start[a], g.finish[a])
		if l.Type.ToFinish() {
			g.holdFinish(l.To, due)
			continue
		}
		g.start[l.To] = max(g.start[l.To], due)
		if g.unmet[l.To]--; g.unmet[l.To] == 0 {
			g.agenda.add(l.To, max(g.start[l.To], g.now), g.now)
		}
	}
}

func (g *general) holdFinish(a int32, until Tick) {
	g.finish[a] = max(g.finish[a], until)
	if g.unmetFinishes[a]--; g.unmetFinishes[a] == 0 {
		g.settled = append(g.settled, a)
	}
}

func (g *general) replay(durations []Tick) (starts, finishes []Tick) {
	n := len(durations)
	g.replayStarts, g.replayFinishes = sized(g.replayStarts, n), sized(g.replayFinishes, n)
	copy(g.replayStarts, g.plan.releases)
	g.run(durations, g.replayStarts, g.replayFinishes)
	return g.replayStarts, g.replayFinishes
}

// runBatch runs the first count lanes of the draws, at most sample.Group.
func (g *general) runBatch(path simd.Path, d *draws, count int) {
	const chunk = 256 // rows that stay in the first cache while they are turned into lanes
	n := len(g.unmet)
	g.drawn = sized(g.drawn, chunk*sample.Group)
	g.batchWork, g.batchStarts, g.batchFinishes = sized(g.batchWork, count*n), sized(g.batchStarts, count*n), sized(g.batchFinishes, count*n)
	for first := 0; first < n; first += chunk {
		end := min(n, first+chunk)
		d.fill(path, g.drawn, sample.Group, int32(first), int32(end))
		for lane := range count {
			work, drawn := g.batchWork[lane*n:][first:end], g.drawn[lane:]
			for i := range work {
				work[i] = Tick(drawn[i*sample.Group])
			}
			copy(g.batchStarts[lane*n:][first:end], g.plan.releases[first:])
		}
		if c := &g.plan.scatter; c.inUse() {
			sample.Fill(path, g.drawn, sample.Group, c.variates[first:end], &d.keys)
			for lane := range count {
				for i, shift := range c.shifts[first:end] {
					g.batchStarts[lane*n+first+i] += Tick(g.drawn[i*sample.Group+lane]) << shift
				}
			}
		}
	}
	for at := 0; at < count*n; at += n {
		g.run(g.batchWork[at:][:n], g.batchStarts[at:][:n], g.batchFinishes[at:][:n])
	}
}

func (g *general) column(values []Tick, activity int32, out []Tick) {
	for lane := range out {
		out[lane] = values[lane*len(g.unmet)+int(activity)]
	}
}

func (g *general) starts(activity int32, out []Tick)    { g.column(g.batchStarts, activity, out) }
func (g *general) durations(activity int32, out []Tick) { g.column(g.batchWork, activity, out) }

func (g *general) latestFinish(activities []int32, out []Tick) {
	for lane := range out {
		finishes, latest := g.batchFinishes[lane*len(g.unmet):], Tick(0)
		for _, a := range activities {
			latest = max(latest, finishes[a])
		}
		out[lane] = latest
	}
}
