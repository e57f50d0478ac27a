package coordinator

import (
	"context"
	"errors"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"

	"github.com/tstar/tstar/internal/cluster/etcd"
	"github.com/tstar/tstar/internal/cluster/fleet"
	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/cluster/registry"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/solve"
)

// handOverTime is how long a leader that is told to stop waits for its jobs to be saved.
const handOverTime = 3 * time.Second

// A term is one unbroken spell of leading. Nothing of it outlives it: the next begins from etcd.
type term struct {
	*Coordinator
	leader    *jobstore.Leader
	fleet     *fleet.Fleet
	admission *admission
	obstacle  signal[string]
	end       context.CancelFunc
	work      sync.WaitGroup
	jobs      map[string]*job // the unfinished ones; only followQueue uses it
}

func (c *Coordinator) lead(ctx context.Context, fence clientv3.Cmp) {
	ctx, end := context.WithCancel(ctx)
	defer end()
	t := &term{
		Coordinator: c, leader: c.store.Lead(fence), end: end, jobs: map[string]*job{},
		admission: &admission{mostJobs: c.config.MaxRunning, mostBytes: runningBytes},
	}
	t.fleet = fleet.New(fleet.Config{
		Fingerprint: solve.Fingerprint(),
		Dial: func(w registry.Worker, options ...grpc.DialOption) (*grpc.ClientConn, error) {
			return c.config.DialWorker(w.Address, w.TLS, options...)
		},
		Changed: func(obstacle string) {
			t.admission.setHasWorkers(obstacle == "")
			t.obstacle.set(obstacle)
		},
		Counters: &c.counters,
		Log:      c.config.Log,
	})
	defer t.fleet.Close()
	c.config.Log.Info("leading")
	defer c.config.Log.Info("no longer leading")
	c.term.Store(t)
	defer c.term.Store(nil)

	t.work.Go(func() { registry.FollowWorkers(ctx, c.config.Etcd, t.fleet.SetWorkers) })
	t.work.Go(func() { t.publishObstacles(ctx) })
	t.work.Go(func() {
		for wire.Pause(ctx, rotateEvery) {
			t.admission.rotate()
		}
	})
	c.store.FollowOpen(ctx, func(open map[string]jobstore.OpenJob) { t.followQueue(ctx, open) })
	t.work.Wait()
}

// followQueue takes up new jobs, and drops those that were cancelled or deleted.
func (t *term) followQueue(ctx context.Context, open map[string]jobstore.OpenJob) {
	for id, j := range t.jobs {
		if _, ok := open[id]; !ok {
			j.drop()
			delete(t.jobs, id)
		}
	}
	for id, entry := range open {
		j := t.jobs[id]
		if j == nil {
			ctx, drop := context.WithCancel(ctx)
			j = &job{term: t, id: id, order: entry.Order, drop: drop, interrupt: make(chan struct{}), log: t.config.Log.With(zap.String("job", id))}
			t.jobs[id] = j
			t.work.Go(func() { j.oversee(ctx) })
		}
		if entry.Interrupted && !closed(j.interrupt) {
			close(j.interrupt)
		}
	}
}

func (t *term) publishObstacles(ctx context.Context) {
	for ctx.Err() == nil {
		obstacle, changed := t.obstacle.get()
		_ = t.persist(ctx, func() error { return t.leader.Notify(ctx, obstacle) }) // fails only as the term ends
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
}

// persist repeats a use of the store until it has an answer that another try would not change.
// It ends the term if that answer is that another coordinator leads.
func (t *term) persist(ctx context.Context, use func() error) error {
	for {
		err := use()
		pause := etcd.RetryEvery
		switch {
		case errors.Is(err, jobstore.ErrDeposed):
			t.end()
			return err
		case err == nil, errors.Is(err, jobstore.ErrNotFound), errors.Is(err, jobstore.ErrFinished),
			errors.Is(err, jobstore.ErrLaterFormat), errors.Is(err, jobstore.ErrDamaged):
			return err
		case errors.Is(err, jobstore.ErrFull):
			pause = 2 * time.Second
		}
		if !wire.Pause(ctx, pause) {
			return ctx.Err()
		}
	}
}

// handOver has the running jobs saved, so that the next leader repeats none of their work.
func (t *term) handOver() {
	select {
	case <-t.admission.close():
	case <-time.After(handOverTime):
	}
}
