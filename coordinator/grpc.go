package coordinator

import (
	"context"
	"errors"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/tstar/tstar/internal/cluster/intake"
	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/cluster/upload"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// guardedService is PlannerService with each request decoded by intake, and each status cut to fit
// in trailers. An interceptor would come too late for the first, and miss its refusals.
func guardedService() *grpc.ServiceDesc {
	service := pb.PlannerService_ServiceDesc
	service.Methods, service.Streams = slices.Clone(service.Methods), slices.Clone(service.Streams)
	for i, method := range service.Methods {
		service.Methods[i].Handler = func(server any, ctx context.Context, receive func(any) error, interceptor grpc.UnaryServerInterceptor) (any, error) {
			response, err := method.Handler(server, ctx, func(request any) error {
				var raw emptypb.Empty // which keeps every field as it came
				if err := receive(&raw); err != nil {
					return err
				}
				return statusOf(intake.Decode(raw.ProtoReflect().GetUnknown(), request.(proto.Message)))
			}, interceptor)
			return response, wire.Fit(err)
		}
	}
	for i, stream := range service.Streams {
		service.Streams[i].Handler = func(server any, call grpc.ServerStream) error { return wire.Fit(stream.Handler(server, call)) }
	}
	return &service
}

// statusOf gives an error its gRPC code.
func statusOf(err error) error {
	if faults, ok := errors.AsType[*diag.FaultList](err); ok {
		return wire.Refusal(faults)
	}
	code := codes.Unavailable
	switch {
	case err == nil:
		return nil
	case errors.Is(err, jobstore.ErrNotFound):
		code = codes.NotFound
	case errors.Is(err, jobstore.ErrConflict):
		code = codes.AlreadyExists
	case errors.Is(err, jobstore.ErrFull):
		code = codes.ResourceExhausted
	case errors.Is(err, jobstore.ErrLaterFormat):
		code = codes.FailedPrecondition
	case errors.Is(err, jobstore.ErrDamaged):
		code = codes.DataLoss
	case errors.Is(err, errPanic), errors.Is(err, upload.ErrFailed):
		code = codes.Internal
	default:
		return status.Errorf(code, "the coordinator has no answer from etcd; try again, with the same request_id if any: %v", err)
	}
	return status.Error(code, err.Error())
}
