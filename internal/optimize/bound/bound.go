// Package bound finds levels, and so a cost, below which no plan keeps the promise.
//
// A replication that meets a deadline has a schedule in which each activity lies within its
// critical-path window. Some of its work then falls into any given interval, however it is placed
// and whatever its mode, and the level must cover that. docs/scheduling.md has the whole argument.
package bound

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
	"github.com/tstar/tstar/internal/task"
)

// sampledConfidence is the chance that all that rests on sampling holds at once.
const sampledConfidence = 0.999

// Cost returns a level for each resource, and their cost, that every plan must reach to meet the
// goals of the runner's model. The confidence is 1 where that is proven. Where no plan can meet
// them, the levels may be the highest.
func Cost(r *task.Runner, seed uint64) (cost, confidence float64, levels []model.Units, err error) {
	m := r.Model
	x := newRelaxation(m, m.Goals)
	x.setMeans()
	claims, needs := x.claims()
	if m.Random {
		if needs, err = sampledNeeds(r, x, claims, seed); err != nil {
			return 0, 0, nil, err
		}
	}
	levels, confidence = m.LowestLevels(), 1
	for k, c := range claims {
		if level := levelFor(m, c.Resource, needs[k]); level > levels[c.Resource] {
			levels[c.Resource] = level
			if m.Random {
				confidence = sampledConfidence
			}
		}
	}
	return m.Cost(levels), confidence, levels, nil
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
