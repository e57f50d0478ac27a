// Package forecast measures a plan on a stream of replications, spread over tasks.
package forecast

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/cost"
	"github.com/tstar/tstar/internal/sim/series"
	"github.com/tstar/tstar/internal/task"
)

// Alpha is the error allowance of the intervals that results report.
const Alpha = 0.05

// A Request says what to measure.
type Request struct {
	Plan         *model.Plan
	Delivery     []model.Tick // by activity: it starts no earlier; nil for none
	Stream       sample.Stream
	Replications int          // 0 for the default; with nothing random, one is run
	Goals        []model.Goal // nil for the model's
	Activities   bool         // whether to keep the series of each activity, and the spending over time
	// Frugal bounds the memory of the tasks, as Activities does, by letting only so many of a very
	// large portfolio's run at once in a process. It is for a job that already holds the series.
	Frugal bool
}

// DefaultReplications returns 100,000 for up to 500 activities, and then whole thousands that keep
// the work level, down to 5,000.
func DefaultReplications(activities int) int {
	return 1000 * min(100, max(5, 50_000/max(1, activities)))
}

// A Forecast is what a plan achieved.
type Forecast struct {
	Replications int
	Goals        []model.Goal // those of the request
	Met          []int        // by goal: the replications that met it
	Spending     *Spending    // where the model has Money and the request asked for activities

	model  *model.Model
	levels []model.Units
	scopes []int32
	sums   totals
}

// Run measures the plan on the first replications of the stream.
func Run(r *task.Runner, request Request) (*Forecast, error) {
	m := r.Model
	if request.Goals == nil {
		request.Goals = m.Goals
	}
	request.Replications = cmp.Or(request.Replications, DefaultReplications(len(m.Activities)))
	if !m.Random {
		request.Replications = 1
	}
	f := &Forecast{
		Replications: request.Replications, Goals: request.Goals,
		model: m, levels: slices.Clone(request.Plan.Levels), scopes: followedScopes(m), sums: newTotals(m, request.Goals),
	}
	work, least := workOf(m, &request)
	parts := split(&request, work, least)
	var locks totalsLocks
	err := task.FoldConcurrently(r, replicate, parts.count, parts.at, &f.sums, func(answer []byte) error {
		if err := f.sums.merge(answer, &locks); err != nil {
			return fmt.Errorf("merging replications: %w", err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	f.Met = f.sums.Counts.Goals
	if m.Money == nil {
		return f, nil
	}
	if f.Cost().Max() >= model.MostQuanta {
		return nil, diag.NewFault("plan", "its levels or releases could take the total cost past the limit of %.3g", m.Money.Amount(float64(model.MostQuanta)))
	}
	if request.Activities {
		f.Spending, err = measureSpending(r, request, f.Finish(model.Everything).Max())
	}
	return f, err
}

// Finish returns the series of the finish of a scope: everything, a project or a milestone. It is
// fine, except for one of many milestones with no date, which has only its activity's series, or nil.
func (f *Forecast) Finish(scope int32) *series.Series {
	if at, followed := slices.BinarySearch(f.scopes, scope); followed {
		return &f.sums.Fine[at]
	}
	if !f.HasActivities() {
		return nil
	}
	_, finish := f.Activity(f.model.Milestones[int(scope)-len(f.model.Projects)].Activity)
	return finish
}

// Activity returns the coarse series of an activity, which the request must have asked for.
func (f *Forecast) Activity(activity int32) (start, finish *series.Series) {
	return &f.sums.Activities[2*activity], &f.sums.Activities[2*activity+1]
}

// HasActivities reports whether the series of each activity were kept.
func (f *Forecast) HasActivities() bool { return len(f.sums.Activities) > 0 }

// Cost returns the fine series of the total cost, in quanta, where the model has Money.
func (f *Forecast) Cost() *series.Series { return &f.sums.Fine[len(f.scopes)] }

// MeanCost returns the mean total cost. With no Money, that is cost × level.
func (f *Forecast) MeanCost() float64 {
	if f.model.Money == nil {
		return f.model.Cost(f.levels)
	}
	return f.model.Money.Amount(f.Cost().Mean())
}

// CostSplit returns the split of the mean total cost.
func (f *Forecast) CostSplit() cost.Split {
	if f.model.Money == nil {
		return cost.OfLevels(f.model, f.levels)
	}
	return f.sums.Ledger.Split(f.model, f.levels, f.Replications)
}

// A Probability is an estimate with its exact interval at Alpha.
type Probability struct {
	Estimate, Low, High float64
	Replications        int
}

// Probability returns that of meeting the goal with the given index.
func (f *Forecast) Probability(goal int) Probability { return f.share(f.Met[goal]) }

// MilestoneProbability returns that of meeting the date of the model's milestone with the given index.
func (f *Forecast) MilestoneProbability(milestone int) Probability {
	return f.share(f.sums.Counts.Milestones[milestone])
}

// BudgetProbabilities returns the probability of keeping the budget, and that of keeping it and
// every goal together. Where the model has Money, the budget must be that one's.
func (f *Forecast) BudgetProbabilities(budget float64) (alone, joint Probability) {
	const rounding = 1e-12
	if f.model.Money == nil && f.MeanCost() > budget*(1+rounding) {
		return f.share(0), f.share(0)
	}
	return f.share(f.sums.Counts.InBudget), f.share(f.sums.Counts.Joint)
}

func (f *Forecast) share(count int) Probability {
	estimate := float64(count) / float64(f.Replications)
	p := Probability{Estimate: estimate, Low: estimate, High: estimate, Replications: f.Replications}
	if f.model.Random {
		p.Low, p.High = series.Interval(count, f.Replications, Alpha)
	}
	return p
}
