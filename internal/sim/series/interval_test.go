package series

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestIntervalMatchesTheBetaQuantiles(t *testing.T) {
	for _, n := range []int{1, 2, 7, 40, 1000, 100_000} {
		for _, k := range []int{0, 1, n / 10, n / 2, n * 9 / 10, n - 1, n} {
			for _, alpha := range []float64{0.5, 0.05, 1e-3, 1e-5} {
				wantLow, wantHigh := 0.0, 1.0
				if k > 0 {
					wantLow = distuv.Beta{Alpha: float64(k), Beta: float64(n - k + 1)}.Quantile(alpha / 2)
				}
				if k < n {
					wantHigh = distuv.Beta{Alpha: float64(k + 1), Beta: float64(n - k)}.Quantile(1 - alpha/2)
				}
				if low, high := Interval(k, n, alpha); !(math.Abs(low-wantLow)+math.Abs(high-wantHigh) < 1e-8) {
					t.Errorf("%d of %d at %g: [%g, %g], want [%g, %g]", k, n, alpha, low, high, wantLow, wantHigh)
				}
			}
		}
	}
}

func TestIntervalOfABillionMatchesItsLimits(t *testing.T) {
	const n = 1_000_000_000
	low, high := Interval(n/10*9, n, 0.05)
	if half := 1.959964 * math.Sqrt(0.09/n); !(math.Abs(low-(0.9-half))+math.Abs(high-(0.9+half)) < 1e-8) {
		t.Errorf("[%g, %g] is not the normal interval", low, high)
	}
	// The 95% limits for a Poisson count of 3.
	const fewest, most = 0.61867, 8.76727
	low, high = Interval(3, n, 0.05)
	mirrorLow, mirrorHigh := Interval(n-3, n, 0.05)
	for i, off := range []float64{low*n - fewest, high*n - most, (1-mirrorHigh)*n - fewest, (1-mirrorLow)*n - most} {
		if !(math.Abs(off) < 1e-4) {
			t.Errorf("end %d is off the Poisson limit by %g", i, off)
		}
	}
}

func TestNeededIsTheFirstCountThatReachesTheConfidence(t *testing.T) {
	for _, n := range []int{1, 35, 36, 500} {
		for _, confidence := range []float64{0.01, 0.5, 0.9, 1} {
			want := 0
			for ; want <= n; want++ {
				if low, _ := Interval(want, n, 0.05); low >= confidence {
					break
				}
			}
			if got := Needed(n, confidence, 0.05); got != want {
				t.Errorf("%d trials at %g: %d, want %d", n, confidence, got, want)
			}
		}
	}
}
