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
	"github.com/tstar/tstar/internal/cluster/pages"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	longestPage = 1000
	longestKey  = 512 // of an id or a page token; ours are far shorter
)

type service struct {
	pb.UnimplementedPlannerServiceServer
	*Coordinator
}

// statusOf gives an error its gRPC code.
func statusOf(err error) error {
	if faults, ok := errors.AsType[*diag.FaultList](err); ok {
		return wire.Refusal(faults)
	}
	code := codes.Unavailable
	switch {
	case err == nil:
		return nil
	case errors.Is(err, jobstore.ErrNotFound):
		code = codes.NotFound
	case errors.Is(err, jobstore.ErrConflict):
		code = codes.AlreadyExists
	case errors.Is(err, jobstore.ErrFull):
		code = codes.ResourceExhausted
	case errors.Is(err, jobstore.ErrLaterFormat):
		code = codes.FailedPrecondition
	case errors.Is(err, jobstore.ErrDamaged):
		code = codes.DataLoss
	case errors.Is(err, errPanic):
		code = codes.Internal
	default:
		return status.Errorf(code, "the coordinator has no answer from etcd; try again, with the same request_id if any: %v", err)
	}
	return status.Error(code, err.Error())
}

func checkID(id string) error {
	if id == "" || len(id) > longestKey {
		return statusOf(diag.NewFault("id", "give the id of a job"))
	}
	return nil
}

// pageSize checks a request for a page of a list.
func pageSize(size uint32, token string) (int, error) {
	if len(token) > longestKey {
		return 0, badToken()
	}
	if size == 0 {
		return longestPage, nil
	}
	return int(min(size, longestPage)), nil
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
		CreateTime: stamp(r.Created), StartTime: stamp(r.Started), FinishTime: stamp(r.Finished), ExpireTime: stamp(r.Expires),
	}
	if p := r.Progress; p.Phase != "" {
		job.Progress = &pb.Progress{Phase: p.Phase, Fraction: p.Fraction, BestCost: p.BestCost}
	}
	if notice, _ := c.notice.get(); notice != "" && r.Open() {
		job.Waiting = notice
	}
	return job
}

// onJob applies a method of the store to the job that a call names.
func (c *Coordinator) onJob(ctx context.Context, id string, do func(context.Context, string) (*jobstore.Record, error)) (*pb.Job, error) {
	if err := checkID(id); err != nil {
		return nil, err
	}
	r, err := do(ctx, id)
	if err != nil {
		return nil, statusOf(err)
	}
	return c.describe(r), nil
}

func (s service) GetJob(ctx context.Context, request *pb.GetJobRequest) (*pb.GetJobResponse, error) {
	job, err := s.onJob(ctx, request.Id, s.store.Get)
	return &pb.GetJobResponse{Job: job}, err
}

func (s service) CancelJob(ctx context.Context, request *pb.CancelJobRequest) (*pb.CancelJobResponse, error) {
	job, err := s.onJob(ctx, request.Id, func(ctx context.Context, id string) (*jobstore.Record, error) {
		return s.store.Cancel(ctx, id, request.KeepBest)
	})
	if err == nil {
		s.config.Log.Info("job asked to end", zap.String("job", job.Id), zap.Bool("keep_best", request.KeepBest))
	}
	return &pb.CancelJobResponse{Job: job}, err
}

func (s service) DeleteJob(ctx context.Context, request *pb.DeleteJobRequest) (*pb.DeleteJobResponse, error) {
	job, err := s.onJob(ctx, request.Id, s.store.Delete)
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
// outages of etcd, as the job does.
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
	for {
		now, recordChanged := latest.get()
		_, noticeChanged := c.notice.get()
		if now.err != nil {
			return nil, statusOf(now.err)
		}
		if now.record != nil {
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
		case <-ctx.Done():
			return nil, status.FromContextError(ctx.Err()).Err()
		case <-c.stopping:
			return nil, status.Errorf(codes.Unavailable, "this coordinator is stopping; job %s goes on, so ask again", id)
		}
	}
}

func (s service) GetResult(ctx context.Context, request *pb.GetResultRequest) (*pb.GetResultResponse, error) {
	if err := checkID(request.Id); err != nil {
		return nil, err
	}
	var n int
	if request.PageToken != "" {
		var err error
		if n, err = strconv.Atoi(request.PageToken); err != nil || n < 1 {
			return nil, badToken()
		}
	}
	r, err := s.store.Get(ctx, request.Id)
	if err != nil {
		return nil, statusOf(err)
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

func (s service) ListJobs(ctx context.Context, request *pb.ListJobsRequest) (*pb.ListJobsResponse, error) {
	size, err := pageSize(request.PageSize, request.PageToken)
	if err != nil {
		return nil, err
	}
	records, more, err := s.store.List(ctx, request.PageToken, size)
	if err != nil {
		return nil, statusOf(err)
	}
	response := &pb.ListJobsResponse{}
	room := pages.Limit / 2 // errors can be long
	for _, r := range records {
		if room < 0 {
			more = true
			break
		}
		job := s.describe(r)
		response.Jobs, room = append(response.Jobs, job), room-proto.Size(job)
	}
	if more {
		response.NextPageToken = response.Jobs[len(response.Jobs)-1].Id
	}
	return response, nil
}
