package fleet

import (
	"container/list"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/tstar/tstar/internal/task"
)

// A batch is a call of Run.
type batch struct {
	task.Batch
	job  *Job
	ctx  context.Context
	news chan struct{} // there are answers, or an error

	// calling is held for reading around each call of Task and Read, so that Run can wait them out.
	calling sync.RWMutex

	// Under the fleet's lock. Each task below next is queued, running or answered.
	next     int
	queue    []*openTask // the most suspect first
	running  list.List   // of *openTask, the oldest first
	answered int
	spent    time.Duration // on those answered
	answers  []answer      // read, and not yet taken by Run
	unmerged int           // bytes of the answers that are not yet merged
	err      error
}

// An openTask is a task that has no answer yet.
type openTask struct {
	index     int
	entry     *list.Element // in its batch's running tasks
	attempts  []*attempt    // in progress
	losses    int           // workers that were lost while they had it
	notBefore time.Time
	preempted bool // it has been stopped once for another caller
	answered  bool
}

type answer struct {
	merge func()
	size  int
}

// Run implements task.Executor. Each task is encoded, sent and read on a goroutine of its own, and
// only merged on the caller's.
func (j *Job) Run(ctx context.Context, tasks task.Batch) error {
	if tasks.Count == 0 {
		return nil
	}
	f := j.fleet
	ctx, cancel := context.WithCancel(ctx)
	b := &batch{Batch: tasks, job: j, ctx: ctx, news: make(chan struct{}, 1)}
	defer func() {
		f.change(func() {
			j.batch = nil
			j.addThreads(0)
			cancel()
		})
		b.calling.Lock()
		defer b.calling.Unlock()
	}()
	f.change(func() {
		j.caller.served = max(j.caller.served, f.mostServed-idleCredit)
		j.batch, j.expectedUntil = b, time.Time{}
		j.addThreads(0)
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
			a.merge()
			left--
			answers[i].merge = nil
			f.countMerged(b, a.size)
		}
	}
	return nil
}

// countMerged may let a batch that was held back go on.
func (f *Fleet) countMerged(b *batch, size int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	wasFull := b.unmerged > mostUnmerged
	if b.unmerged -= size; wasFull {
		f.dispatch(time.Now())
	}
}

// read decodes an answer, and leaves it for Run to merge.
func (b *batch) read(index int, data []byte) {
	var merge func()
	err := b.callBack("reading an answer", func() (err error) {
		merge, err = b.Read(index, data)
		return err
	})
	f := b.job.fleet
	f.mu.Lock()
	defer f.mu.Unlock()
	if err != nil {
		b.fail(err)
		return
	}
	b.answers = append(b.answers, answer{merge, len(data)})
	b.wakeRun()
}

func (b *batch) wakeRun() {
	select {
	case b.news <- struct{}{}:
	default:
	}
}

func (b *batch) fail(err error) {
	if b.err == nil {
		b.err = err
		b.wakeRun()
	}
}

// callBack calls one of the batch's functions, unless Run is over. A panic ends only this job.
func (b *batch) callBack(what string, call func() error) (err error) {
	b.calling.RLock()
	defer b.calling.RUnlock()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s: %v", what, cause)
		}
	}()
	if err := b.ctx.Err(); err != nil {
		return err
	}
	return call()
}
