package deterministic

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/optimize/evolution"
	"github.com/tstar/tstar/internal/task"
)

// Balancing is a local search for calendars, whose every move reorders the whole schedule. The sum
// of the delays is least where small work goes before large, and the sum of their squares where no
// delay is far above the rest. So a move gives each activity a goal start, later for larger work,
// and lets what is ahead of its goal make way for what is behind.

// A scored schedule has the start of each node.
type scored struct {
	Starts []model.Tick
	Score  score
}

// balance improves on the decoder's schedule, and leaves the answer in its place. In each round,
// every task makes a few random moves from the best schedule so far.
func balance(r *task.Runner, d *decoder, b Budget) error {
	t := &calendarTuning
	state := struct {
		Best  scored
		Round uint64
	}{Best: scored{slices.Clone(d.g.Start), d.score()}}
	allowance := b.Allowance(len(d.Targets), t.seconds, t.secondsIfLarge)
	tasks := max(1, int(float64(t.tasks)*min(16, math.Sqrt(b.Multiple()))))
	moves := max(1, min(t.mostMoves, int(allowance.Work/float64(2*d.g.PassWork()))/(tasks*t.rounds)))
	err := evolution.Run(r, allowance, &state, evolution.Rounds[balanceInput, balanced]{
		Evolve: balanceTask,
		Prepare: func(float64) (inputs []balanceInput) {
			for k := 0; k < tasks && !state.Best.Score.reaches(d.Floor); k++ {
				inputs = append(inputs, balanceInput{*d.problem, state.Best, b.Seed, state.Round<<32 | uint64(k), moves})
			}
			return inputs
		},
		Merge: func(found []balanced) (work float64, done bool) {
			before := state.Best.Score
			for _, f := range found {
				if work += float64(f.Work); f.Best.Score.compare(state.Best.Score) < 0 {
					state.Best = f.Best
				}
			}
			state.Round++
			after := state.Best.Score
			return work, after.Lateness == before.Lateness && after.Value >= (1-t.leastGain)*before.Value
		},
	})
	d.g.Adopt(state.Best.Starts)
	return err
}

type balanceInput struct {
	Problem      problem
	From         scored
	Seed, Stream uint64
	Moves        int
}

type balanced struct {
	Best scored
	Work int64
}

var balanceTask = task.Define("schedule.balance", func(ctx context.Context, m *model.Model, in balanceInput) (balanced, error) {
	b, best := newBalancer(newDecoder(m, &in.Problem, rand.New(rand.NewPCG(in.Seed, in.Stream)))), in.From
	for move := 0; move < in.Moves && ctx.Err() == nil; move++ {
		b.g.Adopt(best.Starts)
		b.move()
		if s := b.score(); s.compare(best.Score) < 0 {
			best = scored{slices.Clone(b.g.Start), s}
		}
	}
	return balanced{best, b.g.Work() + taskWork}, ctx.Err()
})

type balancer struct {
	*decoder
	// sizes has each activity's duration × the shares of the levels that it holds, over their mean.
	sizes  []float64
	delays []float64    // by node
	goals  []model.Tick // by node
}

func newBalancer(d *decoder) *balancer {
	nodes := d.g.Nodes()
	b := &balancer{decoder: d, sizes: make([]float64, len(d.Targets)), delays: make([]float64, nodes), goals: make([]model.Tick, nodes)}
	sum := 1.0
	for i := range b.sizes {
		for _, demand := range d.m.Mode(&d.Plan, int32(i)).Demands {
			if level := d.Plan.Levels[demand.Resource]; level < d.m.Resources[demand.Resource].Ample {
				b.sizes[i] += float64(float64(demand.Units) / float64(level) * float64(d.g.Durations[i]))
			}
		}
		sum += b.sizes[i]
	}
	const least = 0.05 // so that work with no demands may wait a little too
	for i, size := range b.sizes {
		b.sizes[i] = least + float64(size/sum*float64(len(b.sizes)))
	}
	return b
}

// move changes the generator's schedule in one of several ways, chosen at random.
func (b *balancer) move() {
	g, late := b.g, b.Measure(b.g) > 0
	switch kind := b.rng.IntN(4); {
	case late && kind == 0: // close the gaps
		g.Justify(b.Limits(b.Makespan), b.spare)
	case kind < 3: // slide up to the goals and back, which never adds to the lateness
		b.setGoals(false)
		limits := b.Limits(serial.Never)
		limits.StartBy = b.goals[:len(b.Targets)]
		g.Justify(limits, b.spare)
	default:
		b.setGoals(true)
		b.reorderByGoals()
	}
}

// setGoals gives each activity its target plus a delay, which grows with a random power of its
// size. With followers, work that keeps much else waiting is allowed less.
func (b *balancer) setGoals(followers bool) {
	t, g, mean := &calendarTuning, b.g, 1.0
	clear(b.delays)
	for i, target := range b.Targets {
		b.delays[i] = float64(max(0, g.Start[i]-target))
		mean += b.delays[i] / float64(len(b.Targets))
	}
	power := quarterPower(b.rng.IntN(4))
	allowed := float64(mean * t.leastDelay * portable.Pow(t.mostDelay/t.leastDelay, math.Sqrt(b.rng.Float64())))
	if followers {
		power = quarterPower(b.rng.IntN(5))
		allowed = float64(mean * t.leastDelay * portable.Pow(t.mostDelay/t.leastDelay, b.rng.Float64()))
		b.chargeFollowers()
	}
	discount := quarterPower(b.rng.IntN(5))
	for i, target := range b.Targets {
		own := float64(max(0, g.Start[i]-target))
		b.goals[i] = target + model.Tick(allowed*power.of(b.sizes[i])*discount.of((own+mean)/(b.delays[i]+mean)))
	}
}

// chargeFollowers adds to each node's delay a share of the delays of those that wait for it.
func (b *balancer) chargeFollowers() {
	g := b.g
	for _, v := range slices.Backward(g.Order) {
		last := int32(-1)
		for _, u := range g.Before[v] {
			if last < 0 || g.End[u] > g.End[last] {
				last = u
			}
		}
		if last >= 0 {
			b.delays[last] += float64(calendarTuning.followerWeight * b.delays[v])
		}
	}
}

// reorderByGoals schedules in the order of times that lie a random share of the way from each start
// to its goal, but no later than the deadlines allow.
func (b *balancer) reorderByGoals() {
	g, share := b.g, b.rng.Float64()
	for v := range b.goals {
		if v < len(b.Targets) {
			b.goals[v] = g.Start[v] + model.Tick(share*float64(b.goals[v]-g.Start[v]))
		} else {
			b.goals[v] = serial.Never // a finish takes its successors' time
		}
	}
	if horizon := 2 * b.Makespan; b.rng.IntN(2) == 0 {
		g.Backward(b.Limits(horizon))
	} else {
		g.Latest(b.StrictLimits(horizon))
	}
	for v, latest := range g.Start {
		b.goals[v] = min(b.goals[v], latest)
	}
	g.ByKey(b.spare, b.goals)
	g.Forward(b.spare)
}

// A quarterPower is an exponent in quarters. Square roots are quick, and the same on every processor.
type quarterPower int

func (p quarterPower) of(x float64) float64 {
	root, result := math.Sqrt(math.Sqrt(x)), 1.0
	for range p {
		result *= root
	}
	return result
}
