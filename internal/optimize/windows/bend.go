package windows

import (
	"context"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/evolution"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/task"
)

// mostBent is the size past which the strategy would have too few trials for each activity.
const mostBent = 1500

// bentPosition is where on its path the strategy's own answer lies.
const bentPosition = 4

// A bending is the state of the strategy: delivery times, and a Lagrange multiplier for each goal
// with all deliveries at those times and another with deliveries scattered.
type bending struct {
	Times     []float64
	Penalties [2][]float64
}

type bendInput struct {
	Bending           bending
	Plan              *model.Plan
	Goals             []model.Goal
	Wanted            []float64
	Earliest, Ceiling []model.Tick
	Weights           []float64
	Spent, Work       float64
	Stream            sample.Stream
}

const bendBlock, bendPairs = 64, 12

// bendTask minimises Σ penalty × (share late) − Σ time / w, with the gain scaled so that moving
// every delivery by one deviation of the finish is worth 1. Each penalty rises while its goal is
// missed too often and falls otherwise, which holds the times at the edge of the promise.
var bendTask = task.Define("bend deliveries", func(ctx context.Context, m *model.Model, in bendInput) (bending, error) {
	b := &bender{bendInput: in, simulator: dispatch.Borrow(m), times: make([]model.Tick, len(in.Earliest))}
	defer b.simulator.Release()
	b.measureSpread()
	mean, rng := in.Bending.Times, sample.NewRand(in.Stream, 0)
	strategy, sigma, total := evolution.New(rng, len(mean), bendPairs), make([]float64, len(mean)), 0.0
	for _, w := range in.Weights {
		total += b.spread / w
	}
	size := float64(0.6 * portable.Pow(0.4, in.Spent))
	for work := 0.0; work < in.Work && ctx.Err() == nil; work += float64(2 * (2*bendPairs + 2) * bendBlock * (len(mean) + 8)) {
		for i := range sigma {
			if in.Ceiling[i] > in.Earliest[i] {
				sigma[i] = size * b.spread
			}
		}
		b.first += 2 * bendBlock
		strategy.Generation(mean, sigma, 1, func(x []float64) (merit float64) {
			b.setTimes(x)
			for i, t := range b.times {
				merit -= float64(t) / in.Weights[i] / total
			}
			for way, penalties := range in.Bending.Penalties {
				b.load(way)
				b.run(bendBlock, func(g int, over float64) {
					merit += float64(penalties[g] * max(-1, min(1, over/b.spread)) / (2 * bendBlock))
				})
			}
			return merit
		})
		b.steer(mean)
	}
	return in.Bending, ctx.Err()
})

type bender struct {
	bendInput
	simulator *dispatch.Simulator
	times     []model.Tick
	first     int
	spread    float64 // the deviation of a goal's finish with no late delivery, averaged over goals
}

func (b *bender) setTimes(x []float64) {
	for i := range x {
		b.times[i] = max(b.Earliest[i], min(b.Ceiling[i], model.Tick(x[i])))
	}
}

// load takes the way of delivering from the index of its penalties.
func (b *bender) load(way int) {
	load(b.simulator, b.Plan, [2][]model.Tick{nil, b.Earliest}[way], b.times)
}

// run visits by how much each replication overruns each deadline.
func (b *bender) run(count int, visit func(goal int, over float64)) {
	b.simulator.Run(b.Stream, b.first, count, func(batch *dispatch.Batch) {
		for g, goal := range b.Goals {
			for _, t := range batch.Finish(goal.Project) {
				visit(g, float64(t-goal.Deadline))
			}
		}
	})
}

func (b *bender) measureSpread() {
	const count = 2 * bendBlock
	sums, squares := make([]float64, len(b.Goals)), make([]float64, len(b.Goals))
	b.simulator.Load(b.Plan, nil)
	b.run(count, func(g int, over float64) {
		sums[g] += float64(over / count)
		squares[g] += float64(over * over / count)
	})
	for g, mean := range sums {
		b.spread += math.Sqrt(max(1, squares[g]-float64(mean*mean))) / float64(len(sums))
	}
}

// steer keeps the mean within its bounds, and adjusts the penalties to how often it is late.
func (b *bender) steer(mean []float64) {
	b.setTimes(mean)
	for i, t := range b.times {
		mean[i] = float64(t)
	}
	const count = 2 * bendBlock
	for way, penalties := range b.Bending.Penalties {
		late := make([]float64, len(b.Goals))
		b.load(way)
		b.run(count, func(g int, over float64) {
			if over > 0 {
				late[g] += 1.0 / count
			}
		})
		for g, goal := range b.Goals {
			allowed := max(1-[2]float64{b.Wanted[g], goal.Confidence - mainGrace}[way], 0.5/count)
			push := min(0.25, float64(0.25*(late[g]/allowed-1)))
			penalties[g] = max(0.1, min(1e4, penalties[g]*portable.Exp(push)))
		}
	}
}

// bend improves on the given times, and returns a path through what it finds. Its runs are averaged
// after each round, which cancels much of their noise.
func bend(r *task.Runner, p Problem, start, ceiling []model.Tick) (path, error) {
	const runs, rounds = 2, 16
	goals := r.Model.Goals
	var state struct {
		Round   uint64
		Bending bending
	}
	for way := range state.Bending.Penalties {
		state.Bending.Penalties[way] = slices.Repeat([]float64{10}, len(goals))
	}
	for _, t := range start {
		state.Bending.Times = append(state.Bending.Times, float64(t))
	}
	work := min(4e6, p.Allowance.Work/(runs*rounds))
	if p.Allowance.Time > 0 {
		work = min(4e6, p.Allowance.Time.Seconds()*2e6)
	}
	err := task.Search(r, p.Allowance, &state, func(spent float64) (float64, bool, error) {
		inputs := make([]bendInput, runs)
		for k := range inputs {
			stream := purpose(p.Stream, forBending+state.Round*runs+uint64(k))
			inputs[k] = bendInput{state.Bending, p.Plan, goals, p.Wanted, p.Earliest, ceiling, p.Weights, spent, work, stream}
		}
		state.Round++
		found, err := task.Map(r, bendTask, inputs)
		if err != nil {
			return 0, false, err
		}
		state.Bending = found[0]
		average(found[0].Times, found[1].Times)
		for way, penalties := range found[0].Penalties {
			average(penalties, found[1].Penalties[way])
		}
		return runs * work, false, nil
	})
	if err != nil {
		return nil, err
	}
	route := path{p.Earliest}
	for _, share := range []float64{0.5, 0.8, 0.93, 1, 1.05, 1.15, 1.4, 2} {
		route = route.extend(ceiling, func(i int) model.Tick {
			return p.Earliest[i] + model.Tick(share*(state.Bending.Times[i]-float64(p.Earliest[i])))
		})
	}
	return route, nil
}

func average(into, other []float64) {
	for k := range into {
		into[k] = (into[k] + other[k]) / 2
	}
}
