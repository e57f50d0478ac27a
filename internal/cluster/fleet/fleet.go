// Package fleet has the tasks of many jobs computed by the workers of a cluster.
//
// All state is under one lock, and each event (an answer, a new batch, a worker that comes or
// goes) hands out whatever tasks it has made possible before it lets go. Nothing polls, and no
// task waits for etcd.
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
	config  Config
	keepers sync.WaitGroup

	mu      sync.Mutex
	links   []*link
	foreign int // registered workers of other builds
	batches []*batch
	// clock is the service that the job chosen last had had; see Job.served.
	clock time.Duration
	timer *time.Timer // for the next task that falls due

	announced    bool
	obstacle     string
	staffedSince time.Time     // zero while there is an obstacle
	staffedFor   time.Duration // before that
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
func (f *Fleet) SetWorkers(workers []registry.Worker) {
	f.change(func() {
		joining := map[registry.Worker]bool{}
		for _, worker := range workers {
			if worker.Fingerprint == f.config.Fingerprint {
				joining[worker] = true
			}
		}
		if foreign := len(workers) - len(joining); foreign != f.foreign {
			f.foreign = foreign
			f.config.Log.Info("workers of other builds are left out", zap.Int("count", foreign))
		}
		f.links = slices.DeleteFunc(f.links, func(l *link) bool {
			stays := joining[l.worker]
			delete(joining, l.worker)
			if !stays {
				f.config.Log.Info("worker left", zap.String("worker", l.worker.Address), zap.Int("tasks", len(l.attempts)))
				l.drop()
			}
			return !stays
		})
		for worker := range joining {
			f.config.Log.Info("worker joined", zap.String("worker", worker.Address), zap.Int("threads", worker.Threads))
			ctx, cancel := context.WithCancel(context.Background())
			l := &link{worker: worker, close: cancel, doubt: make(chan struct{}, 1), problem: "not yet connected"}
			f.links = append(f.links, l)
			f.keepers.Go(func() { f.keep(ctx, l) })
		}
		f.announce()
	})
}

// Close drops every worker. Call it once no job is running.
func (f *Fleet) Close() {
	f.change(func() {
		for _, l := range f.links {
			l.drop()
		}
		f.links, f.config.Changed = nil, func(string) {}
	})
	f.keepers.Wait()
}

// announce follows each change in which workers are ready.
func (f *Fleet) announce() {
	var obstacle string
	switch {
	case slices.ContainsFunc(f.links, func(l *link) bool { return l.problem == "" }):
	case len(f.links) > 0:
		obstacle = fmt.Sprintf("no workers are ready, of %d registered (%s: %s)", len(f.links), f.links[0].worker.Address, f.links[0].problem)
	case f.foreign > 0:
		obstacle = fmt.Sprintf("no workers of the leading coordinator's build are registered, only %d of other builds", f.foreign)
	default:
		obstacle = "no workers are registered"
	}
	if f.announced && obstacle == f.obstacle {
		return
	}
	f.staffedFor, f.staffedSince = f.staffedTime(), time.Time{}
	if obstacle == "" {
		f.staffedSince = time.Now()
	}
	f.announced, f.obstacle = true, obstacle
	f.config.Changed(obstacle)
}

// StaffedTime is a clock that stands still while no worker is ready, so that a time limit is not
// spent on waiting.
func (f *Fleet) StaffedTime() time.Duration {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.staffedTime()
}

func (f *Fleet) staffedTime() time.Duration {
	if f.staffedSince.IsZero() {
		return f.staffedFor
	}
	return f.staffedFor + time.Since(f.staffedSince)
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
	for _, l := range f.links {
		load.Busy += len(l.attempts)
		if l.problem == "" {
			load.Workers++
			load.Threads += l.worker.Threads
		}
	}
	for _, b := range f.batches {
		load.Backlog += b.Count - b.answered
	}
	return load
}
