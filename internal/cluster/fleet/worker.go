package fleet

import (
	"context"
	"errors"
	"slices"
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

// A worker is the connection to one, and what it is doing.
type worker struct {
	registry.Worker
	close context.CancelFunc
	doubt chan struct{} // asks for a probe

	client    pb.WorkerServiceClient // set before it is first ready
	problem   string                 // why it takes no tasks; empty while it is ready
	gone      bool                   // it has left the registry
	attempts  []*attempt
	isolating *attempt // a suspect, which is to have the worker to itself
	free      int      // its part of the fleet's freeThreads
	used      time.Time
	outrunAt  time.Time // when another worker last answered a task that it had had for longer
}

// recount follows each change in whether a worker can take tasks, so that no one need ask them all.
func (f *Fleet) recount(w *worker) {
	var free int
	if w.problem == "" && w.isolating == nil && !w.gone {
		free = w.Threads - len(w.attempts)
	}
	switch {
	case free > 0 && w.free == 0:
		f.free = append(f.free, w)
	case free == 0 && w.free > 0:
		at := len(f.free) - 1 // most often it has just been chosen, from near the end
		for f.free[at] != w {
			at--
		}
		f.free = slices.Delete(f.free, at, at+1)
	}
	f.freeThreads, w.free = f.freeThreads+free-w.free, free
}

func (f *Fleet) setProblem(w *worker, problem string) {
	w.problem = problem
	f.recount(w)
	f.announce()
}

func (f *Fleet) drop(w *worker) {
	w.close()
	w.gone = true
	f.recount(w)
	for _, a := range w.attempts {
		a.cancel()
	}
}

// suspend gives the worker no more tasks until it has answered a probe.
func (f *Fleet) suspend(w *worker, problem string) {
	if w.problem == "" {
		f.setProblem(w, problem)
		select {
		case w.doubt <- struct{}{}:
		default:
		}
	}
}

// stayConnected connects to a worker, and probes it whenever it is in doubt, until ctx ends.
func (f *Fleet) stayConnected(ctx context.Context, w *worker) {
	report := func(problem string) {
		f.change(func() {
			if problem != "" && problem != w.problem && ctx.Err() == nil {
				f.config.Log.Warn("worker takes no tasks", zap.String("worker", w.Address), zap.String("reason", problem))
			}
			f.setProblem(w, problem)
		})
	}
	conn, err := f.config.Dial(w.Worker, grpc.WithStatsHandler(sendWatcher{}))
	if err != nil {
		report(err.Error())
		return
	}
	defer conn.Close()
	w.client = pb.NewWorkerServiceClient(conn)
	for {
		if err := w.probe(ctx); err != nil {
			report(status.Convert(err).Message())
		} else {
			report("")
			w.awaitDoubt(ctx, conn)
			f.change(func() {
				if w.problem == "" {
					f.setProblem(w, "the connection was lost")
				}
			})
		}
		if !wire.Pause(ctx, probeEvery) {
			return
		}
	}
}

func (w *worker) probe(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	response, err := w.client.Describe(ctx, &pb.DescribeRequest{})
	switch described := response.GetWorker(); {
	case err != nil:
		return err
	case described.GetId() != w.ID:
		return registry.ErrAnotherWorker
	case described.GetState() != pb.Worker_READY:
		return errors.New("it is draining")
	}
	return nil
}

// awaitDoubt also notices the death of an idle worker, so that no task is blamed for it.
func (w *worker) awaitDoubt(ctx context.Context, conn *grpc.ClientConn) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		conn.WaitForStateChange(ctx, connectivity.Ready)
		cancel()
	}()
	select {
	case <-w.doubt:
	case <-ctx.Done():
	}
}
