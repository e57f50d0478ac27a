package windows

import (
	"context"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/task"
)

type latestStartsInput struct {
	Sample  deterministic.Sample
	Ceiling []model.Tick
}

// unseen is the quantile of an activity whose deadlines were missed in every replication.
const unseen model.Tick = -1

// latestStartsTask slides each dispatched replication as late as the deadlines, links and levels
// allow. It returns the quantiles of each activity's start there, by quantile and activity, over the
// replications that meet its deadlines.
var latestStartsTask = task.Define("windows.latest-starts", func(ctx context.Context, m *model.Model, in latestStartsInput) ([][]model.Tick, error) {
	g, deadlines := serial.ForPlan(m, in.Sample.Plan), serial.NewDeadlines(m, in.Sample.Goals)
	n, count := len(m.Activities), in.Sample.Count
	seen, room := make([][]model.Tick, n), make([]model.Tick, n*count)
	for i := range seen {
		seen[i] = room[i*count:][:0:count]
	}
	err := in.Sample.Each(ctx, m, nil, func(drawn *deterministic.Replication) {
		copy(g.Durations, drawn.Durations)
		g.Adopt(drawn.Starts)
		deadlines.Measure(g)
		limits := deadlines.Limits(serial.Never)
		limits.StartBy = in.Ceiling
		g.Backward(limits)
		for i, missed := range deadlines.Missed(g.Network) {
			if !missed {
				seen[i] = append(seen[i], g.Start[i])
			}
		}
	})
	quantiles := make([][]model.Tick, len(latestTuning.quantiles))
	for k := range quantiles {
		quantiles[k] = slices.Repeat([]model.Tick{unseen}, n)
	}
	for i, times := range seen {
		slices.Sort(times)
		for k := 0; k < len(quantiles) && len(times) > 0; k++ {
			quantiles[k][i] = times[int(latestTuning.quantiles[k]*float64(len(times)-1))]
		}
	}
	return quantiles, err
})

// pathOfLatestStarts leads from t* through each activity's early starts to the least of its latest
// starts, and on through their quantiles.
func (d *Deliveries) pathOfLatestStarts() (path, error) {
	quantiles, err := d.sampleLatestStarts()
	if err != nil {
		return nil, err
	}
	t := &latestTuning
	least, middle := quantiles[0], quantiles[len(quantiles)-2]
	tail := func(i int, spreads float64) model.Tick {
		return least[i] - model.Tick(spreads*float64(middle[i]-least[i]))
	}
	p := d.bounds.scaled(least)
	for _, starts := range d.EarlyStarts {
		p = d.bounds.extend(p, func(i int) model.Tick {
			return min(d.bounds.reserve(i, starts[i]), tail(i, t.tailKnots[len(t.tailKnots)-1].spreads))
		})
	}
	early := p[len(p)-1]
	straight := func(i int, share float64) model.Tick { return early[i] + model.Tick(share*float64(least[i]-early[i])) }
	for _, share := range t.straightShares {
		p = d.bounds.extend(p, func(i int) model.Tick { return straight(i, share) })
	}
	for _, knot := range t.tailKnots {
		p = d.bounds.extend(p, func(i int) model.Tick { return max(straight(i, knot.share), tail(i, knot.spreads)) })
	}
	for k, knot := range quantiles {
		if k == 0 || !slices.Equal(knot, quantiles[k-1]) { // a small sample has fewer distinct ones
			p = d.bounds.extend(p, func(i int) model.Tick { return knot[i] })
		}
	}
	return p, nil
}

// sampleLatestStarts returns the quantiles of the latest starts as reserves, averaged over tasks.
func (d *Deliveries) sampleLatestStarts() ([][]model.Tick, error) {
	const fewestInTask, mostInTask, fewestTasks, mostTasks = 6, 4096, 4, 32
	m, n := d.runner.Model, len(d.Weights)
	tasks, each := 1, 1
	if m.Random {
		tasks = min(mostTasks, max(fewestTasks, n/25), max(fewestTasks, 2*latestTuning.latestStartWork/n/fewestInTask))
		each = min(mostInTask, max(fewestInTask, latestTuning.latestStartWork/n/tasks))
	}
	inputs := make([]latestStartsInput, tasks)
	for k := range inputs {
		replications := deterministic.Sample{Plan: d.Plan, Goals: m.Goals, Stream: substream(d.stream, forLatestStarts, 0), First: k * each, Count: each}
		inputs[k] = latestStartsInput{replications, d.bounds.ceiling}
	}
	// Sums of whole ticks come out the same in any order.
	total := struct{ Sums, Counts []model.Tick }{make([]model.Tick, len(latestTuning.quantiles)*n), make([]model.Tick, n)}
	err := task.Fold(d.runner, latestStartsTask, tasks, func(k int) latestStartsInput { return inputs[k] }, &total, func(_ int, part [][]model.Tick) {
		for i := range n {
			if part[0][i] == unseen {
				continue
			}
			total.Counts[i]++
			for k := range part {
				total.Sums[k*n+i] += part[k][i]
			}
		}
	})
	quantiles := slices.Collect(slices.Chunk(total.Sums, n))
	for _, knot := range quantiles {
		for i, sum := range knot {
			knot[i] = d.bounds.reserve(i, sum/max(1, total.Counts[i]))
		}
	}
	return quantiles, err
}
