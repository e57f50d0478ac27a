package etcd

import (
	"context"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/tstar/tstar/internal/cluster/wire"
)

// Timeout bounds one call to etcd, whose client would otherwise wait out any outage.
const Timeout = 10 * time.Second

// RetryEvery is the pause after a failed call.
const RetryEvery = 250 * time.Millisecond

// Keys is a copy of some keys, by name.
type Keys map[string]*mvccpb.KeyValue

// Follow calls changed with a key, or with clientv3.WithPrefix with a set of them, now and after
// each change, until ctx ends. changed must not keep the map. After any error, such as a
// compaction of the revisions that it has missed, Follow reads everything again.
func Follow(ctx context.Context, client *clientv3.Client, key string, changed func(Keys), options ...clientv3.OpOption) {
	for {
		followOnce(ctx, client, key, changed, options)
		if !wire.Pause(ctx, RetryEvery) {
			return
		}
	}
}

func followOnce(ctx context.Context, client *clientv3.Client, key string, changed func(Keys), options []clientv3.OpOption) {
	// Without a leader, a member that is cut off from the rest would keep silent for ever.
	ctx, cancel := context.WithCancel(clientv3.WithRequireLeader(ctx))
	defer cancel()

	// Watch first, then read: etcd serves a watch from a past revision only every 100 ms.
	changes := client.Watch(ctx, key, append([]clientv3.OpOption{clientv3.WithCreatedNotify()}, options...)...)
	if created := <-changes; !created.Created || created.Err() != nil {
		return
	}
	reading, stop := context.WithTimeout(ctx, Timeout)
	listing, err := client.Get(reading, key, options...)
	stop()
	if err != nil {
		return
	}
	keys := Keys{}
	for _, kv := range listing.Kvs {
		keys[string(kv.Key)] = kv
	}
	changed(keys)

	for change := range changes {
		if change.Err() != nil {
			return
		}
		for _, event := range change.Events {
			switch {
			case event.Kv.ModRevision <= listing.Header.Revision:
			case event.Type == mvccpb.Event_DELETE:
				delete(keys, string(event.Kv.Key))
			default:
				keys[string(event.Kv.Key)] = event.Kv
			}
		}
		changed(keys)
	}
}
