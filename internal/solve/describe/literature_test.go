package describe

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The laws of the literature on stochastic scheduling, each with mean d. With each is the percentage
// by which two independent simulators found the mean makespan of PSPLIB's j120, in latest-finish-time
// order, to exceed the critical path.
var literature = []struct {
	name   string
	excess float64
	law    func(d float64) *pb.Distribution
}{
	{"fixed", 43.86, func(d float64) *pb.Distribution { return &pb.Distribution{Min: d, Max: d} }},
	{"U1", 48.05, func(d float64) *pb.Distribution {
		return &pb.Distribution{Law: pb.Distribution_UNIFORM, Min: d - math.Sqrt(d), Max: d + math.Sqrt(d)}
	}},
	{"U2", 55.7, func(d float64) *pb.Distribution { return &pb.Distribution{Law: pb.Distribution_UNIFORM, Max: 2 * d} }},
	{"EXP", 71.05, func(d float64) *pb.Distribution { return &pb.Distribution{Law: pb.Distribution_EXPONENTIAL, Mean: d} }},
	{"B1", 48.05, func(d float64) *pb.Distribution {
		return &pb.Distribution{Law: pb.Distribution_BETA, Min: d / 2, Max: 2 * d, Alpha: d/2 - 1.0/3, Beta: d - 2.0/3}
	}},
	{"B2", 55.55, func(d float64) *pb.Distribution {
		return &pb.Distribution{Law: pb.Distribution_BETA, Min: d / 2, Max: 2 * d, Alpha: 1.0 / 6, Beta: 1.0 / 3}
	}},
}

func TestJ120ReproducesTheKnownMakespans(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(fixture.Shared(t, "data/psplib/j120"), "*.sm"))
	if len(files) != 600 {
		t.Fatalf("%d instances, want 600", len(files))
	}
	excess := make([]float64, len(literature))
	for seed, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		p, err := format.Read([]format.Source{{Name: file, Data: data}}, format.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		means, finishes := map[string]float64{}, map[string]float64{}
		path := []float64{}
		for _, a := range p.GetActivities() { // each comes after its predecessors
			id := a.GetId()
			for _, l := range a.GetPredecessors() {
				finishes[id] = max(finishes[id], finishes[l.GetId()])
			}
			means[id] = a.GetDuration().GetMax()
			finishes[id] += means[id]
			path = append(path, finishes[id])
		}
		for k, source := range literature {
			for _, a := range p.GetActivities() {
				if d := means[a.GetId()]; d > 0 {
					a.Duration = source.law(d)
				}
			}
			request := forecast.Request{Stream: sample.Stream{Seed: uint64(seed)}, Replications: 384}
			makespan := mustMeasure(t, p, request, 1, task.Hooks{}).GetMakespan().GetMean()
			excess[k] += 100 * (makespan/slices.Max(path) - 1) / float64(len(files))
		}
	}
	for k, source := range literature {
		t.Logf("%s: %.2f%%", source.name, excess[k])
		if math.Abs(excess[k]-source.excess) > 0.2 {
			t.Errorf("%s: want %.2f%%", source.name, source.excess)
		}
	}
}
