package schedule

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sample"
	"github.com/tstar/tstar/internal/schedule/serial"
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
	err = task.Search(r, b.allowance(workFor(n, 2.2*second, 18*second)), &state, func(spent float64) (work float64, done bool, err error) {
		state.Round++
		targets := lowered(state.Assured, tMin, weights, spent, rand.New(rand.NewPCG(b.Seed, state.Round)))
		var inputs []squeeze
		for first := 0; first < count; first += each {
			in := squeeze{Sets: sets{plan, m.Goals, stream, first, min(each, count-first)}, Targets: targets}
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

// lowered returns the trial for a round: many of the latest starts at once, each by a random share
// of its weight that shrinks as the budget is spent.
func lowered(assured, tMin []model.Tick, weights []float64, spent float64, rng *rand.Rand) []model.Tick {
	targets := make([]model.Tick, len(assured))
	depth := float64(tune.Depth*(1.05-spent)) * rng.Float64()
	for i, t := range assured {
		targets[i] = max(tMin[i], t-model.Tick(float64(depth*(rng.Float64()-tune.Raise))*weights[i]))
	}
	return targets
}

// A squeeze asks for schedules that come nearer to the targets. No activity may start later than
// both its target and its present start, so the latest starts over all sets never rise.
type squeeze struct {
	Sets    sets
	Starts  [][]model.Tick // by set; nil for the dispatched ones
	Targets []model.Tick
}

type squeezed struct {
	Starts [][]model.Tick
	Work   int64
}

var squeezeTask = task.Define("schedule.squeeze", func(ctx context.Context, m *model.Model, in squeeze) (squeezed, error) {
	plan, n := in.Sets.Plan, len(m.Activities)
	d := newDecoder(m, &problem{Objective: leastLateness, Goals: in.Sets.Goals, Plan: *plan}, nil)
	var out squeezed
	err := in.Sets.each(ctx, m, func([]model.Tick) bool { return true }, func(drawn *set) {
		starts := slices.Clone(drawn.starts)
		if in.Starts != nil {
			starts = in.Starts[len(out.Starts)]
		}
		d.squeeze(drawn, starts, in.Targets)
		out.Starts = append(out.Starts, starts)
	})
	const transport = 120 // to draw, dispatch and carry an activity
	out.Work = d.g.Work() + transport*int64(n*in.Sets.Count) + 200e-6*second
	return out, err
})

// squeeze lets what starts before its target slide up to it, and schedules again in the new order,
// in which what is past its target has moved ahead.
func (d *decoder) squeeze(drawn *set, starts, targets []model.Tick) {
	g := d.g
	copy(g.Durations, drawn.durations)
	g.Adopt(drawn.starts)
	d.measure(g)
	limits := d.limits(serial.Never)
	limits.StartBy = targets
	for range tune.Passes {
		past := false
		for i, t := range starts {
			past = past || t > targets[i]
		}
		if !past {
			return
		}
		g.Adopt(starts)
		justify(g, limits, d.spare)
		for i, t := range starts {
			if g.Start[i] > max(t, targets[i]) || g.Finish(i) > limits.FinishBy[d.m.Activities[i].Project+1] {
				return // work under way, which is always placed first, has displaced something
			}
		}
		copy(starts, g.Start)
	}
}
