// Package forecast measures a plan on a stream of replications, spread over tasks.
package forecast

import (
	"cmp"
	"fmt"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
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
	Activities   bool         // whether to keep the series of each activity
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

	exact                bool // nothing is random
	finishes, activities series.Set[uint32]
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
	parts := split(&request, workOf(m, &request))
	sum := totals{Met: make([]int, len(request.Goals))}
	var damage error
	err := task.Fold(r, replicate, parts.count, parts.at, &sum, func(_ int, answer []byte) {
		damage = cmp.Or(damage, sum.merge(answer))
	})
	if err != nil {
		return nil, err
	}
	if damage != nil {
		return nil, fmt.Errorf("merging replications: %w", damage)
	}
	return &Forecast{
		Replications: request.Replications, Goals: request.Goals, Met: sum.Met,
		exact: !m.Random, finishes: sum.Finishes, activities: sum.Activities,
	}, nil
}

// Finish returns the fine series of a project's finish, or of the makespan for model.Everything.
func (f *Forecast) Finish(project int32) *series.Series { return &f.finishes[project+1] }

// Activity returns the coarse series of an activity, which the request must have asked for.
func (f *Forecast) Activity(activity int32) (start, finish *series.Series) {
	return &f.activities[2*activity], &f.activities[2*activity+1]
}

// HasActivities reports whether the series of each activity were kept.
func (f *Forecast) HasActivities() bool { return len(f.activities) > 0 }

// A Probability is an estimate with its exact interval at Alpha.
type Probability struct {
	Estimate, Low, High float64
	Replications        int
}

// Probability returns that of meeting the goal with the given index.
func (f *Forecast) Probability(goal int) Probability {
	estimate := float64(f.Met[goal]) / float64(f.Replications)
	p := Probability{Estimate: estimate, Low: estimate, High: estimate, Replications: f.Replications}
	if !f.exact {
		p.Low, p.High = series.Interval(f.Met[goal], f.Replications, Alpha)
	}
	return p
}
