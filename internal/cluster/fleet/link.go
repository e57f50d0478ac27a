package fleet

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/registry"
	"github.com/tstar/tstar/internal/cluster/wire"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const probeTimeout, probeEvery = 5 * time.Second, 100 * time.Millisecond

// A link is the connection to one worker, and what that worker is doing.
type link struct {
	worker registry.Worker
	close  context.CancelFunc
	doubt  chan struct{} // asks for a probe

	client    pb.WorkerServiceClient // set before the link is first ready
	problem   string                 // why it takes no tasks; empty while it is ready
	attempts  []*attempt
	isolating *attempt // a suspect, which is to have the worker to itself
	used      time.Time
	overtaken time.Time // when another worker last answered a task that it had had for longer
}

func (l *link) free() bool {
	return l.problem == "" && l.isolating == nil && len(l.attempts) < l.worker.Threads
}

func (l *link) drop() {
	l.close()
	for _, a := range l.attempts {
		a.cancel()
	}
}

// suspend gives the worker no more tasks until it has answered a probe.
func (f *Fleet) suspend(l *link, problem string) {
	if l.problem == "" {
		l.problem = problem
		select {
		case l.doubt <- struct{}{}:
		default:
		}
		f.announce()
	}
}

// keep connects to a worker, and probes it whenever it is in doubt, until ctx ends.
func (f *Fleet) keep(ctx context.Context, l *link) {
	report := func(problem string) {
		f.change(func() {
			if problem != "" && problem != l.problem && ctx.Err() == nil {
				f.config.Log.Warn("worker takes no tasks", zap.String("worker", l.worker.Address), zap.String("reason", problem))
			}
			l.problem = problem
			f.announce()
		})
	}
	conn, err := f.config.Dial(l.worker, grpc.WithStatsHandler(sendWatcher{}))
	if err != nil {
		report(err.Error())
		return
	}
	defer conn.Close()
	l.client = pb.NewWorkerServiceClient(conn)
	for {
		if err := l.probe(ctx); err != nil {
			report(status.Convert(err).Message())
		} else {
			report("")
			l.awaitDoubt(ctx, conn)
			f.change(func() {
				if l.problem == "" {
					l.problem = "the connection was lost"
					f.announce()
				}
			})
		}
		if !wire.Pause(ctx, probeEvery) {
			return
		}
	}
}

func (l *link) probe(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	response, err := l.client.Describe(ctx, &pb.DescribeRequest{})
	switch worker := response.GetWorker(); {
	case err != nil:
		return err
	case worker.GetId() != l.worker.ID:
		return registry.ErrAnotherWorker
	case worker.GetState() != pb.Worker_READY:
		return errors.New("it is draining")
	}
	return nil
}

// awaitDoubt also notices the death of an idle worker, so that no task is blamed for it.
func (l *link) awaitDoubt(ctx context.Context, conn *grpc.ClientConn) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		conn.WaitForStateChange(ctx, connectivity.Ready)
		cancel()
	}()
	select {
	case <-l.doubt:
	case <-ctx.Done():
	}
}
