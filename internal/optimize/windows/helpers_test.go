package windows

import (
	"context"
	"testing"

	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/task"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A job is a portfolio with its default plan, taken through stage 1.
type job struct {
	*model.Model
	Problem
	runner   *task.Runner
	pool     *countingPool
	forecast *forecast.Forecast
}

const replications = 12_000

var stream = sample.Stream{Seed: 5}

func newJob(t *testing.T, yaml string) *job {
	t.Helper()
	p := must(format.Read([]format.Source{{Name: "test.yaml", Data: []byte(yaml)}}, format.ReadOptions{}))
	m := must(portfolio.Build(p, nil)).Model
	j := &job{Model: m, pool: &countingPool{Pool: task.Pool{Model: m, Threads: 2}}}
	j.runner = must(task.NewRunner(t.Context(), m, j.pool, task.Hooks{}))
	plan := must(m.DefaultPlan(m.GivenLevels()))
	j.forecast = must(forecast.Run(j.runner, forecast.Request{Plan: plan, Stream: stream, Replications: replications, Activities: true}))
	j.Problem = NewProblem(m, plan, j.forecast)
	return j
}

func (j *job) time(t model.Tick) float64 { return j.Axis.Time(float64(t)) }

// latest searches from t_min on, for the same probability of every goal.
func (j *job) latest(wanted float64) *Deliveries {
	promise := Promise{Replications: replications}
	for g := range j.Goals {
		promise.Measured, promise.Wanted = append(promise.Measured, j.forecast.Probability(g).Estimate), append(promise.Wanted, wanted)
	}
	return must(Latest(j.runner, j.Problem, j.FirstStarts, promise, sample.Stream{Seed: 6}, deterministic.Budget{Effort: 0.02}))
}

// probability measures a goal on fresh replications, with deliveries at the latest times or scattered up to them.
func (j *job) probability(goal, way int, latest []model.Tick) float64 {
	const count = 20_000
	t := trial{Plan: j.Plan, Goals: j.Goals, Latest: latest, Stream: sample.Stream{Seed: 7}, Count: count}
	if way == scattered {
		t.Earliest = j.FirstStarts
	}
	return float64(must(runTrials(j.runner, []trial{t}))[0][goal].met()) / count
}

type countingPool struct {
	task.Pool
	tasks int
}

func (p *countingPool) Run(ctx context.Context, batch task.Batch) error {
	p.tasks += batch.Count
	return p.Pool.Run(ctx, batch)
}

func between(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !(low <= got && got <= high) {
		t.Errorf("%s is %v, want %v to %v", what, got, low, high)
	}
}
