package coordinator

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/registry"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const describeTimeout, mostDescribing = 2 * time.Second, 128

// ListWorkers asks the workers themselves, so that their counters are current and cost no writes.
func (s service) ListWorkers(ctx context.Context, request *pb.ListWorkersRequest) (*pb.ListWorkersResponse, error) {
	size, err := pageSize(request.PageSize, request.PageToken, registry.IsAddress)
	if err != nil {
		return nil, err
	}
	entries, more, err := registry.Workers(ctx, s.config.Etcd, request.PageToken, size)
	if err != nil {
		return nil, statusOf(err)
	}
	response := &pb.ListWorkersResponse{Workers: make([]*pb.Worker, len(entries))}
	var group errgroup.Group
	group.SetLimit(mostDescribing)
	for i, entry := range entries {
		group.Go(func() error {
			worker, err := s.ask(ctx, entry)
			if err != nil {
				worker = &pb.Worker{
					Id: entry.ID, Address: entry.Address, Threads: uint32(entry.Threads), Fingerprint: entry.Fingerprint,
					State: pb.Worker_UNREACHABLE, Error: status.Convert(err).Message(),
				}
			}
			if entry.Fingerprint != solve.Fingerprint() {
				worker.State = pb.Worker_INCOMPATIBLE
			}
			response.Workers[i] = worker
			return nil
		})
	}
	if more && len(entries) > 0 {
		response.NextPageToken = entries[len(entries)-1].Address
	}
	return response, group.Wait()
}

func (c *Coordinator) ask(ctx context.Context, entry registry.Worker) (*pb.Worker, error) {
	conn, err := c.config.DialWorker(entry.Address, entry.TLS)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(ctx, describeTimeout)
	defer cancel()
	response, err := pb.NewWorkerServiceClient(conn).Describe(ctx, &pb.DescribeRequest{})
	if err == nil && response.GetWorker().GetId() != entry.ID {
		err = registry.ErrAnotherWorker
	}
	return response.GetWorker(), err
}
