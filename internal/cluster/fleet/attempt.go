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
	batch  *batch
	unit   *unit
	link   *link
	began  time.Time
	cancel context.CancelFunc
	alone  chan struct{} // for a suspect: told once the worker has nothing else
}

// A delivery is the sending of a job's request to a worker, which all its tasks there share.
type delivery struct {
	done     chan struct{}
	err      error
	finished time.Time // under the fleet's lock
}

func (f *Fleet) start(b *batch, u *unit, l *link, now time.Time) {
	ctx, cancel := context.WithCancel(b.ctx)
	a := &attempt{batch: b, unit: u, link: l, began: now, cancel: cancel}
	if len(u.attempts) == 0 {
		b.queue, b.running = b.queue[1:], append(b.running, u)
	} else {
		f.config.Counters.Duplicated.Add(1)
	}
	u.attempts, l.attempts, l.used = append(u.attempts, a), append(l.attempts, a), now
	f.clock = max(f.clock, b.job.served)
	if u.suspect() {
		l.isolating, a.alone = a, make(chan struct{}, 1)
		l.admitSuspect()
	}
	go func() {
		defer cancel()
		data, took, err := a.compute(ctx)
		f.change(func() { f.settle(a, data, took, err) })
	}()
}

func (l *link) admitSuspect() {
	if l.isolating != nil && len(l.attempts) == 1 {
		l.isolating.alone <- struct{}{}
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
	j := a.batch.job
	data, err := a.batch.bytesOf(a.unit.index)
	if err != nil {
		return nil, 0, err
	}
	request := &pb.ComputeRequest{RequestHash: j.hash[:], Task: data, Fingerprint: j.fleet.config.Fingerprint, Search: a.batch.Search, JobId: j.id}
	for {
		asked := time.Now()
		response, err := call(ctx, a.link.client.Compute, request)
		if status.Code(err) != codes.NotFound {
			return response.GetAnswer(), time.Since(asked), err
		}
		d := j.deliver(a.link, asked)
		select {
		case <-d.done:
			if d.err != nil {
				return nil, 0, d.err
			}
		case <-ctx.Done():
			return nil, 0, status.FromContextError(ctx.Err()).Err()
		}
	}
}

// deliver sends the request to a worker that lacked it at some time, unless it is on its way or
// has arrived since. It outlasts the task, or a worker slow to load would never finish loading.
func (j *Job) deliver(l *link, lackedAt time.Time) *delivery {
	f := j.fleet
	f.mu.Lock()
	defer f.mu.Unlock()
	if d := j.deliveries[l]; d != nil && (d.finished.IsZero() || d.finished.After(lackedAt)) {
		return d
	}
	d := &delivery{done: make(chan struct{})}
	j.deliveries[l] = d
	go func() {
		_, d.err = call(j.ctx, l.client.Load, &pb.LoadRequest{Request: j.request, Fingerprint: f.config.Fingerprint})
		f.mu.Lock()
		defer f.mu.Unlock()
		d.finished = time.Now()
		close(d.done)
	}()
	return d
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}

// settle frees the worker's thread, and acts on the outcome unless it comes too late to matter.
func (f *Fleet) settle(a *attempt, data []byte, took time.Duration, err error) {
	b, u, l := a.batch, a.unit, a.link
	u.attempts, l.attempts = without(u.attempts, a), without(l.attempts, a)
	if l.isolating == a {
		l.isolating = nil
	}
	l.admitSuspect()
	b.job.served += took
	switch code := status.Code(err); {
	case u.answered || b.ctx.Err() != nil:
	case err == nil:
		f.accept(a, data, took)
	case code == codes.InvalidArgument:
		b.fail(wire.Faults(err))
	case code == codes.Unknown || code == codes.ResourceExhausted:
		b.fail(fmt.Errorf("a task failed on the worker at %s: %s", l.worker.Address, status.Convert(err).Message()))
	default:
		f.retry(a, err)
	}
}

func (f *Fleet) accept(a *attempt, data []byte, took time.Duration) {
	b, u := a.batch, a.unit
	u.answered, b.running = true, without(b.running, u)
	b.answered, b.spent, b.job.longest = b.answered+1, b.spent+took, max(b.job.longest, took)
	b.answers, b.held = append(b.answers, answer{u.index, data}), b.held+len(data)
	b.tell()
	if b.Search {
		f.config.Counters.SearchSteps.Add(1)
	} else {
		f.config.Counters.Replications.Add(1)
	}
	for _, other := range u.attempts {
		other.cancel()
		if other.began.Before(a.began) {
			// It may be frozen, and would then hold up one round after another.
			other.link.overtaken = time.Now()
			f.suspend(other.link, "it was overtaken")
		}
	}
}

// retry queues a task again after its worker was lost, was gone already, or turned it down.
func (f *Fleet) retry(a *attempt, err error) {
	b, u := a.batch, a.unit
	f.suspend(a.link, status.Convert(err).Message())
	f.config.Counters.Retried.Add(1)
	if mayHaveBegun(err) {
		u.losses++
		f.config.Log.Warn("lost a worker in the middle of a task", zap.String("job", b.job.id),
			zap.String("worker", a.link.worker.Address), zap.Int("losses", u.losses), zap.Error(err))
	}
	switch {
	case u.losses >= mostLosses:
		b.fail(fmt.Errorf("%d workers in turn were lost while computing one task, the last at %s; "+
			"the portfolio may need more memory than they have", u.losses, a.link.worker.Address))
	case len(u.attempts) == 0:
		if u.suspect() {
			u.notBefore = time.Now().Add(time.Second << (u.losses - suspectAfter))
		}
		b.running = without(b.running, u)
		at := slices.IndexFunc(append(b.queue, u), func(other *unit) bool { return other.losses <= u.losses })
		b.queue = slices.Insert(b.queue, at, u)
	}
}
