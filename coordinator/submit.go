package coordinator

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.uber.org/zap"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/intake"
	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/cluster/secure"
	"github.com/tstar/tstar/internal/cluster/upload"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// These are in bytes. They keep a record small, as it is rewritten with each change of progress.
const (
	longestRequestID, longestName                      = 256, 200
	longestLabelKey, longestLabelValue, mostLabelBytes = 63, 2048, 8 << 10
)

// A submission is a SolveRequest or a SubmitJobRequest.
type submission interface {
	upload.Request
	GetRequestId() string
	GetCaller() string
	GetPriority() int32
	GetLabels() map[string]string
}

func (s service) SubmitJob(ctx context.Context, request *pb.SubmitJobRequest) (*pb.SubmitJobResponse, error) {
	r, err := s.submit(ctx, request)
	if err != nil {
		return nil, err
	}
	return &pb.SubmitJobResponse{Job: s.describe(r)}, nil
}

func (s service) Solve(ctx context.Context, request *pb.SolveRequest) (*pb.SolveResponse, error) {
	r, err := s.submit(ctx, request)
	if err != nil {
		return nil, err
	}
	request.Reset() // the wait may be long, and the portfolio large
	if r, err = s.await(ctx, r.ID, func(*pb.Job) error { return nil }); err != nil {
		return nil, err
	}
	page, err := s.page(ctx, r, 0)
	if err != nil {
		return nil, err
	}
	return &pb.SolveResponse{Result: page.Result, NextPageToken: page.NextPageToken, JobId: r.ID}, nil
}

func (c *Coordinator) submit(ctx context.Context, request submission) (r *jobstore.Record, err error) {
	defer func() {
		err = statusOf(err)
		c.metrics.submissions.WithLabelValues(status.Code(err).String()).Inc()
	}()
	if err := checkEnvelope(request); err != nil {
		return nil, err
	}
	portfolio, err := upload.Portfolio(ctx, request)
	if err != nil {
		return nil, err
	}
	data, err := c.checkQuestion(ctx, portfolio, request.GetTask(), request.GetOptions())
	if err != nil {
		return nil, err
	}
	name := portfolio.GetName()
	if files := request.GetFiles(); name == "" && len(files) > 0 {
		name = files[0].GetName()
	}
	r, isNew, err := c.store.Submit(ctx, jobstore.Submission{
		RequestID: request.GetRequestId(), Name: strings.ToValidUTF8(name[:min(len(name), longestName)], ""),
		Caller: cmp.Or(secure.CallerOf(ctx).Name, request.GetCaller()), Priority: request.GetPriority(), Labels: request.GetLabels(),
		Task: cmp.Or(request.GetTask(), pb.Question_PLAN), Request: data,
	})
	if isNew {
		c.config.Log.Info("job accepted", zap.String("job", r.ID), zap.String("caller", r.Caller), zap.Stringer("task", r.Task), zap.Int("bytes", len(data)))
	}
	return r, err
}

// checkEnvelope validates the fields that go into the job's record.
func checkEnvelope(request submission) error {
	var faults diag.FaultList
	atMost := func(place string, size, limit int, unit string) {
		if size > limit {
			faults.Add(place, "%d %s are past the limit of %d", size, unit, limit)
		}
	}
	atMost("request_id", len(request.GetRequestId()), longestRequestID, "bytes")
	if err := secure.CheckCallerName(request.GetCaller()); err != nil {
		faults.Add("caller", "%v", err)
	}
	labels, size := request.GetLabels(), 0
	atMost("labels", len(labels), intake.MostLabels, "labels")
	for _, key := range slices.Sorted(maps.Keys(labels)) {
		place := fmt.Sprintf("labels[%.*q]", longestLabelKey, key)
		if key == "" {
			faults.Add(place, "a label needs a key")
		}
		atMost(place, len(key), longestLabelKey, "bytes in the key")
		atMost(place, len(labels[key]), longestLabelValue, "bytes in the value")
		size += len(key) + len(labels[key])
	}
	atMost("labels", size, mostLabelBytes, "bytes in all")
	return faults.Err()
}

// checkQuestion validates what is asked, and returns the bytes to store.
func (c *Coordinator) checkQuestion(ctx context.Context, p *pb.Portfolio, kind pb.Question_Task, options *pb.Options) (data []byte, err error) {
	select {
	case c.checking <- struct{}{}:
		defer func() { <-c.checking }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	defer survive(c.config.Log, &err)
	if data, err = intake.Canonical(p, kind, options); err != nil {
		return nil, err
	}
	job, err := solve.Prepare(cmp.Or(p, &pb.Portfolio{}), kind, cmp.Or(options, &pb.Options{}))
	if err == nil && c.term.Load() != nil {
		c.prepared.keep(data, job)
	}
	return data, err
}
