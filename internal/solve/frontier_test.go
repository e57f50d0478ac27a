package solve_test

import (
	"fmt"
	"math"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The work's 90% quantile is 80.77, so a deadline D needs a crew of ⌈80.77 / D⌉.
func TestFrontierOfOneCrew(t *testing.T) {
	result := run(t, portfolioOf(t, oneCrew), pb.Question_FRONTIER, `{}`)
	points := result.GetFrontier()
	near(t, "points", float64(len(points)), 10, 0)
	for _, point := range points {
		between(t, "cost", point.GetCost(), 5*math.Ceil(80.77/point.GetDeadline()), 5*math.Ceil(81.3/point.GetDeadline()))
		if point.GetStatus() != pb.Result_MET {
			t.Errorf("at %g: %v", point.GetDeadline(), point.GetStatus())
		}
	}
	between(t, "the tightest deadline", points[0].GetDeadline(), 8.077, 8.3)
	between(t, "the loosest deadline", points[9].GetDeadline(), 80.77, 83)
	near(t, "the deadline at the top", result.GetQuestion().GetDeadline(), 12, 0)
	near(t, "the cost at the top", result.GetCost(), 35, 0)
}

// The work is Beta(2,3) on [40, 100]. A crew of 10 meets a deadline of 7 where it is in the lower
// half of that range, which has the probability 6/4 − 8/8 + 3/16.
func TestFrontierJudgesADeadlineOutsideItsRange(t *testing.T) {
	for _, c := range []struct {
		deadline, cost, probability float64
		status                      pb.Result_Status
	}{{7, 50, 11.0 / 16, pb.Result_NOT_MET}, {200, 5, 1, pb.Result_MET}} {
		result := run(t, portfolioOf(t, oneCrew), pb.Question_FRONTIER, fmt.Sprintf(`{"deadline": %g, "points": 3, "brief": true}`, c.deadline))
		wantStatus(t, result, c.status)
		near(t, "the deadline", result.GetQuestion().GetDeadline(), c.deadline, 0)
		near(t, "the cost", result.GetCost(), c.cost, 0)
		near(t, "the probability", result.GetProbability().GetEstimate(), c.probability, 0.006)
	}
}

func TestFrontierPointsCanBeTakenOut(t *testing.T) {
	for name, p := range map[string]*pb.Portfolio{"random": portfolioOf(t, yard), "fixed": fixedYard(t)} {
		points := run(t, p, pb.Question_FRONTIER, `{"effort": 0.1, "points": 5, "replications": 20000}`).GetFrontier()
		if first, last := points[0], points[len(points)-1]; first.GetCost() <= last.GetCost() {
			t.Errorf("%s: time has no price: %g at %g, %g at %g", name, first.GetCost(), first.GetDeadline(), last.GetCost(), last.GetDeadline())
		}
		for k, point := range points {
			if k > 0 && (point.GetCost() > points[k-1].GetCost() || point.GetDeadline() <= points[k-1].GetDeadline()) {
				t.Errorf("%s: point %d is out of order", name, k)
			}
			options := &pb.Options{Plan: point.GetPlan(), Deadline: proto.Float64(point.GetDeadline()), Seed: proto.Uint64(9)}
			again := runWith(t, prepare(t, p, pb.Question_SIMULATE, options), 2, task.Hooks{})
			wantStatus(t, again, pb.Result_MET)
			near(t, name+": probability", again.GetProbability().GetEstimate(), point.GetProbability().GetEstimate(), 0.012)
		}
	}
}
