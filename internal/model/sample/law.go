// Package sample draws random quantities from a counter-based generator: each draw is a pure
// function of the seed, the purpose, the replication and the quantity.
package sample

import (
	"math"

	"github.com/tstar/tstar/internal/model/portable"
)

// A Family is a kind of standard law.
type Family uint8

// The standard laws. A and B are the fields of Law.
const (
	Fixed       Family = iota // always 0
	Paper                     // Beta(2,3) on [0,1]
	Uniform                   // on [0,1]
	Pert                      // Beta(1+4A, 5−4A) on [0,1]: its mode is A
	Triangular                // on [0,1] with mode A
	Beta                      // Beta(A, B) on [0,1]
	Exponential               // mean 1
	Lognormal                 // mean 1; A is the deviation of its logarithm
)

// A Law is that of Offset + Scale × X, where X has the standard law of the family.
type Law struct {
	Family        Family
	A, B          float64
	Offset, Scale float64
}

// Mean returns the expected value.
func (l Law) Mean() float64 {
	x := 0.0
	switch l.Family {
	case Fixed:
	case Paper:
		x = 0.4
	case Uniform:
		x = 0.5
	case Pert:
		x = (1 + float64(4*l.A)) / 6
	case Triangular:
		x = (1 + l.A) / 3
	case Beta:
		x = l.A / (l.A + l.B)
	case Exponential, Lognormal:
		x = 1
	}
	return l.Offset + float64(l.Scale*x)
}

// Ceiling returns a value that no draw exceeds. Unbounded laws are cut off where less than one
// draw in 10^9 would lie beyond.
func (l Law) Ceiling() float64 {
	x := 1.0
	switch l.Family {
	case Fixed:
		x = 0
	case Exponential:
		x = 21
	case Lognormal:
		x = math.Max(1, portable.Exp(float64(6*l.A)-float64(l.A*l.A/2)))
	default:
	}
	return l.Offset + float64(l.Scale*x)
}

// Times returns the law of the quantity multiplied by k.
func (l Law) Times(k float64) Law {
	l.Offset, l.Scale = float64(l.Offset*k), float64(l.Scale*k)
	return l
}
