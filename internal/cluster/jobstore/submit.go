package jobstore

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Submission is a job to store.
type Submission struct {
	RequestID string // may be empty
	Name      string
	Task      pb.Question_Task
	Caller    string
	Priority  int32
	Labels    map[string]string
	Request   []byte
}

// Submit stores a job, or returns the one that its RequestID already names among its caller's.
func (s *Store) Submit(ctx context.Context, job Submission) (_ *Record, isNew bool, _ error) {
	now, hash := time.Now().UTC(), sha256.Sum256(job.Request)
	r := &Record{
		Format: Format, ID: newID(now), RequestID: job.RequestID, Name: job.Name, Task: job.Task,
		Caller: job.Caller, Priority: job.Priority, Labels: job.Labels, Hash: hash[:], State: pb.Job_QUEUED, Created: now,
	}
	if r.Caller == "" && r.Priority == 0 && len(r.Labels) == 0 {
		r.Format = 1
	}
	if earlier, _, err := s.vet(ctx, r); earlier != nil || err != nil {
		return earlier, false, err
	}
	var chunks []clientv3.Op
	r.Request, chunks = pack(r.ID, "request", job.Request)
	release, err := s.reserve(ctx, chunks, newJobsBelow)
	if err != nil {
		return nil, false, err
	}
	defer release()

	record, err := put(r)
	if err != nil {
		return nil, false, err
	}
	ops := []clientv3.Op{record, clientv3.OpPut(openPrefix+r.ID, "")}
	if r.RequestID != "" {
		ops = append(ops, clientv3.OpPut(r.requestKey(), r.ID))
	}
	if r.Caller != "" {
		ops = append(ops, clientv3.OpPut(r.openByKey(), ""))
	}
	var conditions []clientv3.Cmp
	if len(chunks) <= 1 {
		ops = append(ops, chunks...)
	} else {
		defer func() {
			if !isNew {
				_ = s.abandonUpload(context.WithoutCancel(ctx), r.ID) // else Tidy will
			}
		}()
		if err := s.upload(ctx, r, chunks); err != nil {
			return nil, false, err
		}
		conditions, ops = append(conditions, exists(uploadPrefix+r.ID)), append(ops, clientv3.OpDelete(uploadPrefix+r.ID))
	}
	stored, err := s.admit(ctx, r, conditions, ops)
	return stored, stored == r, err
}

// vet returns the job that r's request_id already names, or r itself if it is stored by now. Else
// it returns an error if r may not join the queue, or the conditions under which it still may.
func (s *Store) vet(ctx context.Context, r *Record) (stored *Record, stillSo []clientv3.Cmp, err error) {
	count := func(prefix string) clientv3.Op {
		return clientv3.OpGet(prefix, clientv3.WithPrefix(), clientv3.WithCountOnly())
	}
	for {
		seen, err := s.commit(ctx, nil, count(jobPrefix+r.ID), clientv3.OpGet(r.requestKey()), count(openPrefix), count(openByPrefix+r.callerFolder()))
		if err != nil {
			return nil, nil, err
		}
		answer := func(i int) *etcdserverpb.RangeResponse { return seen.Responses[i].GetResponseRange() }
		landed, named, open := answer(0).Count > 0, answer(1).Kvs, answer(3).Count
		if r.Caller == "" {
			open = answer(2).Count - open // all, less those that have a caller
		}
		switch {
		case landed:
			return r, nil, nil
		case len(named) == 0 && open >= int64(s.limits.Queue):
			return nil, nil, fmt.Errorf("%w: %d of this caller's jobs are unfinished, which is the limit (--max-jobs)", ErrFull, open)
		case len(named) == 0:
			return nil, []clientv3.Cmp{
				absent(jobPrefix + r.ID), absent(r.requestKey()),
				clientv3.Compare(clientv3.CreateRevision(openPrefix), "<", seen.Header.Revision+1).WithPrefix(),
			}, nil
		}
		earlier, err := s.Get(ctx, string(named[0].Value))
		switch {
		case errors.Is(err, ErrNotFound): // deleted this instant
		case err == nil && !earlier.sameRequest(r):
			return nil, nil, fmt.Errorf("%w (job %s)", ErrConflict, earlier.ID)
		default:
			return earlier, nil, err
		}
	}
}

func (r *Record) sameRequest(other *Record) bool {
	return bytes.Equal(r.Hash, other.Hash) && r.Priority == other.Priority && maps.Equal(r.Labels, other.Labels)
}

var errUploadAbandoned = errors.New("the job took too long to store")

// admit makes the job visible, unless one with its request_id has come first.
func (s *Store) admit(ctx context.Context, r *Record, uploaded []clientv3.Cmp, ops []clientv3.Op) (*Record, error) {
	select {
	case s.admitting <- struct{}{}:
		defer func() { <-s.admitting }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	for {
		earlier, stillSo, err := s.vet(ctx, r)
		if earlier != nil || err != nil {
			return earlier, err
		}
		done, err := s.commit(ctx, stillSo, clientv3.OpTxn(uploaded, ops, nil))
		switch {
		case err != nil:
			return nil, err
		case done.Succeeded && done.Responses[0].GetResponseTxn().Succeeded:
			return r, nil
		case done.Succeeded:
			return nil, errUploadAbandoned
		}
	}
}

// upload writes chunks under a marker, by which they can be found if this process dies.
func (s *Store) upload(ctx context.Context, r *Record, chunks []clientv3.Op) error {
	marker := uploadPrefix + r.ID
	if _, err := s.commit(ctx, []clientv3.Cmp{absent(jobPrefix + r.ID)}, clientv3.OpPut(marker, r.Created.Format(time.RFC3339))); err != nil {
		return err
	}
	for _, chunk := range chunks {
		if done, err := s.commit(ctx, []clientv3.Cmp{exists(marker)}, chunk); err != nil {
			return err
		} else if !done.Succeeded {
			return errUploadAbandoned
		}
	}
	return nil
}

// abandonUpload does nothing if the job was admitted after all, as that removed the marker.
func (s *Store) abandonUpload(ctx context.Context, id string) error {
	_, err := s.commit(ctx, []clientv3.Cmp{exists(uploadPrefix + id)},
		clientv3.OpDelete(uploadPrefix+id), clientv3.OpDelete(blobsOf(id), clientv3.WithPrefix()))
	return err
}
