package bound

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/task"
)

// purpose keeps the bound's replications apart from all others.
const purpose = 0x626f756e64

// A trial is a range of replications on which to test the claims.
type trial struct {
	Goals        []model.Goal
	Claims       []claim
	Seed         uint64
	First, Count int
}

// observations has a value for each replication of a trial.
type observations struct {
	Claims        [][]float64 // each claim's need or, if it is shared, its shortfall
	Days, Charges []float64   // the timeCosts, where there is money
}

var trialTask = task.Define("bound.trial", func(ctx context.Context, m *model.Model, in trial) (observations, error) {
	x, seen := newRelaxation(m, in.Goals), observations{Claims: make([][]float64, len(in.Claims))}
	x.eachReplication(ctx, sample.Stream{Seed: in.Seed, Purpose: purpose}, in.First, in.Count, func() {
		for k := range in.Claims {
			if c := &in.Claims[k]; c.Shares != nil {
				seen.Claims[k] = append(seen.Claims[k], x.shortfall(c))
			} else {
				seen.Claims[k] = append(seen.Claims[k], x.need(c))
			}
		}
		if m.Money != nil {
			c := x.timeCosts(in.Goals)
			seen.Days, seen.Charges = append(seen.Days, c.Days), append(seen.Charges, c.Charges)
		}
	})
	return seen, ctx.Err()
})

// eachReplication gives the relaxation the durations of each replication in turn, and visits it.
func (x *relaxation) eachReplication(ctx context.Context, stream sample.Stream, first, count int, visit func()) {
	var drawn []int32 // by mode of each activity, and then by lane
	for end := first + count; first < end; first += sample.Lanes {
		lanes := min(sample.Lanes, end-first)
		drawn = drawn[:0]
		dispatch.DrawModes(x.m, stream, first, lanes, func(_, _ int32, durations []int32) { drawn = append(drawn, durations...) })
		for lane := 0; lane < lanes && ctx.Err() == nil; lane++ {
			at := lane
			for _, durations := range x.durations {
				for k := range durations {
					durations[k], at = model.Tick(drawn[at]), at+lanes
				}
			}
			x.update()
			visit()
		}
	}
}

// sampleClaims sets each claim's need to what sampling shows, and raises the bounds on the costs
// of time where it shows more.
func sampleClaims(r *task.Runner, claims []claim, times timeCosts, seed uint64) (timeCosts, error) {
	const fewestInTask, timeCostCount = 4, 2
	m, arguments := r.Model, len(claims)
	if m.Money != nil {
		arguments += timeCostCount
	}
	if arguments == 0 {
		return times, nil
	}
	replications := replicationsFor(m, claims)
	trials := make([]trial, min(tuning.tasks, replications/fewestInTask))
	each := replications / len(trials)
	for k := range trials {
		trials[k] = trial{m.Goals, claims, seed, k * each, each}
	}
	outputs, err := task.Map(r, trialTask, trials)
	if err != nil {
		return times, err
	}
	gather := func(of func(*observations) []float64) []float64 {
		values := make([]float64, 0, replications)
		for k := range outputs {
			values = append(values, of(&outputs[k])...)
		}
		return values
	}
	risk := (1 - sampledConfidence) / float64(arguments)
	for k := range claims {
		values := gather(func(o *observations) []float64 { return o.Claims[k] })
		if c := &claims[k]; c.Shares != nil {
			c.Need = sharedNeed(c, values, risk)
		} else {
			c.Need = quantileFloor(values, c.Confidence, risk)
		}
	}
	times.Days = max(times.Days, meanFloor(gather(func(o *observations) []float64 { return o.Days }), risk))
	times.Charges = max(times.Charges, meanFloor(gather(func(o *observations) []float64 { return o.Charges }), risk))
	return times, nil
}

// replicationsFor returns as many replications as the tuning's time buys.
func replicationsFor(m *model.Model, claims []claim) int {
	const mostValues = 4e6 // that the tasks send back
	nanoseconds := 0
	for i := range m.Activities {
		nanoseconds += 50 + 15*len(m.Activities[i].In) + 5*len(m.Activities[i].Modes)
	}
	if m.Clocked {
		nanoseconds *= 3
	}
	for _, c := range claims {
		nanoseconds += 4 * max(1, len(c.Intervals)) * modesOf(poolsOf(m)[c.Pool].users[c.First:c.Last])
	}
	seconds := tuning.seconds + float64(tuning.secondsPerActivity*min(float64(len(m.Activities)), tuning.mostActivities))
	affordable := min(seconds*1e9/float64(nanoseconds), mostValues/float64(len(claims)+1))
	return int(min(tuning.mostReplications, max(tuning.fewestReplications, affordable)))
}

// meanFloor returns a value that exceeds the mean of a law with no negative values with at most the
// given risk. That mean is the area under the quantiles, and so at least that under some steps below them.
func meanFloor(values []float64, risk float64) (area float64) {
	steps := []float64{0.001, 0.003, 0.01, 0.02, 0.04, 0.08, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.93, 0.98, 1}
	for k, p := range steps[:len(steps)-1] {
		area += float64((steps[k+1] - p) * quantileFloor(values, p, risk/float64(len(steps))))
	}
	return area
}

// quantileFloor returns a value that exceeds the p-quantile of the values' law with at most the
// given risk. That is the k-th smallest, for the greatest k such that fewer than k of them fall
// below the quantile as rarely as that, by Chernoff's bound on the binomial law.
func quantileFloor(values []float64, p, risk float64) float64 {
	n := float64(len(values))
	k := sort.Search(len(values), func(below int) bool {
		share := float64(below) / n
		if share >= p {
			return true
		}
		divergence := float64((1 - share) * portable.Log((1-share)/max(1e-300, 1-p)))
		if below > 0 {
			divergence += float64(share * portable.Log(share/p))
		}
		return float64(n*divergence) < -portable.Log(risk)
	})
	if k == 0 {
		return 0
	}
	slices.Sort(values)
	return values[k-1]
}

// sharedNeed returns the level that a shared claim shows. A project that meets its deadline with
// probability P takes a mean energy of at least P × share − E[shortfall] from the interval. The mean
// shortfall is bounded by the empirical Bernstein inequality of Maurer and Pontil.
func sharedNeed(c *claim, shortfalls []float64, risk float64) float64 {
	var promised, most, mean, variance float64
	for _, s := range c.Shares {
		promised, most = promised+float64(s.Confidence*s.Energy), most+s.Energy
	}
	n, log := float64(len(shortfalls)), portable.Log(2/risk)
	for _, v := range shortfalls {
		mean += v / n
	}
	for _, v := range shortfalls {
		variance += (v - mean) * (v - mean) / (n - 1)
	}
	return (promised - mean - math.Sqrt(2*variance*log/n) - 7*most*log/(3*(n-1))) / float64(c.To-c.From)
}
