package windows

import (
	"context"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/evolution"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/task"
)

// worthEvolving reports whether free moves can beat the latest starts. Those are exact where no
// level binds; where one does, they miss how late deliveries change the order of dispatch. A budget
// that does not buy a generation in each round would only add noise.
func worthEvolving(m *model.Model, plan *model.Plan, b deterministic.Budget) bool {
	isAmple := func(level model.Units, r model.Resource) bool { return level >= r.Ample }
	n := len(m.Activities)
	_, _, work := evolutionBudget(n, b)
	return m.Random && n <= evolutionTuning.mostActivities && work >= generationWork(n) && !slices.EqualFunc(plan.Levels, m.Resources, isAmple)
}

// generationWork counts the trials, and the two samples by which the penalties are adjusted.
func generationWork(activities int) float64 {
	const overhead = 8 // a replication's own cost, in activities
	return float64(ways * (2*evolutionTuning.pairs + 2) * evolutionTuning.replications * (activities + overhead))
}

// An island is the state of the strategy.
type island struct {
	Times     []float64       // the deliveries
	Penalties [ways][]float64 // a Lagrange multiplier for each goal
}

// evolve improves on the given deliveries.
func (d *Deliveries) evolve(start []model.Tick, b deterministic.Budget) ([]model.Tick, error) {
	t, goals := &evolutionTuning, d.runner.Model.Goals
	var state struct {
		Round int
		Mean  island
	}
	for way := range ways {
		state.Mean.Penalties[way] = slices.Repeat([]float64{t.firstPenalty}, len(goals))
	}
	for _, time := range start {
		state.Mean.Times = append(state.Mean.Times, float64(time))
	}
	allowance, islands, work := evolutionBudget(len(start), b)
	err := evolution.Run(d.runner, allowance, &state, evolution.Rounds[islandInput, island]{
		Evolve: islandTask,
		Prepare: func(spent float64) (inputs []islandInput) {
			step := float64(t.firstStep * portable.Pow(t.lastStep/t.firstStep, spent))
			for k := range islands {
				stream := substream(d.stream, forEvolution, state.Round*islands+k)
				inputs = append(inputs, islandInput{state.Mean, d.Plan, goals, d.Wanted, d.bounds.earliest, d.bounds.ceiling, d.Weights, step, work, stream})
			}
			return inputs
		},
		Merge: func(found []island) (float64, bool) {
			state.Round, state.Mean = state.Round+1, average(found)
			return float64(islands) * work, false
		},
	})
	times := make([]model.Tick, len(start))
	for i, time := range state.Mean.Times {
		times[i] = model.Tick(time)
	}
	return times, err
}

// evolutionBudget returns the allowance, the number of islands and the work of each in a round.
func evolutionBudget(activities int, b deterministic.Budget) (allowance task.Allowance, islands int, work float64) {
	const (
		mostIslands = 256
		mostWork    = 4e6 // of a task, which then takes some tens of milliseconds
		workPerSec  = 6e7 // of two cores; it only guides how a time limit is split
	)
	t, size := &evolutionTuning, min(1, float64(activities+2)/float64(evolutionTuning.fullSize))
	allowance = task.Allowance{Work: t.work * size * size * b.Multiple(), Time: b.Time}
	total := allowance.Work
	if b.Time > 0 {
		total = b.Time.Seconds() * workPerSec
	}
	islands = t.islands * int(min(mostIslands/2, math.Ceil(b.Multiple()/2)))
	return allowance, islands, min(mostWork, total/float64(islands*t.rounds))
}

func average(islands []island) island {
	mean := func(of func(*island) []float64) []float64 {
		sums := make([]float64, len(of(&islands[0])))
		for k := range islands {
			for i, value := range of(&islands[k]) {
				sums[i] += value / float64(len(islands))
			}
		}
		return sums
	}
	out := island{Times: mean(func(s *island) []float64 { return s.Times })}
	for way := range ways {
		out.Penalties[way] = mean(func(s *island) []float64 { return s.Penalties[way] })
	}
	return out
}

type islandInput struct {
	Island            island
	Plan              *model.Plan
	Goals             []model.Goal
	Wanted            []float64
	Earliest, Ceiling []model.Tick
	Weights           []float64
	Step, Work        float64
	Stream            sample.Stream
}

