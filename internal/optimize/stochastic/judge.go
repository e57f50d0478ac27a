package stochastic

import (
	"context"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// A judge scores plans on replications, and counts the work that this takes.
type judge struct {
	ctx       context.Context
	model     *model.Model
	simulator *dispatch.Simulator
	aim       Aim
	stream    sample.Stream
	block     int // the replications behind one quick score
	drawn     int // the replications of the stream that are used up
	work      float64

	// reach[g] is how many deviations above its mean the finish of goal g matters.
	reach []float64
	spans []float64 // from each goal's release to its deadline
	// lateness is, by goal, what the last score found: (mean + reach × deviation − deadline) / span.
	lateness      []float64
	sums, squares []float64
}

// blockSize is a full vector batch while that is cheap, and less on large portfolios, where a
// finish is a sum of many draws and varies less.
func blockSize(m *model.Model) int {
	switch n := len(m.Activities); {
	case n <= 1000:
		return 64
	case n <= 4000:
		return 32
	case n <= 30000:
		return 16
	default:
		return 4
	}
}

// workOf counts replications in activity-replications, with a little more for loading a plan.
func workOf(m *model.Model, replications int) float64 {
	return float64((len(m.Activities) + 8) * (replications + 4))
}

func newJudge(ctx context.Context, m *model.Model, aim Aim, stream sample.Stream, reach []float64) *judge {
	j := &judge{ctx: ctx, model: m, simulator: dispatch.Borrow(m), aim: aim, stream: stream, block: blockSize(m), reach: reach}
	if len(aim) == 0 {
		_, finishes := m.CriticalPath(m.MeanDurations(make([]int32, len(m.Activities))))
		j.aim = Aim{{Project: model.Everything, Deadline: slices.Max(finishes)}}
	}
	for _, goal := range j.aim {
		span := goal.Deadline
		if goal.Project != model.Everything {
			span -= m.Projects[goal.Project].Release
		}
		j.spans = append(j.spans, float64(max(1, span)))
	}
	goals := len(j.aim)
	if len(j.reach) == 0 {
		j.reach = make([]float64, goals)
		for g, goal := range aim {
			j.reach[g] = normalQuantile(goal.Confidence)
		}
	}
	j.lateness, j.sums, j.squares = make([]float64, goals), make([]float64, goals), make([]float64, goals)
	return j
}

// normalQuantile is Tukey's approximation, good to about 0.01 in the range that matters here.
func normalQuantile(p float64) float64 {
	return 4.91 * (portable.Pow(p, 0.14) - portable.Pow(1-p, 0.14))
}

// A draw is a range of replications on which plans are compared.
type draw struct{ first, count int }

// fresh returns blocks of replications that nothing has used.
func (j *judge) fresh(blocks int) draw {
	d := draw{j.drawn, blocks * j.block}
	j.drawn += d.count
	return d
}

// score returns how late the plan is, as a share of the time allowed: below 0 where it seems to
// keep the promise. The mean and deviation use every replication, so they are much steadier than a
// count of misses, and they still tell plans apart where all or none miss.
func (j *judge) score(plan *model.Plan, d draw) float64 {
	clear(j.sums)
	clear(j.squares)
	j.run(plan, d, func(g int, finishes []model.Tick) {
		var sum, squares float64
		for _, t := range finishes {
			over := float64(t - j.aim[g].Deadline)
			sum += over
			squares += float64(over * over)
		}
		j.sums[g] += sum
		j.squares[g] += squares
	})
	n := float64(d.count)
	for g := range j.aim {
		mean := j.sums[g] / n
		deviation := math.Sqrt(max(0, j.squares[g]/n-float64(mean*mean)))
		j.lateness[g] = (mean + float64(j.reach[g]*deviation)) / j.spans[g]
	}
	return softMax(j.lateness)
}

func (j *judge) run(plan *model.Plan, d draw, visit func(goal int, finishes []model.Tick)) {
	j.work += workOf(j.model, d.count)
	j.simulator.Load(plan, nil)
	// Short runs let a cancelled job stop soon.
	stride := 16 * j.block
	for done := 0; done < d.count && (done == 0 || j.ctx.Err() == nil); done += stride {
		j.simulator.Run(j.stream, d.first+done, min(stride, d.count-done), func(b *dispatch.Batch) {
			for g, goal := range j.aim {
				visit(g, b.Finish(goal.Project))
			}
		})
	}
}

// softMax is a mean weighted heavily towards the largest values, so that goals near the worst
// count too.
func softMax(values []float64) float64 {
	if len(values) == 1 {
		return values[0]
	}
	const softness = 0.02
	top, sum, weights := slices.Max(values), 0.0, 0.0
	for _, v := range values {
		w := portable.Exp((v - top) / softness)
		sum += float64(w * v)
		weights += w
	}
	return sum / weights
}
