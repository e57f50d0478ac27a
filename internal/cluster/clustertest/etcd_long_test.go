//go:build unix && long

package clustertest

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/tstar/tstar/internal/cluster/wire"
)

func (c *cluster) etcdClient() *clientv3.Client {
	return etcdClientOf(c.t, clientv3.Config{Endpoints: c.endpoints})
}

func etcdClientOf(t testing.TB, config clientv3.Config) *clientv3.Client {
	t.Helper()
	config.Logger, config.DialOptions = zap.NewNop(), wire.DialOptions()
	etcd, err := clientv3.New(config)
	must(t, err)
	t.Cleanup(func() { etcd.Close() })
	return etcd
}

// insist repeats a call to an etcd that may still be getting over a fault.
func insist(t testing.TB, what string, call func(context.Context) error) {
	t.Helper()
	eventually(t, what, func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
		defer cancel()
		return call(ctx) == nil
	})
}

// leadingMember returns the index of the member of etcd that leads it.
func (c *cluster) leadingMember(etcd *clientv3.Client) (index int) {
	insist(c.t, "etcd to have a leader", func(ctx context.Context) error {
		for index = range c.endpoints {
			if status, err := etcd.Status(ctx, c.endpoints[index]); err == nil && status.Leader == status.Header.MemberId {
				return nil
			}
		}
		return rpctypes.ErrNoLeader
	})
	return index
}

const ballast = "/ballast/"

// fill writes keys that no janitor may delete, until etcd raises its space alarm.
func fill(t testing.TB, etcd *clientv3.Client) {
	t.Helper()
	value := make([]byte, 512<<10)
	_, _ = rand.Read(value)
	var keys int
	insist(t, "etcd to be full", func(ctx context.Context) error {
		keys++
		if _, err := etcd.Put(ctx, fmt.Sprint(ballast, keys), string(value)); !errors.Is(err, rpctypes.ErrNoSpace) {
			return errors.New("not yet")
		}
		return nil
	})
}

func empty(t testing.TB, etcd *clientv3.Client) {
	t.Helper()
	insist(t, "the ballast to be deleted", func(ctx context.Context) error {
		_, err := etcd.Delete(ctx, ballast, clientv3.WithPrefix())
		return err
	})
}

// compact leaves no history for a watch to resume from.
func compact(t testing.TB, etcd *clientv3.Client) {
	t.Helper()
	var revision int64
	for range 2 {
		insist(t, "a new revision", func(ctx context.Context) error {
			put, err := etcd.Put(ctx, "/elsewhere", "")
			if err == nil {
				revision = put.Header.Revision
			}
			return err
		})
	}
	insist(t, "a compaction", func(ctx context.Context) error {
		if _, err := etcd.Compact(ctx, revision, clientv3.WithCompactPhysical()); !errors.Is(err, rpctypes.ErrCompacted) {
			return err
		}
		return nil
	})
}

// edit changes a field of a JSON value in etcd, as another build would have written it.
func edit(t testing.TB, etcd *clientv3.Client, key string, change func(map[string]any)) {
	t.Helper()
	stored, err := etcd.Get(within(t), key)
	must(t, err)
	var value map[string]any
	must(t, json.Unmarshal(stored.Kvs[0].Value, &value))
	change(value)
	text, err := json.Marshal(value)
	must(t, err)
	_, err = etcd.Put(within(t), key, string(text), clientv3.WithLease(clientv3.LeaseID(stored.Kvs[0].Lease)))
	must(t, err)
}
