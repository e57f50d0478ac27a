package fleet

import (
	"context"
	"crypto/sha256"
	"sync"
	"time"
)

// A Job is the task.Executor of one request. It runs one batch at a time.
type Job struct {
	fleet *Fleet
	ctx   context.Context
	id    string
	claim Claim
	load  func() encodedLoad
	hash  [sha256.Size]byte
	began time.Time

	// Under the fleet's lock.
	caller        *caller
	batch         *batch        // nil between batches
	expectedUntil time.Time     // see pauseBetweenBatches
	hurried       bool          // see Hurry
	threads       int           // that compute its tasks
	served        time.Duration // the threads' time that it has had
	longest       time.Duration // of its tasks so far
	waitingSince  time.Time     // zero unless it has tasks and no thread
	waited        time.Duration // before that
	uploads       map[*worker]*upload
}

// Job returns the executor for a serialised SolveRequest. ctx must end when the job does.
func (f *Fleet) Job(ctx context.Context, id string, claim Claim, request []byte) *Job {
	j := &Job{
		fleet: f, ctx: ctx, id: id, claim: claim, hash: sha256.Sum256(request),
		load:  sync.OnceValue(func() encodedLoad { return encodeLoad(request, f.config.Fingerprint) }),
		began: time.Now(), uploads: map[*worker]*upload{},
	}
	f.change(func() { f.addJob(j) })
	context.AfterFunc(ctx, func() { f.change(func() { f.removeJob(j) }) })
	return j
}

// Hurry puts the job ahead of its caller's others until it has had one more answer. A job can be
// saved only at an answer.
func (j *Job) Hurry() { j.fleet.change(func() { j.hurried = true }) }

// Elapsed is how long the job has run. It stands still while the job waits for a thread, whether
// others have them all or there are none, so that a time limit is not spent on waiting.
func (j *Job) Elapsed() time.Duration {
	j.fleet.mu.Lock()
	defer j.fleet.mu.Unlock()
	if j.waitingSince.IsZero() {
		return time.Since(j.began) - j.waited
	}
	return j.waitingSince.Sub(j.began) - j.waited
}

// Waiting is how long the job has now been without a thread for its tasks.
func (j *Job) Waiting() time.Duration {
	j.fleet.mu.Lock()
	defer j.fleet.mu.Unlock()
	if j.waitingSince.IsZero() {
		return 0
	}
	return time.Since(j.waitingSince)
}

// addThreads counts threads that the job gains or loses. With 0, it follows a change of batch.
func (j *Job) addThreads(count int) {
	j.threads, j.caller.threads = j.threads+count, j.caller.threads+count
	waits := j.threads == 0 && j.batch != nil && j.batch.answered < j.batch.Count
	if waited := !j.waitingSince.IsZero(); waits && !waited {
		j.waitingSince = time.Now()
	} else if waited && !waits {
		j.waited, j.waitingSince = j.waited+time.Since(j.waitingSince), time.Time{}
	}
}
