package coordinator

import (
	"context"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/jobstore"
	"github.com/tstar/tstar/internal/cluster/pages"
	"github.com/tstar/tstar/internal/cluster/secure"
	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const longestPage = 1000

// pageSize checks a request for a page of a list. A token is the key of the last entry so far.
func pageSize(size uint32, token string, isKey func(string) bool) (int, error) {
	if token != "" && !isKey(token) {
		return 0, badToken()
	}
	if size == 0 {
		return longestPage, nil
	}
	return int(min(size, longestPage)), nil
}

func (s service) ListJobs(ctx context.Context, request *pb.ListJobsRequest) (*pb.ListJobsResponse, error) {
	size, err := pageSize(request.PageSize, request.PageToken, jobstore.IsID)
	if err != nil {
		return nil, err
	}
	for _, state := range request.States {
		if _, known := pb.Job_State_name[int32(state)]; !known || state == pb.Job_UNSPECIFIED {
			return nil, statusOf(diag.NewFault("states", "%v is not QUEUED, RUNNING, SUCCEEDED, FAILED or CANCELLED", state))
		}
	}
	response, caller := &pb.ListJobsResponse{}, secure.CallerOf(ctx)
	room := pages.Limit / 2 // errors and labels can be long
	for r, err := range s.store.List(ctx, request.PageToken) {
		if err != nil {
			return nil, statusOf(err)
		}
		if !caller.Sees(r.Caller) || !passesFilters(r, request) {
			continue
		}
		if len(response.Jobs) == size || room < 0 {
			response.NextPageToken = response.Jobs[len(response.Jobs)-1].Id
			break
		}
		job := s.describe(r)
		response.Jobs, room = append(response.Jobs, job), room-proto.Size(job)
	}
	return response, nil
}

func passesFilters(r *jobstore.Record, filters *pb.ListJobsRequest) bool {
	for key, want := range filters.Labels {
		if value, ok := r.Labels[key]; !ok || value != want {
			return false
		}
	}
	return (filters.Caller == "" || r.Caller == filters.Caller) && (len(filters.States) == 0 || slices.Contains(filters.States, r.State))
}
