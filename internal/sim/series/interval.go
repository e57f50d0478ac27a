package series

import (
	"math"
	"sort"

	"github.com/tstar/tstar/internal/model/portable"
)

// Interval returns the exact (Clopper–Pearson) interval for a probability, from k successes in n
// trials. Each end is on the wrong side of the truth with probability at most alpha/2.
func Interval(k, n int, alpha float64) (low, high float64) {
	return lowEnd(k, n, alpha), 1 - lowEnd(n-k, n, alpha)
}

// Needed returns the fewest successes in n trials at which the low end of the Interval reaches the
// confidence, or n+1 if no number does.
func Needed(n int, confidence, alpha float64) int {
	return sort.Search(n+1, func(k int) bool { return lowEnd(k, n, alpha) >= confidence })
}

// lowEnd returns the p at which P{X ≥ k} = alpha/2, for a binomial X of n trials.
func lowEnd(successes, trials int, alpha float64) float64 {
	k, n, wanted := float64(successes), float64(trials), portable.Log(alpha/2)
	switch successes {
	case 0:
		return 0
	case trials:
		return portable.Exp(wanted / n)
	}
	// The logarithm of the tail is concave in ln p, with slope k × P{X = k} / P{X ≥ k}. So Newton's
	// method, begun at k/n, steps once past the root and then climbs to it.
	p := k / n
	for range 50 {
		ratio := tailRatio(k, n, p)
		excess := logBinomial(k, n, p) + portable.Log(ratio) - wanted
		p = float64(p * portable.Exp(-excess*ratio/k))
		if math.Abs(excess) < 1e-6 {
			break
		}
	}
	return p
}

// tailRatio returns P{X ≥ k} / P{X = k}, for p ≤ k/n.
func tailRatio(k, n, p float64) float64 {
	odds, sum := p/(1-p), 1.0
	for j, term := k, 1.0; j < n && term > 1e-17*sum; j++ {
		term = float64(term * (odds * (n - j) / (j + 1)))
		sum += term
	}
	return sum
}

// logBinomial returns ln P{X = k} for 0 < k < n, by Stirling's formula with its error added back,
// since logarithms of factorials near 10^9 would cancel.
func logBinomial(k, n, p float64) float64 {
	rest := n - k
	return stirlingError(n) - stirlingError(k) - stirlingError(rest) +
		float64(portable.Log(n/(2*math.Pi*k*rest))/2) +
		float64(k*portable.Log(n*p/k)) + float64(rest*portable.Log(n*(1-p)/rest))
}

// stirlingError returns ln n! − ln(√(2πn) (n/e)^n).
func stirlingError(n float64) float64 {
	if n < 20 {
		return stirlingError(n+1) + float64((n+0.5)*portable.Log((n+1)/n)) - 1
	}
	square := float64(n * n)
	return (1.0/12 - (1.0/360-(1.0/1260-1.0/1680/square)/square)/square) / n
}
