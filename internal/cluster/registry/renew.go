package registry

import (
	"context"
	"errors"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/tstar/tstar/internal/cluster/wire"
)

// A lease is renewed renewalsPerLease times in its life, which leaves four fifths of it to get round
// a fault. While a renewal has no answer, it is sent again triesPerLease times in that life.
const renewalsPerLease, triesPerLease = 5, 16

// A renewer keeps leases alive with a call for each renewal, so that each may go to another member
// of etcd. The client's own KeepAlive stays on one member, and loses the lease if that falls silent.
type renewer struct {
	clientv3.Lease
	life time.Duration
}

// KeepAlive returns a channel that is closed when the lease is lost or ctx ends.
func (r renewer) KeepAlive(ctx context.Context, id clientv3.LeaseID) (<-chan *clientv3.LeaseKeepAliveResponse, error) {
	lost := make(chan *clientv3.LeaseKeepAliveResponse)
	go func() {
		defer close(lost)
		for expiry := time.Now().Add(r.life); wire.Pause(ctx, r.life/renewalsPerLease) && r.renew(ctx, id, expiry); {
			expiry = time.Now().Add(r.life)
		}
	}()
	return lost, nil
}

// renew reports whether the lease was renewed in time. Earlier tries go on beside later ones, in
// case the link is only slow.
func (r renewer) renew(ctx context.Context, id clientv3.LeaseID, expiry time.Time) bool {
	ctx, cancel := context.WithDeadline(ctx, expiry)
	defer cancel()
	verdicts := make(chan bool)
	try := func() {
		if _, err := r.KeepAliveOnce(ctx, id); err == nil || errors.Is(err, rpctypes.ErrLeaseNotFound) {
			select {
			case verdicts <- err == nil:
			case <-ctx.Done():
			}
		}
	}
	for {
		go try()
		select {
		case renewed := <-verdicts:
			return renewed
		case <-ctx.Done():
			return false
		case <-time.After(r.life / triesPerLease):
		}
	}
}
