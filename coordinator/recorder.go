package coordinator

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/tstar/tstar/internal/cluster/fleet"
	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
)

const (
	progressEvery = 500 * time.Millisecond
	// waitWorthTelling is how long a running job goes without a thread before its record says so.
	waitWorthTelling = 2 * time.Second

	// Large snapshots are taken less often, so that they cost a job at most a twentieth of its
	// time and etcd at most checkpointRate bytes a second, but never less often than rarestCheckpoint.
	checkpointOverhead = 20
	checkpointRate     = 4 << 20
	rarestCheckpoint   = 10 * time.Second
)

// A recorder writes a running job's progress and checkpoints to the store. The job's hooks only
// leave them here, so that the job never waits for etcd.
type recorder struct {
	job      *job
	ticket   *ticket
	executor *fleet.Job
	stop     context.CancelCauseFunc

	elapsedBefore time.Duration
	due           time.Time   // of the next checkpoint; only the hooks use it
	answered      atomic.Bool // it has had an answer in this turn
	waiting       string      // as last written; only the writer uses it

	mu         sync.Mutex
	progress   *task.Progress // each nil once it is written
	checkpoint *checkpoint
	taken      chan struct{} // there is a checkpoint
}

type checkpoint struct {
	snapshot []byte
	elapsed  time.Duration
}

// newRecorder saves a job that was restarted at its first answer, to show that it advances.
func newRecorder(j *job, t *ticket, executor *fleet.Job, restarted bool, stop context.CancelCauseFunc) *recorder {
	r := &recorder{job: j, ticket: t, executor: executor, stop: stop, taken: make(chan struct{}, 1)}
	if restarted {
		executor.Hurry()
	} else {
		r.due = time.Now().Add(j.config.CheckpointEvery)
	}
	return r
}

func (r *recorder) hooks() task.Hooks {
	return task.Hooks{
		Progress: func(p task.Progress) {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.progress = &p
		},
		Elapsed:    r.elapsed,
		Interrupt:  r.job.interrupt,
		Checkpoint: r.offer,
	}
}

func (r *recorder) elapsed() time.Duration {
	return r.elapsedBefore + r.executor.Elapsed()
}

func (r *recorder) offer(snapshot func() []byte) {
	r.answered.Store(true)
	now, yielding := time.Now(), closed(r.ticket.yield)
	// A snapshot does not say that a search was cut short, so an interrupted job must be resumed
	// from before that, and be interrupted again.
	if closed(r.job.interrupt) || now.Before(r.due) && !yielding {
		return
	}
	taken := &checkpoint{snapshot(), r.elapsed()}
	costly := max(checkpointOverhead*time.Since(now), time.Duration(len(taken.snapshot))*time.Second/checkpointRate)
	r.due = now.Add(max(r.job.config.CheckpointEvery, min(costly, rarestCheckpoint)))
	r.mu.Lock()
	r.checkpoint = taken
	r.mu.Unlock()
	if yielding {
		r.stop(errYielded)
		return
	}
	select {
	case r.taken <- struct{}{}:
	default:
	}
}

// start writes in the background. The function that it returns ends that, and saves a job that yields.
func (r *recorder) start(ctx context.Context) (finish func()) {
	writing, cancel := context.WithCancel(ctx)
	var writer sync.WaitGroup
	writer.Go(func() { r.followTurn(writing) })
	writer.Go(func() {
		tick := time.NewTicker(progressEvery)
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
			case <-r.taken:
			case <-writing.Done():
				return
			}
			r.write(writing)
		}
	})
	return func() {
		cancel()
		writer.Wait()
		if closed(r.ticket.yield) && ctx.Err() == nil {
			r.write(ctx)
		}
	}
}

// followTurn says when the job has become long, and sees to it that it can yield when asked to.
func (r *recorder) followTurn(ctx context.Context) {
	becomesLong := time.After(firstTurn - r.elapsed())
	for {
		select {
		case <-becomesLong:
			if left := firstTurn - r.elapsed(); left > 0 { // it has waited for threads meanwhile
				becomesLong = time.After(max(left, progressEvery))
			} else {
				r.job.admission.markLong(r.ticket)
			}
		case <-r.ticket.yield:
			if r.answered.Load() {
				r.executor.Hurry() // offer saves it at its next answer
			} else {
				r.stop(errYielded) // there is nothing new to save
			}
			return
		case <-ctx.Done():
			return
		}
	}
}

// write stores what is new. What it cannot store stays for the next call, or is replaced by then.
func (r *recorder) write(ctx context.Context) {
	j := r.job
	r.mu.Lock()
	progress, checkpoint := r.progress, r.checkpoint
	r.mu.Unlock()
	var progressErr, checkpointErr error
	var waiting string
	if r.executor.Waiting() > waitWorthTelling {
		waiting = othersRun
	}
	if progress != nil || waiting != r.waiting {
		_, progressErr = j.leader.Update(ctx, j.id, func(record *jobstore.Record) {
			if record.Waiting = waiting; progress != nil {
				record.Progress = jobstore.Progress(*progress)
			}
		})
		if progressErr == nil {
			r.waiting = waiting
		}
	}
	if checkpoint != nil {
		checkpointErr = j.leader.SaveCheckpoint(ctx, j.id, checkpoint.snapshot, solve.Fingerprint(), checkpoint.elapsed)
		if checkpointErr == nil {
			j.admission.acquit(r.ticket)
			j.metrics.checkpoints.Inc()
			j.log.Debug("checkpoint saved", zap.Int("bytes", len(checkpoint.snapshot)))
		} else if errors.Is(checkpointErr, jobstore.ErrFull) {
			j.log.Warn("no room for a checkpoint", zap.Error(checkpointErr))
			checkpointErr = nil // a later one may fit
		}
	}
	if errors.Is(errors.Join(progressErr, checkpointErr), jobstore.ErrDeposed) {
		j.end()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if progressErr == nil && r.progress == progress {
		r.progress = nil
	}
	if checkpointErr == nil && r.checkpoint == checkpoint {
		r.checkpoint = nil
	}
}
