package jobstore

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strings"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/tstar/tstar/internal/cluster/etcd"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Limits bound what a store holds.
type Limits struct {
	Queue     int           // the most unfinished jobs of one caller
	Retention time.Duration // how long a finished job is kept
}

// A Store holds the jobs of one cluster. Any number of processes may use it at once.
type Store struct {
	client *clientv3.Client
	limits Limits
	// admitting lets one submission commit at a time, as each would make the others try again.
	admitting chan struct{}
	reserved  atomic.Int64 // bytes; see reserve
}

// New returns the store in an etcd.
func New(client *clientv3.Client, limits Limits) *Store {
	return &Store{client: client, limits: limits, admitting: make(chan struct{}, 1)}
}

// commit does all of ops if all the conditions hold. The client sends it again if its answer is
// lost, so it must do no harm when it lands twice, or late.
func (s *Store) commit(ctx context.Context, conditions []clientv3.Cmp, ops ...clientv3.Op) (*clientv3.TxnResponse, error) {
	ctx, cancel := context.WithTimeout(ctx, etcd.Timeout)
	defer cancel()
	response, err := s.client.Txn(ctx).If(conditions...).Then(ops...).Commit()
	if errors.Is(err, rpctypes.ErrNoSpace) {
		err = fmt.Errorf("%w: etcd is out of space; delete finished jobs", ErrFull)
	}
	return response, err
}

func exists(key string) clientv3.Cmp { return clientv3.Compare(clientv3.CreateRevision(key), ">", 0) }

func absent(key string) clientv3.Cmp { return clientv3.Compare(clientv3.CreateRevision(key), "=", 0) }

func put(r *Record) (clientv3.Op, error) {
	data, err := json.Marshal(r)
	return clientv3.OpPut(jobPrefix+r.ID, string(data)), err
}

// Get returns a job's record.
func (s *Store) Get(ctx context.Context, id string) (*Record, error) {
	r, _, err := s.get(ctx, id)
	return r, err
}

// get also returns the condition that the record has not changed since.
func (s *Store) get(ctx context.Context, id string) (r *Record, unchanged clientv3.Cmp, err error) {
	ctx, cancel := context.WithTimeout(ctx, etcd.Timeout)
	defer cancel()
	found, err := s.client.Get(ctx, jobPrefix+id)
	if err != nil {
		return nil, unchanged, err
	}
	if len(found.Kvs) == 0 {
		return nil, unchanged, ErrNotFound
	}
	r, err = decodeRecord(found.Kvs[0].Value)
	return r, clientv3.Compare(clientv3.ModRevision(jobPrefix+id), "=", found.Kvs[0].ModRevision), err
}

// listedAtOnce bounds the records in one answer from etcd.
const listedAtOnce = 500

// List yields the jobs whose ids sort after the given one. Of a record that it cannot read, it
// gives the id and the reason. It ends after an error.
func (s *Store) List(ctx context.Context, after string) iter.Seq2[*Record, error] {
	return func(yield func(*Record, error) bool) {
		for more := true; more; {
			reading, cancel := context.WithTimeout(ctx, etcd.Timeout)
			listing, err := s.client.Get(reading, jobPrefix+after+"\x00",
				clientv3.WithRange(clientv3.GetPrefixRangeEnd(jobPrefix)), clientv3.WithLimit(listedAtOnce))
			cancel()
			if err != nil {
				yield(nil, err)
				return
			}
			for _, kv := range listing.Kvs {
				after = strings.TrimPrefix(string(kv.Key), jobPrefix)
				r, err := decodeRecord(kv.Value)
				if err != nil {
					r = &Record{ID: after, Error: err.Error()}
				}
				if !yield(r, nil) {
					return
				}
			}
			more = listing.More
		}
	}
}

// update changes the record of an unfinished job, together with the ops that change returns, and
// under a leader's fence if one is given. With ErrFinished it returns the record as it is.
func (s *Store) update(ctx context.Context, id string, fence []clientv3.Cmp, change func(*Record) []clientv3.Op) (*Record, error) {
	for {
		r, unchanged, err := s.get(ctx, id)
		if err != nil {
			return nil, err
		}
		if !r.Open() {
			return r, ErrFinished
		}
		ops := change(r)
		write, err := put(r)
		if err != nil {
			return nil, err
		}
		if done, err := s.commit(ctx, append([]clientv3.Cmp{unchanged}, fence...), append(ops, write)...); err != nil || done.Succeeded {
			return r, err
		}
		if err := s.checkFence(ctx, fence); err != nil {
			return nil, err
		}
	}
}

