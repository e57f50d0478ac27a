package coordinator

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

const (
	// runningBytes bounds the requests of the large jobs that run at once, and so the memory of
	// the leader and of each worker. One job may always run, whatever its size.
	runningBytes = 64 << 20
	smallRequest = 1 << 20

	// turn is how long a job runs before it may have to make room for one that has not yet begun.
	turn = 5 * time.Second
)

// A gate decides which jobs run. Those that do share the workers equally; the gate sees to it that
// a short job also gets past long ones that have taken every place.
type gate struct {
	mostJobs, mostBytes int

	mu      sync.Mutex
	staffed bool
	emptied chan struct{} // set once the gate is closed
	waiting []*ticket     // the next first
	running []*ticket
}

// A ticket is one job's claim to run.
type ticket struct {
	order   int64
	size    int
	hadTurn bool
	// suspect is set while the job may be what has brought leaders down. Suspects run one at a
	// time, so that only the guilty one goes on collecting blame.
	suspect bool

	admitted chan struct{} // closed when it may run
	yield    chan struct{} // closed when it should save itself and leave
	since    time.Time
}

// weight is the ticket's share of mostBytes. Small jobs are bounded by their number.
func (t *ticket) weight() int {
	if t.size <= smallRequest {
		return 0
	}
	return t.size
}

// rank puts first the jobs that may turn out to be short.
func (t *ticket) rank() int {
	switch {
	case t.hadTurn:
		return 2
	case t.weight() > 0:
		return 1
	}
	return 0
}

func (g *gate) join(t *ticket) {
	t.admitted, t.yield = make(chan struct{}), make(chan struct{})
	g.change(func() {
		at, _ := slices.BinarySearchFunc(g.waiting, t, func(a, b *ticket) int {
			return cmp.Or(cmp.Compare(a.rank(), b.rank()), cmp.Compare(a.order, b.order))
		})
		g.waiting = slices.Insert(g.waiting, at, t)
	})
}

// crowded reports whether a ticket waits for other jobs, rather than for workers or a new leader.
func (g *gate) crowded(t *ticket) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.staffed && g.emptied == nil && !closed(t.admitted)
}

func (g *gate) leave(t *ticket) {
	g.change(func() {
		same := func(other *ticket) bool { return other == t }
		g.waiting, g.running = slices.DeleteFunc(g.waiting, same), slices.DeleteFunc(g.running, same)
	})
}

// acquit clears a suspect that has advanced.
func (g *gate) acquit(t *ticket) { g.change(func() { t.suspect = false }) }

// setStaffed says whether there are workers. Without them no job begins.
func (g *gate) setStaffed(staffed bool) { g.change(func() { g.staffed = staffed }) }

// close admits no more, asks all to yield, and returns a channel that is closed once they have.
func (g *gate) close() <-chan struct{} {
	emptied := make(chan struct{})
	g.change(func() {
		g.emptied = emptied
		for _, t := range g.running {
			t.askToYield()
		}
	})
	return emptied
}

func (t *ticket) askToYield() {
	if !closed(t.yield) {
		close(t.yield)
	}
}

// change applies an event, and admits whom it can.
func (g *gate) change(event func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	event()
	if g.emptied != nil && len(g.running) == 0 && !closed(g.emptied) {
		close(g.emptied)
	}
	for g.staffed && g.emptied == nil {
		at := g.next()
		if at < 0 || !g.hasPlace() || !g.hasMemory(g.waiting[at]) {
			return
		}
		t := g.waiting[at]
		g.waiting, g.running = slices.Delete(g.waiting, at, at+1), append(g.running, t)
		t.since = time.Now()
		close(t.admitted)
	}
}

// next returns the index of the ticket whose turn it is, or -1.
func (g *gate) next() int {
	onTrial := slices.ContainsFunc(g.running, func(t *ticket) bool { return t.suspect })
	return slices.IndexFunc(g.waiting, func(t *ticket) bool { return !t.suspect || !onTrial })
}

func (g *gate) hasPlace() bool { return len(g.running) < g.mostJobs }

func (g *gate) hasMemory(t *ticket) bool {
	var taken int
	for _, other := range g.running {
		taken += other.weight()
	}
	return taken == 0 || t.weight() == 0 || taken+t.weight() <= g.mostBytes
}

// makeRoom asks one job that has had its turn to yield, if one that has not is kept out. It picks
// the latest, so that long jobs still finish in their order.
func (g *gate) makeRoom(now time.Time) {
	g.mu.Lock()
	defer g.mu.Unlock()
	at := g.next()
	if !g.staffed || at < 0 || g.waiting[at].hadTurn {
		return
	}
	var latest *ticket
	for _, t := range g.running {
		inTheWay := !g.hasPlace() || t.weight() > 0
		if inTheWay && now.Sub(t.since) >= turn && !closed(t.yield) && (latest == nil || t.order > latest.order) {
			latest = t
		}
	}
	if latest != nil {
		latest.askToYield()
	}
}

type census struct{ waiting, running int }

func (g *gate) count() census {
	g.mu.Lock()
	defer g.mu.Unlock()
	return census{len(g.waiting), len(g.running)}
}
