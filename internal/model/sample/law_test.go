package sample

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tstar/tstar/internal/model/simd"
)

// An oracle is another implementation of a standard law.
type oracle interface {
	CDF(float64) float64
	Mean() float64
	Variance() float64
}

func standardLaws() map[Law]oracle {
	laws := map[Law]oracle{
		{Family: Paper, Scale: 1}:       distuv.Beta{Alpha: 2, Beta: 3},
		{Family: Uniform, Scale: 1}:     distuv.Uniform{Max: 1},
		{Family: Exponential, Scale: 1}: distuv.Exponential{Rate: 1},
	}
	for _, mode := range []float64{0, 0.007, 0.25, 0.3, 0.9, 1} {
		laws[Law{Family: Pert, A: mode, Scale: 1}] = distuv.Beta{Alpha: 1 + 4*mode, Beta: 5 - 4*mode}
		laws[Law{Family: Triangular, A: mode, Scale: 1}] = distuv.NewTriangle(0, 1, mode, nil)
	}
	for _, s := range [][2]float64{{1.0 / 6, 1.0 / 3}, {0.5, 0.5}, {0.3, 8}, {1, 1}, {14.0 / 3, 28.0 / 3}, {400, 2}, {1e4, 3e4}} {
		laws[Law{Family: Beta, A: s[0], B: s[1], Scale: 1}] = distuv.Beta{Alpha: s[0], Beta: s[1]}
	}
	for _, sigma := range []float64{0.01, 0.3, 1} {
		laws[Law{Family: Lognormal, A: sigma, Scale: 1}] = distuv.LogNormal{Mu: -sigma * sigma / 2, Sigma: sigma}
	}
	laws[Law{Family: SplitLognormal, A: 0.1, B: 0.3, Scale: 1}] = splitLognormal{0.1, 0.3}
	return laws
}

type splitLognormal struct{ below, above float64 }

func (s splitLognormal) CDF(x float64) float64 {
	if x < 1 {
		return distuv.LogNormal{Sigma: s.below}.CDF(x)
	}
	return distuv.LogNormal{Sigma: s.above}.CDF(x)
}

func (s splitLognormal) moment(k float64) float64 {
	side := func(sigma, from, to float64) float64 {
		return quad.Fixed(func(z float64) float64 { return math.Exp(k*sigma*z) * distuv.UnitNormal.Prob(z) }, from, to, 60, nil, 0)
	}
	return side(s.below, -12, 0) + side(s.above, 0, 12)
}

func (s splitLognormal) Mean() float64     { return s.moment(1) }
func (s splitLognormal) Variance() float64 { return s.moment(2) - s.Mean()*s.Mean() }

func draw(l Law, stream Stream, quantity uint64, n int) []float64 {
	v := new(Catalogue).Variate(l, quantity, 1)
	values := make([]float64, n)
	var keys Keys
	for i := range values {
		if i%Lanes == 0 {
			keys.Set(stream, i, Lanes)
		}
		values[i] = v.Standard(&keys, i%Lanes)
	}
	return values
}

func TestDrawsFollowTheirLaws(t *testing.T) {
	for law, want := range standardLaws() {
		t.Run(fmt.Sprint(law), func(t *testing.T) {
			if math.Abs(law.Mean()-want.Mean()) > 1e-12 || math.Abs(law.Variance()/want.Variance()-1) > 1e-9 {
				t.Errorf("stated mean and variance %g, %g; want %g, %g", law.Mean(), law.Variance(), want.Mean(), want.Variance())
			}
			if p := want.CDF(law.BestCase()); p != 0 && math.Abs(p-0.1) > 1e-9 {
				t.Errorf("%g of the law is below its best case", p)
			}
			wantLaw(t, draw(law, Stream{Seed: 1}, math.Float64bits(law.A)>>40+uint64(law.Family), 200_000), law, want)
		})
	}
}

// wantLaw checks the mean, the variance, the range and the distribution function of the values.
func wantLaw(t *testing.T, values []float64, law Law, want oracle) {
	t.Helper()
	n := float64(len(values))
	mean, variance := stat.MeanVariance(values, nil)
	if z := (mean - want.Mean()) / math.Sqrt(want.Variance()/n); math.Abs(z) > 4 {
		t.Errorf("the mean is off by %.1f standard errors", z)
	}
	if z := (variance/want.Variance() - 1) / math.Sqrt((stat.ExKurtosis(values, nil)+2)/n); math.Abs(z) > 4 {
		t.Errorf("the variance is off by %.1f standard errors", z)
	}
	slices.Sort(values)
	if least, most := values[0], values[len(values)-1]; least < -1e-9 || most > law.Ceiling()*(1+1e-6) {
		t.Errorf("draws range from %g to %g", least, most)
	}
	for i := 50; i < len(values); i += 100 {
		if p := (float64(i) + 0.5) / n; values[i] < 1-1e-6 && math.Abs(want.CDF(values[i])-p) > 2.2/math.Sqrt(n) {
			t.Fatalf("%g of the draws are below %g, want %g", p, values[i], want.CDF(values[i]))
		}
	}
}

