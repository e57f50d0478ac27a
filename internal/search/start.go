package search

import (
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/evolution"
	"github.com/tstar/tstar/internal/model"
)

// newIsland returns the k-th island of an aim. At given levels the first islands take the starts.
// Where levels are chosen, one takes the cheapest start that keeps the promise. The others are the
// undirected search: fresh points, with crews from large to small and priority rules drawn at random.
func (s *search) newIsland(aim, k int, rng *rand.Rand) island {
	m, e := s.model, encodingOf(s.model)
	isl := island{Aim: aim, Penalty: tune.penalty}
	if !s.ChooseLevels {
		isl.Levels = slices.Clone(s.Starts[0].Levels)
	}
	var known *model.Plan
	if best := s.Findings.cheapest(s.Aims[aim]); !s.ChooseLevels && k < len(s.Starts) {
		known = s.Starts[k]
	} else if s.ChooseLevels && k == 1 && best != nil && Cheaper(m, best.Plan.Levels, s.Starts[0].Levels) {
		known = best.Plan
	}
	if known != nil {
		isl.Mean, isl.Holds = e.encode(known), slices.Clone(known.Holds)
		return isl
	}
	// The more islands there are, the further from the middle some can afford to start.
	count := float64(s.islandsPerAim())
	plan := s.proportionalPlan(s.Aims[aim], 0.5-float64(((float64(k)+0.5)/count-0.5)*min(1, count/7)))
	if !s.ChooseLevels {
		plan.Levels = isl.Levels
	}
	isl.Mean = e.encode(plan)
	if k == 0 {
		return isl
	}
	for _, g := range []int{longFirst, heavyFirst} {
		isl.Mean[g] = rng.Float64() * tune.scatter
	}
	if s.small() && k%2 == 0 {
		for g := e.keysAt; g < e.genes; g++ {
			isl.Mean[g] += float64(0.7 * evolution.NearNormal(rng))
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
