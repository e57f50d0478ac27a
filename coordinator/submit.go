package coordinator

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/tstar/tstar/internal/cluster/intake"
	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const longestRequestID, longestName = 256, 200

// guardedService is PlannerService with each request decoded by intake.
func guardedService() *grpc.ServiceDesc {
	service := pb.PlannerService_ServiceDesc
	service.Methods = slices.Clone(service.Methods)
	for i, method := range service.Methods {
		service.Methods[i].Handler = func(server any, ctx context.Context, receive func(any) error, interceptor grpc.UnaryServerInterceptor) (any, error) {
			return method.Handler(server, ctx, func(request any) error {
				var raw emptypb.Empty // which keeps every field as it came
				if err := receive(&raw); err != nil {
					return err
				}
				return statusOf(intake.Decode(raw.ProtoReflect().GetUnknown(), request.(proto.Message)))
			}, interceptor)
		}
	}
	return &service
}

// A submission is a SolveRequest or a SubmitJobRequest.
type submission interface {
	GetPortfolio() *pb.Portfolio
	GetTask() pb.Question_Task
	GetOptions() *pb.Options
	GetRequestId() string
}

func (s service) SubmitJob(ctx context.Context, request *pb.SubmitJobRequest) (*pb.SubmitJobResponse, error) {
	r, err := s.submit(ctx, request)
	if err != nil {
		return nil, err
	}
	return &pb.SubmitJobResponse{Job: s.describe(r)}, nil
}

func (s service) Solve(ctx context.Context, request *pb.SolveRequest) (*pb.SolveResponse, error) {
	r, err := s.submit(ctx, request)
	if err != nil {
		return nil, err
	}
	request.Reset() // the wait may be long, and the portfolio large
	if r, err = s.await(ctx, r.ID, func(*pb.Job) error { return nil }); err != nil {
		return nil, err
	}
	page, err := s.page(ctx, r, 0)
	if err != nil {
		return nil, err
	}
	return &pb.SolveResponse{Result: page.Result, NextPageToken: page.NextPageToken, JobId: r.ID}, nil
}

func (c *Coordinator) submit(ctx context.Context, request submission) (r *jobstore.Record, err error) {
	defer func() {
		err = statusOf(err)
		c.metrics.submissions.WithLabelValues(status.Code(err).String()).Inc()
	}()
	data, err := c.check(ctx, request)
	if err != nil {
		return nil, err
	}
	r, isNew, err := c.store.Submit(ctx, jobstore.Submission{
		RequestID: request.GetRequestId(), Name: cut(request.GetPortfolio().GetName(), longestName),
		Task: cmp.Or(request.GetTask(), pb.Question_PLAN), Request: data,
	})
	if isNew {
		c.config.Log.Info("job accepted", zap.String("job", r.ID), zap.Stringer("task", r.Task), zap.Int("bytes", len(data)))
	}
	return r, err
}

// check validates a request, and returns the bytes to store.
func (c *Coordinator) check(ctx context.Context, request submission) (data []byte, err error) {
	if length := len(request.GetRequestId()); length > longestRequestID {
		return nil, diag.NewFault("request_id", "%d bytes are past the limit of %d", length, longestRequestID)
	}
	select {
	case c.checking <- struct{}{}:
		defer func() { <-c.checking }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	defer survive(c.config.Log, &err)
	if data, err = intake.Canonical(request.GetPortfolio(), request.GetTask(), request.GetOptions()); err != nil {
		return nil, err
	}
	_, err = solve.Prepare(cmp.Or(request.GetPortfolio(), &pb.Portfolio{}), request.GetTask(), cmp.Or(request.GetOptions(), &pb.Options{}))
	return data, err
}

// cut shortens text to at most size bytes, between characters.
func cut(text string, size int) string {
	return strings.ToValidUTF8(text[:min(len(text), size)], "")
}
