package solve_test

import (
	"math"
	"os"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func parse[M proto.Message](t testing.TB, text string, into M) M {
	t.Helper()
	if err := protojson.Unmarshal([]byte(text), into); err != nil {
		t.Fatal(err)
	}
	return into
}

func portfolioOf(t testing.TB, text string) *pb.Portfolio {
	t.Helper()
	return parse(t, text, &pb.Portfolio{})
}

func sharedPortfolio(t testing.TB, name string) *pb.Portfolio {
	t.Helper()
	text, err := os.ReadFile(fixture.Shared(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return portfolioOf(t, string(text))
}

func prepare(t testing.TB, p *pb.Portfolio, kind pb.Question_Task, options *pb.Options) *solve.Job {
	t.Helper()
	job, err := solve.Prepare(p, kind, options)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

func runWith(t testing.TB, job *solve.Job, threads int, hooks task.Hooks) *pb.Result {
	t.Helper()
	result, err := job.Solve(t.Context(), task.Pool{Model: job.Model(), Threads: threads}, hooks)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// run solves with options written as JSON.
func run(t testing.TB, p *pb.Portfolio, kind pb.Question_Task, options string) *pb.Result {
	t.Helper()
	return runWith(t, prepare(t, p, kind, parse(t, options, &pb.Options{})), 2, task.Hooks{})
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %v", what, got, want, tolerance)
	}
}

func between(t testing.TB, what string, got, low, high float64) {
	t.Helper()
	if !(low <= got && got <= high) {
		t.Errorf("%s is %v, want %v to %v", what, got, low, high)
	}
}

func wantStatus(t testing.TB, result *pb.Result, want pb.Result_Status) {
	t.Helper()
	if result.GetStatus() != want {
		t.Fatalf("status %v, want %v; probability %v, warnings %q", result.GetStatus(), want, result.GetProbability(), result.GetWarnings())
	}
}

// paperCDF is the distribution function of Beta(2,3).
func paperCDF(x float64) float64 {
	x = max(0, min(1, x))
	return x * x * (6 - 8*x + 3*x*x)
}

// oneCrew takes work/rate days, with the work on [40, 100].
const oneCrew = `{"deadline": 12,
	"resources": [{"id": "crew", "cost": 5, "minLevel": 1, "maxLevel": 10}],
	"activities": [{"id": "dig", "rate": {"resource": "crew", "min": 1, "max": 10, "work": {"min": 40, "max": 100}}}]}`

// yard has rates, a table of modes, a lag, a risk and two projects, so it reaches most of the method.
const yard = `{"deadline": 34, "confidence": 0.85,
	"resources": [{"id": "crew", "cost": 3, "level": 9, "minLevel": 2, "maxLevel": 14}, {"id": "crane", "cost": 10, "level": 2, "minLevel": 1, "maxLevel": 3}],
	"projects": [{"id": "shed", "deadline": 26}, {"id": "road", "release": 2}],
	"risks": [{"id": "rain", "probability": 0.3, "activities": ["dig", "grade"], "delay": {"min": 1, "max": 3}}],
	"activities": [
		{"id": "dig", "project": "shed", "rate": {"resource": "crew", "min": 2, "max": 6, "work": {"min": 15, "max": 30}}},
		{"id": "frame", "project": "shed", "predecessors": [{"id": "dig", "lag": 1}], "modes": [
			{"duration": {"min": 8, "likely": 9, "max": 13}, "demands": {"crew": 2}},
			{"duration": {"min": 4, "likely": 5, "max": 8}, "demands": {"crew": 3, "crane": 1}}]},
		{"id": "roof", "project": "shed", "predecessors": [{"id": "frame"}], "duration": {"min": 3, "max": 7}, "demands": {"crew": 2, "crane": 1}},
		{"id": "grade", "project": "road", "rate": {"resource": "crew", "min": 1, "max": 5, "exponent": 0.8, "work": {"min": 12, "max": 28}}},
		{"id": "culvert", "project": "road", "predecessors": [{"id": "grade", "type": "SS", "lag": 2}], "duration": {"min": 2, "max": 6}, "demands": {"crane": 1}},
		{"id": "pave", "project": "road", "predecessors": [{"id": "grade"}, {"id": "culvert"}], "rate": {"resource": "crew", "min": 2, "max": 6, "work": {"min": 20, "max": 36}}}]}`
