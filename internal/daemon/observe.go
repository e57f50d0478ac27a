package daemon

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
)

// liveness names the health service that is SERVING as long as the process answers at all. A
// restart would not bring etcd back, so only readiness depends on it.
const liveness = "liveness"

// observe keeps the health service current, and opens the ports for health and metrics. These have
// no TLS, as Kubernetes' probes cannot speak it, and tell nothing of any job's content.
func (p *process) observe(ctx context.Context, ready func() bool) (addresses []zap.Field, err error) {
	services := []string{""}
	for name := range p.server.GetServiceInfo() {
		services = append(services, name)
	}
	report := func(isReady bool) {
		state := healthpb.HealthCheckResponse_NOT_SERVING
		if isReady {
			state = healthpb.HealthCheckResponse_SERVING
		}
		for _, name := range services {
			p.health.SetServingStatus(name, state)
		}
	}
	p.health.SetServingStatus(liveness, healthpb.HealthCheckResponse_SERVING)
	// A caller that finds the port open expects it to be ready, so etcd gets a moment to answer.
	for deadline := time.Now().Add(time.Second); !ready() && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
	}
	report(ready())
	go func() {
		for wire.Pause(ctx, 250*time.Millisecond) {
			report(ready())
		}
		report(false)
	}()

	serve := func(flag, address string, serve func(net.Listener) error, stop func()) error {
		if address == "" {
			return nil
		}
		if _, _, err := net.SplitHostPort(address); err != nil {
			return diag.NewFault("--"+flag+"-listen", "%q is not host:port", address)
		}
		listener, err := net.Listen("tcp", address)
		if err != nil {
			return fmt.Errorf("--%s-listen: %w", flag, err)
		}
		addresses = append(addresses, zap.Stringer(flag, listener.Addr()))
		p.onExit(stop)
		go func() { _ = serve(listener) }() // ends with stop
		return nil
	}

	probes := grpc.NewServer(grpc.MaxRecvMsgSize(4 << 10))
	healthpb.RegisterHealthServer(probes, p.health)
	reflection.Register(probes)
	if err := serve("health", p.HealthListen, probes.Serve, probes.Stop); err != nil {
		return nil, err
	}
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(p.metrics, promhttp.HandlerOpts{}))
	scrapes := &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 5 * time.Minute}
	err = serve("metrics", p.MetricsListen, scrapes.Serve, func() { _ = scrapes.Close() })
	return addresses, err
}
