// Package coordinator serves tstar.v1.PlannerService and, while it leads, runs the jobs.
//
// Calls are answered from the job store in etcd, so any coordinator can answer any of them and
// coordinators never call each other. The leader follows the store's queue, solves each job with
// the workers as its executor, and writes progress, checkpoints and results back.
package coordinator

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"

	"github.com/tstar/tstar/internal/cluster/fleet"
	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/cluster/registry"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Config describes a coordinator. Every field must be set.
type Config struct {
	Etcd *clientv3.Client
	// Name is what it stands for election as.
	Name string
	// DialWorker connects to a worker.
	DialWorker Dialer
	// Lease is how long it may be silent before another leads.
	Lease time.Duration
	// CheckpointEvery is how often a running job is saved, unless its snapshot is large.
	CheckpointEvery time.Duration
	// Retention is how long a finished job is kept.
	Retention time.Duration
	// MaxJobs bounds each caller's unfinished jobs, and MaxRunning all that run at once.
	MaxJobs, MaxRunning int
	Log                 *zap.Logger
	Metrics             prometheus.Registerer
}

// A Dialer connects to the worker at an address, which says whether it speaks TLS. It must add
// the given options to its own.
type Dialer func(address string, useTLS bool, options ...grpc.DialOption) (*grpc.ClientConn, error)

// A Coordinator is one process's part in running jobs.
type Coordinator struct {
	config      Config
	store       *jobstore.Store
	member      registry.Member
	term        atomic.Pointer[term]        // nil unless it leads
	notice      signal[string]              // why the leader, whoever that is, can advance no job
	lastReading atomic.Pointer[etcdReading] // nil until etcd has answered
	// stopping is closed to end the calls that wait for jobs, as gRPC would wait for them for ever.
	stopping chan struct{}
	checking chan struct{} // holds a token for each request being validated
	prepared preparedJobs

	counters fleet.Counters
	metrics  metrics
}

// mostChecking bounds the memory that validating requests takes.
const mostChecking = 4

// New returns a coordinator that does not yet stand for election.
func New(config Config) *Coordinator {
	c := &Coordinator{
		config:   config,
		store:    jobstore.New(config.Etcd, jobstore.Limits{Queue: config.MaxJobs, Retention: config.Retention}),
		member:   registry.Member{Client: config.Etcd, Lease: config.Lease, Log: config.Log},
		stopping: make(chan struct{}),
		checking: make(chan struct{}, mostChecking),
	}
	c.metrics = c.registerMetrics()
	return c
}

// Register adds tstar.v1.PlannerService to a server.
func (c *Coordinator) Register(server grpc.ServiceRegistrar) {
	server.RegisterService(guardedService(), c.Planner())
}

// Planner returns the service for calls within this process. It takes the caller from each
// call's context, and gives full access if that names none. A request that has been submitted must
// not be changed.
func (c *Coordinator) Planner() pb.PlannerServiceServer { return service{Coordinator: c} }

// Run stands for election until ctx ends. Then, if it leads, it saves the running jobs and resigns.
func (c *Coordinator) Run(ctx context.Context) {
	var background sync.WaitGroup
	defer background.Wait()
	background.Go(func() { c.store.FollowNotice(ctx, c.notice.set) })
	background.Go(func() { c.watchEtcd(ctx) })
	background.Go(func() { c.keepTidy(ctx) })

	standing, resign := context.WithCancel(context.WithoutCancel(ctx))
	defer resign()
	context.AfterFunc(ctx, func() {
		close(c.stopping)
		if t := c.term.Load(); t != nil {
			t.handOver()
		}
		resign()
	})
	c.member.Campaign(standing, c.config.Name, c.lead)
}
