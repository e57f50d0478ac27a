package coordinator

import (
	"context"
	"errors"
	"strconv"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/cluster/secure"
	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const longestID = 512 // ours are far shorter

type service struct {
	pb.UnimplementedPlannerServiceServer
	*Coordinator
}

func checkID(id string) error {
	if id == "" || len(id) > longestID {
		return statusOf(diag.NewFault("id", "give the id of a job"))
	}
	return nil
}

func badToken() error {
	return statusOf(diag.NewFault("page_token", "is not the next_page_token of an earlier page"))
}

func (c *Coordinator) describe(r *jobstore.Record) *pb.Job {
	stamp := func(t time.Time) *timestamppb.Timestamp {
		if t.IsZero() {
			return nil
		}
		return timestamppb.New(t)
	}
	job := &pb.Job{
		Id: r.ID, State: r.State, Waiting: r.Waiting, Error: r.Error, RequestId: r.RequestID, Task: r.Task, Name: r.Name, Interrupted: r.Interrupted,
		Caller: r.Caller, Priority: r.Priority, Labels: r.Labels,
		CreateTime: stamp(r.Created), StartTime: stamp(r.Started), FinishTime: stamp(r.Finished), ExpireTime: stamp(r.Expires),
	}
	if p := r.Progress; p.Phase != "" {
		job.Progress = &pb.Progress{Phase: p.Phase, Fraction: p.Fraction, BestCost: p.BestCost}
	}
	if notice, _ := c.notice.get(); notice != "" && r.Open() {
		job.Waiting = notice
	}
	if c.OutOfSpace() && r.Open() { // no leader could write that, if there is one
		job.Waiting = outOfSpaceNotice
	}
	return job
}

// find returns the job that a call names, or a status. Another caller's job is not found, so that
// not even its existence shows. A job's caller never changes, so the answer holds for the whole call.
func (c *Coordinator) find(ctx context.Context, id string) (*jobstore.Record, error) {
	if err := checkID(id); err != nil {
		return nil, err
	}
	r, err := c.store.Get(ctx, id)
	if err == nil && !secure.CallerOf(ctx).Sees(r.Caller) {
		return nil, statusOf(jobstore.ErrNotFound)
	}
	return r, statusOf(err)
}

// change applies a method of the store to the job that a call names.
func (c *Coordinator) change(ctx context.Context, id string, do func(context.Context, string) (*jobstore.Record, error)) (*pb.Job, error) {
	if _, err := c.find(ctx, id); err != nil {
		return nil, err
	}
	r, err := do(ctx, id)
	if err != nil {
		return nil, statusOf(err)
	}
	return c.describe(r), nil
}

// Request returns the portfolio, task and options of a job, to whoever GetJob would answer and with
// its statuses. It returns nil for a job that the first release finished, as that kept no request.
func (c *Coordinator) Request(ctx context.Context, id string) (*pb.SolveRequest, error) {
	r, err := c.find(ctx, id)
	if err != nil {
		return nil, err
	}
	data, err := c.store.Read(ctx, id, r.Request)
	if errors.Is(err, jobstore.ErrNotFound) {
		_, err = c.find(ctx, id) // unless it has just been deleted
		return nil, err
	} else if err != nil {
		return nil, statusOf(err)
	}
	request := &pb.SolveRequest{}
	if err := proto.Unmarshal(data, request); err != nil {
		return nil, statusOf(errors.Join(jobstore.ErrDamaged, err))
	}
	return request, nil
}

func (s service) GetJob(ctx context.Context, request *pb.GetJobRequest) (*pb.GetJobResponse, error) {
	r, err := s.find(ctx, request.Id)
	if err != nil {
		return nil, err
	}
	return &pb.GetJobResponse{Job: s.describe(r)}, nil
}

func (s service) CancelJob(ctx context.Context, request *pb.CancelJobRequest) (*pb.CancelJobResponse, error) {
	job, err := s.change(ctx, request.Id, func(ctx context.Context, id string) (*jobstore.Record, error) {
		return s.store.Cancel(ctx, id, request.KeepBest)
	})
	if err == nil {
		s.config.Log.Info("job asked to end", zap.String("job", job.Id), zap.Bool("keep_best", request.KeepBest))
	}
	return &pb.CancelJobResponse{Job: job}, err
}

func (s service) DeleteJob(ctx context.Context, request *pb.DeleteJobRequest) (*pb.DeleteJobResponse, error) {
	job, err := s.change(ctx, request.Id, s.store.Delete)
	if err == nil {
		s.config.Log.Info("job deleted", zap.String("job", job.Id))
	}
	return &pb.DeleteJobResponse{Job: job}, err
}

func (s service) WatchJob(request *pb.WatchJobRequest, stream grpc.ServerStreamingServer[pb.WatchJobResponse]) error {
	if err := checkID(request.Id); err != nil {
		return err
	}
	_, err := s.await(stream.Context(), request.Id, func(job *pb.Job) error { return stream.Send(&pb.WatchJobResponse{Job: job}) })
	return err
}

// await shows each change of a job, and returns its record once it is finished. It waits out
// a short outage of etcd, as the job does. In a long one, it may be only this coordinator that is cut off.
func (c *Coordinator) await(ctx context.Context, id string, show func(*pb.Job) error) (*jobstore.Record, error) {
	type reading struct {
		record *jobstore.Record
		err    error
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var latest signal[reading]
	go c.store.Follow(ctx, id, func(r *jobstore.Record, err error) { latest.set(reading{r, err}) })

	var shown *pb.Job
	began, recheck := time.Now(), time.NewTicker(time.Second)
	defer recheck.Stop()
	for {
		now, recordChanged := latest.get()
		_, noticeChanged := c.notice.get()
		if now.err != nil {
			return nil, statusOf(now.err)
		}
		if now.record != nil {
			if !secure.CallerOf(ctx).Sees(now.record.Caller) {
				return nil, statusOf(jobstore.ErrNotFound)
			}
			if job := c.describe(now.record); !proto.Equal(job, shown) {
				if shown = job; show(job) != nil {
					return nil, status.Error(codes.Canceled, "the caller has gone")
				}
			}
			if !now.record.Open() {
				return now.record, nil
			}
		}
		select {
		case <-recordChanged:
		case <-noticeChanged:
		case <-recheck.C:
			if time.Since(began) > outOfTouchAfter && !c.inTouchWithin(longestOutage) {
				return nil, status.Errorf(codes.Unavailable, "this coordinator has lost touch with etcd; job %s is kept, so ask again, or ask another", id)
			}
		case <-ctx.Done():
			return nil, status.FromContextError(ctx.Err()).Err()
		case <-c.stopping:
			return nil, status.Errorf(codes.Unavailable, "this coordinator is stopping; job %s goes on, so ask again", id)
		}
	}
}

func (s service) GetResult(ctx context.Context, request *pb.GetResultRequest) (*pb.GetResultResponse, error) {
	var n int
	if request.PageToken != "" {
		var err error
		if n, err = strconv.Atoi(request.PageToken); err != nil || n < 1 {
			return nil, badToken()
		}
	}
	r, err := s.find(ctx, request.Id)
	if err != nil {
		return nil, err
	}
	return s.page(ctx, r, n)
}

func (c *Coordinator) page(ctx context.Context, r *jobstore.Record, n int) (*pb.GetResultResponse, error) {
	switch {
	case r.BadInput:
		return nil, status.Error(codes.InvalidArgument, r.Error)
	case r.State == pb.Job_FAILED:
		return nil, status.Errorf(codes.Internal, "job %s failed: %s", r.ID, r.Error)
	case r.State != pb.Job_SUCCEEDED:
		return nil, status.Errorf(codes.FailedPrecondition, "job %s has no result: it is %s", r.ID, r.State)
	case n >= len(r.Pages):
		return nil, badToken()
	}
	data, err := c.store.Read(ctx, r.ID, r.Pages[n])
	if err != nil {
		return nil, statusOf(err)
	}
	page := &pb.GetResultResponse{}
	if err := proto.Unmarshal(data, page); err != nil {
		return nil, statusOf(errors.Join(jobstore.ErrDamaged, err))
	}
	if n+1 < len(r.Pages) {
		page.NextPageToken = strconv.Itoa(n + 1)
	}
	return page, nil
}
