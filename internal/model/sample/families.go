package sample

import (
	"math"

	"github.com/tstar/tstar/internal/model/portable"
)

// A Family is a kind of standard law.
type Family uint8

// The standard laws. A and B are the fields of Law.
const (
	Fixed          Family = iota // always 0
	Paper                        // Beta(2,3) on [0,1]
	Uniform                      // on [0,1]
	Pert                         // Beta(1+4A, 5−4A) on [0,1]: its mode is A
	Triangular                   // on [0,1] with mode A
	Beta                         // Beta(A, B) on [0,1]
	Exponential                  // mean 1
	Lognormal                    // mean 1; A is the deviation of its logarithm
	SplitLognormal               // median 1; its logarithm has the deviation A below that, and B above
)

// A family is all that must be known of a standard law, as functions of its shapes.
type family struct {
	mean func(a, b float64) float64
	// ceiling is the greatest value. An unbounded law is cut off where less than one draw in 10^9
	// would lie beyond, unless its entry says otherwise.
	ceiling   func(a, b float64) float64
	density   func(a, b float64) density
	lowDecile func(a, b float64) float64 // nil for a law that is given by its least value
}

// lowDecileScore is the 10th percentile of the standard normal law.
const lowDecileScore = -1.2815515655446004

var families = [...]family{
	Fixed:   {mean: always(0), ceiling: always(0)},
	Paper:   {mean: always(0.4), ceiling: always(1), density: func(_, _ float64) density { return betaDensity(2, 3) }},
	Uniform: {mean: always(0.5), ceiling: always(1), density: func(_, _ float64) density { return betaDensity(1, 1) }},
	Pert: {
		mean:    func(mode, _ float64) float64 { return (1 + float64(4*mode)) / 6 },
		ceiling: always(1),
		density: func(mode, _ float64) density { return betaDensity(1+float64(4*mode), 5-float64(4*mode)) },
	},
	Triangular: {
		mean:    func(mode, _ float64) float64 { return (1 + mode) / 3 },
		ceiling: always(1),
		density: func(mode, _ float64) density { return triangularDensity(mode) },
	},
	Beta: {mean: func(a, b float64) float64 { return a / (a + b) }, ceiling: always(1), density: betaDensity},
	Exponential: {
		mean: always(1), ceiling: always(21), lowDecile: always(-portable.Log(0.9)),
		density: func(_, _ float64) density { return exponentialDensity() },
	},
	Lognormal: {
		mean:      always(1),
		ceiling:   func(a, _ float64) float64 { return math.Max(1, portable.Exp(float64(6*a)-float64(a*a/2))) },
		lowDecile: func(a, _ float64) float64 { return lognormalAt(a, lowDecileScore) },
		density: func(a, _ float64) density {
			return normalDensity(func(z float64) float64 { return lognormalAt(a, z) })
		},
	},
	SplitLognormal: {
		mean: func(a, b float64) float64 {
			return float64(portable.Exp(a*a/2)*portable.NormalCDF(-a)) + float64(portable.Exp(b*b/2)*portable.NormalCDF(b))
		},
		// It multiplies whole projects, whose times must fit the kernels' 30 bits, so it is cut off
		// at 3 draws in 10^6.
		ceiling:   func(_, b float64) float64 { return portable.Exp(4.5 * b) },
		lowDecile: func(a, b float64) float64 { return splitLognormalAt(a, b, lowDecileScore) },
		density: func(a, b float64) density {
			return normalDensity(func(z float64) float64 { return splitLognormalAt(a, b, z) })
		},
	},
}

func always(x float64) func(_, _ float64) float64 { return func(_, _ float64) float64 { return x } }

func lognormalAt(deviation, z float64) float64 {
	return portable.Exp(deviation * (z - float64(deviation/2)))
}

func splitLognormalAt(below, above, z float64) float64 {
	if z < 0 {
		return portable.Exp(below * z)
	}
	return portable.Exp(above * z)
}
