package portable

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAgreesWithPackageMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		x, y := math.Exp(rng.Float64()*60-30), rng.Float64()*6-3
		for name, pair := range map[string][2]float64{
			"Exp": {Exp(100 * y), math.Exp(100 * y)},
			"Log": {Log(x), math.Log(x)},
			"Pow": {Pow(x, y), math.Pow(x, y)},
		} {
			if math.Abs(pair[0]-pair[1]) > 1e-13*math.Abs(pair[1]) {
				t.Fatalf("%s at x=%g y=%g: got %g, want %g", name, x, y, pair[0], pair[1])
			}
		}
	}
}

func TestNormalCDF(t *testing.T) {
	for z := -10.0; z <= 10; z += 1.0 / 64 {
		if got, want := NormalCDF(z), math.Erfc(-z/math.Sqrt2)/2; math.Abs(got-want) > 1e-14 {
			t.Fatalf("Φ(%g) is %g, want %g", z, got, want)
		}
	}
}
