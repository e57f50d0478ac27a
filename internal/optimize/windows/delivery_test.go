package windows

import (
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// digging is work that is uniform on [0, 10] and due at 12, beside any others.
func digging(t *testing.T, others ...*pb.Activity) (*task.Runner, *model.Plan, *countingPool) {
	t.Helper()
	dig := &pb.Activity{Id: "dig", Duration: &pb.Distribution{Law: pb.Distribution_UNIFORM, Max: 10}}
	m, err := portfolio.Build(&pb.Portfolio{Deadline: new(12.0), Confidence: new(0.6), Activities: append([]*pb.Activity{dig}, others...)}, nil)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := m.DefaultPlan(nil)
	if err != nil {
		t.Fatal(err)
	}
	pool := &countingPool{Pool: task.Pool{Model: m.Model, Threads: 2}}
	r, err := task.NewRunner(t.Context(), m.Model, pool, task.Hooks{})
	if err != nil {
		t.Fatal(err)
	}
	return r, plan, pool
}

// Delivered at t, the work is in time with probability (12 − t) / 10.
func TestTighteningGivesUpLittleMoreThanIsAsked(t *testing.T) {
	r, plan, _ := digging(t)
	s, err := Search(r, Problem{
		Plan: plan, Earliest: []model.Tick{0}, LastSeen: []model.Tick{0}, Weights: []float64{1},
		Measured: []float64{1}, Wanted: []float64{0.605}, Accepted: []float64{0.602}, Replications: 100_000,
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, wanted := range []float64{0.61, 0.62} {
		if err := s.Tighten([]bool{true}, []float64{wanted}); err != nil {
			t.Fatal(err)
		}
		if got := (12 - r.Model.Axis.Time(float64(s.Latest()[0]))) / 10; got < wanted-0.003 || got > wanted+0.015 {
			t.Errorf("tightened to %g, the probability is %g", wanted, got)
		}
	}
}
