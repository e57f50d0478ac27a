// Package fleet has the tasks of many jobs computed by the workers of a cluster.
//
// All state is under one lock, and each event (an answer, a new batch, a worker that comes or
// goes) hands out whatever tasks it has made possible before it lets go. Nothing polls, and no
// task waits for etcd. share.go says which job gets a free thread, and schedule.go which task and
// which worker.
package fleet

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"

	"github.com/tstar/tstar/internal/cluster/registry"
)

// Config connects a Fleet to the world.
type Config struct {
	// Fingerprint is that of this build. Workers with another are left out.
	Fingerprint string
	Dial        func(registry.Worker, ...grpc.DialOption) (*grpc.ClientConn, error)
	// Changed is told, under the fleet's lock, why no task can run; or "" once tasks can.
	Changed  func(obstacle string)
	Counters *Counters
	Log      *zap.Logger
}

// Counters count tasks. They may outlive a Fleet.
type Counters struct {
	Replications, SearchSteps atomic.Uint64 // answered
	Retried                   atomic.Uint64 // given out again because a worker was lost or refused
	Duplicated                atomic.Uint64 // given to a second worker because the first was slow
}

// A Fleet is the workers that one leader knows.
type Fleet struct {
	config      Config
	connections sync.WaitGroup

	mu          sync.Mutex
	workers     []*worker
	foreign     int       // registered workers of other builds
	free        []*worker // those with a thread to spare, the one freed last at the end
	freeThreads int
	callers     []*caller
	mostServed  time.Duration // the most that a caller had been served when it was given a thread
	timer       *time.Timer   // for the next task that falls due

	announced bool
	obstacle  string
}

// New returns a Fleet with no workers.
func New(config Config) *Fleet {
	f := &Fleet{config: config}
	f.timer = time.AfterFunc(time.Hour, func() { f.change(func() {}) })
	f.timer.Stop()
	return f
}

// change applies an event, and acts on it.
func (f *Fleet) change(event func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	event()
	f.dispatch(time.Now())
}

// SetWorkers says who is registered now. The tasks of the others go elsewhere.
func (f *Fleet) SetWorkers(entries []registry.Worker) {
	joining := make(map[registry.Worker]bool, len(entries))
	for _, entry := range entries {
		if entry.Fingerprint == f.config.Fingerprint {
			joining[entry] = true
		}
	}
	f.change(func() {
		if foreign := len(entries) - len(joining); foreign != f.foreign {
			f.foreign = foreign
			f.config.Log.Info("workers of other builds are left out", zap.Int("count", foreign))
		}
		f.workers = slices.DeleteFunc(f.workers, func(w *worker) bool {
			stays := joining[w.Worker]
			delete(joining, w.Worker)
			if !stays {
				f.config.Log.Info("worker left", zap.String("worker", w.Address), zap.Int("tasks", len(w.attempts)))
				f.drop(w)
			}
			return !stays
		})
		for entry := range joining {
			f.config.Log.Info("worker joined", zap.String("worker", entry.Address), zap.Int("threads", entry.Threads))
			ctx, cancel := context.WithCancel(context.Background())
			w := &worker{Worker: entry, close: cancel, doubt: make(chan struct{}, 1), problem: "not yet connected"}
			f.workers = append(f.workers, w)
			f.connections.Go(func() { f.stayConnected(ctx, w) })
		}
		f.announce()
	})
}

// Close drops every worker. Call it once no job is running.
func (f *Fleet) Close() {
	f.change(func() {
		for _, w := range f.workers {
			f.drop(w)
		}
		f.workers, f.config.Changed = nil, func(string) {}
	})
	f.connections.Wait()
}

// announce follows each change in which workers are ready.
func (f *Fleet) announce() {
	var obstacle string
	switch {
	case slices.ContainsFunc(f.workers, func(w *worker) bool { return w.problem == "" }):
	case len(f.workers) > 0:
		obstacle = fmt.Sprintf("no workers are ready, of %d registered (%s: %s)", len(f.workers), f.workers[0].Address, f.workers[0].problem)
	case f.foreign > 0:
		obstacle = fmt.Sprintf("no workers of the leading coordinator's build are registered, only %d of other builds", f.foreign)
	default:
		obstacle = "no workers are registered"
	}
	if f.announced && obstacle == f.obstacle {
		return
	}
	f.announced, f.obstacle = true, obstacle
	f.config.Changed(obstacle)
}

// Load is the supply of threads and the demand for them.
type Load struct {
	Workers, Threads int // ready
	Busy             int // threads
	Backlog          int // tasks that are being computed or could be
}

// Load returns the load now.
func (f *Fleet) Load() Load {
	f.mu.Lock()
	defer f.mu.Unlock()
	var load Load
	for _, w := range f.workers {
		load.Busy += len(w.attempts)
		if w.problem == "" {
			load.Workers++
			load.Threads += w.Threads
		}
	}
	for _, c := range f.callers {
		for _, j := range c.jobs {
			if j.batch != nil {
				load.Backlog += j.batch.Count - j.batch.answered
			}
		}
	}
	return load
}
