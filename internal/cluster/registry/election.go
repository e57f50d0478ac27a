package registry

import (
	"context"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/concurrency"

	"github.com/tstar/tstar/internal/cluster/etcd"
)

const electionPrefix = etcd.Root + "leader"

// Campaign stands for election under a name until ctx ends, and calls lead for each term that it
// wins. lead must return when its context ends, and may resign by returning sooner. A leader may
// be deposed without knowing it, so each of its writes must be conditional on the fence.
func (m *Member) Campaign(ctx context.Context, name string, lead func(ctx context.Context, fence clientv3.Cmp)) {
	m.hold(ctx, func(ctx context.Context, session *concurrency.Session) error {
		election := concurrency.NewElection(session, electionPrefix)
		won := make(chan error, 1)
		// A cancelled Campaign does not return until it has reached etcd, or the client is closed.
		go func() { won <- election.Campaign(clientv3.WithRequireLeader(ctx), name) }()
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-won:
			if err != nil {
				return err
			}
		}
		lead(ctx, clientv3.Compare(clientv3.CreateRevision(election.Key()), "=", election.Rev()))
		return nil
	})
}

// Evict ends the leases of the candidates with this name, who are known to be dead.
func Evict(ctx context.Context, client *clientv3.Client, name string) error {
	ctx, cancel := context.WithTimeout(ctx, etcd.Timeout)
	defer cancel()
	candidates, err := client.Get(ctx, electionPrefix+"/", clientv3.WithPrefix())
	if err != nil {
		return err
	}
	for _, candidate := range candidates.Kvs {
		if string(candidate.Value) == name {
			if _, err := client.Revoke(ctx, clientv3.LeaseID(candidate.Lease)); err != nil {
				return err
			}
		}
	}
	return nil
}
