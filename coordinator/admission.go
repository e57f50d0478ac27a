package coordinator

import (
	"slices"
	"sync"
	"time"

	"github.com/tstar/tstar/internal/cluster/fleet"
)

const (
	// runningBytes bounds the requests of the large jobs that run at once, and so the memory of
	// the leader and of each worker. One job may always run, whatever its size.
	runningBytes = 64 << 20
	smallRequest = 1 << 20

	// firstTurn is how long a job runs before it counts as long, and may have to make room for one
	// that could still be short.
	firstTurn = 5 * time.Second
	// rotateEvery is how often the callers take turns at being first, which matters where the places
	// or the memory cannot be divided equally. Each change of hands costs a job a save and a reload.
	rotateEvery = 20 * time.Second
)

// An admission decides which jobs run, within a number of places and an amount of memory; the fleet
// shares the workers among those. After each event it works out afresh which jobs should run, asks
// the others to yield, and admits the chosen ones as room is made.
type admission struct {
	mostJobs, mostBytes int

	mu         sync.Mutex
	hasWorkers bool
	emptied    chan struct{}  // set once it is closed
	queues     []*callerQueue // in the order in which places are dealt
	running    []*ticket
}

// A callerQueue is one caller's tickets, running or not, in the order of their claims.
type callerQueue struct {
	caller  string
	tickets []*ticket
}

// A ticket is one job's claim to run.
type ticket struct {
	fleet.Claim
	size int
	long bool // it has had its firstTurn
	// suspect is set while the job may be what has brought leaders down. Suspects run one at a
	// time, so that only the guilty one goes on collecting blame.
	suspect bool

	admitted chan struct{} // closed when it may run
	yield    chan struct{} // closed when it should save itself and leave
}

// weight is the ticket's share of mostBytes. Small jobs are bounded by their number.
func (t *ticket) weight() int {
	if t.size <= smallRequest {
		return 0
	}
	return t.size
}

func (t *ticket) askToYield() {
	if !closed(t.yield) {
		close(t.yield)
	}
}

func (a *admission) join(t *ticket) {
	t.admitted, t.yield = make(chan struct{}), make(chan struct{})
	a.change(func() {
		if a.queueOf(t) == nil { // a caller that has had nothing comes first
			a.queues = slices.Insert(a.queues, 0, &callerQueue{caller: t.Caller})
		}
		q := a.queueOf(t)
		at, _ := slices.BinarySearchFunc(q.tickets, t, func(a, b *ticket) int { return a.Compare(b.Claim) })
		q.tickets = slices.Insert(q.tickets, at, t)
	})
}

// rejoin puts a ticket that has yielded back among the waiting. Its caller keeps its turn.
func (a *admission) rejoin(t *ticket) {
	a.change(func() {
		a.running = without(a.running, t)
		t.admitted, t.yield = make(chan struct{}), make(chan struct{})
	})
}

func (a *admission) leave(t *ticket) {
	a.change(func() {
		a.running = without(a.running, t)
		q := a.queueOf(t)
		if q.tickets = without(q.tickets, t); len(q.tickets) == 0 {
			a.queues = without(a.queues, q)
		}
	})
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}

func (a *admission) queueOf(t *ticket) *callerQueue {
	if at := slices.IndexFunc(a.queues, func(q *callerQueue) bool { return q.caller == t.Caller }); at >= 0 {
		return a.queues[at]
	}
	return nil
}

// waitsForOthers reports whether a ticket waits for other jobs, rather than for workers or a new leader.
func (a *admission) waitsForOthers(t *ticket) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.hasWorkers && a.emptied == nil && !closed(t.admitted)
}

// acquit clears a suspect that has advanced.
func (a *admission) acquit(t *ticket) { a.change(func() { t.suspect = false }) }

func (a *admission) markLong(t *ticket) { a.change(func() { t.long = true }) }

// setHasWorkers says whether there are workers. Without them no job begins.
func (a *admission) setHasWorkers(has bool) { a.change(func() { a.hasWorkers = has }) }

// rotate makes the first caller the last.
func (a *admission) rotate() {
	a.change(func() {
		if len(a.queues) > 1 {
			a.queues = append(a.queues[1:], a.queues[0])
		}
	})
}

// close admits no more, asks all to yield, and returns a channel that is closed once they have.
func (a *admission) close() <-chan struct{} {
	emptied := make(chan struct{})
	a.change(func() {
		a.emptied = emptied
		for _, t := range a.running {
			t.askToYield()
		}
	})
	return emptied
}

// change applies an event, and acts on it.
func (a *admission) change(event func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	event()
	if a.emptied != nil && len(a.running) == 0 && !closed(a.emptied) {
		close(a.emptied)
	}
	if a.emptied != nil || !a.hasWorkers {
		return
	}
	chosen := a.choose()
	for _, t := range a.running {
		if !slices.Contains(chosen, t) {
			t.askToYield()
		}
	}
	for _, t := range chosen {
		if !closed(t.admitted) && a.fitsBeside(a.running, t) {
			a.running = append(a.running, t)
			close(t.admitted)
		}
	}
}

// choose deals the places to the callers, one each in turn. A ticket that does not fit is passed over.
func (a *admission) choose() (chosen []*ticket) {
	hands := make([][]*ticket, len(a.queues))
	for i, q := range a.queues {
		hands[i] = q.inTurn()
	}
	for len(hands) > 0 && len(chosen) < a.mostJobs {
		hand := hands[0]
		hands = hands[1:]
		if at := slices.IndexFunc(hand, func(t *ticket) bool { return a.fitsBeside(chosen, t) }); at >= 0 {
			chosen, hands = append(chosen, hand[at]), append(hands, hand[at+1:])
		}
	}
	return chosen
}

// inTurn returns the tickets in the order of their claims, except that the oldest of the highest
// priority that could still be short comes first. So long jobs never hold every place against it.
func (q *callerQueue) inTurn() []*ticket {
	at := slices.IndexFunc(q.tickets, func(t *ticket) bool { return !t.long })
	if at <= 0 || q.tickets[at].Priority < q.tickets[0].Priority {
		return q.tickets
	}
	return slices.Concat(q.tickets[at:at+1], q.tickets[:at], q.tickets[at+1:])
}

func (a *admission) fitsBeside(others []*ticket, t *ticket) bool {
	var taken int
	for _, other := range others {
		if taken += other.weight(); t.suspect && other.suspect {
			return false
		}
	}
	return len(others) < a.mostJobs && (taken == 0 || t.weight() == 0 || taken+t.weight() <= a.mostBytes)
}

type jobCounts struct{ waiting, running int }

func (a *admission) count() jobCounts {
	a.mu.Lock()
	defer a.mu.Unlock()
	counts := jobCounts{waiting: -len(a.running), running: len(a.running)}
	for _, q := range a.queues {
		counts.waiting += len(q.tickets)
	}
	return counts
}
