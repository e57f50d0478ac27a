package worker

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/intake"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type service struct {
	pb.UnimplementedWorkerServiceServer
	*Worker
}

func (s service) Load(ctx context.Context, request *pb.LoadRequest) (*pb.LoadResponse, error) {
	return &pb.LoadResponse{}, s.work(ctx, request.Fingerprint, "", func() error {
		hash := sha256.Sum256(request.Request)
		if s.models.get(hash[:]) != nil {
			return nil
		}
		job, err := intake.Prepare(request.Request)
		if err == nil {
			s.models.put(hash[:], job.Model(), len(request.Request))
			s.config.Log.Debug("loaded a request", zap.Int("bytes", len(request.Request)))
		}
		return err
	})
}

func (s service) Compute(ctx context.Context, request *pb.ComputeRequest) (*pb.ComputeResponse, error) {
	m := s.models.get(request.RequestHash)
	if m == nil {
		return nil, status.Error(codes.NotFound, "the request is not loaded")
	}
	response := &pb.ComputeResponse{}
	err := s.work(ctx, request.Fingerprint, request.JobId, func() (err error) {
		response.Answer, err = task.Compute(ctx, m, request.Task)
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case request.Search:
		s.searchSteps.Add(1)
	default:
		s.replications.Add(1)
	}
	return response, nil
}

func (s service) Describe(context.Context, *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	state := pb.Worker_READY
	if s.isDraining() {
		state = pb.Worker_DRAINING
	}
	return &pb.DescribeResponse{Worker: &pb.Worker{
		Id: s.id, Address: s.config.Address(), Fingerprint: solve.Fingerprint(), State: state,
		Threads: uint32(cap(s.threads)), Busy: uint32(len(s.threads)),
		ReplicationTasks: s.replications.Load(), SearchTasks: s.searchSteps.Load(),
	}}, nil
}

// work runs do on a thread, and returns its failure as a status. Coordinators count threads too,
// but a cancelled task takes a moment to end, and two may lead at once for a moment.
func (w *Worker) work(ctx context.Context, fingerprint, jobID string, do func() error) error {
	if fingerprint != solve.Fingerprint() {
		return status.Error(codes.FailedPrecondition, "this worker's build would compute different bits")
	}
	if !w.enter() {
		return status.Error(codes.Aborted, "it is draining")
	}
	defer w.calls.Done()
	select {
	case w.threads <- struct{}{}:
		defer func() { <-w.threads }()
	case <-ctx.Done():
		return status.FromContextError(ctx.Err()).Err()
	}

	err := w.survive(do)
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return status.FromContextError(ctx.Err()).Err()
	}
	w.config.Log.Error("a task failed", zap.String("job", jobID), zap.Error(err))
	if faults, ok := errors.AsType[*diag.FaultList](err); ok {
		return wire.Fit(wire.Refusal(faults))
	}
	return wire.Fit(status.Error(codes.Unknown, err.Error()))
}

func (w *Worker) enter() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.draining {
		w.calls.Add(1)
	}
	return !w.draining
}

// survive turns a panic into an error, so that a bug that one job meets ends that job alone.
func (w *Worker) survive(do func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			w.config.Log.Error("a task panicked", zap.Any("cause", cause), zap.StackSkip("stack", 1))
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return do()
}
