package stochastic

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model/sample"
)

// inEndgame reports whether the islands work at fixed levels by now. Small portfolios settle in half
// the time.
func (s *islandSearch) inEndgame(spent float64) bool {
	from := islandTuning.endgameFrom
	return s.ChooseLevels && (spent >= from || s.isSmall() && spent >= from/2)
}

// selectIslands gives the work of the least promising islands to better uses.
func (s *islandSearch) selectIslands(spent float64) {
	from, every := islandTuning.selectFrom, islandTuning.selectEvery
	if s.blends() {
		// Blending soon makes the islands alike, so the poor ones must be gone before that.
		from, every = from/2, every/2.5
	}
	due := spent >= from && spent-s.SelectedAt >= every && !s.isSmall()
	if due {
		s.SelectedAt = spent
	}
	for islands := range slices.Chunk(s.Islands, s.islandsPerAim()) {
		if due {
			s.copyBestOverWorst(islands)
		}
		if spent > 0 && s.blends() {
			s.blend(islands, spent)
		}
		if s.inEndgame(spent) {
			s.restartStalled(islands)
		}
	}
}

// copyBestOverWorst leaves each island in its place, so that copies reach other blending groups.
func (s *islandSearch) copyBestOverWorst(islands []island) {
	ranked := make([]*island, len(islands))
	for k := range islands {
		ranked[k] = &islands[k]
	}
	// Islands are compared at one price of time: the median of their own.
	slices.SortStableFunc(ranked, func(a, b *island) int { return cmp.Compare(a.Multiplier, b.Multiplier) })
	multiplier := ranked[len(ranked)/2].Multiplier
	merit := func(isl *island) float64 {
		if s.pricesSchedules(s.model) {
			return isl.LogCost + latenessCharge(isl.Lateness, multiplier, islandTuning.chargeWidth.first)
		}
		return isl.LogCost + float64(multiplier*isl.Lateness)
	}
	slices.SortStableFunc(ranked, func(a, b *island) int { return cmp.Compare(merit(a), merit(b)) })
	for k := range max(1, len(ranked)/3) {
		*ranked[len(ranked)-1-k] = ranked[k].clone()
	}
}

// blend draws each island part of the way to the centre of its group. Most of a round's path is
// noise, which averaging cancels, while what the paths have in common is kept. A group is small, so
// that a large search still follows many lines.
func (s *islandSearch) blend(islands []island, spent float64) {
	e, pull := encodingOf(s.model), islandTuning.blendPull
	if s.inEndgame(spent) {
		pull = islandTuning.endgamePull
	}
	for group := range slices.Chunk(islands, islandTuning.blendGroup) {
		for g := range e.genes {
			// Delays that count from different triggers have no centre.
			if k := g - e.arrivalsAt; k >= 0 && g < e.keysAt && !shareTrigger(group, k) {
				continue
			}
			centre := 0.0
			for k := range group {
				centre += group[k].Mean.Genes[g] / float64(len(group))
			}
			for k := range group {
				genes := group[k].Mean.Genes
				genes[g] += float64(pull * (centre - genes[g]))
			}
		}
	}
	for _, isl := range islands {
		e.setLevels(isl.Mean.Genes, isl.Mean.Levels) // fixed levels stay as they are
	}
}

func shareTrigger(group []island, arrival int) bool {
	return !slices.ContainsFunc(group, func(isl island) bool { return isl.Mean.trigger(arrival) != group[0].Mean.trigger(arrival) })
}

// restartStalled sends the islands whose levels seem out of reach back to the record's, to step down
// another way. On a small portfolio they also begin again from a fresh point. With many resources,
// every other island begins the endgame from the record, which often has units that it can give up.
func (s *islandSearch) restartStalled(islands []island) {
	const patienceWhenSmall = 2
	t, e, aim := &islandTuning, encodingOf(s.model), islands[0].Aim
	best := s.Findings.cheapest(s.Aims[aim])
	if best == nil || s.pricesSchedules(s.model) && !s.isSmall() {
		return
	}
	rng := sample.NewRand(s.Stream, uint64(s.Round))
	for k := range islands {
		isl := &islands[k]
		switch fixed := isl.Mean.Levels != nil; {
		case !fixed && k%2 == 1 && len(best.Plan.Levels) > t.fewResources:
			isl.Mean = e.encode(best.Plan)
		case !fixed:
			continue
		case s.isSmall() && isl.Stalled >= patienceWhenSmall:
			*isl = s.freshIsland(aim, rng.Float64(), best.Plan.Levels, rng)
			s.scatter(isl, rng)
		case isl.Stalled < t.patience || isl.Lateness <= t.hopelessLateness:
			continue
		}
		isl.Mean.Levels, isl.Stalled = slices.Clone(best.Plan.Levels), 0
		e.setLevels(isl.Mean.Genes, isl.Mean.Levels)
	}
}
