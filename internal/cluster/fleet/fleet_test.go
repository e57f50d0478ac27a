package fleet

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/registry"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// An echo is a worker, on a real port, whose answer is the task itself.
type echo struct {
	pb.UnimplementedWorkerServiceServer
	entry  registry.Worker
	server *grpc.Server
	before func(ctx context.Context, w *echo, task string) error

	loaded      sync.Map
	loads, busy atomic.Int32
}

func (w *echo) Describe(context.Context, *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	return &pb.DescribeResponse{Worker: &pb.Worker{Id: w.entry.ID, State: pb.Worker_READY}}, nil
}

func (w *echo) Load(_ context.Context, request *pb.LoadRequest) (*pb.LoadResponse, error) {
	w.loads.Add(1)
	w.loaded.Store(string(request.Request), true)
	return &pb.LoadResponse{}, nil
}

func (w *echo) Compute(ctx context.Context, request *pb.ComputeRequest) (*pb.ComputeResponse, error) {
	if _, ok := w.loaded.Load(request.JobId); !ok { // a test's request is its job's id
		return nil, status.Error(codes.NotFound, "")
	}
	w.busy.Add(1)
	defer w.busy.Add(-1)
	return &pb.ComputeResponse{Answer: request.Task}, w.before(ctx, w, string(request.Task))
}

type rig struct {
	*Fleet
	t       *testing.T
	workers []*echo
	logged  *observer.ObservedLogs
}

func newRig(t *testing.T, workers, threads int, before func(context.Context, *echo, string) error) *rig {
	log, logged := observer.New(zap.WarnLevel)
	r := &rig{t: t, logged: logged, Fleet: New(Config{
		Fingerprint: "ours", Changed: func(string) {}, Counters: &Counters{}, Log: zap.New(log),
		Dial: func(w registry.Worker, options ...grpc.DialOption) (*grpc.ClientConn, error) {
			return grpc.NewClient(w.Address, append(append(wire.DialOptions(), options...), grpc.WithTransportCredentials(insecure.NewCredentials()))...)
		},
	})}
	t.Cleanup(r.Close)
	var entries []registry.Worker
	for i := range workers {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		w := &echo{server: grpc.NewServer(), before: before}
		w.entry = registry.Worker{ID: fmt.Sprint(i), Address: listener.Addr().String(), Threads: threads, Fingerprint: "ours"}
		pb.RegisterWorkerServiceServer(w.server, w)
		go w.server.Serve(listener) //nolint:errcheck // ends with Stop
		t.Cleanup(w.server.Stop)
		r.workers, entries = append(r.workers, w), append(entries, w.entry)
	}
	r.SetWorkers(entries)
	await(func() bool { return r.Load().Workers == workers })
	return r
}

func await(holds func() bool) {
	for !holds() {
		time.Sleep(time.Millisecond)
	}
}

// run runs the tasks "id/0", "id/1" and so on, and checks that each is collected once.
func (r *rig) run(ctx context.Context, id string, count int) error {
	ctx, end := context.WithCancel(ctx)
	defer end()
	return r.runBatch(ctx, r.Job(ctx, id, Claim{Caller: id}, []byte(id)), count)
}

func (r *rig) runBatch(ctx context.Context, j *Job, count int) error {
	id, collected := j.id, map[int]bool{}
	err := j.Run(ctx, task.Batch{
		Count: count,
		Task:  func(i int) []byte { return fmt.Appendf(nil, "%s/%d", id, i) },
		Read: func(i int, answer []byte) (func(), error) {
			return func() {
				if collected[i] || string(answer) != fmt.Sprintf("%s/%d", id, i) {
					r.t.Errorf("task %d of %s: collected %q, before too: %v", i, id, answer, collected[i])
				}
				collected[i] = true
			}, nil
		},
	})
	if err == nil && len(collected) != count {
		r.t.Errorf("%d of %d answers", len(collected), count)
	}
	return err
}

func (r *rig) mustRun(id string, count int) {
	r.t.Helper()
	if err := r.run(r.t.Context(), id, count); err != nil {
		r.t.Error(err)
	}
}

func TestEveryThreadIsUsedAndTheRequestTravelsOnce(t *testing.T) {
	var arrived atomic.Int32
	r := newRig(t, 3, 4, func(context.Context, *echo, string) error {
		arrived.Add(1)
		await(func() bool { return arrived.Load() >= 12 })
		return nil
	})
	r.mustRun("job", 500)
	r.mustRun("job", 0)
	r.mustRun("job", 50) // another job with the same request
	for _, w := range r.workers {
		if w.loads.Load() != 1 {
			t.Errorf("a worker was sent the request %d times", w.loads.Load())
		}
	}
}

