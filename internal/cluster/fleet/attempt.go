package fleet

import (
	"context"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/wire"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An attempt is one task on one worker.
type attempt struct {
	batch      *batch
	task       *openTask
	worker     *worker
	began      time.Time
	overtaking bool // it goes ahead of an older job's tasks
	preempted  bool // it was cancelled to free the thread
	cancel     context.CancelFunc
	alone      chan struct{} // for a suspect: told once the worker has nothing else
}

func (f *Fleet) start(a *attempt) {
	b, t, w := a.batch, a.task, a.worker
	ctx, cancel := context.WithCancel(b.ctx)
	a.cancel = cancel
	if len(t.attempts) == 0 {
		b.queue, t.entry = b.queue[1:], b.running.PushBack(t)
	} else {
		f.config.Counters.Duplicated.Add(1)
	}
	t.attempts, w.attempts, w.used = append(t.attempts, a), append(w.attempts, a), a.began
	b.job.addThreads(1)
	f.mostServed = max(f.mostServed, b.job.caller.served)
	if t.suspect() {
		w.isolating, a.alone = a, make(chan struct{}, 1)
		w.admitSuspect()
	}
	f.recount(w)
	go func() {
		defer cancel()
		data, took, err := a.compute(ctx)
		var accepted bool
		if f.change(func() { accepted = f.settle(a, len(data), took, err) }); accepted {
			b.read(t.index, data)
		}
	}()
}

func (w *worker) admitSuspect() {
	if w.isolating != nil && len(w.attempts) == 1 {
		w.isolating.alone <- struct{}{}
	}
}

// compute returns the answer and how long the worker took over it.
func (a *attempt) compute(ctx context.Context) ([]byte, time.Duration, error) {
	if a.alone != nil {
		select {
		case <-a.alone:
		case <-ctx.Done():
		}
	}
	b, j := a.batch, a.batch.job
	request := &pb.ComputeRequest{RequestHash: j.hash[:], Fingerprint: j.fleet.config.Fingerprint, Search: b.Search, JobId: j.id}
	err := b.callBack("making a task", func() error {
		request.Task = b.Task(a.task.index)
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	for {
		asked := time.Now()
		response, err := call(ctx, a.worker.client.Compute, request)
		if status.Code(err) != codes.NotFound {
			return response.GetAnswer(), time.Since(asked), err
		}
		u := j.uploadTo(a.worker, asked)
		select {
		case <-u.done:
			if u.err != nil {
				return nil, 0, u.err
			}
		case <-ctx.Done():
			return nil, 0, status.FromContextError(ctx.Err()).Err()
		}
	}
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}

// settle frees the worker's thread, and acts on the outcome unless it comes too late to matter. It
// reports whether the answer is the one that counts.
func (f *Fleet) settle(a *attempt, size int, took time.Duration, err error) (accepted bool) {
	b, t, w := a.batch, a.task, a.worker
	t.attempts, w.attempts = without(t.attempts, a), without(w.attempts, a)
	if w.isolating == a {
		w.isolating = nil
	}
	w.admitSuspect()
	switch code := status.Code(err); {
	case t.answered || b.ctx.Err() != nil:
	case err == nil:
		f.accept(a, size, took)
		accepted = true
	case a.preempted:
		b.requeue(t)
	case code == codes.InvalidArgument:
		b.fail(wire.Faults(err))
	case code == codes.Unknown || code == codes.ResourceExhausted:
		b.fail(fmt.Errorf("a task failed on the worker at %s: %s", w.Address, status.Convert(err).Message()))
	default:
		f.retry(a, err)
	}
	b.job.charge(took, a.overtaking)
	b.job.addThreads(-1)
	f.recount(w)
	return accepted
}

func (f *Fleet) accept(a *attempt, size int, took time.Duration) {
	b, t, j := a.batch, a.task, a.batch.job
	b.running.Remove(t.entry)
	t.answered, j.hurried, j.longest = true, false, max(j.longest, took)
	b.answered, b.spent, b.unmerged = b.answered+1, b.spent+took, b.unmerged+size
	if b.answered == b.Count {
		j.expectedUntil = time.Now().Add(pauseBetweenBatches)
	}
	if b.Search {
		f.config.Counters.SearchSteps.Add(1)
	} else {
		f.config.Counters.Replications.Add(1)
	}
	for _, other := range t.attempts {
		other.cancel()
		if other.began.Before(a.began) {
			// It may be frozen, and would then hold up one round after another.
			other.worker.outrunAt = time.Now()
			f.suspend(other.worker, "another worker answered its task first")
		}
	}
}

// retry queues a task again after its worker was lost, was gone already, or turned it down.
func (f *Fleet) retry(a *attempt, err error) {
	b, t := a.batch, a.task
	f.suspend(a.worker, status.Convert(err).Message())
	f.config.Counters.Retried.Add(1)
	if mayHaveBegun(err) {
		t.losses++
		f.config.Log.Warn("lost a worker in the middle of a task", zap.String("job", b.job.id),
			zap.String("worker", a.worker.Address), zap.Int("losses", t.losses), zap.Error(err))
	}
	if t.losses >= mostLosses {
		b.fail(fmt.Errorf("%d workers in turn were lost while computing one task, the last at %s; "+
			"the portfolio may need more memory than they have", t.losses, a.worker.Address))
		return
	}
	b.requeue(t)
}

// requeue puts a task back, unless another worker still has it.
func (b *batch) requeue(t *openTask) {
	if len(t.attempts) > 0 {
		return
	}
	if t.suspect() {
		t.notBefore = time.Now().Add(time.Second << (t.losses - suspectAfter))
	}
	b.running.Remove(t.entry)
	at := slices.IndexFunc(append(b.queue, t), func(other *openTask) bool { return other.losses <= t.losses })
	b.queue = slices.Insert(b.queue, at, t)
}