func (s *Store) checkFence(ctx context.Context, fence []clientv3.Cmp) error {
	if len(fence) == 0 {
		return nil
	}
	held, err := s.commit(ctx, fence)
	if err == nil && !held.Succeeded {
		return ErrDeposed
	}
	return err
}

// finish puts a record in a final state, and returns the ops that must go with that.
func (s *Store) finish(r *Record, state pb.Job_State) []clientv3.Op {
	r.State, r.Finished = state, time.Now().UTC()
	r.Expires = r.Finished.Add(s.limits.Retention)
	ops := []clientv3.Op{
		clientv3.OpDelete(openPrefix + r.ID),
		clientv3.OpDelete(r.openByKey()),
		clientv3.OpPut(r.expiryKey(), ""),
		clientv3.OpDelete(blobsOf(r.ID)+checkpointName, clientv3.WithPrefix()),
	}
	r.Checkpoint, r.Starts, r.Waiting = Checkpoint{}, 0, ""
	return ops
}

// Cancel finishes a job or, with keepBest, asks that its search end. It leaves a finished job alone.
func (s *Store) Cancel(ctx context.Context, id string, keepBest bool) (*Record, error) {
	r, err := s.update(ctx, id, nil, func(r *Record) []clientv3.Op {
		if !keepBest {
			return s.finish(r, pb.Job_CANCELLED)
		}
		r.Interrupted = true
		return []clientv3.Op{clientv3.OpPut(openPrefix+id, interruptMark)}
	})
	if errors.Is(err, ErrFinished) {
		err = nil
	}
	return r, err
}

// Delete removes every key of a job, and returns its last record. It writes nothing, so it works
// even when etcd is out of space.
func (s *Store) Delete(ctx context.Context, id string) (*Record, error) {
	r, unchanged, err := s.get(ctx, id)
	if err != nil {
		return nil, err
	}
	for {
		done, err := s.commit(ctx, []clientv3.Cmp{unchanged},
			clientv3.OpDelete(jobPrefix+id),
			clientv3.OpDelete(openPrefix+id),
			clientv3.OpDelete(r.openByKey()),
			clientv3.OpDelete(r.expiryKey()),
			clientv3.OpDelete(r.requestKey()),
			clientv3.OpDelete(blobsOf(id), clientv3.WithPrefix()))
		if err != nil {
			return nil, err
		}
		if done.Succeeded {
			break
		}
		var changed *Record
		if changed, unchanged, err = s.get(ctx, id); errors.Is(err, ErrNotFound) {
			break // perhaps by an earlier try of the same commit
		} else if err != nil {
			return nil, err
		}
		r = changed
	}
	if r.Open() {
		r.State = pb.Job_CANCELLED
	}
	return r, nil
}

// Follow calls changed with a job's record, or with why there is none, now and after each change,
// until ctx ends.
func (s *Store) Follow(ctx context.Context, id string, changed func(*Record, error)) {
	etcd.Follow(ctx, s.client, jobPrefix+id, func(keys etcd.Keys) {
		if kv := keys[jobPrefix+id]; kv != nil {
			changed(decodeRecord(kv.Value))
		} else {
			changed(nil, ErrNotFound)
		}
	})
}

// An OpenJob is an entry in the queue.
type OpenJob struct {
	Order       int64 // rises with the time of submission
	Interrupted bool
}

// FollowOpen calls changed with the unfinished jobs by id, now and after each change, until ctx ends.
func (s *Store) FollowOpen(ctx context.Context, changed func(map[string]OpenJob)) {
	etcd.Follow(ctx, s.client, openPrefix, func(keys etcd.Keys) {
		jobs := make(map[string]OpenJob, len(keys))
		for key, kv := range keys {
			jobs[strings.TrimPrefix(key, openPrefix)] = OpenJob{kv.CreateRevision, string(kv.Value) == interruptMark}
		}
		changed(jobs)
	}, clientv3.WithPrefix())
}

// FollowNotice calls changed with the leader's notice, now and after each change, until ctx ends.
func (s *Store) FollowNotice(ctx context.Context, changed func(string)) {
	etcd.Follow(ctx, s.client, noticeKey, func(keys etcd.Keys) { changed(string(keys[noticeKey].GetValue())) })
}
