//go:build unix

package clustertest

import (
	"bytes"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// callFromPython sends its standard input to a method, and prints the status.
const callFromPython = `
import grpc, sys
try:
    grpc.insecure_channel(sys.argv[1], [("grpc.enable_http_proxy", 0)]).unary_unary(sys.argv[2])(sys.stdin.buffer.read())
except grpc.RpcError as error:
    print(error.code().name, ascii(error.details()))
`

func pythonWithGRPC(t testing.TB) string {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import grpc").Run() == nil {
			return python
		}
	}
	t.Skip("no python3 has the module grpc")
	return ""
}

func expectFromPython(t testing.TB, server *process, method string, request proto.Message, mentions ...string) {
	t.Helper()
	data, err := proto.Marshal(request)
	must(t, err)
	cmd := exec.Command(pythonWithGRPC(t), "-c", callFromPython, server.Address, method)
	cmd.Stdin = bytes.NewReader(data)
	python := launch(t, cmd)
	python.wait()
	for _, mention := range mentions {
		if got := python.stdout.String(); !strings.Contains(got, mention) {
			t.Errorf("no %q in %.300s", mention, got)
		}
	}
}

func TestManyFaultsReachPythonsClient(t *testing.T) {
	request := &pb.SubmitJobRequest{Portfolio: chains(200), Task: pb.Question_SIMULATE}
	for i, activity := range request.Portfolio.Activities {
		activity.Predecessors = []*pb.Link{{Id: fmt.Sprint("отсутствует-", i)}}
	}
	expectFromPython(t, serve(t), pb.PlannerService_SubmitJob_FullMethodName, request, "INVALID_ARGUMENT", "activities[0]", "more faults")
}

func TestNonsenseInAListRequestIsRefused(t *testing.T) {
	planner := pb.NewPlannerServiceClient(dial(t, serve(t).Address))
	_, err := planner.ListJobs(within(t), &pb.ListJobsRequest{PageToken: "nonsense"})
	expectCode(t, err, codes.InvalidArgument, "page_token")
	_, err = planner.ListWorkers(within(t), &pb.ListWorkersRequest{PageToken: "nonsense"})
	expectCode(t, err, codes.InvalidArgument, "page_token")
	_, err = planner.ListJobs(within(t), &pb.ListJobsRequest{States: []pb.Job_State{99}})
	expectCode(t, err, codes.InvalidArgument, "states")
}

func TestCountersAreThereBeforeTheirFirstEvent(t *testing.T) {
	metrics := serve(t).scrape()
	for _, series := range []string{`tstar_jobs_finished_total{state="FAILED"} 0`, `tstar_submissions_total{code="ResourceExhausted"} 0`} {
		if !strings.Contains(metrics, series) {
			t.Errorf("there is no %s", series)
		}
	}
}
