// Package client calls a cluster on behalf of the command line, and rides out its faults.
package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/pages"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// A cluster that has never answered is probably misnamed; one that has is probably recovering.
	firstPatience, laterPatience = 2 * time.Second, 2 * time.Minute
	retryEvery                   = 200 * time.Millisecond
)

// An rpc is a method of the planner's client, such as pb.PlannerServiceClient.GetJob.
type rpc[Request, Response any] func(pb.PlannerServiceClient, context.Context, Request, ...grpc.CallOption) (Response, error)

// call repeats an RPC while the cluster is unavailable, on whichever coordinator then seems best.
func call[Request, Response any](ctx context.Context, c *Client, method rpc[Request, Response], request Request) (Response, error) {
	var failingSince time.Time
	for {
		used := c.current.Load()
		response, err := method(pb.NewPlannerServiceClient(used), ctx, request)
		if err == nil {
			c.answered.Store(true)
			return response, nil
		}
		if failingSince.IsZero() {
			failingSince = time.Now()
		}
		if !c.mayRetry(ctx, used, err, failingSince) || !wire.Pause(ctx, retryEvery) {
			return response, c.explain(ctx, err)
		}
	}
}

func (c *Client) mayRetry(ctx context.Context, used *connection, err error, failingSince time.Time) bool {
	if !c.wasCutOff(used, err) {
		return false
	}
	patience := firstPatience
	if c.answered.Load() {
		patience = laterPatience
	}
	if time.Since(failingSince) <= patience {
		return true
	}
	// However slow it was to fail, a coordinator that is out of order does not speak for the others.
	c.leaveIfUnready(ctx, used)
	return c.current.Load() != used && time.Since(failingSince) <= laterPatience
}

// wasCutOff reports whether a call failed for want of a coordinator, and not on its merits.
func (c *Client) wasCutOff(used *connection, err error) bool {
	return status.Code(err) == codes.Unavailable || status.Code(err) == codes.Canceled && c.current.Load() != used
}

func (c *Client) explain(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if faults := wire.Faults(err); faults != nil {
		return faults
	}
	message := status.Convert(err).Message()
	switch status.Code(err) {
	case codes.AlreadyExists:
		return diag.NewFault("--request-id", "%s", message)
	case codes.Unavailable:
		return fmt.Errorf("no answer from %s (is `tstar serve` or a coordinator there, and do its TLS settings match?): %s", strings.Join(c.addresses, ","), message)
	case codes.Unauthenticated:
		return fmt.Errorf("%s refused the token: give the right one with --token-file or TSTAR_TOKEN", strings.Join(c.addresses, ","))
	}
	return errors.New(message)
}

// Submit stores a job. The request must have a request_id, as it may be sent more than once.
func (c *Client) Submit(ctx context.Context, request *pb.SubmitJobRequest) (*pb.Job, error) {
	response, err := call(ctx, c, pb.PlannerServiceClient.SubmitJob, request)
	return response.GetJob(), err
}

// Job describes a job.
func (c *Client) Job(ctx context.Context, id string) (*pb.Job, error) {
	response, err := call(ctx, c, pb.PlannerServiceClient.GetJob, &pb.GetJobRequest{Id: id})
	return response.GetJob(), err
}

// Cancel ends a job or, with keepBest, only its search.
func (c *Client) Cancel(ctx context.Context, id string, keepBest bool) (*pb.Job, error) {
	response, err := call(ctx, c, pb.PlannerServiceClient.CancelJob, &pb.CancelJobRequest{Id: id, KeepBest: keepBest})
	return response.GetJob(), err
}

// Delete forgets a job.
func (c *Client) Delete(ctx context.Context, id string) (*pb.Job, error) {
	response, err := call(ctx, c, pb.PlannerServiceClient.DeleteJob, &pb.DeleteJobRequest{Id: id})
	return response.GetJob(), err
}

// Jobs lists all jobs that the caller may see, oldest first.
func (c *Client) Jobs(ctx context.Context) ([]*pb.Job, error) {
	return c.JobsWhere(ctx, &pb.ListJobsRequest{})
}

// JobsWhere lists those that pass the filters of a request.
func (c *Client) JobsWhere(ctx context.Context, filters *pb.ListJobsRequest) ([]*pb.Job, error) {
	var jobs []*pb.Job
	for request := proto.CloneOf(filters); ; {
		page, err := call(ctx, c, pb.PlannerServiceClient.ListJobs, request)
		jobs = append(jobs, page.GetJobs()...)
		if request.PageToken = page.GetNextPageToken(); request.PageToken == "" {
			return jobs, err
		}
	}
}

// Workers lists all workers.
func (c *Client) Workers(ctx context.Context) ([]*pb.Worker, error) {
	var workers []*pb.Worker
	for token := ""; ; {
		page, err := call(ctx, c, pb.PlannerServiceClient.ListWorkers, &pb.ListWorkersRequest{PageToken: token})
		workers = append(workers, page.GetWorkers()...)
		if token = page.GetNextPageToken(); token == "" {
			return workers, err
		}
	}
}

// Result returns a job's whole result, or its failure.
func (c *Client) Result(ctx context.Context, id string) (*pb.Result, error) {
	result := &pb.Result{}
	for token := ""; ; {
		page, err := call(ctx, c, pb.PlannerServiceClient.GetResult, &pb.GetResultRequest{Id: id, PageToken: token})
		if err != nil {
			return nil, err
		}
		pages.Join(result, page)
		if token = page.NextPageToken; token == "" {
			return result, nil
		}
	}
}

// Watch shows each change of a job, and returns the job once it is finished.
func (c *Client) Watch(ctx context.Context, id string, show func(*pb.Job)) (*pb.Job, error) {
	var job *pb.Job
	// follow succeeds if it learns anything, so that each outage is given the whole patience.
	follow := func(planner pb.PlannerServiceClient, ctx context.Context, request *pb.WatchJobRequest, _ ...grpc.CallOption) (finished bool, err error) { //nolint:revive // the order of a method expression
		stream, err := planner.WatchJob(ctx, request)
		for heard := false; err == nil; heard = true {
			var change *pb.WatchJobResponse
			change, err = stream.Recv()
			switch {
			case err == nil:
				job = change.Job
				show(job)
			case heard && (errors.Is(err, io.EOF) || status.Code(err) == codes.Unavailable || status.Code(err) == codes.Canceled && ctx.Err() == nil):
				return job.FinishTime != nil, nil
			}
		}
		return false, err
	}
	for {
		if finished, err := call(ctx, c, follow, &pb.WatchJobRequest{Id: id}); finished || err != nil {
			return job, err
		}
	}
}
