package registry

import (
	"context"
	"encoding/json"
	"errors"
	"net"
	"strconv"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/concurrency"
	"go.uber.org/zap"

	"github.com/tstar/tstar/internal/cluster/etcd"
)

// Workers are keyed by address, so that one that restarts takes the place of its former self.
const workerPrefix = etcd.Root + "workers/"

// ErrAnotherWorker describes an entry whose address leads to a worker with another id.
var ErrAnotherWorker = errors.New("another worker answers at its address; see --advertise")

// A Worker is what a worker tells coordinators about itself. Builds of other releases read it.
type Worker struct {
	ID          string `json:"id"`
	Address     string `json:"address"`
	TLS         bool   `json:"tls"`
	Threads     int    `json:"threads"`
	Fingerprint string `json:"fingerprint"`
}

// Register keeps a worker listed until ctx ends. It asks for the entry each time that it joins, as
// a machine that was cut off may come back with another address.
func (m *Member) Register(ctx context.Context, describe func() Worker) {
	m.hold(ctx, func(ctx context.Context, session *concurrency.Session) error {
		worker := describe()
		entry, err := json.Marshal(worker)
		if err != nil {
			return err
		}
		if _, err := m.Client.Put(ctx, workerPrefix+worker.Address, string(entry), clientv3.WithLease(session.Lease())); err != nil {
			return err
		}
		m.Log.Info("registered", zap.String("worker", worker.Address))
		<-ctx.Done()
		return nil
	})
}

// IsAddress reports whether text has the form of a worker's address.
func IsAddress(text string) bool {
	const longest = 512
	_, port, err := net.SplitHostPort(text)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	return err == nil && len(text) <= longest
}

// Workers lists up to limit workers whose addresses sort after the given one, and reports whether
// there are more.
func Workers(ctx context.Context, client *clientv3.Client, after string, limit int) (workers []Worker, more bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, etcd.Timeout)
	defer cancel()
	listing, err := client.Get(ctx, workerPrefix+after+"\x00",
		clientv3.WithRange(clientv3.GetPrefixRangeEnd(workerPrefix)), clientv3.WithLimit(int64(limit)))
	if err != nil {
		return nil, false, err
	}
	for _, kv := range listing.Kvs {
		workers = appendWorker(workers, kv.Value)
	}
	return workers, listing.More, nil
}

// FollowWorkers calls changed with all workers, now and after each change, until ctx ends.
func FollowWorkers(ctx context.Context, client *clientv3.Client, changed func([]Worker)) {
	// Each entry is decoded once, or a thousand workers that join would cost a million decodings.
	var known map[*mvccpb.KeyValue][]Worker
	etcd.Follow(ctx, client, workerPrefix, func(keys etcd.Keys) {
		workers, decoded := make([]Worker, 0, len(keys)), make(map[*mvccpb.KeyValue][]Worker, len(keys))
		for _, kv := range keys {
			worker, ok := known[kv]
			if !ok {
				worker = appendWorker(nil, kv.Value)
			}
			workers, decoded[kv] = append(workers, worker...), worker
		}
		known = decoded
		changed(workers)
	}, clientv3.WithPrefix())
}

// appendWorker leaves out an entry that no worker could have written.
func appendWorker(workers []Worker, entry []byte) []Worker {
	var worker Worker
	if json.Unmarshal(entry, &worker) != nil || worker.Threads < 1 {
		return workers
	}
	return append(workers, worker)
}
