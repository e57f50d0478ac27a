package stochastic

import (
	"context"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/task"
)

type measureInput struct {
	Plan   *model.Plan
	Aim    Aim
	Stream sample.Stream
}

var measureTask = task.Define("measure", func(ctx context.Context, m *model.Model, in measureInput) (*Candidate, error) {
	j := newJudge(ctx, m, in.Aim, in.Stream, nil)
	defer j.simulator.Release()
	s := &measurement{plan: in.Plan}
	j.extend(s, max(8, min(64, int(legWork/workOf(m, j.block)))))
	return s.candidate(in.Aim), ctx.Err()
})

// Measure takes a quick look at each plan, on common replications.
func Measure(r *task.Runner, plans []*model.Plan, aim Aim, stream sample.Stream) ([]*Candidate, error) {
	inputs := make([]measureInput, len(plans))
	for k, plan := range plans {
		inputs[k] = measureInput{plan, aim, stream}
	}
	return task.Map(r, measureTask, inputs)
}

// A measurement holds every finish of a growing sample, so its quantiles are exact.
type measurement struct {
	plan     *model.Plan
	finishes [][]model.Tick // by goal, sorted
}

// extend runs more fresh replications.
func (j *judge) extend(s *measurement, blocks int) {
	if s.finishes == nil {
		s.finishes = make([][]model.Tick, len(j.aim))
	}
	j.run(s.plan, j.fresh(blocks), func(g int, finishes []model.Tick) { s.finishes[g] = append(s.finishes[g], finishes...) })
	for _, finishes := range s.finishes {
		slices.Sort(finishes)
	}
}

// never is later than any deadline.
const never model.Tick = 1 << 60

// candidate sums up the measurement for the goals asked.
func (s *measurement) candidate(aim Aim) *Candidate {
	n := len(s.finishes[0])
	c := &Candidate{Plan: s.plan, Replications: n}
	c.MeanMakespan, _ = moments(s.finishes[0])
	for g, goal := range aim {
		finishes, p := s.finishes[g], goal.Confidence
		c.Likely = append(c.Likely, quantile(finishes, p))
		c.Safe = append(c.Safe, cautiousQuantile(finishes, p, safeErrors))
		met, _ := slices.BinarySearch(finishes, goal.Deadline+1)
		c.count(g, met, goal)
	}
	return c
}

// The standard errors that a sample must have in hand: for a candidate to be safe, and for a larger
// sample to be needless. Of the hundreds of plans that an endgame measures at the edge of the
// promise, some pass the first by luck, and a false record stops the search for a true one.
const safeErrors, certainErrors = 2, 3.5

// cautiousQuantile lies the given standard errors above the p-quantile. Where the sample is too
// small to hold them, a run of 3/(1−p) successes is evidence enough.
func cautiousQuantile(sorted []model.Tick, p, errors float64) model.Tick {
	n := float64(len(sorted))
	if share := p + float64(errors*math.Sqrt(p*(1-p)/n)); share < 1 || n*(1-p) >= 3 {
		return quantile(sorted, share)
	}
	return never
}

func (s *measurement) certainlyKeeps(aim Aim) bool {
	for g, goal := range aim {
		if cautiousQuantile(s.finishes[g], goal.Confidence, certainErrors) > goal.Deadline {
			return false
		}
	}
	return true
}

func quantile(sorted []model.Tick, share float64) model.Tick {
	return sorted[min(len(sorted)-1, max(0, int(math.Ceil(share*float64(len(sorted))))-1))]
}

func moments(values []model.Tick) (mean, deviation float64) {
	var sum, squares float64
	for _, t := range values {
		x := float64(t - values[0])
		sum += x
		squares += float64(x * x)
	}
	n := float64(len(values))
	mean = sum / n
	return mean + float64(values[0]), math.Sqrt(max(0, squares/n-float64(mean*mean)))
}

// calibrate moves each goal's reach towards what the measurement shows, so that quick scores follow
// the real shape of the finish: to the confidence's quantile, or, where the probability itself is
// to be raised, to the deadline.
func (j *judge) calibrate(s *measurement, aim Aim, toDeadline bool) {
	for g, goal := range aim {
		mean, deviation := moments(s.finishes[g])
		if deviation == 0 {
			continue
		}
		reach := (float64(quantile(s.finishes[g], goal.Confidence)) - mean) / deviation
		if own := (float64(goal.Deadline) - mean) / deviation; toDeadline && len(aim) == 1 && own > -2.5 {
			reach = min(own, 3)
		}
		n := float64(len(s.finishes[g]))
		j.reach[g] += float64((reach - j.reach[g]) * (n / (n + 1000)))
	}
}

// FromForecast returns what Likelier needs to know of a plan, from a forecast for the aim's goals.
func FromForecast(plan *model.Plan, aim Aim, f *forecast.Forecast) *Candidate {
	c := &Candidate{Plan: plan, MeanMakespan: f.Finish(model.Everything).Mean(), Replications: f.Replications}
	for g, goal := range aim {
		c.Likely = append(c.Likely, model.Tick(f.Finish(goal.Project).Quantile(goal.Confidence)))
		c.count(g, f.Met[g], goal)
	}
	return c
}

// count takes the replications that met goal g into the margin.
func (c *Candidate) count(g, met int, goal model.Goal) {
	if met < c.Replications/100 {
		met = 0 // so that a few lucky replications do not outrank finishing earlier
	}
	if margin := float64(met)/float64(c.Replications) - goal.Confidence; g == 0 || margin < c.Margin {
		c.Margin = margin
	}
}
