package clustertest

import (
	"bytes"
	"testing"

	"golang.org/x/sys/unix"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func field(number protowire.Number, value []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, number, protowire.BytesType), value)
}

// The second is measured as the server's processor time, which a busy machine does not lengthen.
func TestInputPastALimitIsRefusedWithinASecondUnderAMemoryCap(t *testing.T) {
	server := serve(t)
	const memoryCap = 768 << 20
	must(t, unix.Prlimit(server.cmd.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: memoryCap, Max: memoryCap}, nil))
	conn := dial(t, server.Address)

	const portfolio, name, resources, activities, predecessors = 1, 1, 5, 7, 6
	many := small(t, 1)
	many.Options.Replications = proto.Uint32(1e9 + 1)
	replications, err := proto.Marshal(many)
	must(t, err)
	// Decoded, these 20 MB would take 2 GB.
	crowd := field(portfolio, bytes.Repeat(field(activities, nil), 10_000_000))
	load, err := proto.Marshal(&pb.LoadRequest{Request: crowd, Fingerprint: solve.Fingerprint()})
	must(t, err)
	for _, c := range []struct {
		method  string
		request []byte
		code    codes.Code
		limit   string
	}{
		{"PlannerService/Solve", crowd, codes.InvalidArgument, "200000"},
		{"PlannerService/SubmitJob", crowd, codes.InvalidArgument, "200000"},
		{"WorkerService/Load", load, codes.InvalidArgument, "200000"},
		{"PlannerService/SubmitJob", field(portfolio, field(activities, bytes.Repeat(field(predecessors, nil), 10_000_000))), codes.InvalidArgument, "2000000"},
		{"PlannerService/SubmitJob", field(portfolio, bytes.Repeat(field(resources, nil), 5001)), codes.InvalidArgument, "5000"},
		{"PlannerService/SubmitJob", replications, codes.InvalidArgument, "limit"},
		{"PlannerService/SubmitJob", field(portfolio, field(name, make([]byte, 257<<20))), codes.ResourceExhausted, "larger than max"},
	} {
		var request emptypb.Empty
		request.ProtoReflect().SetUnknown(c.request)
		before := server.metric("process_cpu_seconds_total")
		expectCode(t, conn.Invoke(within(t), "/tstar.v1."+c.method, &request, &emptypb.Empty{}), c.code, c.limit)
		took := server.metric("process_cpu_seconds_total") - before
		if t.Logf("%s, %d bytes: %.2f s", c.method, len(c.request), took); took > 1 {
			t.Error("that is over a second")
		}
	}
	caller := callerOf(t, server.Address)
	caller.result(caller.submit(small(t, 1)))
}
