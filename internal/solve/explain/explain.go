// Package explain says why a plan performs as it does: which activities are critical, what drives
// the finish, and what each resource is worth.
package explain

import (
	"context"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/trace"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A Request names the plan to explain, and what its forecast showed.
type Request struct {
	Plan         *model.Plan
	Stream       sample.Stream
	Replications int // the most to use
	MeanMakespan float64
	Horizon      model.Tick // resource use is charted up to here
}

type part struct {
	Request
	Goals            []model.Goal
	First, Count     int
	Periods, Charted int // Charted: how many of the replications go into the bands of use
}

// findings are sums over replications.
type findings struct {
	Critical []int
	Drivers  drivers
	Use      use
}

var partTask = task.Define("explain", func(ctx context.Context, m *model.Model, in part) (*findings, error) {
	simulator, tracer := dispatch.Borrow(m), trace.New(m, in.Plan)
	defer simulator.Release()
	f := &findings{Critical: make([]int, len(m.Activities)), Drivers: newDrivers(m)}
	meter := newMeter(m, in, &f.Use)
	finishes := []int32{model.Everything}
	for _, g := range in.Goals {
		if g.Project != model.Everything {
			finishes = append(finishes, g.Project)
		}
	}
	lastCritical, number := make([]int, len(m.Activities)), 0
	simulator.Load(in.Plan, nil)
	simulator.Run(in.Stream, in.First, in.Count, func(b *dispatch.Batch) {
		if ctx.Err() != nil {
			return
		}
		f.Drivers.add(m, in.Request, b)
		tracer.Each(b, func(run *trace.Run) {
			number++
			for _, project := range finishes {
				for _, i := range run.Chain(project) {
					if lastCritical[i] != number {
						lastCritical[i] = number
						f.Critical[i]++
					}
				}
			}
			meter.add(run, number <= in.Charted)
		})
	})
	return f, ctx.Err()
})

// Run traces replications of the plan. It returns the explanation, without its what-ifs, and each
// activity's criticality.
func Run(r *task.Runner, request Request) (*pb.Explanation, []float64, error) {
	m := r.Model
	total := min(request.Replications, max(256, min(40_000, 2_000_000/len(m.Activities))))
	if !m.Random {
		total = 1
	}
	// The parts are merged in order, so that their floating-point sums repeat exactly.
	const mostParts = 8
	size := ((total+mostParts-1)/mostParts + 15) / 16 * 16
	periods := max(8, min(60, 60_000/max(1, len(m.Resources))))
	charted := max(2, min(250, 250_000/(periods*max(1, len(m.Resources)))))
	var parts []part
	for first := 0; first < total; first += size {
		parts = append(parts, part{request, m.Goals, first, min(size, total-first), periods, charted})
	}
	found, err := task.Map(r, partTask, parts)
	if err != nil {
		return nil, nil, err
	}
	sum := found[0]
	for _, f := range found[1:] {
		addInto(sum.Critical, f.Critical)
		sum.Drivers.merge(&f.Drivers)
		sum.Use.merge(&f.Use)
	}
	criticality := make([]float64, len(m.Activities))
	for i, count := range sum.Critical {
		criticality[i] = float64(count) / float64(total)
	}
	explanation := &pb.Explanation{Replications: uint32(total), Drivers: sum.Drivers.strongest(m, total)}
	sum.Use.fill(m, parts[0], total, explanation)
	return explanation, criticality, nil
}

func addInto[T int | float64](sums, more []T) {
	for k, x := range more {
		sums[k] += x
	}
}
