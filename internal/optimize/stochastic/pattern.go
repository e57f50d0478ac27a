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
	Escapes        escapes
	Findings       Findings

	Iteration, Drawn int     // Drawn counts the replications that are used up
	Work, CheckWork  float64 // all so far, and that of checks
}

// A Position is where the search stands. The name is exported for checkpoints, which keep no other.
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

// iterate is one step of the search.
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
	best := slices.MinFunc(rivals, s.compare)
	stalled := s.hasStalled(best, rivals[0])
	s.accept(best)
	if stalled {
		s.escape(best, probes)
	}
	s.announce(s.runner, &s.Findings)
	return s.Work - before, s.hasCheapestPossible() || stalled && s.hasLittleToSave(best), nil
}

// An outcome is what a move did to the incumbent.
type outcome struct {
	move move
	*measurement
	logCost float64
	// byTarget is the incumbent's lateness plus the change that the sample shows, which is much less
	// noisy than the sample's own. lateness sums it up, with the standard error of its change.
	byTarget                []float64
	lateness, standardError float64
}

// try measures the incumbent and each move on common, fresh replications. The incumbent's outcome
// comes first. Moves that close a cycle have none.
func (s *patternSearch) try(moves []move, blocks int) ([]*outcome, error) {
	const mostGenesSent = 200 // a larger move is made here, so that it is encoded once for all its tasks
	moves = append([]move{{}}, moves...)
	trials, incumbent := make([]trial, len(moves)), s.pack(s.Incumbent)
	for k, mv := range moves {
		if trials[k] = (trial{Subject: incumbent, Move: mv}); len(mv.Genes) > mostGenesSent {
			trials[k].Subject, trials[k].Move.Genes = s.pack(s.apply(s.Incumbent, &move{Genes: mv.Genes})), nil
		}
	}
	measured, err := s.measure(trials, s.fresh(blocks*s.block), s.block)
	if err != nil {
		return nil, err
	}
	base, weights := s.latenessOf(measured[0]), s.targetWeights()
	var outcomes []*outcome
	for k, m := range measured {
		if m.Finishes == nil {
			continue
		}
		o := &outcome{move: moves[k], measurement: m, logCost: logCost(s.model, m.Price), byTarget: s.latenessOf(m)}
		for g := range o.byTarget {
			o.byTarget[g] += s.Lateness[g] - base[g]
		}
		o.lateness = slices.Max(s.Lateness) + logSumExp(o.byTarget, s.width()) - logSumExp(s.Lateness, s.width())
		o.standardError = s.standardError(m, measured[0], weights)
		outcomes = append(outcomes, o)
	}
	return outcomes, nil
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

func (o *outcome) moreHolds() int { return len(o.move.Add) - len(o.move.Drop) }

func (s *patternSearch) compare(a, b *outcome) int {
	return cmp.Compare(s.merit(a.logCost, a.lateness, a.moreHolds()), s.merit(b.logCost, b.lateness, b.moreHolds()))
}

// accept makes the move, and steers the projects' priorities and the multiplier.
// The new lateness lies between what the old one and the move predict, and
// what the sample shows: the first alone would drift, and the second alone is noisy.
func (s *patternSearch) accept(best *outcome) {
	const sampleWeight = 0.5
	s.Incumbent = s.apply(s.Incumbent, &best.move)
	s.confine(s.Incumbent.Genes, false)
	for g, seen := range s.latenessOf(best.measurement) {
		s.Lateness[g] = best.byTarget[g] + float64(sampleWeight*(seen-best.byTarget[g]))
	}
	s.Spread += (s.spreadOf(best.measurement) - s.Spread) / 4
	s.fitOffsets(best.measurement, 4*float64(best.size()))
	t := &patternTuning
	if s.spent < t.lastKick {
		balance := s.balanceProjects(s.Targets, s.Lateness, t.balanceGain.at(s.spent), t.balanceRange, s.Incumbent.Genes)
		s.Incumbent = s.apply(s.Incumbent, &balance)
	}
	s.Multiplier = steered(s.Multiplier, t.multiplierGain*slices.Max(s.Lateness)/s.width(), t.multiplierStep)
}

// width is that of the charge for lateness, and also how near the latest a target must be to count.
func (s *patternSearch) width() float64 { return s.Spread * patternTuning.chargeWidth.at(s.spent) }

// firstSampleSize makes blocks as large as the budget allows, up to a batch of the vector kernel. At a
// high effort a probe has several, so that a large job can fill a large cluster.
func (s *patternSearch) firstSampleSize() (block, blocksPerProbe int) {
	// Fewer than 16 replications leave lanes of the kernel empty. The largest portfolios do not use them.
	const mostForLanes, leastLanes, leastAlone, effortPerBlock = 5000, 16, 4, 4
	t, n := &patternTuning, openActivities(s.model)
	if !s.model.Random {
		return 1, 1
	}
	affordable := s.expectedWork(t.workPerSecond) / float64(len(s.Aims)*n*2*t.probes) / t.iterations
	if block = leastAlone; n <= mostForLanes {
		block = leastLanes
	}
	for 2*block <= sample.Lanes && float64(2*block) <= affordable {
		block *= 2
	}
	return block, max(1, int(min(affordable/float64(block), s.Effort/effortPerBlock)))
}

func (s *patternSearch) pack(g genome) packedSubject {
	return subject{Genome: g, Aim: s.aim, Priced: s.ChooseLevels}.pack()
}

// fresh returns replications that nothing has used.
func (s *patternSearch) fresh(count int) draw {
	d := draw{s.Stream, s.Drawn, count}
	d.Stream.Purpose++ // checks have the stream itself
	s.Drawn += count
	return d
}

// measure runs trials, and counts their work.
func (s *patternSearch) measure(trials []trial, d draw, block int) ([]*measurement, error) {
	tasks := (d.Count + block - 1) / block
	if !s.model.Random {
		tasks, block = 1, 1
	}
	s.Work += float64(float64(len(trials)*tasks) * workOf(s.model, block))
	return runTrials(s.runner, trials, d, block)
}
