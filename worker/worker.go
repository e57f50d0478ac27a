// Package worker computes tasks for coordinators, and keeps itself registered in etcd.
package worker

import (
	"context"
	"crypto/rand"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"

	"github.com/tstar/tstar/internal/cluster/registry"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Config describes a worker. Every field must be set.
type Config struct {
	Etcd *clientv3.Client
	// Address gives where coordinators call it, and TLS whether they must speak TLS there.
	Address func() string
	TLS     bool
	Threads int
	// Lease is how long it may be silent before its tasks go elsewhere.
	Lease time.Duration
	// Drain is how long its tasks may go on once it is told to stop.
	Drain   time.Duration
	Log     *zap.Logger
	Metrics prometheus.Registerer
}

// A Worker is one process's part in computing tasks.
type Worker struct {
	config  Config
	id      string
	member  registry.Member
	models  *cache
	threads chan struct{} // holds a token for each task being computed

	replications, searchSteps atomic.Uint64

	mu       sync.Mutex // orders draining against calls.Add
	draining bool
	calls    sync.WaitGroup
}

// New returns a worker that is not yet registered.
func New(config Config) *Worker {
	w := &Worker{
		config:  config,
		id:      strings.ToLower(rand.Text()[:12]),
		member:  registry.Member{Client: config.Etcd, Lease: config.Lease, Log: config.Log},
		models:  &cache{mostEntries: cacheEntries, mostBytes: cacheBytes},
		threads: make(chan struct{}, config.Threads),
	}
	metrics := promauto.With(config.Metrics)
	metrics.NewGaugeFunc(prometheus.GaugeOpts{Name: "tstar_worker_threads", Help: "Tasks that this worker can compute at once."},
		func() float64 { return float64(cap(w.threads)) })
	metrics.NewGaugeFunc(prometheus.GaugeOpts{Name: "tstar_worker_busy_threads", Help: "Tasks that this worker is computing."},
		func() float64 { return float64(len(w.threads)) })
	for kind, count := range map[string]*atomic.Uint64{"replications": &w.replications, "search": &w.searchSteps} {
		metrics.NewCounterFunc(
			prometheus.CounterOpts{Name: "tstar_worker_tasks_total", Help: "Tasks that this worker has computed.", ConstLabels: prometheus.Labels{"kind": kind}},
			func() float64 { return float64(count.Load()) })
	}
	return w
}

// Register adds tstar.v1.WorkerService to a server.
func (w *Worker) Register(server grpc.ServiceRegistrar) {
	pb.RegisterWorkerServiceServer(server, service{Worker: w})
}

// Ready reports whether it is in touch with etcd and takes tasks.
func (w *Worker) Ready() bool { return w.member.Present() && !w.isDraining() }

// Run keeps the worker registered until ctx ends. Then it drains: it takes no more tasks, and
// finishes those that it has. It calls flush, which must see the last answers sent, before it
// leaves the registry, as coordinators drop a worker that has left.
func (w *Worker) Run(ctx context.Context, flush func()) {
	registered, leave := context.WithCancel(context.WithoutCancel(ctx))
	defer leave()
	context.AfterFunc(ctx, func() {
		w.drain()
		flush()
		leave()
	})
	w.member.Register(registered, func() registry.Worker {
		return registry.Worker{ID: w.id, Address: w.config.Address(), TLS: w.config.TLS, Threads: w.config.Threads, Fingerprint: solve.Fingerprint()}
	})
}

func (w *Worker) drain() {
	w.mu.Lock()
	w.draining = true
	w.mu.Unlock()
	w.config.Log.Info("draining", zap.Int("tasks", len(w.threads)))
	drained := make(chan struct{})
	go func() {
		w.calls.Wait()
		close(drained)
	}()
	select {
	case <-drained:
	case <-time.After(w.config.Drain):
		w.config.Log.Warn("giving up tasks that outlast --drain; they will run elsewhere", zap.Int("tasks", len(w.threads)))
	}
}

func (w *Worker) isDraining() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.draining
}
