package coordinator

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/fleet"
	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/cluster/pages"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// A job that has been started this often without advancing is a suspect, and then fails. The
	// second is over twice the first, as a job can collect blame beside one not yet suspected.
	suspectStarts, mostStarts = 3, 8

	longestError = 16 << 10
	othersRun    = "other jobs are running"
)

var (
	errYielded = errors.New("the job made room for another")
	errPanic   = errors.New("internal error")
)

// A job is an unfinished job in the hands of a leader.
type job struct {
	*term
	id        string
	order     int64
	drop      context.CancelFunc
	interrupt chan struct{}
	log       *zap.Logger
}

// oversee takes a job to its end, unless ctx ends first.
func (j *job) oversee(ctx context.Context) {
	switch err := j.run(ctx); {
	case err == nil:
		j.log.Info("job succeeded")
		j.metrics.finished.WithLabelValues(pb.Job_SUCCEEDED.String()).Inc()
	case ctx.Err() != nil, errors.Is(err, jobstore.ErrDeposed), errors.Is(err, jobstore.ErrFinished):
	case errors.Is(err, jobstore.ErrLaterFormat):
		j.log.Warn("leaving the job to a later release", zap.Error(err))
	default:
		if j.persist(ctx, func() error {
			return j.leader.Fail(ctx, j.id, wire.Shorten(err.Error(), longestError), diag.IsFault(err))
		}) == nil {
			j.log.Error("job failed", zap.Error(err))
			j.metrics.finished.WithLabelValues(pb.Job_FAILED.String()).Inc()
		}
	}
}

// run gives the job one turn after another, until it has a stored result.
func (j *job) run(ctx context.Context) error {
	var r *jobstore.Record
	err := j.persist(ctx, func() (err error) {
		r, err = j.leader.Get(ctx, j.id)
		return err
	})
	if err != nil {
		return err
	}
	if r.Starts >= mostStarts {
		return fmt.Errorf("%d coordinators in turn were lost before the job could advance; it may need more memory than they have", r.Starts)
	}
	t := &ticket{
		Claim: fleet.Claim{Caller: r.Caller, Priority: r.Priority, Order: j.order},
		size:  r.Request.Size, long: r.Checkpoint.Elapsed >= firstTurn, suspect: r.Starts >= suspectStarts,
	}
	j.admission.join(t)
	defer j.admission.leave(t)
	for {
		starts := r.Starts
		if err := j.takeTurn(ctx, t, starts+1); !errors.Is(err, errYielded) {
			return err
		}
		// A start that ended in order is not held against the job.
		r, err = j.update(ctx, func(r *jobstore.Record) { r.State, r.Waiting, r.Starts = pb.Job_QUEUED, "", min(r.Starts, starts) })
		if err != nil {
			return err
		}
		j.admission.rejoin(t)
	}
}

// takeTurn waits to be admitted, and runs the job until it has a stored result or must yield.
func (j *job) takeTurn(ctx context.Context, t *ticket, starts int) error {
	if err := j.awaitAdmission(ctx, t); err != nil {
		return err
	}
	r, err := j.update(ctx, func(r *jobstore.Record) {
		r.State, r.Waiting, r.Starts = pb.Job_RUNNING, "", starts
		if r.Started.IsZero() {
			r.Started = time.Now().UTC()
		}
	})
	if err != nil {
		return err
	}
	result, err := j.solve(ctx, r, t)
	if err != nil {
		return err
	}
	return j.succeed(ctx, result)
}

// awaitAdmission records it if other jobs are what this one waits for.
func (j *job) awaitAdmission(ctx context.Context, t *ticket) error {
	for {
		_, workersChanged := j.obstacle.get()
		if j.admission.waitsForOthers(t) {
			if _, err := j.update(ctx, func(r *jobstore.Record) { r.State, r.Waiting = pb.Job_QUEUED, othersRun }); err != nil {
				return err
			}
			workersChanged = nil
		}
		select {
		case <-workersChanged:
		case <-t.admitted:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (j *job) update(ctx context.Context, change func(*jobstore.Record)) (r *jobstore.Record, err error) {
	err = j.persist(ctx, func() error {
		r, err = j.leader.Update(ctx, j.id, change)
		return err
	})
	return r, err
}

func (j *job) read(ctx context.Context, blob jobstore.Blob) (data []byte, err error) {
	err = j.persist(ctx, func() error {
		data, err = j.leader.Read(ctx, j.id, blob)
		return err
	})
	return data, err
}

// solve runs the job from its checkpoint, if it has one that this build can use.
func (j *job) solve(ctx context.Context, r *jobstore.Record, t *ticket) (result *pb.Result, err error) {
	defer survive(j.log, &err)
	request, err := j.read(ctx, r.Request)
	if err != nil {
		return nil, err
	}
	prepared, err := j.prepared.take(request)
	if err != nil {
		return nil, err
	}
	solving, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	executor := j.fleet.Job(solving, j.id, t.Claim, request)
	record := newRecorder(j, t, executor, r.Starts > 1, stop)
	hooks := record.hooks()
	switch checkpoint := r.Checkpoint; checkpoint.Fingerprint {
	case "":
		j.log.Info("job started")
	case solve.Fingerprint():
		if hooks.Resume, err = j.read(ctx, checkpoint.Snapshot); err != nil {
			j.log.Warn("job started afresh, as its checkpoint cannot be read", zap.Error(err))
			break
		}
		record.elapsedBefore = checkpoint.Elapsed
		j.log.Info("job resumed", zap.Duration("elapsed", checkpoint.Elapsed))
	default:
		j.log.Info("job started afresh, as its checkpoint is of another build")
	}

	defer record.start(ctx)()
	result, err = prepared.Solve(solving, executor, hooks)
	if err != nil && solving.Err() != nil {
		err = context.Cause(solving)
	}
	return result, err
}

func (j *job) succeed(ctx context.Context, result *pb.Result) error {
	var serialised [][]byte
	for _, page := range pages.Split(result, pages.Limit) {
		data, err := proto.Marshal(page)
		if err != nil {
			return err
		}
		serialised = append(serialised, data)
	}
	// The queue's watch ends ctx as soon as the result lands, which may be before etcd has said so.
	writing, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, cancel) })()
	packed, told := jobstore.PackResult(j.id, serialised), false
	return j.persist(ctx, func() error {
		err := j.leader.Succeed(writing, packed)
		if errors.Is(err, jobstore.ErrFull) {
			if !told {
				j.log.Warn("no room for the result", zap.Error(err))
				_, failed := j.leader.Update(ctx, j.id, func(r *jobstore.Record) { r.Waiting = "no room for the result: " + err.Error() })
				told = failed == nil
			}
		}
		return err
	})
}

// survive, deferred, turns a panic into an error, so that a bug that one job meets ends it alone.
func survive(log *zap.Logger, err *error) {
	if cause := recover(); cause != nil {
		log.Error("a job panicked", zap.Any("cause", cause), zap.StackSkip("stack", 1))
		*err = fmt.Errorf("%w: %v", errPanic, cause)
	}
}
