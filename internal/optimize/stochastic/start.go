package stochastic

import (
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/evolution"
)

// firstPenalty is a little above 1, the price of time where cost falls in step with it.
const firstPenalty = 1.5

// newIsland returns the k-th island of an aim. At given levels the first islands take the starts.
// Where levels are chosen, one takes the cheapest start that keeps the promise. The others are the
// undirected search: fresh points, with crews from large to small and priority rules drawn at random.
func (s *search) newIsland(aim, k int, rng *rand.Rand) island {
	var levels []model.Units
	var known *model.Plan
	if best := s.Findings.cheapest(s.Aims[aim]); !s.ChooseLevels {
		if levels = s.Starts[0].Levels; k < len(s.Starts) {
			known = s.Starts[k]
		}
	} else if k == 1 && best != nil && s.model.Cheaper(best.Plan.Levels, s.Starts[0].Levels) {
		known = best.Plan
	}
	if known != nil {
		return island{Aim: aim, Penalty: firstPenalty, Levels: slices.Clone(levels), Mean: encodingOf(s.model).encode(known), Holds: slices.Clone(known.Holds)}
	}
	// The more islands there are, the further from middling crews some can afford to start.
	count := float64(s.islandsPerAim())
	isl := s.freshIsland(aim, 0.5-float64(((float64(k)+0.5)/count-0.5)*min(1, count/7)), levels, rng)
	if s.small() && k > 0 && k%2 == 0 {
		s.jolt(&isl, rng)
	}
	return isl
}

// freshIsland works at the given levels, or with nil chooses its own.
func (s *search) freshIsland(aim int, speed float64, levels []model.Units, rng *rand.Rand) island {
	plan := s.proportionalPlan(s.Aims[aim], speed)
	if levels != nil {
		plan.Levels = levels
	}
	isl := island{Aim: aim, Penalty: firstPenalty, Levels: slices.Clone(levels), Mean: encodingOf(s.model).encode(plan)}
	isl.Mean[longFirst], isl.Mean[heavyFirst] = rng.Float64(), rng.Float64()
	return isl
}

// jolt moves every activity's own genes at random.
func (s *search) jolt(isl *island, rng *rand.Rand) {
	for g := encodingOf(s.model).keysAt; g < len(isl.Mean); g++ {
		isl.Mean[g] += float64(0.7 * evolution.NearNormal(rng))
	}
}

// proportionalPlan has the modes that lie the given share of the way from slowest to quickest, and
// levels at which those modes' work would take three quarters of the time allowed. It is only to be
// encoded: its modes need not fit its levels.
func (s *search) proportionalPlan(aim Aim, speed float64) *model.Plan {
	m := s.model
	plan := &model.Plan{Modes: make([]int32, len(m.Activities))}
	for _, c := range encodingOf(m).choices {
		plan.Modes[c.activity] = c.modes[int(speed*float64(len(c.modes)))]
	}
	horizon := model.Tick(1)
	for _, goal := range aim {
		horizon = max(horizon, goal.Deadline)
	}
	for k, work := range MeanWork(m, plan.Modes) {
		plan.Levels = append(plan.Levels, m.Resources[k].AtLeast(model.LevelUnits(work/float64(horizon)/0.75)))
	}
	plan.Order = model.OrderBy(m, m.LatestFinishes(plan.Modes))
	return plan
}
