package wire

import (
	"context"
	"math/rand/v2"
	"net"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/tstar/tstar/internal/diag"
)

// through returns what a client that takes only 8 KiB of trailers gets from a server that fails so.
func through(t *testing.T) func(error) error {
	failures := make(chan error, 1)
	server := grpc.NewServer(grpc.UnknownServiceHandler(func(any, grpc.ServerStream) error { return <-failures }))
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	go server.Serve(listener) //nolint:errcheck // ends with Stop
	t.Cleanup(server.Stop)
	conn, err := grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithMaxHeaderListSize(8<<10))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return func(failure error) error {
		failures <- failure
		return conn.Invoke(context.Background(), "/any/Method", &emptypb.Empty{}, &emptypb.Empty{})
	}
}

func TestEveryStatusFitsAndCountsWhatItLeavesOut(t *testing.T) {
	send, random := through(t), rand.New(rand.NewPCG(1, 1))
	text := func() string {
		return "x" + strings.Repeat([]string{"a", "%", "я", "\n", "😀", "\xff"}[random.IntN(6)], random.IntN(1<<random.IntN(14)))
	}
	for range 100 {
		count, faults := 1+random.IntN(1<<random.IntN(9)), &diag.FaultList{}
		for range count {
			faults.Add(text(), "%s", text())
		}
		got := Faults(send(Fit(Refusal(faults))))
		if got == nil || len(got.Faults)+got.More != count || !strings.HasPrefix(got.Faults[0].Place, "x") {
			t.Fatalf("%d faults came as %.200v", count, got)
		}
		if got := status.Convert(send(Fit(status.Error(codes.DataLoss, text())))); got.Code() != codes.DataLoss || got.Message()[0] != 'x' {
			t.Fatalf("a failure came as %.200v", got)
		}
	}
	if whole := send(status.Error(codes.DataLoss, strings.Repeat("x", 9000))); status.Code(whole) == codes.DataLoss {
		t.Error("the client takes more than 8 KiB, so this test shows nothing")
	}
}
