// Package evolution has what the evolutionary searches share: the loop that takes islands through
// rounds, and an evolution strategy for vectors of reals with noisy scores.
package evolution

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// A Strategy is an evolution strategy with mirrored trials: it scores pairs of points mean ± step,
// ranks them, and moves the mean along the rank-weighted sum of their steps.
type Strategy struct {
	rng    *rand.Rand
	steps  [][]float64 // one for each pair
	point  []float64
	scores []float64
	ranked []int
}

// New returns a strategy that tries the given number of pairs in each generation.
func New(rng *rand.Rand, genes, pairs int) *Strategy {
	s := &Strategy{rng: rng, point: make([]float64, genes), scores: make([]float64, 2*pairs), ranked: make([]int, 2*pairs)}
	for range pairs {
		s.steps = append(s.steps, make([]float64, genes))
	}
	return s
}

// NearNormal has mean 0 and deviation 1. It sums four 16-bit uniforms, because the library's normal
// draws differ between processors.
func NearNormal(rng *rand.Rand) float64 {
	x := rng.Uint64()
	sum := x&0xffff + x>>16&0xffff + x>>32&0xffff + x>>48
	return (float64(sum) - 2*0xffff) / 37837.2
}

// Generation moves the mean towards lower scores. sigma is the deviation of each gene's step, and
// pace the share of the full move that is taken.
func (s *Strategy) Generation(mean, sigma []float64, pace float64, score func(point []float64) float64) {
	for k, step := range s.steps {
		for g, deviation := range sigma {
			if step[g] = 0; deviation > 0 {
				step[g] = deviation * NearNormal(s.rng)
			}
			s.point[g] = mean[g] + step[g]
		}
		s.scores[2*k] = score(s.point)
		for g := range step {
			s.point[g] = mean[g] - step[g]
		}
		s.scores[2*k+1] = score(s.point)
	}
	for k := range s.ranked {
		s.ranked[k] = k
	}
	slices.SortStableFunc(s.ranked, func(a, b int) int { return cmp.Compare(s.scores[a], s.scores[b]) })
	trials := float64(len(s.ranked))
	for rank, k := range s.ranked {
		if s.scores[k] == s.scores[k^1] {
			continue // the pair says nothing of its direction
		}
		// Weights fall in a line over the better half, and sum to 1.
		weight := max(0, float64(len(s.steps)-rank)-0.5) * 8 / (trials * trials) * pace
		if weight == 0 {
			break
		}
		if k&1 == 1 {
			weight = -weight
		}
		for g, step := range s.steps[k/2] {
			mean[g] += float64(weight * step)
		}
	}
}
