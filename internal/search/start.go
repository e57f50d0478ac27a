package search

import (
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// newIsland returns the k-th island of an aim. At given levels, islands take the starts in turn.
// Where levels are chosen they start in proportion to each resource's work, with middling crews.
// All but the first few are then moved at random.
func (s *search) newIsland(aim, k int, rng *rand.Rand) island {
	m, e := s.model, encodingOf(s.model)
	plan := s.Starts[k%len(s.Starts)]
	isl := island{Aim: aim, Penalty: tune.penalty, Holds: slices.Clone(plan.Holds)}
	if !s.ChooseLevels {
		isl.Levels = slices.Clone(plan.Levels)
	} else if best := s.Findings.cheapest(s.Aims[aim]); k == 1 && len(s.Starts) > 1 && best != nil && Cheaper(m, best.Plan.Levels, s.Starts[0].Levels) {
		plan, isl.Holds = best.Plan, slices.Clone(best.Plan.Holds)
	} else {
		plan, isl.Holds = s.proportionalPlan(s.Aims[aim], 0.25+float64(0.5*rng.Float64())), nil
	}
	isl.Mean = e.encode(plan)
	if k >= len(s.Starts) {
		for _, g := range []int{longFirst, heavyFirst} {
			isl.Mean[g] = rng.Float64() * tune.scatter
		}
	}
	return isl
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
