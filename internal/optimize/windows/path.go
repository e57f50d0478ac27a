package windows

import (
	"context"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/trace"
	"github.com/tstar/tstar/internal/task"
)

// A path is a list of knots, each a delivery time for every activity and none earlier than the
// knot before. A position between two knots lies on the line between them.
type path [][]model.Tick

func (p path) at(g *groups, position []float64) []model.Tick {
	times := make([]model.Tick, len(p[0]))
	for i := range times {
		at := position[g.of[i]]
		knot := min(int(at), len(p)-2)
		times[i] = p[knot][i] + model.Tick((at-float64(knot))*float64(p[knot+1][i]-p[knot][i]))
	}
	return times
}

// extend appends a knot, kept between the last one and the ceiling.
func (p path) extend(ceiling []model.Tick, time func(i int) model.Tick) path {
	last, knot := p[len(p)-1], make([]model.Tick, len(ceiling))
	for i := range knot {
		knot[i] = max(last[i], min(ceiling[i], time(i)))
	}
	return append(p, knot)
}

// floatShares are the quantiles of the latest starts that make the knots after the first. Where resources
// never bind, delivery at the quantile q loses exactly the share q of the replications in time.
var floatShares = []float64{0, 0.004, 0.015, 0.04, 0.1, 0.25, 0.55, 1}

type floatInput struct {
	Plan         *model.Plan
	Goals        []model.Goal
	Delivery     []model.Tick
	Stream       sample.Stream
	First, Count int
}

// floatTask returns, for each share, that quantile of each activity's latest start over the
// replications in which its deadlines are met; −1 where there is no such replication.
var floatTask = task.Define("latest starts", func(ctx context.Context, m *model.Model, in floatInput) ([][]model.Tick, error) {
	simulator, tracer := dispatch.Borrow(m), trace.New(m, in.Plan)
	defer simulator.Release()
	var floater trace.Floater
	seen := make([][]model.Tick, len(m.Activities))
	promised, eased := m.DueTimes(in.Goals, unbounded), slices.Clone(in.Goals)
	simulator.Load(in.Plan, in.Delivery)
	simulator.Run(in.Stream, in.First, in.Count, func(b *dispatch.Batch) {
		tracer.Each(b, func(run *trace.Run) {
			for g, goal := range in.Goals {
				eased[g].Deadline = max(goal.Deadline, run.Finish(goal.Project))
			}
			due := m.DueTimes(eased, unbounded)
			for i, latest := range floater.LatestStarts(run, due) {
				if due[i] == promised[i] {
					seen[i] = append(seen[i], max(0, latest))
				}
			}
		})
	})
	quantiles := make([][]model.Tick, len(floatShares))
	for _, times := range seen {
		slices.Sort(times)
		for k, share := range floatShares {
			t := model.Tick(-1)
			if len(times) > 0 {
				t = times[int(share*float64(len(times)-1))]
			}
			quantiles[k] = append(quantiles[k], t)
		}
	}
	return quantiles, ctx.Err()
})

// unbounded is the due time of an activity with no deadline: far off, yet safe to reckon with.
const unbounded model.Tick = 1 << 52

// floatPath leads from the given deliveries through the quantiles of the latest starts.
func floatPath(r *task.Runner, p Problem, from, ceiling []model.Tick) (path, error) {
	m := r.Model
	inputs := []floatInput{{p.Plan, m.Goals, from, purpose(p.Stream, forFloats), 0, 1}}
	if m.Random {
		inputs = slices.Repeat(inputs, 4)
		for k := range inputs {
			count := max(8, min(4096, 400_000/len(m.Activities)))
			inputs[k].First, inputs[k].Count = k*count, count
		}
	}
	parts, err := task.Map(r, floatTask, inputs)
	if err != nil {
		return nil, err
	}
	route := path{from}
	for k := range floatShares {
		route = route.extend(ceiling, func(i int) model.Tick {
			var sum, count model.Tick
			for _, part := range parts {
				if t := part[k][i]; t >= 0 {
					sum, count = sum+t, count+1
				}
			}
			return sum / max(1, count)
		})
	}
	return route, nil
}

// The uses of random numbers within this package.
const (
	forFloats uint64 = iota
	forTrials
	forBending // and all above
)

func purpose(s sample.Stream, use uint64) sample.Stream {
	s.Purpose += use
	return s
}
