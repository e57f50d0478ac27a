package stochastic

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model/sample"
)

// Shares of the search: when islands begin to replace one another, how often they do, and when the
// endgame begins.
const selectFrom, selectEvery, settleFrom = 0.3, 0.1, 0.6

// An island gives up on its levels after this many rounds, if it is still later than this.
const patience, hopeless = 4, 0.01

// settling reports whether the islands have stopped trading cost against time, and work at fixed
// levels just below the record.
func (s *search) settling(spent float64) bool {
	return s.ChooseLevels && (spent >= settleFrom || s.small() && spent >= settleFrom/2)
}

// renewIslands gives the work of the least promising islands to better uses.
func (s *search) renewIslands(spent float64) {
	from, every := selectFrom, selectEvery
	if s.starved() {
		from, every = from/2, every/2.5
	}
	due := spent >= from && spent-s.Selected >= every && !s.small()
	if due {
		s.Selected = spent
	}
	for islands := range slices.Chunk(s.Islands, s.islandsPerAim()) {
		if due {
			copyBestOverWorst(islands)
		}
		if spent > 0 && s.starved() {
			s.blend(islands, spent)
		}
		if s.settling(spent) {
			s.restartStalled(islands)
		}
	}
}

// copyBestOverWorst leaves each island in its place, so that copies reach other neighbourhoods.
func copyBestOverWorst(islands []island) {
	ranked := make([]*island, len(islands))
	for k := range islands {
		ranked[k] = &islands[k]
	}
	// Islands are compared at one price of time: the median of their own.
	slices.SortStableFunc(ranked, func(a, b *island) int { return cmp.Compare(a.Penalty, b.Penalty) })
	penalty := ranked[len(ranked)/2].Penalty
	merit := func(isl *island) float64 { return isl.LogCost + float64(penalty*isl.Lateness) }
	slices.SortStableFunc(ranked, func(a, b *island) int { return cmp.Compare(merit(a), merit(b)) })
	for k := range max(1, len(ranked)/3) {
		*ranked[len(ranked)-1-k] = ranked[k].clone()
	}
}

// blend draws each island part of the way to the centre of its neighbourhood. Most of a leg's path
// is noise, which averaging cancels, while what the legs have in common is kept. A neighbourhood is
// small, so that a large search still follows many lines.
func (s *search) blend(islands []island, spent float64) {
	const neighbours = 6
	pull := 0.5
	if s.settling(spent) {
		pull = 0.3
	}
	for near := range slices.Chunk(islands, neighbours) {
		for g := range near[0].Mean {
			centre := 0.0
			for _, isl := range near {
				centre += isl.Mean[g] / float64(len(near))
			}
			for _, isl := range near {
				isl.Mean[g] += float64(pull * (centre - isl.Mean[g]))
			}
		}
	}
	for _, isl := range islands {
		encodingOf(s.model).setLevels(isl.Mean, isl.Levels) // fixed levels stay as they are
	}
}

// restartStalled sends the islands whose levels seem out of reach back to the record's, to step down
// another way. On a small portfolio they also begin again from a fresh point. With many resources,
// every other island begins the endgame from the record, which often has units that it can give up.
func (s *search) restartStalled(islands []island) {
	aim := islands[0].Aim
	best := s.Findings.cheapest(s.Aims[aim])
	if best == nil {
		return
	}
	rng := sample.NewRand(s.Stream, uint64(s.Round))
	for k := range islands {
		isl := &islands[k]
		switch {
		case isl.Levels == nil && k%2 == 1 && len(best.Plan.Levels) > fewResources:
			isl.Mean, isl.Holds = encodingOf(s.model).encode(best.Plan), slices.Clone(best.Plan.Holds)
		case isl.Levels == nil:
			continue
		case s.small() && isl.Stalled >= 2:
			*isl = s.freshIsland(aim, rng.Float64(), best.Plan.Levels, rng)
			s.jolt(isl, rng)
		case isl.Stalled < patience || isl.Lateness <= hopeless:
			continue
		}
		isl.Levels, isl.Stalled = slices.Clone(best.Plan.Levels), 0
		encodingOf(s.model).setLevels(isl.Mean, isl.Levels)
	}
}
