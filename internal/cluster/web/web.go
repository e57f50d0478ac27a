// Package web serves the planner's service as JSON over HTTP, and the page that planners use.
//
// A request passes guard.go (Host, Origin and credential), then body.go (size), and then the
// generated gateway, which calls the same methods as the gRPC port does. proto/http.yaml lists the routes.
package web

import (
	"context"
	"crypto/tls"
	"errors"
	"net/http"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"

	gateway "github.com/tstar/tstar/internal/cluster/web/gateway"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Config connects the routes to a coordinator.
type Config struct {
	// Planner must refuse another caller's job by itself, from the context that Admit returns.
	Planner pb.PlannerServiceServer
	// Request returns what a job was asked, on the same terms. It returns nil if that was not kept.
	Request func(ctx context.Context, id string) (*pb.SolveRequest, error)
	// Admit checks a credential, and returns a context that names the caller.
	Admit func(ctx context.Context, authorization []string, state *tls.ConnectionState) (context.Context, error)
	// IsOwnHost reports whether a name or an IP address, other than loopback's, is this server's.
	IsOwnHost func(host string) bool
	// Opened holds the files that the page starts with. It may be nil.
	Opened *pb.GetOpenedFilesResponse
}

// Handler returns every route, guarded.
func Handler(config Config) (http.Handler, error) {
	api := runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, newCodec()),
		runtime.WithErrorHandler(writeError),
		runtime.WithRoutingErrorHandler(writeRoutingError),
		runtime.WithForwardResponseOption(describeDownload),
		runtime.SetQueryParameterParser(strictQuery{}),
		// No header reaches the service, and no form passes for another method.
		runtime.WithIncomingHeaderMatcher(func(string) (string, bool) { return "", false }),
		runtime.WithDisablePathLengthFallback(),
	)
	// The later route wins, so /v1/jobs/{id}/result must follow /v1/jobs/{id}/{name}.
	err := errors.Join(
		gateway.RegisterWebServiceHandlerServer(context.Background(), api, newService(config)),
		gateway.RegisterPlannerServiceHandlerServer(context.Background(), api, config.Planner),
	)
	return guard{config, newBodyLimiter(api)}, err
}