func TestSmallJobPassesALargeOne(t *testing.T) {
	var large atomic.Int32
	r := newRig(t, 1, 1, func(_ context.Context, _ *echo, task string) error {
		if strings.HasPrefix(task, "large") {
			large.Add(1)
			time.Sleep(5 * time.Millisecond)
		}
		return nil
	})
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- r.run(ctx, "large", 1e9) }()
	await(func() bool { return large.Load() > 3 })
	r.mustRun("small", 20)
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	await(func() bool { return r.Load() == Load{Workers: 1, Threads: 1} })
}

func TestTaskOfAStuckWorkerRunsElsewhere(t *testing.T) {
	r := newRig(t, 2, 1, func(ctx context.Context, w *echo, _ string) error {
		if w.entry.ID == "0" {
			<-ctx.Done()
		}
		return nil
	})
	r.mustRun("job", 10)
	await(func() bool { return r.workers[0].busy.Load() == 0 })
	if r.config.Counters.Duplicated.Load() == 0 {
		t.Error("no task was duplicated")
	}
}

func TestTaskThatKillsWorkersFailsOnlyItsJob(t *testing.T) {
	r := newRig(t, mostLosses+1, 2, func(ctx context.Context, w *echo, task string) error {
		if task == "deadly/3" {
			go w.server.Stop()
			<-ctx.Done()
		}
		time.Sleep(10 * time.Millisecond)
		return nil
	})
	ended := make(chan error, 1)
	go func() { ended <- r.run(t.Context(), "deadly", 10) }()
	for len(ended) == 0 {
		r.mustRun("bystander", 30)
	}
	if err := <-ended; err == nil || !strings.Contains(err.Error(), "5 workers in turn were lost") {
		t.Errorf("the deadly job: %v", err)
	}
	r.mustRun("later", 5)
}

func TestLosingManyWorkersAtOnceIsNotHeldAgainstATask(t *testing.T) {
	var r *rig
	var outage sync.Once
	r = newRig(t, 4*mostLosses, 1, func(ctx context.Context, first *echo, _ string) error {
		outage.Do(func() {
			spared := r.workers[0]
			if first == spared {
				spared = r.workers[1]
			}
			for _, w := range r.workers {
				if w != spared {
					go w.server.Stop()
				}
			}
			<-ctx.Done()
		})
		return nil
	})
	r.mustRun("job", 1)
}

func TestWorkerThatClosesItsPortInOrderLosesNoTask(t *testing.T) {
	// Tasks are so short that the next is on its way whenever a port closes.
	var tasks atomic.Int32
	var closing sync.WaitGroup
	r := newRig(t, 40, 2, func(_ context.Context, w *echo, _ string) error {
		if tasks.Add(1)%25 == 0 && w.entry.ID != "0" {
			closing.Go(w.server.GracefulStop)
		}
		return nil
	})
	for r.Load().Workers > 1 && !t.Failed() {
		r.mustRun("job", 500)
	}
	closing.Wait()
	if lost := r.logged.FilterMessageSnippet("lost a worker").All(); len(lost) > 0 {
		t.Errorf("%d tasks were blamed, the first with %v", len(lost), lost[0].ContextMap())
	}
}

func TestTasksOwnFailureEndsItsJob(t *testing.T) {
	r := newRig(t, 1, 1, func(_ context.Context, _ *echo, task string) error {
		if task == "bad/0" {
			return wire.Refusal(&diag.FaultList{Faults: []diag.Fault{{Place: "here", Cause: "wrong"}}})
		}
		return errors.New("a bug")
	})
	if err := r.run(t.Context(), "bad", 1); !diag.IsFault(err) || err.Error() != "here: wrong" {
		t.Error(err)
	}
	if err := r.run(t.Context(), "buggy", 1); err == nil || diag.IsFault(err) || !strings.Contains(err.Error(), "a bug") {
		t.Error(err)
	}
}

func TestOtherBuildsAreLeftOutAndTheClockWaits(t *testing.T) {
	r := newRig(t, 1, 1, nil)
	foreign := r.workers[0].entry
	foreign.Fingerprint = "theirs"
	r.SetWorkers([]registry.Worker{foreign})
	j := r.background(t.Context(), "job", Claim{}, 1)
	stopped := j.Elapsed()
	await(func() bool { return j.Waiting() > 50*time.Millisecond })
	if r.workers[0].loads.Load() > 0 || j.Elapsed() != stopped {
		t.Errorf("it ran for %v", j.Elapsed()-stopped)
	}
}