// Sampling cannot see errors as small as those that a billion replications would show, so this
// reads the tables themselves.
func TestTablesAreAccurateIntoTheTails(t *testing.T) {
	for law, want := range standardLaws() {
		if law.Family == Paper || law.Family == Uniform {
			continue
		}
		table := newTable(law)
		for p := max(1e-7, 2*(1-want.CDF(law.Ceiling()))); p < 0.5; p *= 1.01 {
			word := uint32(p * 0x1p32)
			for half, x := range []float64{float64(table.at(word)), float64(table.at(word | 1<<31))} {
				// The value is a float32, so its neighbours' probabilities will do.
				low, high := want.CDF(x*(1-2e-7)-1e-20), want.CDF(x*(1+2e-7)+1e-20)
				if half == 1 {
					low, high = 1-high, 1-low
				}
				if off := max(low-p, p-high); off > min(4e-4, 0.003*p+1e-9) {
					t.Fatalf("%v, half %d: at probability %g the table is off by %g", law, half, p, off)
				}
			}
		}
	}
}

func TestTablesKeepTheMeanOfAnyShape(t *testing.T) {
	laws := []Law{{Family: Exponential}, {Family: Lognormal, A: 1e-9}, {Family: Lognormal, A: 1.5}, {Family: Triangular, A: 0.25}}
	shapes := []float64{1e-300, 1e-6, 0.01, 1.0 / 6, 3, 1e3, 1e9, 1e300}
	for _, a := range shapes {
		for _, b := range shapes {
			laws = append(laws, Law{Family: Beta, A: a, B: b})
		}
	}
	for _, law := range laws {
		law.Scale = 1
		mean := 0.0
		for k, s := range newTable(law) {
			if octave := k % segmentsPerHalf / segmentsPerOctave; octave < 31 {
				mean += (float64(s.base) + float64(s.slope)*(1<<withinBits)/2) * math.Ldexp(1.0/segmentsPerOctave, octave-32)
			}
		}
		if !(math.Abs(mean-law.Mean()) < 5e-5) {
			t.Errorf("%v: the table's mean is %g, want %g", law, mean, law.Mean())
		}
	}
}

// dependence returns χ² for the table of two uniform samples, in standard deviations above its mean.
func dependence(x, y []float64) float64 {
	const side = 16
	var cells [side * side]float64
	for i := range y {
		cells[int(x[i]*side)*side+int(y[i]*side)]++
	}
	expected := slices.Repeat([]float64{float64(len(y)) / side / side}, side*side)
	return (stat.ChiSquare(cells[:], expected) - (side*side - 1)) / math.Sqrt(2*(side*side-1))
}

func TestDrawsAreIndependent(t *testing.T) {
	const n, quantities = 40_000, 100
	law := Law{Family: Uniform, Scale: 1}
	var samples [][]float64
	for q := range uint64(quantities) {
		samples = append(samples, draw(law, Stream{Seed: 1}, q, n))
	}
	samples = append(samples, draw(law, Stream{Seed: 2}, 0, n), draw(law, Stream{Seed: 1, Purpose: 1}, 0, n), draw(law, Stream{Purpose: 1}, 0, n))
	var scores []float64
	for i, x := range samples {
		scores = append(scores, dependence(x, x[1:]), dependence(x, x[Lanes:]))
		for _, y := range samples[:i] {
			scores = append(scores, dependence(x, y))
		}
	}
	if mean, worst := stat.Mean(scores, nil), slices.Max(scores); math.Abs(mean) > 0.3 || worst > 5 {
		t.Errorf("over %d pairs, χ² is on average %.2f deviations high, and at worst %.1f", len(scores), mean, worst)
	}
}

