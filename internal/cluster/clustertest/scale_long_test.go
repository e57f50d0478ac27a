//go:build unix && long

package clustertest

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/tstar/tstar/internal/cluster/registry"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A dormitory is what some simulated workers share. They compute the first search step of each
// kind, and answer the rest with its answer after a sleep, so the coordinator decodes and merges
// all that it would. The few ranges of replications are computed, and do not count as busy time.
type dormitory struct {
	model *model.Model
	nap   time.Duration // the mean; each is within a quarter of it

	answers      sync.Map     // by the kind of task
	slept, steps atomic.Int64 // as planned, so that oversleeping does not count as work
}

type sleeper struct {
	pb.UnimplementedWorkerServiceServer
	*dormitory
	id string
}

func (s sleeper) Describe(context.Context, *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	return &pb.DescribeResponse{Worker: &pb.Worker{Id: s.id, State: pb.Worker_READY}}, nil
}

func (s sleeper) Compute(ctx context.Context, request *pb.ComputeRequest) (*pb.ComputeResponse, error) {
	if !request.Search {
		answer, err := task.Compute(ctx, s.model, request.Task)
		return &pb.ComputeResponse{Answer: answer}, err
	}
	kind, _, _ := bytes.Cut(request.Task, []byte{0})
	compute, _ := s.answers.LoadOrStore(string(kind), sync.OnceValues(func() ([]byte, error) {
		return task.Compute(context.WithoutCancel(ctx), s.model, request.Task)
	}))
	nap := s.nap*3/4 + rand.N(s.nap/2)
	if wire.Pause(ctx, nap) {
		s.slept.Add(int64(nap))
		s.steps.Add(1)
	}
	answer, err := compute.(func() ([]byte, error))()
	return &pb.ComputeResponse{Answer: answer}, err
}

// house gives each worker a port and a lease of its own.
func (d *dormitory) house(b *testing.B, c *cluster, workers int) {
	etcd := c.etcdClient()
	for i := range workers {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(b, err)
		entry := registry.Worker{ID: fmt.Sprint(i), Address: listener.Addr().String(), Threads: 1, Fingerprint: solve.Fingerprint()}
		server := grpc.NewServer(wire.ServerOptions()...)
		pb.RegisterWorkerServiceServer(server, sleeper{dormitory: d, id: entry.ID})
		go server.Serve(listener) //nolint:errcheck // ends with Stop
		b.Cleanup(server.Stop)
		member := &registry.Member{Client: etcd, Lease: 30 * time.Second, Log: zap.NewNop()}
		go member.Register(b.Context(), func() registry.Worker { return entry })
	}
	c.awaitWorkers(workers)
}

// BenchmarkSleepingWorkers runs a whole high-effort job, from submission to result, on a real
// coordinator and etcd. Shorter tasks stand for more workers, and show where the coordinator runs out.
func BenchmarkSleepingWorkers(b *testing.B) {
	const workers = 200
	for _, nap := range []time.Duration{200 * time.Millisecond, 100 * time.Millisecond, 50 * time.Millisecond, 20 * time.Millisecond} {
		b.Run(fmt.Sprint("task=", nap), func(b *testing.B) {
			request := &pb.SubmitJobRequest{Portfolio: example(b), Task: pb.Question_LEVELS, Options: &pb.Options{
				Effort: proto.Float64(4000), TimeLimit: durationpb.New(40 * time.Second),
			}}
			job, err := solve.Prepare(request.Portfolio, request.Task, request.Options)
			must(b, err)
			c := newCluster(b, 1, 0, "--lease=30s", "--checkpoint-every=3s")
			d := &dormitory{model: job.Model(), nap: nap}
			d.house(b, c, workers)
			coordinator, caller := c.coordinators[0], c.caller()
			cpu := coordinator.metric("process_cpu_seconds_total")

			for b.Loop() {
				caller.result(caller.submit(request))
			}

			steps := float64(d.steps.Load())
			b.ReportMetric(100*float64(d.slept.Load())/float64(workers*b.Elapsed()), "%busy")
			b.ReportMetric(steps/b.Elapsed().Seconds(), "tasks/s")
			b.ReportMetric(1e6*(coordinator.metric("process_cpu_seconds_total")-cpu)/steps, "coordinator-cpu-µs/task")
		})
	}
}
