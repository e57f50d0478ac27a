package bound

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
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

// trialTask returns, by claim and replication, the need or, for a pooled claim, the shortfall.
var trialTask = task.Define("bound.trial", func(ctx context.Context, m *model.Model, in trial) ([][]float64, error) {
	x, draws := newRelaxation(m, in.Goals), model.Derived(m, newDraws)
	values := make([][]float64, len(in.Claims))
	for replication := in.First; replication < in.First+in.Count && ctx.Err() == nil; replication++ {
		draws.fill(x.durations, sample.Stream{Seed: in.Seed, Purpose: purpose}, replication)
		x.update()
		for k := range in.Claims {
			if c := &in.Claims[k]; c.Shares != nil {
				values[k] = append(values[k], x.shortfall(c))
			} else {
				values[k] = append(values[k], x.need(c))
			}
		}
	}
	return values, ctx.Err()
})

// sampledNeeds returns for each claim a need that its resource's level must reach.
func sampledNeeds(r *task.Runner, x *relaxation, claims []claim, seed uint64) ([]float64, error) {
	if len(claims) == 0 {
		return nil, nil
	}
	trials := make([]trial, 8)
	each := replicationsFor(x, claims) / len(trials)
	for k := range trials {
		trials[k] = trial{x.goals, claims, seed, k * each, each}
	}
	outputs, err := task.Map(r, trialTask, trials)
	if err != nil {
		return nil, err
	}
	risk := (1 - sampledConfidence) / float64(len(claims))
	needs := make([]float64, len(claims))
	for k := range claims {
		var values []float64
		for _, out := range outputs {
			values = append(values, out[k]...)
		}
		if c := &claims[k]; c.Shares != nil {
			needs[k] = pooledNeed(c, values, risk)
		} else {
			needs[k] = quantileFloor(values, c.Confidence, risk)
		}
	}
	return needs, nil
}

// replicationsFor returns as many replications as take about half a second of one core, or several
// on a large portfolio.
func replicationsFor(x *relaxation, claims []claim) int {
	n := len(x.m.Activities)
	work := 0 // nanoseconds
	for i := range x.m.Activities {
		work += 50 + 15*len(x.m.Activities[i].In) + 5*len(x.m.Activities[i].Modes)
	}
	if x.m.Clocked {
		work *= 3
	}
	for _, c := range claims {
		work += 4 * max(1, len(c.Intervals)) * modesOf(x.users[c.Resource][c.First:c.Last])
	}
	return int(min(20_000, 4e6/float64(len(claims)), max(64, (5e8+float64(2e5*min(float64(n), 20_000)))/float64(work))))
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

// pooledNeed returns the level that a pooled claim shows. A project that meets its deadline with
// probability P takes a mean energy of at least P × share − E[shortfall] from the interval. The mean
// shortfall is bounded by the empirical Bernstein inequality of Maurer and Pontil.
func pooledNeed(c *claim, shortfalls []float64, risk float64) float64 {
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
