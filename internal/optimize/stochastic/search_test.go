package stochastic

import (
	"testing"

	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// One activity is uniform on [0, 100], so a deadline of D is met with probability D / 100.
func TestOnlyAPlanThatKeepsThePromiseSetsARecord(t *testing.T) {
	const tries = 600
	records := func(deadline float64) (count int) {
		indexed, err := portfolio.Build(&pb.Portfolio{Deadline: &deadline, Confidence: new(0.8), Activities: []*pb.Activity{
			{Id: "dig", Duration: &pb.Distribution{Law: pb.Distribution_UNIFORM, Max: 100}},
		}}, nil)
		if err != nil {
			t.Fatal(err)
		}
		m := indexed.Model
		for seed := range uint64(tries) {
			mean := genome{Genes: make([]float64, encodingOf(m).genes)}
			w := newIslandWorker(t.Context(), m, islandRound{Island: island{Mean: mean}, Aim: m.Goals, ChooseLevels: true, Stream: sample.Stream{Seed: seed}, Work: 2e5})
			if w.measureMean().Keeps(m.Goals) {
				count++
			}
			w.release()
		}
		return count
	}
	if lucky := records(79.5); lucky > 1 {
		t.Errorf("a plan half a point short set %d records in %d tries", lucky, tries)
	}
	if deserved := records(83); deserved < 0.95*tries {
		t.Errorf("a plan with three points in hand set only %d records in %d tries", deserved, tries)
	}
}
