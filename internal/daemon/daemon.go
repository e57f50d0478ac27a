// Package daemon assembles the server processes: their ports, logs, health and order of stopping.
package daemon

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	"github.com/tstar/tstar/internal/cluster/etcd"
	"github.com/tstar/tstar/internal/cluster/secure"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Config holds the flags of all three commands; each uses those that it has.
type Config struct {
	Listen, HealthListen, MetricsListen string
	Secrets                             secure.Config
	Lease                               time.Duration
	LogLevel, LogFormat                 string
	Log                                 io.Writer

	// Of a coordinator or a worker. Without secrets of its own, etcd is shown those above.
	Etcd        []string
	EtcdSecrets secure.Config

	// Of a coordinator, or of serve.
	WorkerName                 string
	CheckpointEvery, Retention time.Duration
	MaxJobs, MaxRunning        int
	HTTPListen                 string
	HTTPHosts                  []string
	HTTPOpened                 *pb.GetOpenedFilesResponse // the files that the page starts with; may be nil
	OnHTTP                     func(url string)           // if set, it is told where the page is served

	// Of a worker, or of serve.
	Advertise string
	Threads   int
	Drain     time.Duration

	// Of serve.
	DataDir, EtcdListen string
	QuotaMiB            int
}

// lastAnswers is how long a port that is closing waits for the calls in progress.
const lastAnswers = 2 * time.Second

// A process is what the three commands share.
type process struct {
	Config
	log      *zap.Logger
	identity *secure.Identity
	metrics  *prometheus.Registry
	health   *health.Server
	listener net.Listener
	server   *grpc.Server

	stopServing func()
	cleanups    []func()
}

// run opens the main port, calls body, and cleans up. check adds to the faults in the flags.
func run(config Config, check func(*diag.FaultList), body func(*process) error) error {
	p := &process{Config: config, metrics: prometheus.NewRegistry(), health: health.NewServer()}
	defer func() {
		for i := range p.cleanups {
			p.cleanups[len(p.cleanups)-1-i]()
		}
	}()
	var faults diag.FaultList
	check(&faults)
	atLeast(&faults, "--lease", p.Lease, time.Second)
	p.log = p.newLogger(&faults)
	err := faults.Err()
	if err != nil {
		return err
	}
	if p.identity, err = secure.Load(p.Secrets, p.log); err != nil {
		return err
	}
	if p.listener, err = p.identity.Listen("--listen", p.Listen); err != nil {
		return err
	}
	p.onExit(func() { _ = p.listener.Close() })
	if p.Secrets.Insecure {
		p.log.Warn("--insecure: whoever can reach an unprotected port can read and change every job")
	}
	p.onExit(padHeap())
	p.metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	p.server = newServer(p.identity.ServerOptions()...)
	p.stopServing = sync.OnceFunc(func() { stopSoon(p.server) })
	p.onExit(p.stopServing)
	healthpb.RegisterHealthServer(p.server, p.health)
	reflection.Register(p.server)
	return body(p)
}

func (p *process) onExit(cleanup func()) { p.cleanups = append(p.cleanups, cleanup) }

func atLeast[T cmp.Ordered](faults *diag.FaultList, flag string, value, least T) {
	if value < least {
		faults.Add(flag, "must be at least %v, not %v", least, value)
	}
}

func (c Config) newLogger(faults *diag.FaultList) *zap.Logger {
	level, err := zapcore.ParseLevel(c.LogLevel)
	if err != nil || level > zap.ErrorLevel {
		faults.Add("--log-level", "%q is not debug, info, warn or error", c.LogLevel)
	}
	layout := zap.NewProductionEncoderConfig()
	layout.EncodeTime, layout.EncodeDuration = zapcore.ISO8601TimeEncoder, zapcore.StringDurationEncoder
	encoder := zapcore.NewJSONEncoder(layout)
	if c.LogFormat == "text" {
		encoder = zapcore.NewConsoleEncoder(layout)
	} else if c.LogFormat != "json" {
		faults.Add("--log-format", "%q is not text or json", c.LogFormat)
	}
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(c.Log)), level))
}

func newServer(options ...grpc.ServerOption) *grpc.Server {
	// A worker's port takes a request of the largest size within a message of its own.
	const envelope = 1 << 10
	return grpc.NewServer(append(append(wire.ServerOptions(), grpc.MaxRecvMsgSize(validate.MostInputBytes+envelope)), options...)...)
}

// stopSoon stops a server gracefully, but does not wait for streams that never end.
func stopSoon(server *grpc.Server) {
	defer time.AfterFunc(lastAnswers, server.Stop).Stop()
	server.GracefulStop()
}

// connect returns a client of the etcd that the flags name.
func (p *process) connect(options etcd.Options) (*clientv3.Client, error) {
	identity, own := p.identity, p.EtcdSecrets != secure.Config{}
	if own {
		p.EtcdSecrets.Insecure = p.Secrets.Insecure
		var err error
		if identity, err = secure.Load(p.EtcdSecrets, p.log); err != nil {
			return nil, err
		}
	}
	options.PreferTLS, options.Log = own, p.log
	client, err := etcd.Connect(p.Etcd, identity, options)
	if err == nil {
		p.onExit(func() { _ = client.Close() })
	}
	return client, err
}

// runRole runs a role and serves its ports, until ctx ends and the role has wound down.
func (p *process) runRole(ctx context.Context, name string, ready func() bool, role func(context.Context)) error {
	ctx, fail := context.WithCancelCause(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer fail(nil)
	running.Go(func() { role(ctx) })
	observed, err := p.observe(ctx, ready)
	if err != nil {
		return err
	}
	go func() {
		if err := p.server.Serve(p.listener); err != nil {
			fail(failure{err})
		}
	}()
	p.log.Info("listening", append([]zap.Field{
		zap.String("role", name), zap.Stringer("address", p.listener.Addr()), zap.Bool("tls", p.identity.ServesTLS()),
	}, observed...)...)
	running.Wait()
	if failed, ok := errors.AsType[failure](context.Cause(ctx)); ok {
		return failed
	}
	p.log.Info("stopped")
	return nil
}

// A failure is a cause of stopping other than being told to.
type failure struct{ error }
