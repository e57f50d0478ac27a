package sample

import (
	"math"

	"github.com/tstar/tstar/internal/model/portable"
)

// A density describes a standard law through a variable z on the whole line, in which it has one
// peak and no pole. So one quadrature serves every law, shapes below 1 included.
type density struct {
	peak  float64 // a z at or near the peak
	width float64 // the distance in z over which the density or the value changes much
	// at returns the law's value at z, and the logarithm of the density of z up to a constant.
	at func(z float64) (value, logDensity float64)
}

// normalDensity describes a law whose value rises with a standard normal z.
func normalDensity(value func(z float64) float64) density {
	return density{0, 1, func(z float64) (float64, float64) { return value(z), float64(-z * z / 2) }}
}

func triangularDensity(mode float64) density {
	return density{0, 1, func(z float64) (float64, float64) {
		x, logX, logRest := logistic(z)
		if x < mode || mode == 1 {
			return x, logX + logX + logRest - portable.Log(mode)
		}
		return x, logX + logRest + logRest - portable.Log(1-mode)
	}}
}

func exponentialDensity() density {
	return density{0, 1, func(z float64) (float64, float64) {
		x := portable.Exp(z)
		return x, z - x
	}}
}

func betaDensity(a, b float64) density {
	// Beyond these shapes a law is, to the precision of a table, one point or two. Scaling both
	// keeps its mean.
	const least, leastLarger, most = 1e-9, 1e-3, 1e10
	if larger := max(a, b); larger > most {
		a, b = a/larger*most, b/larger*most
	} else if larger < leastLarger {
		a, b = a/larger*leastLarger, b/larger*leastLarger
	}
	a, b = max(a, least), max(b, least)
	peak := portable.Log(a / b)
	if max(a, b) < 1 {
		peak = 0 // the density is flat there, and it is the value that changes
	}
	return density{peak, min(1, math.Sqrt(1/a+1/b)), func(z float64) (float64, float64) {
		x, logX, logRest := logistic(z)
		return x, float64(a*logX) + float64(b*logRest)
	}}
}

// logistic returns x = 1/(1+e^−z), ln x and ln(1−x).
func logistic(z float64) (x, logX, logRest float64) {
	e := portable.Exp(-math.Abs(z))
	logSum := portable.Log(1 + e)
	if z < 0 {
		return e / (1 + e), z - logSum, -logSum
	}
	return 1 / (1 + e), -logSum, -z - logSum
}

// cells cuts the law into pieces: masses[i], of a total of 1, lies from values[i] to values[i+1].
// The cuts are at z = peak + width × sinh t for evenly spaced t, which reaches far into long tails.
func (d density) cells() (values, masses []float64) {
	const (
		count      = 2048
		negligible = 28 // the tails end where the density has fallen by e^28
	)
	point := func(growth float64) (value, logDensity, stretch float64) { // growth is e^t
		value, logDensity = d.at(d.peak + float64(d.width*(growth-1/growth)/2))
		return value, logDensity, growth + 1/growth
	}
	_, top, _ := point(1)
	reach := func(factor float64) float64 {
		for growth := factor; ; growth *= factor {
			if _, logDensity, _ := point(growth); !(logDensity > top-negligible) {
				return growth
			}
		}
	}
	growth := reach(0.8)
	factor := portable.Pow(reach(1.25)/growth, 1.0/count)
	values, masses = make([]float64, count+1), make([]float64, count)
	var before, total float64
	for i := range values {
		value, logDensity, stretch := point(growth)
		weight := float64(portable.Exp(logDensity-top) * stretch)
		if values[i] = value; i > 0 {
			masses[i-1] = before + weight
			total += masses[i-1]
		}
		before, growth = weight, float64(growth*factor)
	}
	for i := range masses {
		masses[i] /= total
	}
	return values, masses
}
