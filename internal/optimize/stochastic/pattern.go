package stochastic

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// A patternSearch improves one plan of a large portfolio, for one aim. All its simulation is in short
// tasks of equal length, many at a time, so that a cluster can share it.
type patternSearch struct {
	Problem
	patternState
	*encoding
	runner     *task.Runner
	aimIndex   int
	aim        Aim
	block      int               // the replications of a task
	overlapsOf map[int][]float64 // a cache, by resource

	// Of the iteration in progress.
	spent float64
	rng   *rand.Rand
}

// patternState is all that the search carries from one iteration to the next.
type patternState struct {
	Position
	Targets    []target
	Spread     float64   // the deviation of a finish, as a lateness
	LevelSteps []float64 // by resource: see patternParameters.firstLevelStep
	// A probe is measured on BlocksPerProbe tasks.
	BlocksPerProbe int
	// JustifiedKeys are the keys after the passes of justification so far.
	JustifiedKeys []float64
	Escapes       escapes
	Findings      Findings

	Iteration, Drawn int     // Drawn counts the replications that are used up
	Work, CheckWork  float64 // all so far, and that of checks
}

// A Position is where the search stands. It is exported because a checkpoint keeps only such fields.
type Position struct {
	Incumbent genome
	Lateness  []float64 // by target
	Offsets   []float64 // by target: see latenessOf
	// Multiplier is the share of the cost that is worth paying for a unit of lateness.
	Multiplier float64
}

// runPatternSearch takes the aims in turn. Each starts from the best plan of the one before.
func runPatternSearch(r *task.Runner, p Problem) (*Findings, error) {
	s := &patternSearch{Problem: p, encoding: encodingOf(r.Model), runner: r, overlapsOf: map[int][]float64{}}
	s.block, _ = s.firstSampleSize()
	if err := s.checkStarts(); err != nil || !s.hasChoices(r.Model) {
		return &s.Findings, err
	}
	for s.aimIndex, s.aim = range p.Aims {
		if err := s.start(); err != nil {
			return nil, err
		}
		if err := task.Search(r, p.Allowance.Part(1/float64(len(p.Aims))), &s.patternState, s.iterate); err != nil {
			return nil, err
		}
		if r.Interrupted() {
			break
		}
		if err := s.finish(); err != nil {
			return nil, err
		}
	}
	return &s.Findings, nil
}

// iterate is one step of the search: suggest, probe, join, check and accept.
func (s *patternSearch) iterate(spent float64) (work float64, done bool, err error) {
	s.Iteration++
	s.spent, s.rng = spent, sample.NewRand(s.Stream, uint64(s.Iteration))
	t, before := &patternTuning, s.Work

	moves, err := s.suggestMoves()
	if err != nil {
		return 0, false, err
	}
	probes, err := s.try(moves, s.BlocksPerProbe)
	if err != nil {
		return 0, false, err
	}
	s.adaptLevelSteps(probes)
	rivals, err := s.try(s.joinMoves(probes), s.BlocksPerProbe*t.rivalBlocks)
	if err != nil {
		return 0, false, err
	}
	if err := s.checkForRecord(rivals); err != nil {
		return 0, false, err
	}
	best := s.bestOf(rivals)
	stalled := s.hasStalled(best, rivals[0])
	s.accept(best)
	if stalled {
		s.escape(best, probes)
	}
	s.announce(s.runner, &s.Findings)
	return s.Work - before, s.hasCheapestPossible() || stalled && s.hasLittleToSave(best), nil
}

// merit is what the search minimises: lateness at given levels, and otherwise the logarithm of the
// cost plus a charge for lateness. Each hold counts a trifle, so that one that gains nothing goes.
func (s *patternSearch) merit(logCost, lateness float64, holds int) float64 {
	const holdCharge = 1e-6
	trouble := float64(holdCharge * float64(holds))
	switch {
	case !s.ChooseLevels:
		return lateness + trouble
	case len(s.aim) == 0:
		return logCost + trouble
	}
	return logCost + latenessCharge(lateness, s.Multiplier, s.width()) + trouble
}

func (s *patternSearch) compare(a, b *outcome) int {
	return cmp.Compare(s.merit(a.logCost, a.lateness, a.moreHolds()), s.merit(b.logCost, b.lateness, b.moreHolds()))
}

// accept makes the move. The new lateness lies between what the old one and the move predict, and what
// the sample shows: the first alone would drift, and the second alone is noisy.
func (s *patternSearch) accept(best *outcome) {
	const sampleWeight, memory = 0.5, 4 // the spread and the offsets follow about the last four samples
	s.Incumbent = s.apply(s.Incumbent, &best.move)
	s.confine(s.Incumbent.Genes, false)
	for g, seen := range s.latenessOf(best.measurement) {
		s.Lateness[g] = best.byTarget[g] + float64(sampleWeight*(seen-best.byTarget[g]))
	}
	s.Spread += float64((s.spreadOf(best.measurement) - s.Spread) / memory)
	s.fitOffsets(best.measurement, memory*float64(best.size()))
	s.steer()
}

// steer adjusts the projects' priorities and the multiplier to the incumbent's lateness.
func (s *patternSearch) steer() {
	t := &patternTuning
	if s.spent < t.settleFrom {
		balance := s.balanceProjects(s.Targets, s.Lateness, t.balanceGain.at(s.spent), t.balanceRange, s.Incumbent.Genes)
		s.Incumbent = s.apply(s.Incumbent, &balance)
	}
	s.Multiplier = steered(s.Multiplier, t.multiplierGain*slices.Max(s.Lateness)/s.width(), t.multiplierStep)
}

// width is that of the charge for lateness, and also how near the latest a target must be to count.
func (s *patternSearch) width() float64 { return s.Spread * patternTuning.chargeWidth.at(s.spent) }
