package sample

import (
	"math"

	"github.com/tstar/tstar/internal/model/portable"
)

// Variance returns the square of the standard deviation.
func (l Law) Variance() float64 {
	beta := func(a, b float64) float64 { return a * b / ((a + b) * (a + b) * (a + b + 1)) }
	v := 0.0
	switch l.Family {
	case Fixed:
	case Paper:
		v = 0.04
	case Uniform:
		v = 1.0 / 12
	case Pert:
		v = beta(1+float64(4*l.A), 5-float64(4*l.A))
	case Triangular:
		v = (1 - l.A + float64(l.A*l.A)) / 18
	case Beta:
		v = beta(l.A, l.B)
	case Exponential:
		v = 1
	case Lognormal:
		v = portable.Exp(float64(l.A*l.A)) - 1
	case SplitLognormal:
		v = Law{Family: SplitLognormal, A: 2 * l.A, B: 2 * l.B, Scale: 1}.Mean()
		v -= math.Pow(Law{Family: SplitLognormal, A: l.A, B: l.B, Scale: 1}.Mean(), 2)
	}
	return float64(v * l.Scale * l.Scale)
}
