// Package registry says who is in a cluster and who leads it, by etcd's leases and elections.
package registry

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/concurrency"
	"go.uber.org/zap"

	"github.com/tstar/tstar/internal/cluster/etcd"
	"github.com/tstar/tstar/internal/cluster/wire"
)

// A Member is one process's presence in the cluster.
type Member struct {
	Client *clientv3.Client
	// Lease is how long it may be silent before the others take it for dead.
	Lease time.Duration
	Log   *zap.Logger

	present  atomic.Bool
	renewing *clientv3.Client // Client, but with a renewer for its leases
}

// Present reports whether it holds a lease, and so has lately been in touch with etcd.
func (m *Member) Present() bool { return m.present.Load() }

// hold calls use with one session after another until ctx ends, as etcd renews no lost lease. The
// context that use gets ends with its session.
func (m *Member) hold(ctx context.Context, use func(context.Context, *concurrency.Session) error) {
	var stale clientv3.LeaseID
	var warned time.Time
	for {
		session, err := m.open(ctx)
		if err == nil {
			// An etcd that restarts gives every lease its whole time again, the abandoned ones too.
			m.revoke(ctx, stale)
			stale = session.Lease()
			m.present.Store(true)
			err = use(session.Ctx(), session)
			m.present.Store(false)
			session.Orphan()
			m.revoke(ctx, stale)
		}
		if ctx.Err() != nil {
			return
		}
		if err == nil || errors.Is(err, context.Canceled) {
			m.Log.Warn("lost the lease in etcd; joining again")
		} else if time.Since(warned) > 10*time.Second {
			warned = time.Now()
			m.Log.Warn("cannot join through etcd; still trying", zap.Strings("endpoints", m.Client.Endpoints()), zap.Error(err))
		}
		if !wire.Pause(ctx, etcd.RetryEvery) {
			return
		}
	}
}

func (m *Member) open(ctx context.Context) (*concurrency.Session, error) {
	granting, cancel := context.WithTimeout(ctx, min(m.Lease, etcd.Timeout))
	defer cancel()
	// The bare stub fails at once and says why, where the client would wait and then time out.
	lease, err := etcdserverpb.NewLeaseClient(m.Client.ActiveConnection()).LeaseGrant(clientv3.WithRequireLeader(granting),
		&etcdserverpb.LeaseGrantRequest{TTL: int64(math.Ceil(m.Lease.Seconds()))})
	if err != nil {
		return nil, err
	}
	if m.renewing == nil {
		m.renewing = clientv3.NewCtxClient(m.Client.Ctx())
	}
	client := m.renewing
	client.KV, client.Watcher, client.Lease = m.Client.KV, m.Client.Watcher, renewer{m.Client.Lease, time.Duration(lease.TTL) * time.Second}
	return concurrency.NewSession(client, concurrency.WithLease(clientv3.LeaseID(lease.ID)), concurrency.WithContext(ctx))
}

// revoke spares the others the wait for a lease to run out. If it fails, they wait.
func (m *Member) revoke(ctx context.Context, lease clientv3.LeaseID) {
	if lease == clientv3.NoLease {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_, _ = m.Client.Revoke(ctx, lease)
}
