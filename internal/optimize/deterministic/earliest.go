package deterministic

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// Earliest is stage 2 of problem B. It searches for the least latest starts L, weighed as
// Σ (L − tMin) / weight, that each of about 200 sets of durations can keep, within the plan's
// levels, releases and holds and the deadlines. A set that misses a deadline when dispatched need
// only finish no later than that. It returns t*, the earliest start in those schedules but no later
// than tMin, and L as assured.
//
// The sets are the first replications of the stream, which should be the one that gave tMin and
// tMax: then they keep L = tMax as dispatched.
func Earliest(r *task.Runner, plan *model.Plan, stream sample.Stream, tMin, tMax []model.Tick, weights []float64, b Budget) (earliest, assured []model.Tick, err error) {
	m := r.Model
	n, count := len(m.Activities), 1
	if m.Random {
		count = min(200, max(8, 320_000/n))
	}
	var state struct {
		Starts  [][]model.Tick // by set; nil before the first round
		Assured []model.Tick
		Round   uint64
		Idle    int // rounds in a row that gained nothing
	}
	excess := func(assured []model.Tick) (sum float64) {
		for i, t := range assured {
			sum += float64(t-tMin[i]) / weights[i]
		}
		return sum
	}
	state.Assured = slices.Clone(tMax)
	each := max(1, count/min(8, max(2, n/30)*int(math.Ceil(b.effort()))))
	err = task.Search(r, b.allowance(workFor(n, 2.2*second, 14*second)), &state, func(spent float64) (work float64, done bool, err error) {
		state.Round++
		aims := aimsFor(state.Assured, tMin, tMax, weights, spent, rand.New(rand.NewPCG(b.Seed, state.Round)))
		var inputs []squeeze
		for first := 0; first < count; first += each {
			in := squeeze{Sets: sets{plan, m.Goals, stream, first, min(each, count-first)}, Aims: aims, Assured: state.Assured, Weights: weights, Seed: b.Seed + state.Round<<32}
			if state.Starts != nil {
				in.Starts = state.Starts[first:][:in.Sets.Count]
			}
			inputs = append(inputs, in)
		}
		outputs, err := task.Map(r, squeezeTask, inputs)
		if err != nil {
			return 0, false, err
		}
		var starts [][]model.Tick
		assured := slices.Clone(tMin)
		for _, out := range outputs {
			starts, work = append(starts, out.Starts...), work+float64(out.Work)
		}
		for _, set := range starts {
			for i, t := range set {
				assured[i] = max(assured[i], min(t, tMax[i]))
			}
		}
		before, after := excess(state.Assured), excess(assured)
		if state.Idle++; after < before {
			state.Idle = 0
		}
		if after <= before {
			state.Starts, state.Assured = starts, assured
		}
		return work, after == 0 || state.Idle >= 30, nil
	})
	earliest = slices.Clone(tMin)
	for _, set := range state.Starts {
		for i, t := range set {
			earliest[i] = min(earliest[i], t)
		}
	}
	return earliest, state.Assured, err
}

// aimsFor returns the trial for a round. It lowers many of the latest starts at once, each by a
// random share of its weight that shrinks as the budget is spent. In half of the rounds it raises a
// few, which may pay for more than they cost.
func aimsFor(assured, tMin, tMax []model.Tick, weights []float64, spent float64, rng *rand.Rand) []model.Tick {
	aims := make([]model.Tick, len(assured))
	depth, raised := float64(0.5*(1.05-spent))*rng.Float64(), float64(0.3*float64(rng.IntN(2)))
	for i, t := range assured {
		aims[i] = min(tMax[i], max(tMin[i], t-model.Tick(depth*(float64(rng.Float64())-raised)*weights[i])))
	}
	return aims
}
