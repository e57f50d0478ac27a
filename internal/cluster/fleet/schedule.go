package fleet

import (
	"cmp"
	"slices"
	"time"
)

const (
	// idleCredit lets a job that pauses between rounds keep its lead over one that never pauses.
	idleCredit = time.Second
	// mostHeld stops a batch whose answers come faster than they are merged from filling memory.
	mostHeld = 256 << 20

	// A task is overdue after lateness times what is usual for it, but never before the floor:
	// the lower one once its batch has answers to compare it with.
	lateness                   = 3
	floorInBatch, floorAtFirst = 300 * time.Millisecond, time.Second
	// shunned is for how long a worker that was overtaken is the last choice.
	shunned = 10 * time.Second

	// A task that has lost suspectAfter workers runs alone, after a pause that outlasts any one
	// outage, so that it alone can be blamed. After mostLosses it fails its job.
	suspectAfter, mostLosses = 2, 5
)

// dispatch hands out tasks until threads or tasks run out. Each goes to the job that has the
// fewest running and, among those, has been served least.
func (f *Fleet) dispatch(now time.Time) {
	for slices.ContainsFunc(f.links, (*link).free) {
		slices.SortStableFunc(f.batches, func(a, b *batch) int {
			return cmp.Or(cmp.Compare(len(a.running), len(b.running)), cmp.Compare(a.job.served, b.job.served))
		})
		if started, due := f.startOne(now); !started {
			if !due.IsZero() {
				f.timer.Reset(due.Sub(now))
			}
			return
		}
	}
}

// startOne starts a task of the first batch that has one ready, or else says when the next falls due.
func (f *Fleet) startOne(now time.Time) (started bool, next time.Time) {
	for _, b := range f.batches {
		u, due := b.candidate()
		switch {
		case u == nil:
		case due.After(now):
			if next.IsZero() || due.Before(next) {
				next = due
			}
		default:
			if l := f.choose(b.job, u, now); l != nil {
				f.start(b, u, l, now)
				return true, time.Time{}
			}
		}
	}
	return false, next
}

// candidate returns the task that the batch would run next, if any, and from when. Once all have
// been given out, that is a second copy of the one that has run longest.
func (b *batch) candidate() (*unit, time.Time) {
	if b.err != nil || b.held > mostHeld || len(b.running) > 0 && b.running[0].suspect() {
		return nil, time.Time{}
	}
	if len(b.queue) == 0 && b.next < b.Count {
		b.queue = append(b.queue, &unit{index: b.next})
		b.next++
	}
	if len(b.queue) > 0 {
		if u := b.queue[0]; !u.suspect() || len(b.running) == 0 {
			return u, u.notBefore
		}
		return nil, time.Time{}
	}
	for _, u := range b.running {
		if len(u.attempts) == 1 && !u.suspect() {
			return u, u.attempts[0].began.Add(b.patience())
		}
	}
	return nil, time.Time{}
}

func (u *unit) suspect() bool { return u.losses >= suspectAfter }

func (b *batch) patience() time.Duration {
	if b.answered == 0 {
		return max(floorAtFirst, lateness*b.job.longest)
	}
	return max(floorInBatch, lateness*b.spent/time.Duration(b.answered))
}

// choose returns the best free worker that is not already on the task: one that has kept up, is
// least busy, has the request, and has rested longest, in that order.
func (f *Fleet) choose(j *Job, u *unit, now time.Time) *link {
	var best *link
	for _, l := range f.links {
		if !l.free() || len(u.attempts) > 0 && u.attempts[0].link == l {
			continue
		}
		if best == nil || cmp.Or(
			prefer(now.Sub(l.overtaken) > shunned, now.Sub(best.overtaken) > shunned),
			cmp.Compare(len(l.attempts)*best.worker.Threads, len(best.attempts)*l.worker.Threads),
			prefer(j.deliveries[l] != nil, j.deliveries[best] != nil),
			l.used.Compare(best.used),
		) < 0 {
			best = l
		}
	}
	return best
}

// prefer orders true before false.
func prefer(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}