// A slight correlation between all pairs of activities would show in the variance of a long chain.
func TestVariancesAddUpAlongAChain(t *testing.T) {
	const n, length = 300 * Lanes, 2000
	law := Law{Family: Paper, Scale: 1000}
	variates := make([]Variate, length)
	for q := range variates {
		variates[q] = new(Catalogue).Variate(law, uint64(q), 1000)
	}
	rows, sums := make([]int32, length*Lanes), make([]float64, n)
	var keys Keys
	for first := 0; first < n; first += Lanes {
		keys.Set(Stream{Seed: 3}, first, Lanes)
		Fill(simd.Best(), rows, Lanes, variates, &keys)
		for i, x := range rows {
			sums[first+i%Lanes] += float64(x)
		}
	}
	mean, variance := stat.MeanVariance(sums, nil)
	if z := (mean - length*law.Mean()) / math.Sqrt(variance/n); math.Abs(z) > 4 {
		t.Errorf("the mean is off by %.1f standard errors", z)
	}
	if ratio := variance / (length * law.Variance()); math.Abs(ratio-1) > 4*math.Sqrt(2.0/n) {
		t.Errorf("the variance is %.3f of the sum of variances", ratio)
	}
}

func TestFillPlacesTheStandardValuesOnEveryPath(t *testing.T) {
	var catalogue Catalogue
	laws := []Law{{}, {Offset: 7}, {Family: Paper, Scale: 1}, {Family: Uniform, Scale: 1 << 30}}
	for law := range standardLaws() {
		law.Offset, law.Scale = 100.25, 54321
		laws = append(laws, law)
	}
	variates := make([]Variate, len(laws))
	for i, law := range laws {
		variates[i] = catalogue.Variate(law, uint64(i), int32(math.Ceil(law.Ceiling())))
	}
	var keys Keys
	for round := range 400 {
		width := Group * (1 + round%(Lanes/Group))
		keys.Set(Stream{Seed: 5}, round*Lanes, width)
		want, got := make([]int32, len(laws)*width), make([]int32, len(laws)*width)
		Fill(simd.Go, want, width, variates, &keys)
		for i, whole := range want {
			law := laws[i/width]
			exact := law.Offset + law.Scale*variates[i/width].Standard(&keys, i%width)
			if law.Family != Fixed {
				exact = max(1, exact)
			}
			if math.Abs(float64(whole)-exact) > 0.5+exact*3e-7 {
				t.Fatalf("%v: drew %d for %g", law, whole, exact)
			}
		}
		for path := simd.AVX2; path <= simd.Best(); path++ {
			if Fill(path, got, width, variates, &keys); !slices.Equal(got, want) {
				t.Fatalf("%v differs from plain Go at width %d", path, width)
			}
		}
	}
}

func TestNewRandDependsOnStreamAndIndex(t *testing.T) {
	seen := map[uint64]bool{}
	for i := range uint64(1000) {
		seen[NewRand(Stream{i % 10, i / 10 % 10}, i/100).Uint64()] = true
	}
	if again := NewRand(Stream{1, 2}, 3).Uint64(); len(seen) != 1000 || !seen[again] {
		t.Errorf("%d of 1000 generators differ, and one repeats: %v", len(seen), seen[again])
	}
}

func BenchmarkFill(b *testing.B) {
	var catalogue Catalogue
	var keys Keys
	keys.Set(Stream{}, 0, Lanes)
	common, impact := NewCommon(0.5), new(Impact)
	common.Draw(&keys, Lanes, 1<<32)
	pert, lognormal := Law{Family: Pert, A: 0.3, Scale: 1000}, Law{Family: Lognormal, A: 0.1, Scale: 500}
	for name, variate := range map[string]func(quantity uint64) Variate{
		"paper":      func(q uint64) Variate { return catalogue.Variate(Law{Family: Paper, Scale: 1000}, q, 1000) },
		"uniform":    func(q uint64) Variate { return catalogue.Variate(Law{Family: Uniform, Scale: 1000}, q, 1000) },
		"pert":       func(q uint64) Variate { return catalogue.Variate(pert, q, 1000) },
		"correlated": func(q uint64) Variate { return catalogue.Correlated(pert, q, 1000, common) },
		"profile":    func(q uint64) Variate { return catalogue.Variate(lognormal, q, 1000).Under(impact, 1000) },
	} {
		variates := make([]Variate, 100)
		for q := range variates {
			variates[q] = variate(uint64(q))
		}
		rows := make([]int32, len(variates)*Lanes)
		for path := range simd.Best() + 1 {
			b.Run(name+"/"+path.String(), func(b *testing.B) {
				for b.Loop() {
					Fill(path, rows, Lanes, variates, &keys)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(rows)), "ns/draw")
			})
		}
	}
}
