// Package wire holds what both ends of the cluster's gRPC connections must agree on.
package wire

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/diag"
)

// A peer that is silent for pingAfter is pinged, and dropped if it stays so for pingTimeout.
// gRPC allows a client no shorter pingAfter.
const pingAfter, pingTimeout = 10 * time.Second, 10 * time.Second

// window is how many bytes may be on their way. Left to find that out, gRPC follows each message
// with a ping, which doubles the wake-ups that a short task costs.
const window = 4 << 20

// ServerOptions detect dead callers and allow their pings.
func ServerOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: 3 * pingAfter, Timeout: 2 * pingTimeout}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: pingAfter / 2, PermitWithoutStream: true}),
		grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(4 * window),
	}
}

// DialOptions detect a dead server, reconnect soon after it is back, and take answers of any size.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingAfter, Timeout: pingTimeout}),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: 5 * time.Second,
		}),
		grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(4 * window),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
	}
}

// Pause waits before another try. It reports false if the context ended first.
func Pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// Refusal turns bad input into InvalidArgument, with each fault as a detail.
func Refusal(faults *diag.FaultList) error {
	detail := &errdetails.BadRequest{}
	add := func(place, cause string) {
		detail.FieldViolations = append(detail.FieldViolations, &errdetails.BadRequest_FieldViolation{Field: place, Description: cause})
	}
	for _, f := range faults.Faults {
		add(f.Place, f.Cause)
	}
	if faults.More > 0 {
		add("", fmt.Sprintf("and %d more faults", faults.More))
	}
	plain := status.New(codes.InvalidArgument, faults.Error())
	if detailed, err := plain.WithDetails(detail); err == nil {
		return detailed.Err()
	}
	return plain.Err()
}

// Faults undoes Refusal. It returns nil for any error but InvalidArgument.
func Faults(err error) *diag.FaultList {
	var carrier interface{ GRPCStatus() *status.Status }
	if !errors.As(err, &carrier) || carrier.GRPCStatus().Code() != codes.InvalidArgument {
		return nil
	}
	faults := &diag.FaultList{}
	for _, detail := range carrier.GRPCStatus().Details() {
		if bad, ok := detail.(*errdetails.BadRequest); ok {
			for _, v := range bad.FieldViolations {
				faults.Faults = append(faults.Faults, diag.Fault{Place: v.Field, Cause: v.Description})
			}
		}
	}
	if len(faults.Faults) == 0 {
		faults.Add("", "%s", carrier.GRPCStatus().Message())
	}
	return faults
}
