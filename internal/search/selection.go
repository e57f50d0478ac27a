package search

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/sample"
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
	due := spent >= selectFrom && spent-s.Selected >= selectEvery && !s.small()
	if due {
		s.Selected = spent
	}
	for islands := range slices.Chunk(s.Islands, s.islandsPerAim()) {
		if due {
			copyBestOverWorst(islands)
		}
		if s.settling(spent) {
			s.restartStalled(islands)
		}
	}
}

func copyBestOverWorst(islands []island) {
	// Islands are compared at one price of time: the median of their own.
	slices.SortStableFunc(islands, func(a, b island) int { return cmp.Compare(a.Penalty, b.Penalty) })
	penalty := islands[len(islands)/2].Penalty
	merit := func(isl island) float64 { return isl.LogCost + float64(penalty*isl.Lateness) }
	slices.SortStableFunc(islands, func(a, b island) int { return cmp.Compare(merit(a), merit(b)) })
	for k := range max(1, len(islands)/3) {
		islands[len(islands)-1-k] = islands[k].clone()
	}
}

// restartStalled sends the islands whose levels seem out of reach back to the record's, to step down
// another way. On a small portfolio they also begin again from a fresh point.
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
