//go:build unix

package clustertest

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/tstar/tstar/internal/fixture"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func examplePath(t testing.TB) string {
	return filepath.Join(fixture.Root(t), "examples", "portfolio.json")
}

func example(t testing.TB) *pb.Portfolio {
	t.Helper()
	text, err := os.ReadFile(examplePath(t))
	must(t, err)
	p := &pb.Portfolio{}
	must(t, protojson.Unmarshal(text, p))
	return p
}

func parseResult(t testing.TB, text string) *pb.Result {
	t.Helper()
	result := &pb.Result{}
	must(t, protojson.Unmarshal([]byte(text), result))
	return result
}

// local runs a solving command on this machine, and returns its result and its processor time.
func local(t testing.TB, env []string, args ...string) (*pb.Result, time.Duration) {
	t.Helper()
	cmd := command(t, "tstar", append(args, "--json")...)
	cmd.Env = append(cmd.Env, env...)
	p := launch(t, cmd)
	if status := p.wait(); status != 0 && status != 3 {
		t.Fatalf("%v exited with %d", args, status)
	}
	return parseResult(t, p.stdout.String()), cmd.ProcessState.UserTime()
}

// A trial is a job that lasts long enough to be disturbed, with the result of an undisturbed local run.
type trial struct {
	request *pb.SubmitJobRequest
	args    []string // the same job on the command line
	want    *pb.Result
}

func planTrial(t testing.TB, effort float64) (trial, time.Duration) {
	t.Helper()
	replications := uint32(2e5 * effort)
	args := []string{"plan", examplePath(t), fmt.Sprint("--effort=", effort), fmt.Sprint("--replications=", replications)}
	want, took := local(t, nil, append(args, "--threads=1")...)
	options := &pb.Options{Effort: &effort, Replications: &replications}
	return trial{&pb.SubmitJobRequest{Portfolio: example(t), Options: options}, args, want}, took
}

// trialOf plans the example at an effort that takes this machine about so much processor time.
func trialOf(t testing.TB, length time.Duration) trial {
	t.Helper()
	for effort := 0.02; ; {
		tr, took := planTrial(t, effort)
		if took >= length {
			return tr
		}
		effort *= min(8, 1.3*float64(length)/float64(took+time.Millisecond))
	}
}

var usual struct {
	sync.Mutex
	trial
}

func usualTrial(t testing.TB) trial {
	t.Helper()
	usual.Lock()
	defer usual.Unlock()
	if usual.want == nil {
		usual.trial = trialOf(t, 1500*time.Millisecond)
	}
	return usual.trial
}

// chains is a portfolio of many activities, in chains of a hundred that share one crew.
func chains(activities int) *pb.Portfolio {
	p := &pb.Portfolio{Resources: []*pb.Resource{{Id: "crew", Cost: 1, Level: proto.Float64(float64(activities / 100))}}}
	for i := range activities {
		a := &pb.Activity{
			Id: fmt.Sprint("a", i), Demands: map[string]float64{"crew": float64(1 + i%2)},
			Duration: &pb.Distribution{Min: float64(1 + i%7), Max: float64(9 + i%11)},
		}
		if i%100 > 0 {
			a.Predecessors = []*pb.Link{{Id: fmt.Sprint("a", i-1)}}
		}
		p.Activities = append(p.Activities, a)
	}
	return p
}

// stored writes a portfolio to a file, for the command line.
func stored(t testing.TB, p *pb.Portfolio) (path string) {
	t.Helper()
	text, err := protojson.Marshal(p)
	must(t, err)
	path = filepath.Join(t.TempDir(), "portfolio.json")
	must(t, os.WriteFile(path, text, 0o600))
	return path
}

// small is a job of one quick task.
func small(t testing.TB, seed uint64) *pb.SubmitJobRequest {
	return &pb.SubmitJobRequest{Portfolio: example(t), Task: pb.Question_SIMULATE, Options: &pb.Options{Seed: &seed, Replications: proto.Uint32(100)}}
}

// endless is a search that only a cancellation ends.
func endless(t testing.TB) *pb.SubmitJobRequest {
	return &pb.SubmitJobRequest{Portfolio: example(t), Task: pb.Question_LEVELS, Options: &pb.Options{
		TimeLimit: durationpb.New(time.Hour), Replications: proto.Uint32(2000),
	}}
}
