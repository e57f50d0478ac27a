package jobstore

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Submission is a job to store.
type Submission struct {
	RequestID string // may be empty
	Name      string
	Task      pb.Question_Task
	Request   []byte
}

// Submit stores a job, or returns the one that its RequestID already names.
func (s *Store) Submit(ctx context.Context, job Submission) (_ *Record, isNew bool, _ error) {
	now, hash := time.Now().UTC(), sha256.Sum256(job.Request)
	r := &Record{
		Format: Format, ID: newID(now), RequestID: job.RequestID, Name: job.Name, Task: job.Task,
		Hash: hash[:], State: pb.Job_QUEUED, Created: now,
	}
	if earlier, _, err := s.vet(ctx, r); earlier != nil || err != nil {
		return earlier, false, err
	}
	var chunks []clientv3.Op
	r.Request, chunks = pack(r.ID, "request", job.Request)
	if err := s.checkSpace(ctx, chunks, newJobsBelow); err != nil {
		return nil, false, err
	}

	record, err := put(r)
	if err != nil {
		return nil, false, err
	}
	ops := []clientv3.Op{record, clientv3.OpPut(openPrefix+r.ID, "")}
	if r.RequestID != "" {
		ops = append(ops, clientv3.OpPut(requestKey(r.RequestID), r.ID))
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

// vet returns the job that already has r's request_id, or an error if r may not join the queue, or
// else the conditions under which that verdict still holds.
func (s *Store) vet(ctx context.Context, r *Record) (earlier *Record, stillSo []clientv3.Cmp, err error) {
	for {
		seen, err := s.commit(ctx, nil,
			clientv3.OpGet(requestKey(r.RequestID)),
			clientv3.OpGet(openPrefix, clientv3.WithPrefix(), clientv3.WithCountOnly()))
		if err != nil {
			return nil, nil, err
		}
		named := seen.Responses[0].GetResponseRange().Kvs
		if len(named) == 0 {
			if open := seen.Responses[1].GetResponseRange().Count; open >= int64(s.limits.Queue) {
				return nil, nil, fmt.Errorf("%w: %d jobs are unfinished, which is the limit (--max-jobs)", ErrFull, open)
			}
			return nil, []clientv3.Cmp{
				clientv3.Compare(clientv3.CreateRevision(requestKey(r.RequestID)), "=", 0),
				clientv3.Compare(clientv3.CreateRevision(openPrefix), "<", seen.Header.Revision+1).WithPrefix(),
			}, nil
		}
		earlier, err := s.Get(ctx, string(named[0].Value))
		switch {
		case errors.Is(err, ErrNotFound): // deleted this instant
		case err == nil && !bytes.Equal(earlier.Hash, r.Hash):
			return nil, nil, fmt.Errorf("%w (job %s)", ErrConflict, earlier.ID)
		default:
			return earlier, nil, err
		}
	}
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
	if _, err := s.commit(ctx, nil, clientv3.OpPut(marker, r.Created.Format(time.RFC3339))); err != nil {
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
