package fleet

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/tstar/tstar/internal/task"
)

// A Job is the task.Executor of one request.
type Job struct {
	fleet   *Fleet
	ctx     context.Context
	id      string
	request []byte
	hash    [sha256.Size]byte

	// Under the fleet's lock.
	// served is the workers' time that it has had. A job that was idle or is new is brought up to
	// the fleet's clock, so that it cannot claim all the time that it did not use.
	served     time.Duration
	longest    time.Duration // of its tasks so far
	deliveries map[*link]*delivery
}

// Job returns the executor for a serialised SolveRequest. ctx must last as long as the job.
func (f *Fleet) Job(ctx context.Context, id string, request []byte) *Job {
	return &Job{fleet: f, ctx: ctx, id: id, request: request, hash: sha256.Sum256(request), deliveries: map[*link]*delivery{}}
}

// A batch is a call of Run.
type batch struct {
	task.Batch
	job  *Job
	ctx  context.Context
	news chan struct{} // there are answers, or an error

	// calling is held for reading around each call of Task, so that Run can wait them out.
	calling sync.RWMutex

	// Under the fleet's lock. Each task below next is queued, running or answered.
	next     int
	queue    []*unit // the most suspect first
	running  []*unit
	answered int
	spent    time.Duration // on those answered
	answers  []answer      // not yet taken by Run
	held     int           // bytes of answers not yet collected
	err      error
}

// A unit is a task that has no answer yet.
type unit struct {
	index     int
	attempts  []*attempt // in progress
	losses    int        // workers that were lost while they had it
	notBefore time.Time
	answered  bool
}

type answer struct {
	index int
	data  []byte
}

// Run implements task.Executor. It collects on the caller's goroutine, while workers go on.
func (j *Job) Run(ctx context.Context, tasks task.Batch) error {
	f := j.fleet
	ctx, cancel := context.WithCancel(ctx)
	b := &batch{Batch: tasks, job: j, ctx: ctx, news: make(chan struct{}, 1)}
	defer func() {
		f.change(func() {
			f.batches = slices.DeleteFunc(f.batches, func(other *batch) bool { return other == b })
			cancel()
		})
		b.calling.Lock()
		defer b.calling.Unlock()
	}()
	f.change(func() {
		j.served = max(j.served, f.clock-idleCredit)
		f.batches = append(f.batches, b)
	})

	for left := b.Count; left > 0; {
		select {
		case <-b.news:
		case <-ctx.Done():
			return ctx.Err()
		}
		f.mu.Lock()
		answers, err := b.answers, b.err
		b.answers = nil
		f.mu.Unlock()
		if err != nil {
			return err
		}
		for i, a := range answers {
			if err := ctx.Err(); err != nil {
				return err
			}
			merge, err := b.Read(a.index, a.data)
			if err != nil {
				return err
			}
			merge()
			left--
			answers[i].data = nil
			f.release(b, len(a.data))
		}
	}
	return nil
}

// release counts an answer as collected, which may let a batch that was held back go on.
func (f *Fleet) release(b *batch, size int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	wasFull := b.held > mostHeld
	if b.held -= size; wasFull {
		f.dispatch(time.Now())
	}
}

func (b *batch) tell() {
	select {
	case b.news <- struct{}{}:
	default:
	}
}

func (b *batch) fail(err error) {
	if b.err == nil {
		b.err = err
		b.tell()
	}
}

// bytesOf returns a task, unless Run is over.
func (b *batch) bytesOf(index int) (data []byte, err error) {
	b.calling.RLock()
	defer b.calling.RUnlock()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("making a task: %v", cause)
		}
	}()
	if err := b.ctx.Err(); err != nil {
		return nil, err
	}
	return b.Task(index), nil
}
