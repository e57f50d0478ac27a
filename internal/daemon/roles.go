package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/test/bufconn"

	"github.com/tstar/tstar/coordinator"
	"github.com/tstar/tstar/internal/cluster/etcd"
	"github.com/tstar/tstar/internal/cluster/registry"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model/simd"
	"github.com/tstar/tstar/worker"
)

// Coordinator runs a coordinator until ctx ends.
func Coordinator(ctx context.Context, config Config) error {
	return run(config, config.checkCoordinator, func(p *process) error {
		client, err := p.connect(etcd.Options{WatchMembers: true})
		if err != nil {
			return err
		}
		host, _ := os.Hostname()
		c, err := p.newCoordinator(client, host+"/"+p.listener.Addr().String(), p.dialWorker)
		if err != nil {
			return err
		}
		return p.runRole(ctx, "coordinator", c.Ready, c.Run)
	})
}

// Worker runs a worker until ctx ends.
func Worker(ctx context.Context, config Config) error {
	return run(config, func(faults *diag.FaultList) { config.checkWorker(faults, 1) }, func(p *process) error {
		client, err := p.connect(etcd.Options{})
		if err != nil {
			return err
		}
		keepToThreads(p.Threads)
		w := p.newWorker(client)
		return p.runRole(ctx, "worker", w.Ready, func(ctx context.Context) { w.Run(ctx, p.stopServing) })
	})
}

// serveName is the candidate's name of `tstar serve`, of which one etcd has only one at a time.
const serveName = "serve"

// Serve runs etcd, a coordinator and, unless it has no threads, a worker, until ctx ends.
func Serve(ctx context.Context, config Config) error {
	check := func(faults *diag.FaultList) {
		config.checkCoordinator(faults)
		config.checkWorker(faults, 0)
		atLeast(faults, "--quota", config.QuotaMiB, 16)
	}
	return run(config, check, func(p *process) error {
		store, err := p.embed(ctx)
		if err != nil {
			return err
		}
		ctx, fail := context.WithCancelCause(ctx)
		defer fail(nil)
		go func() {
			<-store.Stopped()
			fail(failure{errors.New("the embedded etcd has stopped")})
		}()
		if p.Threads == 0 {
			c, err := p.newCoordinator(store.Client, serveName, p.dialWorker)
			if err != nil {
				return err
			}
			return p.runRole(ctx, "serve", c.Ready, c.Run)
		}

		w := p.newWorker(store.Client)
		c, err := p.newCoordinator(store.Client, serveName, p.dialThroughMemory(w))
		if err != nil {
			return err
		}
		// A full etcd lets no worker join, and only calls to the coordinator can empty it.
		ready := func() bool { return c.Ready() && (w.Ready() || c.OutOfSpace()) }
		return p.runRole(ctx, "serve", ready, func(ctx context.Context) {
			// The worker stops last, as jobs are saved at their next answer.
			working, stop := context.WithCancel(context.WithoutCancel(ctx))
			var running sync.WaitGroup
			running.Go(func() { w.Run(working, p.stopServing) })
			c.Run(ctx)
			stop()
			running.Wait()
		})
	})
}

func (c Config) checkCoordinator(faults *diag.FaultList) {
	atLeast(faults, "--checkpoint-every", c.CheckpointEvery, 10*time.Millisecond)
	atLeast(faults, "--retention", c.Retention, time.Second)
	atLeast(faults, "--max-jobs", c.MaxJobs, 1)
	atLeast(faults, "--max-running", c.MaxRunning, 1)
}

func (c Config) checkWorker(faults *diag.FaultList, fewestThreads int) {
	atLeast(faults, "--threads", c.Threads, fewestThreads)
	atLeast(faults, "--drain", c.Drain, 0)
	if _, err := simd.Chosen(); err != nil {
		faults.Add("", "%v", err)
	}
	if strings.Contains(c.Advertise, "/") {
		faults.Add("--advertise", "%q is not a host or host:port", c.Advertise)
	}
}

