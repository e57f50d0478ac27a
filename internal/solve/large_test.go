package solve_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// enlarged adds 1,600 short activities that need nothing, so that the portfolio is one for the pattern
// search and has the same answer as before.
func enlarged(t *testing.T, text string) *pb.Portfolio {
	p := portfolioOf(t, text)
	for k := range 1600 {
		a := &pb.Activity{Id: fmt.Sprint("filler", k), Duration: &pb.Distribution{Min: 0.001, Max: 0.002}}
		if k > 0 {
			a.Predecessors = []*pb.Link{{Id: fmt.Sprint("filler", k-1)}}
		}
		p.Activities = append(p.Activities, a)
	}
	return p
}

const quickly = `{"effort": 0.06, "brief": true, "replications": 1000}`

func TestALargeSearchMovesRatesOrderAndHolds(t *testing.T) {
	for name, text := range map[string]string{
		// Crews of 4 take turns, and need 18 days or more. Crews of 2 work side by side, in 12 or less.
		"rates": `{"deadline": 13, "resources": [{"id": "crew", "level": 4}], "activities": [
			{"id": "a", "rate": {"resource": "crew", "min": 1, "max": 4, "fixedTime": 8, "work": {"min": 4, "max": 8}}},
			{"id": "b", "rate": {"resource": "crew", "min": 1, "max": 4, "fixedTime": 8, "work": {"min": 4, "max": 8}}}]}`,
		// By latest finish the long cut goes first, and the press stands idle: 8 + 9 + 8 days, not 1 + 8 + 9.
		"order": `{"deadline": 19, "resources": [{"id": "saw", "level": 1}, {"id": "press", "level": 1}], "activities": [
			{"id": "long-cut", "duration": {"min": 7.9, "max": 8.1}, "demands": {"saw": 1}},
			{"id": "short-cut", "duration": {"min": 1, "max": 1}, "demands": {"saw": 1}},
			{"id": "press1", "duration": {"min": 9, "max": 9}, "demands": {"press": 1}, "predecessors": [{"id": "long-cut"}]},
			{"id": "press2", "duration": {"min": 8, "max": 8}, "demands": {"press": 1}, "predecessors": [{"id": "short-cut"}]}]}`,
		// In any order the long lift takes the crane before the short one is ready.
		"holds": `{"deadline": 16, "resources": [{"id": "crane", "level": 1}], "activities": [
			{"id": "prepare", "duration": {"min": 0.9, "max": 1.1}},
			{"id": "short-lift", "duration": {"min": 1, "max": 1}, "demands": {"crane": 1}, "predecessors": [{"id": "prepare"}]},
			{"id": "fit", "duration": {"min": 12, "max": 12}, "predecessors": [{"id": "short-lift"}]},
			{"id": "long-lift", "duration": {"min": 10, "max": 10}, "demands": {"crane": 1}}]}`,
	} {
		t.Run(name, func(t *testing.T) {
			p := enlarged(t, text)
			near(t, "the default plan's probability", run(t, p, pb.Question_SIMULATE, quickly).GetProbability().GetEstimate(), 0, 0)
			near(t, "the probability", run(t, p, pb.Question_RATES, quickly).GetProbability().GetEstimate(), 1, 0)
		})
	}
}

// Of the crane's 28 days on site only 5 are needed; a date can bring them down to about 6.
func TestALargeSearchPutsArrivalsOff(t *testing.T) {
	result := run(t, enlarged(t, `{"deadline": 40, "resources": [{"id": "crane", "dayRate": 1000, "level": 1}], "activities": [
		{"id": "build", "duration": {"law": "UNIFORM", "min": 20, "max": 30}},
		{"id": "unload", "duration": {"min": 2, "max": 2}, "demands": {"crane": 1}},
		{"id": "lift", "duration": {"min": 3, "max": 3}, "demands": {"crane": 1}, "predecessors": [{"id": "build"}, {"id": "unload"}]}]}`),
		pb.Question_LEVELS, quickly)
	wantStatus(t, result, pb.Result_MET)
	between(t, "cost", result.GetCost(), 5000, 6000)
}

// trades has 600 jobs of about a day in three trades, of 100, 200 and 300. Ten a day for each unit
// meet its deadline, and one unit fewer of any trade cannot do that trade's work in time.
func trades() *pb.Portfolio {
	p := &pb.Portfolio{Deadline: new(20.9)}
	for k, id := range []string{"x", "y", "z"} {
		p.Resources = append(p.Resources, &pb.Resource{Id: id, Cost: float64(3 - k), MinLevel: new(1.0)})
		for n := range 100 * (k + 1) {
			p.Activities = append(p.Activities, &pb.Activity{
				Id: fmt.Sprint(id, n), Duration: &pb.Distribution{Law: pb.Distribution_UNIFORM, Min: 0.95, Max: 1.05}, Demands: map[string]float64{id: 1},
			})
		}
	}
	return p
}

// A batchCounter notes how many tasks each batch of a search offers at once.
type batchCounter struct {
	task.Pool
	sizes []int
}

func (c *batchCounter) Run(ctx context.Context, batch task.Batch) error {
	if batch.Search {
		c.sizes = append(c.sizes, batch.Count)
	}
	return c.Pool.Run(ctx, batch)
}

func TestALargeSearchFindsTheLevelsInWideRoundsAndRepeats(t *testing.T) {
	options := parse(t, `{"effort": 0.05, "brief": true, "replications": 1000}`, &pb.Options{})
	job := prepare(t, trades(), pb.Question_LEVELS, options)
	counter := &batchCounter{Pool: task.Pool{Model: job.Model(), Threads: 3}}
	var snapshot []byte
	var costs []float64
	answers := 0
	want, err := job.Solve(t.Context(), counter, task.Hooks{
		Checkpoint: func(take func() []byte) {
			if answers++; answers == 300 {
				snapshot = take()
			}
		},
		Progress: func(p task.Progress) {
			if p.BestCost != nil {
				costs = append(costs, *p.BestCost)
			}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	wantStatus(t, want, pb.Result_MET)
	near(t, "cost", want.GetCost(), 3*5+2*10+15, 0)
	if costs = slices.Compact(costs); len(costs) < 2 || costs[len(costs)-1] != want.GetCost() {
		t.Errorf("progress gave the costs %v", costs)
	}
	if snapshot == nil || slices.Max(counter.sizes) < 16 {
		t.Fatalf("the search had batches of %v tasks", counter.sizes)
	}
	if got := runWith(t, prepare(t, trades(), pb.Question_LEVELS, options), 1, task.Hooks{Resume: snapshot}); !proto.Equal(got, want) {
		t.Errorf("resumed on one thread, the cost is %v and the probability %v", got.GetCost(), got.GetProbability())
	}
}

func TestALargeFrontierPricesEachDeadline(t *testing.T) {
	points := run(t, enlarged(t, oneCrew), pb.Question_FRONTIER, `{"effort": 0.1, "points": 3, "brief": true, "replications": 4000}`).GetFrontier()
	near(t, "points", float64(len(points)), 3, 0)
	for _, point := range points {
		// The work's 90% quantile is 80.77, and its 95% quantile 85.1.
		between(t, "cost", point.GetCost(), 5*80.77/point.GetDeadline(), 5*(85.1/point.GetDeadline()+1))
	}
}
