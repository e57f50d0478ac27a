package jobstore

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const checkpointName = "checkpoint-"

// A Leader makes the writes of one term of office. Once the term is over they fail with
// ErrDeposed, and once a job is finished or deleted, with ErrFinished or ErrNotFound. Each may be
// repeated after any other error.
type Leader struct {
	*Store
	fence []clientv3.Cmp
}

// Lead returns the writer for the term during which the fence holds.
func (s *Store) Lead(fence clientv3.Cmp) *Leader { return &Leader{s, []clientv3.Cmp{fence}} }

// Update changes the record of an unfinished job, which must stay unfinished.
func (l *Leader) Update(ctx context.Context, id string, change func(*Record)) (*Record, error) {
	return l.update(ctx, id, l.fence, func(r *Record) []clientv3.Op {
		change(r)
		return nil
	})
}

// SaveCheckpoint replaces a job's checkpoint. It gives ErrFull rather than take the space that
// results need.
func (l *Leader) SaveCheckpoint(ctx context.Context, id string, snapshot []byte, fingerprint string, elapsed time.Duration) error {
	blob, chunks := pack(id, checkpointName+rand.Text()[:8], snapshot)
	release, err := l.reserve(ctx, chunks, checkpointsBelow)
	if err != nil {
		return err
	}
	defer release()
	return l.attach(ctx, id, chunks, func(r *Record) []clientv3.Op {
		r.Checkpoint, r.Starts = Checkpoint{blob, fingerprint, elapsed}, 0
		// All other checkpoints go, those that a dead leader left half written too.
		all, kept := blobsOf(id)+checkpointName, blob.prefix(id)
		return []clientv3.Op{
			clientv3.OpDelete(all, clientv3.WithRange(kept)),
			clientv3.OpDelete(clientv3.GetPrefixRangeEnd(kept), clientv3.WithRange(clientv3.GetPrefixRangeEnd(all))),
		}
	})
}

// A Result is a job's result, compressed once however often storing it must be tried.
type Result struct {
	id     string
	pages  []Blob
	chunks []clientv3.Op
}

// PackResult compresses the pages of a job's result.
func PackResult(id string, pages [][]byte) Result {
	result := Result{id: id}
	for n, page := range pages {
		blob, chunks := pack(id, fmt.Sprintf("page-%d", n), page)
		result.pages, result.chunks = append(result.pages, blob), append(result.chunks, chunks...)
	}
	return result
}

// Succeed finishes a job with its result. It gives ErrFull rather than run etcd into its quota,
// which would stop every write in the cluster.
func (l *Leader) Succeed(ctx context.Context, result Result) error {
	release, err := l.reserve(ctx, result.chunks, resultsBelow)
	if err != nil {
		return err
	}
	defer release()
	return l.attach(ctx, result.id, result.chunks, func(r *Record) []clientv3.Op {
		r.Pages, r.Progress.Phase, r.Progress.Fraction = result.pages, "done", 1
		return l.finish(r, pb.Job_SUCCEEDED)
	})
}

// Fail finishes a job with an error.
func (l *Leader) Fail(ctx context.Context, id, message string, badInput bool) error {
	_, err := l.update(ctx, id, l.fence, func(r *Record) []clientv3.Op {
		r.Error, r.BadInput = message, badInput
		return l.finish(r, pb.Job_FAILED)
	})
	return err
}

// attach writes chunks, the last of them together with the change of the record that names them.
func (l *Leader) attach(ctx context.Context, id string, chunks []clientv3.Op, change func(*Record) []clientv3.Op) error {
	for ; len(chunks) > 1; chunks = chunks[1:] {
		done, err := l.commit(ctx, append([]clientv3.Cmp{exists(openPrefix + id)}, l.fence...), chunks[0])
		if err != nil {
			return err
		}
		if !done.Succeeded {
			if err := l.checkFence(ctx, l.fence); err != nil {
				return err
			}
			return ErrFinished
		}
	}
	_, err := l.update(ctx, id, l.fence, func(r *Record) []clientv3.Op { return append(change(r), chunks...) })
	return err
}

// Notify tells all coordinators why no job can advance, or with "" that jobs can.
func (l *Leader) Notify(ctx context.Context, notice string) error {
	done, err := l.commit(ctx, l.fence, clientv3.OpPut(noticeKey, notice))
	if err == nil && !done.Succeeded {
		return ErrDeposed
	}
	return err
}
