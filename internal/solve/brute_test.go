package solve_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/cost"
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

// leastTotalByBruteForce tries every level, rate and order on a small sample, and the cheapest that
// may be on time on a large one. It returns the least mean total cost of those that meet the deadline
// in the given share of replications.
func leastTotalByBruteForce(m *model.Model, share float64) float64 {
	simulator, pricer := dispatch.Borrow(m), cost.Borrow(m)
	defer simulator.Release()
	defer pricer.Release()
	measure := func(plan *model.Plan, n int) (met, mean float64) {
		if !m.Random {
			n = 1
		}
		simulator.Load(plan, nil)
		pricer.Load(plan, m.Goals)
		simulator.Run(sample.Stream{Seed: 99}, 0, n, func(b *dispatch.Batch) {
			for _, total := range pricer.Drawn(b) {
				mean += m.Money.Amount(float64(total)) / float64(n)
			}
			for _, finish := range b.Finish(model.Everything) {
				if finish <= m.Goals[0].Deadline {
					met += 1 / float64(n)
				}
			}
		})
		return met, mean
	}
	type priced struct {
		plan *model.Plan
		mean float64
	}
	var hopeful []priced
	orders := permutations([]int32{0, 1, 2, 3})
	for code := range 36 * 81 {
		levels := []model.Units{model.Units(1+code/81%6) * model.OneUnit, model.Units(1+code/81/6) * model.OneUnit}
		plan := &model.Plan{Levels: levels, Modes: []int32{int32(code % 3), int32(code / 3 % 3), int32(code / 9 % 3), int32(code / 27 % 3)}}
		if slices.ContainsFunc(orders[0], func(i int32) bool { return !m.Mode(plan, i).Fits(levels) }) {
			continue
		}
		for _, plan.Order = range orders {
			met, mean := measure(plan, 64)
			if repeats := len(hopeful) > 0 && hopeful[len(hopeful)-1].mean == mean; met >= share-0.15 && !repeats {
				hopeful = append(hopeful, priced{plan.Clone(), mean})
			}
		}
	}
	slices.SortFunc(hopeful, func(a, b priced) int { return cmp.Compare(a.mean, b.mean) })
	best := math.Inf(1)
	for _, h := range hopeful {
		if h.mean > 1.06*best { // beyond the error of the small sample
			break
		}
		if met, mean := measure(h.plan, 20000); met >= share {
			best = min(best, mean)
		}
	}
	return best
}

// Holds and releases may take the search below the brute force. Without them it must equal it, within
// the error of the two samples. Every fourth portfolio has fixed durations.
func TestLeastTotalCostMatchesABruteForce(t *testing.T) {
	const cases, sampling = 8, 0.004
	feasible := 0
	for seed := range cases {
		rng := rand.New(rand.NewPCG(uint64(seed), 2))
		p := smallPortfolio(rng)
		p.Overhead, p.Penalty = 4*rng.Float64(), float64(10*rng.IntN(2))
		for _, r := range p.GetResources() {
			r.DayRate, r.IdleRate = 1+2*rng.Float64(), new(2*rng.Float64())
		}
		for _, a := range p.GetActivities() {
			if seed%4 == 3 {
				a.Rate.Work.Min = a.GetRate().GetWork().GetMax()
			}
		}
		m := prepare(t, p, pb.Question_LEVELS, nil).Model()
		want, got := leastTotalByBruteForce(m, 0.915), math.Inf(1)
		result := run(t, p, pb.Question_LEVELS, `{"brief": true}`)
		if result.GetStatus() == pb.Result_MET {
			got = result.GetCost()
			feasible++
		}
		waits := slices.ContainsFunc(result.GetPlan().GetActivities(), func(a *pb.PlannedActivity) bool { return len(a.GetHolds()) > 0 || a.GetRelease() > 0 })
		if got > (1+sampling)*want || got < (1-sampling)*want && !waits && got < (1-sampling)*leastTotalByBruteForce(m, 0.89) {
			t.Errorf("seed %d: cost %g, brute force %g", seed, got, want)
		}
	}
	between(t, "feasible cases", float64(feasible), cases/2, cases)
}
