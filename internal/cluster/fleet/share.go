package fleet

import (
	"cmp"
	"iter"
	"slices"
	"time"
)

// How the workers are shared. Times are those of workers' threads, except for pauseBetweenBatches.
const (
	// idleCredit is how far a caller that was idle, or is new, may be behind the others. It goes
	// first until it has caught up, but cannot claim all the time that it did not use.
	idleCredit = time.Second

	// pauseBetweenBatches is how long a thread is kept for a job whose batch has just ended. Else a
	// job of many short rounds would wait for another's task in each of them.
	pauseBetweenBatches = 20 * time.Millisecond

	// Once a caller's oldest job has had longJob, one part in overtakingShare of that caller's time
	// goes to its job that has had least, so that a short job need not wait for a long one to end.
	// Up to mostOvertaking of that part can be saved up.
	longJob, mostOvertaking = time.Second, time.Second
	overtakingShare         = 10
)

// A Claim is a job's place in the order of work.
type Claim struct {
	Caller   string
	Priority int32
	Order    int64 // rises with the time of submission
}

// Compare orders the jobs of one caller: by falling priority, and then oldest first.
func (c Claim) Compare(other Claim) int {
	return cmp.Or(cmp.Compare(other.Priority, c.Priority), cmp.Compare(c.Order, other.Order))
}

// A caller is the running jobs of one name. All is under the fleet's lock.
type caller struct {
	name        string
	jobs        []*Job        // in the order of their claims
	threads     int           // that compute its tasks
	kept        int           // threads kept for its jobs, within one dispatch
	served      time.Duration // the threads' time that it has had; see idleCredit
	preemptedAt time.Time     // when another's task was last stopped for it
	overtaking  time.Duration // that its jobs may still take out of order; negative if overdrawn
}

// fairestFirst puts first the caller with the fewest threads and, among those, the least served.
func fairestFirst(a, b *caller) int {
	return cmp.Or(cmp.Compare(a.threads+a.kept, b.threads+b.kept), cmp.Compare(a.served, b.served))
}

func (f *Fleet) addJob(j *Job) {
	at := slices.IndexFunc(f.callers, func(c *caller) bool { return c.name == j.claim.Caller })
	if at < 0 {
		at, f.callers = len(f.callers), append(f.callers, &caller{name: j.claim.Caller})
	}
	j.caller = f.callers[at]
	j.caller.jobs = append(j.caller.jobs, j)
	slices.SortStableFunc(j.caller.jobs, func(a, b *Job) int { return a.claim.Compare(b.claim) })
}

func (f *Fleet) removeJob(j *Job) {
	if j.caller.jobs = without(j.caller.jobs, j); len(j.caller.jobs) == 0 {
		f.callers = without(f.callers, j.caller)
	}
}

// inTurn yields the caller's jobs in the order in which they get a thread, each with whether it
// would be overtaking. A job may come more than once.
func (c *caller) inTurn() iter.Seq2[*Job, bool] {
	return func(yield func(*Job, bool) bool) {
		for _, j := range c.jobs {
			if j.hurried && j.threads == 0 && !yield(j, false) {
				return
			}
		}
		if j := c.overtaker(); j != nil && !yield(j, true) {
			return
		}
		for _, j := range c.jobs {
			if !yield(j, false) {
				return
			}
		}
	}
}

// overtaker returns the job that may go ahead of the oldest, if any.
func (c *caller) overtaker() *Job {
	oldest := c.jobs[0]
	if c.overtaking <= 0 || oldest.served < longJob {
		return nil
	}
	least := oldest
	for _, j := range c.jobs {
		if j.claim.Priority == oldest.claim.Priority && j.served < least.served {
			least = j
		}
	}
	if least == oldest {
		return nil
	}
	return least
}

// charge counts the time that a task took.
func (j *Job) charge(took time.Duration, overtook bool) {
	c := j.caller
	j.served, c.served = j.served+took, c.served+took
	if overtook {
		c.overtaking -= took
	} else {
		c.overtaking = min(c.overtaking+took/(overtakingShare-1), mostOvertaking)
	}
}
