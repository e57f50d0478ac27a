// Package client calls a cluster on behalf of the command line, and rides out its faults.
package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/pages"
	"github.com/tstar/tstar/internal/cluster/secure"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// A cluster that has never answered is probably misnamed; one that has is probably recovering.
	firstPatience, laterPatience = 2 * time.Second, 2 * time.Minute
	retryEvery                   = 200 * time.Millisecond
)

// A Client calls whichever of some coordinators answers. Its errors are for people to read, and
// bad input is a *fault.List.
type Client struct {
	servers  string
	conn     *grpc.ClientConn
	planner  pb.PlannerServiceClient
	answered atomic.Bool
}

// Dial prepares to call the coordinators in a list of host:port, separated by commas. It speaks
// TLS unless it has no certificates and may do without.
func Dial(servers string, identity *secure.Identity) (*Client, error) {
	var addresses []resolver.Address
	useTLS := identity.HasTLS()
	for server := range strings.SplitSeq(servers, ",") {
		server = strings.TrimSpace(server)
		if _, port, err := net.SplitHostPort(server); err != nil || port == "" || strings.Contains(server, "/") {
			return nil, diag.NewFault("--server", "%q is not host:port", server)
		}
		useTLS = useTLS || !identity.AllowsPlaintext(server)
		addresses = append(addresses, resolver.Address{Addr: server, ServerName: server})
	}
	list := manual.NewBuilderWithScheme("tstar")
	list.InitialState(resolver.State{Addresses: addresses})
	options := append(wire.DialOptions(), identity.DialOptions(useTLS, "")...)
	conn, err := grpc.NewClient("tstar:///"+addresses[0].Addr, append(options, grpc.WithResolvers(list))...)
	if err != nil {
		return nil, err
	}
	return &Client{servers: servers, conn: conn, planner: pb.NewPlannerServiceClient(conn)}, nil
}

// Close drops the connection. Jobs go on.
func (c *Client) Close() { _ = c.conn.Close() }

// call repeats an RPC while the cluster is unavailable.
func call[Request, Response any](ctx context.Context, c *Client, rpc func(context.Context, Request, ...grpc.CallOption) (Response, error), request Request) (Response, error) {
	var failingSince time.Time
	for {
		response, err := rpc(ctx, request)
		if err == nil {
			c.answered.Store(true)
			return response, nil
		}
		if failingSince.IsZero() {
			failingSince = time.Now()
		}
		patience := firstPatience
		if c.answered.Load() {
			patience = laterPatience
		}
		if status.Code(err) != codes.Unavailable || time.Since(failingSince) > patience || !wire.Pause(ctx, retryEvery) {
			return response, c.explain(ctx, err)
		}
	}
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
		return fmt.Errorf("no answer from %s (is `tstar serve` or a coordinator there, and do its TLS settings match?): %s", c.servers, message)
	case codes.Unauthenticated:
		return fmt.Errorf("%s refused the token: give the right one with --token-file or TSTAR_TOKEN", c.servers)
	}
	return errors.New(message)
}

// Submit stores a job. The request must have a request_id, as it may be sent more than once.
func (c *Client) Submit(ctx context.Context, request *pb.SubmitJobRequest) (*pb.Job, error) {
	response, err := call(ctx, c, c.planner.SubmitJob, request)
	return response.GetJob(), err
}

// Job describes a job.
func (c *Client) Job(ctx context.Context, id string) (*pb.Job, error) {
	response, err := call(ctx, c, c.planner.GetJob, &pb.GetJobRequest{Id: id})
	return response.GetJob(), err
}

// Cancel ends a job or, with keepBest, only its search.
func (c *Client) Cancel(ctx context.Context, id string, keepBest bool) (*pb.Job, error) {
	response, err := call(ctx, c, c.planner.CancelJob, &pb.CancelJobRequest{Id: id, KeepBest: keepBest})
	return response.GetJob(), err
}

// Delete forgets a job.
func (c *Client) Delete(ctx context.Context, id string) (*pb.Job, error) {
	response, err := call(ctx, c, c.planner.DeleteJob, &pb.DeleteJobRequest{Id: id})
	return response.GetJob(), err
}

// Jobs lists all jobs, oldest first.
func (c *Client) Jobs(ctx context.Context) ([]*pb.Job, error) {
	var jobs []*pb.Job
	for token := ""; ; {
		page, err := call(ctx, c, c.planner.ListJobs, &pb.ListJobsRequest{PageToken: token})
		jobs = append(jobs, page.GetJobs()...)
		if token = page.GetNextPageToken(); token == "" {
			return jobs, err
		}
	}
}

// Workers lists all workers.
func (c *Client) Workers(ctx context.Context) ([]*pb.Worker, error) {
	var workers []*pb.Worker
	for token := ""; ; {
		page, err := call(ctx, c, c.planner.ListWorkers, &pb.ListWorkersRequest{PageToken: token})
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
		page, err := call(ctx, c, c.planner.GetResult, &pb.GetResultRequest{Id: id, PageToken: token})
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
	follow := func(ctx context.Context, request *pb.WatchJobRequest, _ ...grpc.CallOption) (finished bool, err error) {
		stream, err := c.planner.WatchJob(ctx, request)
		for heard := false; err == nil; heard = true {
			var change *pb.WatchJobResponse
			change, err = stream.Recv()
			switch {
			case err == nil:
				job = change.Job
				show(job)
			case heard && (errors.Is(err, io.EOF) || status.Code(err) == codes.Unavailable):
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
