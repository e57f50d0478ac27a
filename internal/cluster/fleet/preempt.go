package fleet

import (
	"slices"
	"time"
)

// preemptAfter is how long a short job of a caller with no threads waits for another caller's task
// to end, before that task is stopped. The tasks of a very large job take seconds.
const preemptAfter = 300 * time.Millisecond

// preempt stops a task for each caller that has waited too long. Only jobs that have had less than
// longJob cause this, and no task is stopped twice, so little work is lost and all tasks end.
func (d *dispatcher) preempt() {
	for _, c := range d.callers {
		first := c.jobs[0]
		if c.threads > 0 || first.waitingSince.IsZero() || first.served >= longJob {
			continue
		}
		if due := slices.MaxFunc([]time.Time{first.waitingSince, c.preemptedAt}, time.Time.Compare).Add(preemptAfter); due.After(d.now) {
			d.comeBackAt(due)
		} else if a := d.cheapestToStop(); a != nil {
			c.preemptedAt, a.task.preempted, a.preempted = d.now, true, true
			a.cancel()
		}
	}
}

// cheapestToStop returns the latest task of the last job of the caller that has the most, or nil.
func (d *dispatcher) cheapestToStop() *attempt {
	richest := slices.MaxFunc(d.callers, fairestFirst)
	for _, j := range slices.Backward(richest.jobs) {
		if j.batch == nil {
			continue
		}
		for entry := j.batch.running.Back(); entry != nil; entry = entry.Prev() {
			if t := entry.Value.(*openTask); !t.preempted && !t.suspect() && len(t.attempts) > 0 {
				return t.attempts[0]
			}
		}
	}
	return nil
}
