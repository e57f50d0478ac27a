// Package bound finds levels, and a mean total cost, below which no plan keeps the promise.
//
// A replication that meets a deadline has a schedule in which each activity lies within its
// critical-path window. Some of its work then falls into any given interval, however it is placed
// and whatever its mode, and the level must cover that. docs/bound.md has the whole argument.
package bound

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/task"
)

// sampledConfidence is the chance that all that rests on sampling holds at once.
const sampledConfidence = 0.999

// tuning holds the values that trade time for a tighter bound. None bears on whether it is true.
var tuning = struct {
	// The search for dense intervals looks at a mode about this often. Intervals end at up to
	// mostMarks of the users' times; more find denser ones.
	looks, mostMarks float64
	// A claim keeps its densest intervals on mean durations. Each costs time in every replication.
	intervals int
	// The projects that need most of a resource, and the first milestones, get claims of their own.
	projectClaims, milestoneClaims int
	// Sampling takes about seconds of one core, and secondsPerActivity more for each of up to
	// mostActivities. More replications leave a smaller margin for chance.
	seconds, secondsPerActivity, mostActivities float64
	fewestReplications, mostReplications        float64
	// Each stage is cut into at most this many tasks.
	tasks int
}{
	looks: 6e7, mostMarks: 64,
	intervals:     3,
	projectClaims: 2, milestoneClaims: 4,
	seconds: 0.5, secondsPerActivity: 1.5e-4, mostActivities: 20_000,
	fewestReplications: 64, mostReplications: 20_000,
	tasks: 64,
}

// Cost returns a level for each resource that every plan must reach to meet the goals of the
// runner's model, and a mean total cost that every such plan must reach. The confidence is 1 where
// that is proven. Where no plan can meet the goals, the levels may be the highest.
func Cost(r *task.Runner, seed uint64) (cost, confidence float64, levels []model.Units, err error) {
	m := r.Model
	claims, err := findClaims(r)
	if err != nil {
		return 0, 0, nil, err
	}
	times := timeCostsOnMeans(m)
	proven := times
	if m.Random {
		if times, err = sampleClaims(r, claims, times, seed); err != nil {
			return 0, 0, nil, err
		}
	}
	levels, sampled := m.LowestLevels(), times != proven
	for _, c := range claims {
		resource := poolsOf(m)[c.Pool].resource
		if level := levelFor(m, resource, c.Need); level > levels[resource] {
			levels[resource], sampled = level, m.Random
		}
	}
	if confidence = 1; sampled {
		confidence = sampledConfidence
	}
	return m.Cost(levels) + otherMoney(m, levels, times), confidence, levels, nil
}

// levelFor returns the least level at which the needed units can be in use.
func levelFor(m *model.Model, resource int32, need float64) model.Units {
	const rounding = 1 - 1e-10
	r, grain := &m.Resources[resource], serial.Grains(m)[resource]
	if need > float64(r.Highest) {
		return r.Highest
	}
	return r.AtLeast(model.Units(math.Ceil(max(0, need)/float64(grain)*rounding)) * grain)
}