// islandTask runs generations of the strategy, each on new replications. After each, a penalty
// rises if its goal is missed too often and falls if not, which holds the times at the edge of the promise.
var islandTask = task.Define("windows.evolve", func(ctx context.Context, m *model.Model, in islandInput) (island, error) {
	t, mean := &evolutionTuning, in.Island.Times
	s := &scorer{islandInput: in, simulator: dispatch.Borrow(m), times: make([]model.Tick, len(mean))}
	defer s.simulator.Release()
	s.measureDeviation()
	steps := make([]float64, len(mean))
	for i := range steps {
		if in.Ceiling[i] > in.Earliest[i] {
			steps[i] = in.Step * s.deviation
		}
	}
	strategy := evolution.New(sample.NewRand(in.Stream, 0), len(mean), t.pairs)
	for work := 0.0; work < in.Work && ctx.Err() == nil; work += generationWork(len(mean)) {
		s.first += 2 * t.replications
		strategy.Generation(mean, steps, 1, s.score)
		s.clamp(mean)
		for i, time := range s.times {
			mean[i] = float64(time)
		}
		s.adjustPenalties()
	}
	return in.Island, ctx.Err()
})

// A scorer judges deliveries on the replications of the present generation.
type scorer struct {
	islandInput
	simulator *dispatch.Simulator
	times     []model.Tick // the deliveries being judged
	first     int
	deviation float64 // of a goal's finish with no late delivery, averaged over the goals
	unitGain  float64 // what Σ time / w gains if every delivery moves by that deviation
}

// score is Σ penalty × (share late) − Σ time / w, in units of unitGain. Lateness counts by degrees,
// from one deviation early to one late, so that a small move changes it.
func (s *scorer) score(point []float64) (score float64) {
	s.clamp(point)
	for i, t := range s.times {
		score -= float64(t) / s.Weights[i] / s.unitGain
	}
	count := evolutionTuning.replications
	for way, penalties := range s.Island.Penalties {
		s.load(way)
		s.run(count, func(goal int, overrun float64) {
			score += float64(penalties[goal] * max(-1, min(1, overrun/s.deviation)) / float64(2*count))
		})
	}
	return score
}

func (s *scorer) clamp(point []float64) {
	for i, x := range point {
		s.times[i] = max(s.Earliest[i], min(s.Ceiling[i], model.Tick(x)))
	}
}

func (s *scorer) load(way int) {
	load(s.simulator, s.Plan, [ways][]model.Tick{scattered: s.Earliest}[way], s.times)
}

// run visits by how much each replication overruns each deadline.
func (s *scorer) run(count int, visit func(goal int, overrun float64)) {
	s.simulator.Run(s.Stream, s.first, count, func(batch *dispatch.Batch) {
		for g, goal := range s.Goals {
			for _, t := range batch.Finish(goal.Project) {
				visit(g, float64(t-goal.Deadline))
			}
		}
	})
}

func (s *scorer) measureDeviation() {
	count := 2 * evolutionTuning.replications
	means, squares := make([]float64, len(s.Goals)), make([]float64, len(s.Goals))
	s.simulator.Load(s.Plan, nil)
	s.run(count, func(goal int, overrun float64) {
		means[goal] += float64(overrun / float64(count))
		squares[goal] += float64(overrun * overrun / float64(count))
	})
	for g, mean := range means {
		s.deviation += math.Sqrt(max(1, squares[g]-float64(mean*mean))) / float64(len(means))
	}
	for _, w := range s.Weights {
		s.unitGain += s.deviation / w
	}
}

func (s *scorer) adjustPenalties() {
	t, count := &evolutionTuning, 2*evolutionTuning.replications
	for way, penalties := range s.Island.Penalties {
		late := make([]float64, len(s.Goals))
		s.load(way)
		s.run(count, func(goal int, overrun float64) {
			if overrun > 0 {
				late[goal] += 1 / float64(count)
			}
		})
		for g, goal := range s.Goals {
			floor := [ways]float64{atLatest: s.Wanted[g], scattered: goal.Confidence - mostScatterLoss + latestTuning.scatterMargin}[way]
			excess := late[g]/max(1-floor, 0.5/float64(count)) - 1
			penalties[g] = max(t.leastPenalty, min(t.mostPenalty, penalties[g]*portable.Exp(float64(t.penaltyRate*min(1, excess)))))
		}
	}
}
