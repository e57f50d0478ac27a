//go:build (linux || darwin) && long

package clustertest

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sys/unix"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/tstar/tstar/internal/cluster/registry"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var (
	simulatedWorkers = flag.Int("workers", 1000, "simulated workers, of two threads each")
	jobLength        = flag.Duration("job-length", 3*time.Minute, "about how long their job should last")
)

const simulatedThreads = 2

func init() { wire.UseSnugBuffers() } // as a real worker does

// A simulation is what some simulated workers share. They compute the first task of each kind, and
// answer every task of that kind with its answer after sleeping for about the CPU time that it took.
// So the coordinator encodes, sends, decodes and merges all that it would.
type simulation struct {
	model *model.Model
	// searches is set if only the steps of a search are simulated. Its few other tasks differ too
	// much to share an answer, so they are computed, and do not count as busy time.
	searches bool

	samples      sync.Map     // by the kind of task: a func() sample
	slept, tasks atomic.Int64 // as planned, so that oversleeping does not count as work
}

type sample struct {
	answer []byte
	took   time.Duration
	err    error
}

func (s *simulation) sampleOf(ctx context.Context, input []byte) sample {
	kind := task.KindOf(input)
	compute, ok := s.samples.Load(kind)
	if !ok {
		compute, _ = s.samples.LoadOrStore(kind, sync.OnceValue(func() (first sample) {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			for range 2 { // the first time also builds the model's tables
				began := threadTime()
				first.answer, first.err = task.Compute(context.WithoutCancel(ctx), s.model, input)
				first.took = threadTime() - began
			}
			return first
		}))
	}
	return compute.(func() sample)()
}

func threadTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // fails only for an unknown clock
	return time.Duration(now.Nano())
}

type simulatedWorker struct {
	pb.UnimplementedWorkerServiceServer
	*simulation
	id     string
	loaded atomic.Bool
}

func (w *simulatedWorker) Describe(context.Context, *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	return &pb.DescribeResponse{Worker: &pb.Worker{Id: w.id, State: pb.Worker_READY}}, nil
}

func (w *simulatedWorker) Load(context.Context, *pb.LoadRequest) (*pb.LoadResponse, error) {
	w.loaded.Store(true)
	return &pb.LoadResponse{}, nil
}

func (w *simulatedWorker) Compute(ctx context.Context, request *pb.ComputeRequest) (*pb.ComputeResponse, error) {
	if !w.loaded.Load() {
		return nil, status.Error(codes.NotFound, "the request is not loaded")
	}
	if w.searches && !request.Search {
		answer, err := task.Compute(ctx, w.model, request.Task)
		return &pb.ComputeResponse{Answer: answer}, err
	}
	began := time.Now()
	like := w.sampleOf(ctx, request.Task)
	sleep := like.took*3/4 + rand.N(like.took/2+1)
	if wire.Pause(ctx, sleep-time.Since(began)) {
		w.slept.Add(int64(sleep))
		w.tasks.Add(1)
	}
	return &pb.ComputeResponse{Answer: like.answer}, like.err
}

// join gives each worker a port and a lease of its own.
func (s *simulation) join(b *testing.B, c *cluster) {
	etcd := c.etcdClient()
	for i := range *simulatedWorkers {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(b, err)
		entry := registry.Worker{ID: fmt.Sprint(i), Address: listener.Addr().String(), Threads: simulatedThreads, Fingerprint: solve.Fingerprint()}
		server := grpc.NewServer(wire.ServerOptions()...)
		pb.RegisterWorkerServiceServer(server, &simulatedWorker{simulation: s, id: entry.ID})
		go server.Serve(listener) //nolint:errcheck // ends with Stop
		b.Cleanup(server.Stop)
		member := &registry.Member{Client: etcd, Lease: time.Minute, Log: zap.NewNop()}
		go member.Register(b.Context(), func() registry.Worker { return entry })
	}
	c.awaitWorkers(*simulatedWorkers)
}

// BenchmarkSimulatedWorkers runs one whole job, from submission to result, on a real coordinator and
// etcd. The workers' side of gRPC runs on the same machine, and competes with them.
func BenchmarkSimulatedWorkers(b *testing.B) {
	threads := float64(*simulatedWorkers * simulatedThreads)
	simulate := func(b *testing.B, brief bool) *pb.SubmitJobRequest {
		const tried = 20_000
		large := &pb.Portfolio{}
		must(b, protojson.Unmarshal(largePortfolio(b, 84), large))
		_, took := local(b, nil, "simulate", stored(b, large), fmt.Sprint("--replications=", tried), "--threads=1", fmt.Sprint("--brief=", brief))
		replications := uint32(min(1e9, tried*threads*jobLength.Seconds()/took.Seconds()))
		return &pb.SubmitJobRequest{Portfolio: large, Task: pb.Question_SIMULATE, Options: &pb.Options{Replications: &replications, Brief: brief}}
	}
	for _, job := range []struct {
		name    string
		request func(*testing.B) *pb.SubmitJobRequest
	}{
		{"levels", func(b *testing.B) *pb.SubmitJobRequest {
			options := &pb.Options{Effort: proto.Float64(8 * threads), TimeLimit: durationpb.New(*jobLength), Brief: true}
			return &pb.SubmitJobRequest{Portfolio: example(b), Task: pb.Question_LEVELS, Options: options}
		}},
		{"simulate-brief", func(b *testing.B) *pb.SubmitJobRequest { return simulate(b, true) }},
		{"simulate-series", func(b *testing.B) *pb.SubmitJobRequest { return simulate(b, false) }},
	} {
		b.Run(job.name, func(b *testing.B) { benchmarkJob(b, job.request(b), threads) })
	}
}

func benchmarkJob(b *testing.B, request *pb.SubmitJobRequest, threads float64) {
	*patience = max(*patience, 10**jobLength)
	job, err := solve.Prepare(request.Portfolio, request.Task, request.Options)
	must(b, err)
	c := newCluster(b, 1, 0, "--lease=1m", "--checkpoint-every=3s")
	s := &simulation{model: job.Model(), searches: request.Task != pb.Question_SIMULATE}
	s.join(b, c)
	coordinator, caller := c.coordinators[0], c.caller()
	cpu := coordinator.metric("process_cpu_seconds_total")

	for b.Loop() {
		caller.result(caller.submit(request))
	}

	tasks, slept := float64(s.tasks.Load()), time.Duration(s.slept.Load())
	b.ReportMetric(100*slept.Seconds()/(threads*b.Elapsed().Seconds()), "%busy")
	b.ReportMetric(1e3*slept.Seconds()/tasks, "ms/task")
	b.ReportMetric(tasks/b.Elapsed().Seconds(), "tasks/s")
	b.ReportMetric(1e6*(coordinator.metric("process_cpu_seconds_total")-cpu)/tasks, "coordinator-cpu-µs/task")
}
