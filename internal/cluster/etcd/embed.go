package etcd

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"

	"go.etcd.io/etcd/client/pkg/v3/fileutil"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/embed"
	"go.etcd.io/etcd/server/v3/etcdserver/api/v3rpc"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/test/bufconn"

	"github.com/tstar/tstar/internal/cluster/wire"
)

// ErrInUse is the error for a data folder that another process holds.
var ErrInUse = errors.New("another tstar is using it; name another with --data-dir")

// Embedded is an etcd of one member inside this process. It opens no port of its own: Serve puts
// it behind the same protection as every other port.
type Embedded struct {
	// Client calls it through memory.
	Client *clientv3.Client

	etcd    *embed.Etcd
	lock    *fileutil.LockedFile
	servers []*grpc.Server
}

// Embed starts an etcd on the data in dir, with a quota in bytes, and waits until it is ready.
func Embed(ctx context.Context, dir string, quota int64, log *zap.Logger) (_ *Embedded, err error) {
	e := &Embedded{}
	defer func() {
		if err != nil {
			e.Close()
			err = fmt.Errorf("the data folder %s: %w", dir, err)
		}
	}()
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	// etcd itself would wait for ever for another process to let go.
	e.lock, err = fileutil.TryLockFile(filepath.Join(dir, "lock"), os.O_WRONLY|os.O_CREATE, 0o600)
	if errors.Is(err, fileutil.ErrLocked) {
		return nil, ErrInUse
	} else if err != nil {
		return nil, err
	}

	config := embed.NewConfig()
	config.Dir = filepath.Join(dir, "etcd")
	config.ListenPeerUrls, config.ListenClientUrls = nil, nil
	config.QuotaBackendBytes = quota
	// A lone member has no one to wait for, and no one who needs its log of 1 MiB entries in memory.
	config.TickMs, config.ElectionMs = 50, 250
	config.SnapshotCount, config.SnapshotCatchUpEntries = 100, 1
	config.ZapLoggerBuilder = embed.NewZapLoggerBuilder(log.Named("etcd").WithOptions(zap.IncreaseLevel(zap.ErrorLevel)))
	if e.etcd, err = embed.StartEtcd(config); err != nil {
		return nil, err
	}
	select {
	case <-e.etcd.Server.ReadyNotify():
	case <-e.Stopped():
		return nil, errors.New("etcd stopped as it started")
	case <-ctx.Done():
		return nil, ctx.Err()
	}

	pipe := bufconn.Listen(256 << 10)
	e.Serve(pipe)
	e.Client, err = newClient([]string{"embedded"}, grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
		return pipe.DialContext(ctx)
	}))
	return e, err
}

// Serve answers etcd's gRPC API on the listener, until Close.
func (e *Embedded) Serve(listener net.Listener, options ...grpc.ServerOption) {
	server := v3rpc.Server(e.etcd.Server, nil, nil, append(wire.ServerOptions(), options...)...)
	e.servers = append(e.servers, server)
	go func() { _ = server.Serve(listener) }() // it retries what can be retried, and ends with Stop
}

// Stopped is closed if etcd gives up.
func (e *Embedded) Stopped() <-chan struct{} { return e.etcd.Server.StopNotify() }

// Close stops etcd and frees its folder.
func (e *Embedded) Close() {
	if e.Client != nil {
		_ = e.Client.Close()
	}
	for _, server := range e.servers {
		server.Stop()
	}
	if e.etcd != nil {
		e.etcd.Close()
	}
	if e.lock != nil {
		_ = e.lock.Close()
	}
}
