package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func smallPortfolio(rng *rand.Rand) *pb.Portfolio {
	p := &pb.Portfolio{Deadline: proto.Float64(11 + 12*rng.Float64())}
	for _, id := range []string{"x", "y"} {
		p.Resources = append(p.Resources, &pb.Resource{Id: id, Cost: float64(1 + rng.IntN(5)), MinLevel: proto.Float64(1), MaxLevel: proto.Float64(6)})
	}
	for i := range 4 {
		work, low := 6+12*rng.Float64(), float64(1+rng.IntN(2))
		a := &pb.Activity{Id: fmt.Sprint(i), Rate: &pb.Rate{
			Resource: p.Resources[rng.IntN(2)].GetId(), Min: low, Max: low + 2,
			Exponent: proto.Float64(0.6 + 0.4*rng.Float64()), Work: &pb.Distribution{Min: 0.8 * work, Max: 1.4 * work},
		}}
		if i > 0 && rng.IntN(3) == 0 {
			a.Predecessors = []*pb.Link{{Id: fmt.Sprint(rng.IntN(i))}}
		}
		p.Activities = append(p.Activities, a)
	}
	return p
}

func permutations(items []int32) [][]int32 {
	if len(items) <= 1 {
		return [][]int32{items}
	}
	var all [][]int32
	for k, first := range items {
		for _, rest := range permutations(slices.Delete(slices.Clone(items), k, k+1)) {
			all = append(all, append([]int32{first}, rest...))
		}
	}
	return all
}

// cheapestByBruteForce tries every level, rate and order, and returns the least cost at which one
// of them meets the deadline in the given share of replications.
func cheapestByBruteForce(m *model.Model, share float64) float64 {
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	reaches := func(plan *model.Plan, n int, share float64) bool {
		met := 0
		simulator.Load(plan, nil)
		simulator.Run(sample.Stream{Seed: 99}, 0, n, func(b *dispatch.Batch) {
			for _, finish := range b.Finish(model.Everything) {
				if finish <= m.Goals[0].Deadline {
					met++
				}
			}
		})
		return float64(met) >= share*float64(n)
	}
	best, orders := math.Inf(1), permutations([]int32{0, 1, 2, 3})
	for code := range 36 * 81 {
		levels := []model.Units{model.Units(1+code/81%6) * model.OneUnit, model.Units(1+code/81/6) * model.OneUnit}
		plan := &model.Plan{Levels: levels, Modes: []int32{int32(code % 3), int32(code / 3 % 3), int32(code / 9 % 3), int32(code / 27 % 3)}}
		if m.Cost(levels) >= best || slices.ContainsFunc(orders[0], func(i int32) bool { return !m.Mode(plan, i).Fits(levels) }) {
			continue
		}
		for _, plan.Order = range orders {
			if reaches(plan, 16, 0.5) && reaches(plan, 256, share-0.08) && reaches(plan, 20000, share) {
				best = m.Cost(levels)
				break
			}
		}
	}
	return best
}

// The search may also use holds, and needs a sampling margin: so it must match the brute force at a
// slightly higher confidence, and its own plan must be true.
func TestLevelsUnderRandomDurationsMatchABruteForce(t *testing.T) {
	feasible := 0
	for seed := range bruteForceCases {
		p := smallPortfolio(rand.New(rand.NewPCG(uint64(seed), 1)))
		m := prepare(t, p, pb.Question_LEVELS, nil).Model()
		want := cheapestByBruteForce(m, 0.915)
		result := run(t, p, pb.Question_LEVELS, `{"brief": true}`)
		got := result.GetCost()
		if result.GetStatus() != pb.Result_MET {
			got = math.Inf(1)
		} else {
			feasible++
		}
		held := slices.ContainsFunc(result.GetPlan().GetActivities(), func(a *pb.PlannedActivity) bool { return len(a.GetHolds()) > 0 })
		if got > want || got < want && !held && got < cheapestByBruteForce(m, 0.89) {
			t.Errorf("seed %d: cost %g, brute force %g", seed, got, want)
		}
	}
	between(t, "feasible cases", float64(feasible), bruteForceCases/2, bruteForceCases)
}

const bruteForceCases = 16
