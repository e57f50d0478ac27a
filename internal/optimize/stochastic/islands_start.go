package stochastic

import (
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/evolution"
)

func (s *islandSearch) measureStarts() error {
	trimmed, err := s.trimmedStarts()
	if err != nil {
		return err
	}
	s.Starts = append(slices.Clip(s.Starts), trimmed...)
	const leastBlocks, mostBlocks = 8, 64
	block := blockSize(s.model)
	blocks := max(leastBlocks, min(mostBlocks, int(islandTuning.roundWork/workOf(s.model, block))))
	found, err := measurePlans(s.runner, s.Starts, subject{Aim: s.Aims[0], Priced: s.ChooseLevels}, draw{s.Stream, 0, blocks * block})
	for _, c := range found {
		for aim := range s.Aims {
			s.Findings.add(s.Aims, aim, c)
		}
	}
	s.announce(s.runner, &s.Findings)
	return err
}

func (s *islandSearch) startIslands() {
	rng := sample.NewRand(s.Stream, 0)
	for aim := range s.Aims {
		for k := range s.islandsPerAim() {
			s.Islands = append(s.Islands, s.newIsland(aim, k, rng))
		}
	}
}

// newIsland returns the k-th island of an aim. At given levels the first islands take the starts.
// Where levels are chosen, one takes the cheapest start that keeps the promise. The others are the
// undirected search: fresh points, with crews from large to small and priority rules drawn at random.
func (s *islandSearch) newIsland(aim, k int, rng *rand.Rand) island {
	const islandsForAllSpeeds = 7 // fewer stay closer to middling crews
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
		mean := encodingOf(s.model).encode(known)
		mean.Levels = slices.Clone(levels)
		return island{Aim: aim, Multiplier: islandTuning.firstMultiplier, Mean: mean}
	}
	count := float64(s.islandsPerAim())
	place := (float64(k)+0.5)/count - 0.5 // from −½ to ½
	isl := s.freshIsland(aim, 0.5-float64(place*min(1, count/islandsForAllSpeeds)), levels, rng)
	if s.isSmall() && k > 0 && k%2 == 0 {
		s.scatter(&isl, rng)
	}
	return isl
}

// freshIsland works at the given levels, or with nil chooses its own.
func (s *islandSearch) freshIsland(aim int, speed float64, levels []model.Units, rng *rand.Rand) island {
	plan := proportionalPlan(s.model, s.Aims[aim], speed)
	if levels != nil {
		plan.Levels = levels
	}
	mean := encodingOf(s.model).encode(plan)
	mean.Levels = slices.Clone(levels)
	mean.Genes[longFirst], mean.Genes[heavyFirst] = rng.Float64(), rng.Float64()
	return island{Aim: aim, Multiplier: islandTuning.firstMultiplier, Mean: mean}
}

// scatter moves every activity's own genes at random.
func (s *islandSearch) scatter(isl *island, rng *rand.Rand) {
	const deviation = 0.7
	for g := encodingOf(s.model).keysAt; g < len(isl.Mean.Genes); g++ {
		isl.Mean.Genes[g] += float64(deviation * evolution.NearNormal(rng))
	}
}

// proportionalPlan has the modes that lie the given share of the way from slowest to quickest, and
// levels at which those modes' work would keep each resource busy for a usual share of the time
// allowed. It is only to be encoded: its modes need not fit its levels.
func proportionalPlan(m *model.Model, aim Aim, speed float64) *model.Plan {
	const usualUse = 0.75
	e := encodingOf(m)
	plan := &model.Plan{Modes: make([]int32, len(m.Activities))}
	for _, c := range e.choices {
		plan.Modes[c.activity] = c.modes[int(speed*float64(len(c.modes)))]
	}
	horizon := model.Tick(1)
	for _, t := range targetsOf(m, aim) {
		horizon = max(horizon, t.Deadline-e.origin)
	}
	workingTicks := float64(horizon) * (e.unit / e.axisUnit)
	for k, work := range MeanWork(m, plan.Modes) {
		plan.Levels = append(plan.Levels, m.Resources[k].AtLeast(model.LevelUnits(work/workingTicks/usualUse)))
	}
	plan.Order = model.OrderBy(m, m.LatestFinishes(plan.Modes))
	return plan
}