func (p *process) embed(ctx context.Context) (*etcd.Embedded, error) {
	var listener net.Listener
	if p.EtcdListen != "" {
		if p.Secrets.CallersFile != "" && !p.identity.GuardsCluster() {
			return nil, diag.NewFault("--etcd-listen", "with --callers-file, it needs a credential that callers do not have, "+
				"for workers to join with: give --token-file or --tls-client-ca")
		}
		var err error
		if listener, err = p.identity.Listen("--etcd-listen", p.EtcdListen); err != nil {
			return nil, err
		}
		p.onExit(func() { _ = listener.Close() })
	}
	store, err := etcd.Embed(ctx, p.DataDir, int64(p.QuotaMiB)<<20, p.log)
	if err != nil {
		return nil, err
	}
	p.onExit(store.Close)
	if listener != nil {
		store.Serve(listener, p.identity.EtcdServerOptions()...)
		p.log.Info("etcd is listening", zap.Stringer("address", listener.Addr()))
	}
	// Holding the data folder proves that the last `tstar serve` is dead, so its lease need not run out.
	if err := registry.Evict(ctx, store.Client, serveName); err != nil {
		p.log.Warn("waiting for the last leader's lease to run out", zap.Error(err))
	}
	return store, nil
}

func (p *process) newCoordinator(client *clientv3.Client, name string, dial coordinator.Dialer) (*coordinator.Coordinator, error) {
	c := coordinator.New(coordinator.Config{
		Etcd: client, Name: name, DialWorker: dial, Lease: p.Lease, CheckpointEvery: p.CheckpointEvery, Retention: p.Retention,
		MaxJobs: p.MaxJobs, MaxRunning: p.MaxRunning, Log: p.log, Metrics: p.metrics,
	})
	c.Register(p.server)
	return c, p.serveHTTP(c, p.HTTPOpened)
}

func (p *process) newWorker(client *clientv3.Client) *worker.Worker {
	w := worker.New(worker.Config{
		Etcd: client, Address: p.advertised, TLS: p.identity.ServesTLS(), Threads: p.Threads,
		Lease: p.Lease, Drain: p.Drain, Log: p.log, Metrics: p.metrics,
	})
	w.Register(p.server)
	return w
}

// advertised completes --advertise with the host and the port that the process listens on.
func (p *process) advertised() string {
	if _, _, err := net.SplitHostPort(p.Advertise); err == nil {
		return p.Advertise
	}
	bound := p.listener.Addr().(*net.TCPAddr)
	host, _, _ := net.SplitHostPort(p.Listen)
	if bound.IP.IsUnspecified() {
		host = ownHost()
	}
	return net.JoinHostPort(cmp.Or(strings.Trim(p.Advertise, "[]"), host), fmt.Sprint(bound.Port))
}

// ownHost is the first address of this machine that others could call; IPv4 if it has one.
func ownHost() string {
	host := "127.0.0.1"
	addresses, _ := net.InterfaceAddrs()
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok && network.IP.IsGlobalUnicast() {
			if host = network.IP.String(); network.IP.To4() != nil {
				break
			}
		}
	}
	return host
}

func (p *process) dialWorker(address string, useTLS bool, options ...grpc.DialOption) (*grpc.ClientConn, error) {
	if !useTLS && !p.identity.AllowsPlaintext(address) {
		return nil, errors.New("it is on another machine and has no TLS, and the coordinator is not --insecure")
	}
	// passthrough looks a name up at each connection, and asks DNS for nothing else.
	return grpc.NewClient("passthrough:///"+address, slices.Concat(wire.DialOptions(), p.identity.DialOptions(useTLS, p.WorkerName), options)...)
}

// dialThroughMemory reaches this process's own worker with no need of a route or a certificate.
func (p *process) dialThroughMemory(w *worker.Worker) coordinator.Dialer {
	pipe, server := bufconn.Listen(1<<20), newServer()
	w.Register(server)
	p.onExit(server.Stop)
	go func() { _ = server.Serve(pipe) }() // ends with Stop
	return func(address string, useTLS bool, options ...grpc.DialOption) (*grpc.ClientConn, error) {
		if address != p.advertised() {
			return p.dialWorker(address, useTLS, options...)
		}
		return grpc.NewClient("passthrough:///own-worker", append(slices.Concat(wire.DialOptions(), options),
			grpc.WithTransportCredentials(insecure.NewCredentials()),
			grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return pipe.DialContext(ctx) }))...)
	}
}
