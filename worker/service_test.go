package worker

import (
	"context"
	"crypto/sha256"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tstar/tstar/internal/cluster/intake"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestServiceSaysWhyItTakesNoTask(t *testing.T) {
	s := service{Worker: New(Config{Threads: 1, Drain: time.Hour, Log: zap.NewNop(), Metrics: prometheus.NewRegistry()})}
	ctx := context.Background()
	expect := func(code codes.Code, err error) {
		t.Helper()
		if status.Code(err) != code {
			t.Errorf("got %v, want %v", err, code)
		}
	}
	request, _ := intake.Canonical(&pb.Portfolio{Activities: []*pb.Activity{{Id: "a", Duration: &pb.Distribution{Max: 1}}}}, pb.Question_SIMULATE, nil)
	hash := sha256.Sum256(request)
	load := func(request []byte, fingerprint string) error {
		_, err := s.Load(ctx, &pb.LoadRequest{Request: request, Fingerprint: fingerprint})
		return err
	}
	compute := func(fingerprint string) error {
		_, err := s.Compute(ctx, &pb.ComputeRequest{RequestHash: hash[:], Task: []byte("nonsense"), Fingerprint: fingerprint})
		return err
	}

	expect(codes.NotFound, compute(solve.Fingerprint()))
	expect(codes.InvalidArgument, load([]byte("nonsense"), solve.Fingerprint()))
	expect(codes.FailedPrecondition, load(request, "another"))
	expect(codes.OK, load(request, solve.Fingerprint()))
	expect(codes.FailedPrecondition, compute("another"))
	expect(codes.Unknown, compute(solve.Fingerprint()))
	expect(codes.Unknown, s.work(ctx, solve.Fingerprint(), "", func() error { panic("a bug") }))

	drained := make(chan struct{})
	expect(codes.OK, s.work(ctx, solve.Fingerprint(), "", func() error {
		go func() {
			s.drain()
			close(drained)
		}()
		for !s.isDraining() {
			time.Sleep(time.Millisecond)
		}
		expect(codes.Aborted, compute(solve.Fingerprint()))
		select {
		case <-drained:
			t.Error("it drained with a task in hand")
		case <-time.After(20 * time.Millisecond):
		}
		return nil
	}))
	<-drained
}
