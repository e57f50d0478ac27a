package evolution

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFindsTheBottomOfANoisyBowl(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	mean, sigma := make([]float64, 20), slices.Repeat([]float64{0.3}, 20)
	sigma[0] = 0
	strategy := New(rng, len(mean), 12)
	for range 300 {
		strategy.Generation(mean, sigma, 0.5, func(x []float64) (score float64) {
			for _, v := range x[1:] {
				score += (v - 3) * (v - 3)
			}
			return score + 0.1*rng.NormFloat64()
		})
	}
	if mean[0] != 0 || slices.ContainsFunc(mean[1:], func(v float64) bool { return math.Abs(v-3) > 0.2 }) {
		t.Errorf("ended at %v; want the fixed gene at 0 and the others near 3", mean)
	}
}

func TestNearNormalIsStandard(t *testing.T) {
	const n = 200_000
	rng, mean, square := rand.New(rand.NewPCG(3, 4)), 0.0, 0.0
	for range n {
		x := NearNormal(rng)
		mean, square = mean+x/n, square+x*x/n
	}
	if math.Abs(mean) > 0.01 || math.Abs(square-1) > 0.015 {
		t.Errorf("mean %g, variance %g", mean, square)
	}
}
