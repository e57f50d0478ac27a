package fleet

import (
	"context"
	"errors"
	"sync/atomic"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/stats"
	"google.golang.org/grpc/status"
)

// mayHaveBegun reports whether a worker may have been at work on a call that failed. If not, the
// task cannot be what killed it.
func mayHaveBegun(err error) bool {
	code := status.Code(err)
	refused := code == codes.Aborted || code == codes.FailedPrecondition || code == codes.Unauthenticated
	return !refused && !errors.As(err, &unsent{})
}

// unsent is the failure of a call that the worker cannot have seen.
type unsent struct{ error }

func (u unsent) GRPCStatus() *status.Status { return status.Convert(u.error) }

type sentKey struct{}

// call makes one call on a connection that has a sendWatcher, and marks a failure that is unsent.
func call[Request, Response any](
	ctx context.Context, method func(context.Context, Request, ...grpc.CallOption) (Response, error), request Request, options ...grpc.CallOption,
) (Response, error) {
	var sent atomic.Bool
	response, err := method(context.WithValue(ctx, sentKey{}, &sent), request, options...)
	if err != nil && !sent.Load() {
		err = unsent{err}
	}
	return response, err
}

// A sendWatcher notes whether the last try of a call went out. The status cannot tell: a worker
// that died in a task and one that had closed its port both give Unavailable. gRPC tries again by
// itself only where the server has said that it did not see the call.
type sendWatcher struct{}

func (sendWatcher) HandleRPC(ctx context.Context, event stats.RPCStats) {
	switch event.(type) {
	case *stats.Begin, *stats.OutHeader:
		if sent, ok := ctx.Value(sentKey{}).(*atomic.Bool); ok {
			_, out := event.(*stats.OutHeader)
			sent.Store(out)
		}
	}
}

func (sendWatcher) TagRPC(ctx context.Context, _ *stats.RPCTagInfo) context.Context   { return ctx }
func (sendWatcher) TagConn(ctx context.Context, _ *stats.ConnTagInfo) context.Context { return ctx }
func (sendWatcher) HandleConn(context.Context, stats.ConnStats)                       {}
