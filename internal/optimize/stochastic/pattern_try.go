package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model/sample"
)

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

func (o *outcome) moreHolds() int { return len(o.move.Add) - len(o.move.Drop) }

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
