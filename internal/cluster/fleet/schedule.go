package fleet

import (
	"cmp"
	"slices"
	"time"
)

const (
	// mostUnmerged stops a batch whose answers come faster than they are merged from filling memory.
	mostUnmerged = 256 << 20

	// A task is overdue after overdueFactor times what is usual for it, but never before the floor:
	// the lower one once its batch has answers to compare it with.
	overdueFactor              = 3
	floorInBatch, floorAtFirst = 300 * time.Millisecond, time.Second
	// lastChoiceFor is for how long a worker that another has outrun is the last choice.
	lastChoiceFor = 10 * time.Second
	// workersCompared bounds the choice of a worker, so that it takes no longer in a large cluster.
	workersCompared = 32

	// A task that has lost suspectAfter workers runs alone, after a pause that outlasts any one
	// outage, so that it alone can be blamed. After mostLosses it fails its job.
	suspectAfter, mostLosses = 2, 5
)

// A dispatcher hands out the free threads after one event.
type dispatcher struct {
	*Fleet
	now     time.Time
	keptFor []*Job    // each has a thread kept for its next batch
	next    time.Time // the earliest at which waiting would change the outcome; zero if never
}

// dispatch hands out tasks until threads or tasks run out.
func (f *Fleet) dispatch(now time.Time) {
	d := dispatcher{Fleet: f, now: now}
	for given := true; given && f.freeThreads > len(d.keptFor); {
		given = d.giveThread()
	}
	for _, j := range d.keptFor {
		j.caller.kept = 0
	}
	if f.freeThreads == 0 {
		d.preempt()
	}
	if !d.next.IsZero() {
		f.timer.Reset(d.next.Sub(now))
	}
}

// giveThread gives one thread to the first job in turn that can use it, of the fairest caller.
func (d *dispatcher) giveThread() (given bool) {
	slices.SortStableFunc(d.callers, fairestFirst)
	for _, c := range d.callers {
		for j, overtaking := range c.inTurn() {
			if d.keepThread(j) || d.startTask(j, overtaking) {
				return true
			}
		}
	}
	return false
}

func (d *dispatcher) keepThread(j *Job) bool {
	if !d.now.Before(j.expectedUntil) || slices.Contains(d.keptFor, j) {
		return false
	}
	d.keptFor = append(d.keptFor, j)
	j.caller.kept++
	d.comeBackAt(j.expectedUntil)
	return true
}

func (d *dispatcher) startTask(j *Job, overtaking bool) bool {
	if j.batch == nil {
		return false
	}
	t, due := j.batch.candidate()
	if t == nil {
		return false
	}
	if due.After(d.now) {
		d.comeBackAt(due)
		return false
	}
	w := d.choose(j, t)
	if w != nil {
		d.start(&attempt{batch: j.batch, task: t, worker: w, began: d.now, overtaking: overtaking})
	}
	return w != nil
}

func (d *dispatcher) comeBackAt(due time.Time) {
	if d.next.IsZero() || due.Before(d.next) {
		d.next = due
	}
}

// candidate returns the task that the batch would run next, if any, and from when. Once all have
// been given out, that is a second copy of the one that has run longest.
func (b *batch) candidate() (*openTask, time.Time) {
	oldest := b.running.Front()
	if b.err != nil || b.unmerged > mostUnmerged || oldest != nil && oldest.Value.(*openTask).suspect() {
		return nil, time.Time{}
	}
	if len(b.queue) == 0 && b.next < b.Count {
		b.queue = append(b.queue, &openTask{index: b.next})
		b.next++
	}
	if len(b.queue) > 0 {
		if t := b.queue[0]; !t.suspect() || oldest == nil {
			return t, t.notBefore
		}
		return nil, time.Time{}
	}
	for entry := oldest; entry != nil; entry = entry.Next() {
		if t := entry.Value.(*openTask); len(t.attempts) == 1 && !t.suspect() {
			return t, t.attempts[0].began.Add(b.overdueAfter())
		}
	}
	return nil, time.Time{}
}

func (t *openTask) suspect() bool { return t.losses >= suspectAfter }

func (b *batch) overdueAfter() time.Duration {
	if b.answered == 0 {
		return max(floorAtFirst, overdueFactor*b.job.longest)
	}
	return max(floorInBatch, overdueFactor*b.spent/time.Duration(b.answered))
}

// choose returns the best of the workers freed last that is not already on the task: one that has
// kept up, is least busy, has the request, and has rested longest, in that order.
func (d *dispatcher) choose(j *Job, t *openTask) *worker {
	var best *worker
	keptUp := func(w *worker) bool { return d.now.Sub(w.outrunAt) > lastChoiceFor }
	for _, w := range d.free[max(0, len(d.free)-workersCompared):] {
		if len(t.attempts) > 0 && t.attempts[0].worker == w {
			continue
		}
		if best == nil || cmp.Or(
			prefer(keptUp(w), keptUp(best)),
			cmp.Compare(len(w.attempts)*best.Threads, len(best.attempts)*w.Threads),
			prefer(j.uploads[w] != nil, j.uploads[best] != nil),
			w.used.Compare(best.used),
		) < 0 {
			best = w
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
