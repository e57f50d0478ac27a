package web

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"path"
	"strings"

	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/pages"
	"github.com/tstar/tstar/internal/cluster/upload"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	"github.com/tstar/tstar/internal/present/compare"
	"github.com/tstar/tstar/internal/present/report"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostLoading bounds the calls that hold a whole portfolio or result in memory.
const mostLoading = 2

// A service is tstar.v1.WebService. It reaches jobs only through the planner's service, so it can
// show a caller nothing that gRPC would not.
type service struct {
	pb.UnimplementedWebServiceServer
	Config
	loading *semaphore.Weighted
}

func newService(config Config) *service {
	return &service{Config: config, loading: semaphore.NewWeighted(mostLoading)}
}

func (s *service) CheckFiles(ctx context.Context, request *pb.CheckFilesRequest) (*pb.CheckFilesResponse, error) {
	return upload.Check(ctx, request)
}

func (s *service) GetOpenedFiles(context.Context, *pb.GetOpenedFilesRequest) (*pb.GetOpenedFilesResponse, error) {
	return cmp.Or(s.Opened, &pb.GetOpenedFilesResponse{}), nil
}

func (s *service) RepeatJob(ctx context.Context, request *pb.RepeatJobRequest) (*pb.RepeatJobResponse, error) {
	if err := s.loading.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.loading.Release(1)
	earlier, err := s.Request(ctx, request.Id)
	if err != nil {
		return nil, err
	}
	if earlier == nil {
		return nil, status.Errorf(codes.FailedPrecondition, "the portfolio of job %s was not kept; send its files again", request.Id)
	}
	described, err := s.Planner.GetJob(ctx, &pb.GetJobRequest{Id: request.Id})
	if err != nil {
		return nil, err
	}
	submitted, err := s.Planner.SubmitJob(ctx, &pb.SubmitJobRequest{
		Portfolio: earlier.Portfolio, Task: request.Task, Options: request.Options, RequestId: request.RequestId, Labels: request.Labels,
		Caller: described.Job.Caller, Priority: described.Job.Priority,
	})
	return &pb.RepeatJobResponse{Job: submitted.GetJob()}, err
}

func (s *service) ExportResult(ctx context.Context, request *pb.ExportResultRequest) (*pb.ExportResultResponse, error) {
	extension := path.Ext(request.Name)
	if strings.TrimSuffix(request.Name, extension) != "report" || mediaTypes[extension] == "" {
		return nil, status.Errorf(codes.NotFound, "a job has no %.80q; ask for report.html, .xlsx, .csv, .xml, .json or .yaml", request.Name)
	}
	file, err := s.write(ctx, request.Name, func(w io.Writer) error {
		portfolio, result, err := s.load(ctx, request.Id)
		switch {
		case err != nil:
			return err
		case extension == ".html":
			return report.Write(w, portfolio, result)
		}
		return format.WriteResult(w, extension, portfolio, result)
	})
	return &pb.ExportResultResponse{File: file}, err
}

func (s *service) CompareJobs(ctx context.Context, request *pb.CompareJobsRequest) (*pb.CompareJobsResponse, error) {
	if request.Name != "comparison.html" && request.Name != "comparison.json" {
		return nil, status.Errorf(codes.NotFound, "there is no %.80q; ask for comparison.html or comparison.json", request.Name)
	}
	file, err := s.write(ctx, request.Name, func(w io.Writer) error {
		older, err := s.result(ctx, request.OldId)
		if err != nil {
			return err
		}
		newer, err := s.result(ctx, request.Id)
		if err != nil {
			return err
		}
		comparison, err := compare.Results(older, newer)
		switch {
		case err != nil:
			return err
		case path.Ext(request.Name) == ".html":
			return report.WriteComparison(w, comparison)
		}
		return format.WriteJSON(w, comparison)
	})
	return &pb.CompareJobsResponse{File: file}, err
}

func (s *service) write(ctx context.Context, name string, write func(io.Writer) error) (*pb.File, error) {
	if err := s.loading.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.loading.Release(1)
	var content bytes.Buffer
	err := write(&content)
	return &pb.File{Name: name, Content: content.Bytes()}, err
}

// load returns a job's whole result, and its portfolio as the options changed it. The portfolio is
// nil for a job that the first release finished, since that release dropped it.
func (s *service) load(ctx context.Context, id string) (*pb.Portfolio, *pb.Result, error) {
	result, err := s.result(ctx, id)
	if err != nil {
		return nil, nil, err
	}
	request, err := s.Request(ctx, id)
	if request == nil || err != nil {
		return nil, result, err
	}
	portfolio, err := adjust.Apply(request.Portfolio, request.Options)
	return portfolio, result, err
}

// result joins the pages of a job's result.
func (s *service) result(ctx context.Context, id string) (*pb.Result, error) {
	result := &pb.Result{}
	for next := (&pb.GetResultRequest{Id: id}); ; {
		page, err := s.Planner.GetResult(ctx, next)
		if err != nil {
			return nil, err
		}
		pages.Join(result, page)
		if next.PageToken = page.NextPageToken; next.PageToken == "" {
			return result, nil
		}
	}
}
