// Package portable has the elementary functions whose values reach a result. They use only IEEE
// addition, multiplication and division, so they give the same bits on every processor, which the
// functions of package math do not. Every product is wrapped in float64(), which forbids fusing it
// with a sum.
package portable

import "math"

// ln 2 in two parts; k × ln2High is exact for |k| < 2^20.
const (
	ln2High = 6.93147180369123816490e-01
	ln2Low  = 1.90821492927058770002e-10
)

// Exp returns e^x.
func Exp(x float64) float64 {
	switch {
	case x > 710:
		return math.Inf(1)
	case x < -746:
		return 0
	case math.IsNaN(x):
		return x
	}
	// e^x = 2^k e^r with |r| ≤ ln 2 / 2, where 14 terms of Taylor's series are enough.
	k := math.Round(x / math.Ln2)
	r := x - float64(k*ln2High) - float64(k*ln2Low)
	sum := 1.0
	for n := 14.0; n >= 1; n-- {
		sum = 1 + float64(sum*r)/n
	}
	return math.Ldexp(sum, int(k))
}

// Log returns the natural logarithm of x.
func Log(x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(-1)
	case x < 0 || math.IsNaN(x):
		return math.NaN()
	case math.IsInf(x, 1):
		return x
	}
	// x = 2^k f with f in [√½, √2), and ln f = 2 artanh((f−1)/(f+1)).
	f, k := math.Frexp(x)
	if f < math.Sqrt2/2 {
		f, k = f+f, k-1
	}
	s := (f - 1) / (f + 1)
	square, sum := float64(s*s), 0.0
	for n := 23.0; n >= 1; n -= 2 {
		sum = 1/n + float64(sum*square)
	}
	return float64(float64(k)*ln2High) + (float64(2*s*sum) + float64(float64(k)*ln2Low))
}

// Pow returns x^y for x ≥ 0. It is exact where y is 0 or 1, and correctly rounded where y is ½ or 2.
func Pow(x, y float64) float64 {
	switch y {
	case 0:
		return 1
	case 0.5:
		return math.Sqrt(x)
	case 1:
		return x
	case 2:
		return float64(x * x)
	}
	return Exp(float64(y * Log(x)))
}

// NormalCDF returns Φ(z), the distribution function of the standard normal law, within 10^-14.
func NormalCDF(z float64) float64 {
	if math.Abs(z) > 8.3 {
		return (1 + math.Copysign(1, z)) / 2
	}
	// Φ(z) = ½ + φ(z) (z + z³/3 + z⁵/(3·5) + …), whose terms all have one sign.
	square, term, sum := float64(z*z), z, 0.0
	for n := 3.0; sum+term != sum; n += 2 {
		sum += term
		term = float64(term*square) / n
	}
	return max(0, min(1, 0.5+float64(sum*Exp(-square/2))/(math.Sqrt2*math.SqrtPi)))
}
