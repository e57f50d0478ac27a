package sample

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tstar/tstar/internal/model/simd"
)

// drawPair draws two quantities of one group.
func drawPair(l Law, correlation float64, n int) (values [2][]float64) {
	var keys Keys
	common, catalogue := NewCommon(correlation), new(Catalogue)
	for q := range values {
		v := catalogue.Correlated(l, uint64(q), 1, common)
		for i := range n {
			if i%Lanes == 0 {
				keys.Set(Stream{Seed: math.Float64bits(l.A + correlation)}, i, Lanes)
				common.Draw(&keys, Lanes, 1<<32)
			}
			values[q] = append(values[q], v.Standard(&keys, i%Lanes))
		}
	}
	return values
}

func TestCorrelationChangesNoMarginalLaw(t *testing.T) {
	for law, want := range standardLaws() {
		for _, correlation := range []float64{1e-9, 0.5, 1} {
			t.Run(fmt.Sprint(law, correlation), func(t *testing.T) { wantLaw(t, drawPair(law, correlation, 50_000)[0], law, want) })
		}
	}
}

// Two uniform quantities whose normal scores have the correlation ρ have 6/π asin(ρ/2).
func TestCorrelationIsThatOfTheNormalScores(t *testing.T) {
	for _, correlation := range []float64{0, 0.2, 0.5, 0.9, 1} {
		pair := drawPair(Law{Family: Uniform, Scale: 1}, correlation, 100_000)
		if got, want := stat.Correlation(pair[0], pair[1], nil), 6/math.Pi*math.Asin(correlation/2); math.Abs(got-want) > 0.01 {
			t.Errorf("at %g the correlation is %g, want %g", correlation, got, want)
		}
	}
}

// A score depends only on the sums of two sets of four bytes, whose exact law is a convolution.
func TestTheExactLawOfAScoreIsNormal(t *testing.T) {
	chances := []float64{1}
	for range 4 {
		next := make([]float64, len(chances)+255)
		for sum, p := range chances {
			for b := range 256 {
				next[sum+b] += p / 256
			}
		}
		chances = next
	}
	bytesOf := func(sum int) (x, y uint32) { // four bytes with that sum, in the lower halves of two words
		part := func(k int) uint32 { return uint32((sum + k) / 4) }
		return part(0) | part(1)<<8, part(2) | part(3)<<8
	}
	const least, step, count = -4.5, 0.1, 91
	var below [count + 1]float64
	for low, p := range chances {
		for high, q := range chances {
			x, y := bytesOf(low)
			u, v := bytesOf(high)
			below[max(0, min(count, int(math.Ceil((float64(normalScore(x|u<<16, y|v<<16))-least)/step))))] += p * q
		}
	}
	p := 0.0
	for k := range count {
		p += below[k]
		z := least + step*float64(k)
		if math.Abs(p-distuv.UnitNormal.CDF(z)) > 1e-4 || math.Abs(distuv.UnitNormal.Quantile(p)-z) > 0.01 {
			t.Errorf("%g of the scores are below %.1f, want %g", p, z, distuv.UnitNormal.CDF(z))
		}
	}
}

func TestCorrelationAndImpactsAreTheSameOnEveryPath(t *testing.T) {
	var catalogue Catalogue
	var keys Keys
	common, impact, rng := NewCommon(0.6), new(Impact), rand.New(rand.NewPCG(1, 2))
	const longest = 1 << 30
	plain := []Variate{catalogue.Variate(Law{}, 0, longest), catalogue.Variate(Law{Offset: 1}, 0, longest), catalogue.Variate(Law{Offset: longest - 1}, 0, longest)}
	for law := range standardLaws() {
		law.Offset, law.Scale = 100.25, 54321
		plain = append(plain, catalogue.Correlated(law, uint64(len(plain)), longest, common))
	}
	variates := slices.Clone(plain)
	for _, v := range plain {
		variates = append(variates, v.Under(impact, longest))
	}
	for round := range 400 {
		width := Group * (1 + round%(Lanes/Group))
		keys.Set(Stream{Seed: 5}, round*Lanes, width)
		common.Draw(&keys, width, 1<<32)
		factors, delays := make([]float64, width), make([]int64, width)
		for lane := range width {
			factors[lane] = []float64{0, 1e-9, 0.5, 1, 3 * rng.Float64(), 1e300}[rng.IntN(6)]
			delays[lane] = []int64{0, rng.Int64N(1000), 1 << 40}[rng.IntN(3)]
			impact.Set(lane, factors[lane], delays[lane])
		}
		want, got := make([]int32, len(variates)*width), make([]int32, len(variates)*width)
		Fill(simd.Go, want, width, variates, &keys)
		for i, drawn := range want[:len(plain)*width] {
			factor, struck := factors[i%width], want[len(plain)*width+i]
			exact := float64(drawn) * factor
			if exact > 0 {
				exact = max(1, exact)
			}
			tolerance := 0.5 + 2e-7*float64(drawn)*min(3, math.Abs(factor-1))
			if exact = min(longest, exact+float64(delays[i%width])); math.Abs(float64(struck)-exact) > tolerance && exact < longest {
				t.Fatalf("%d × %g + %d gave %d", drawn, factor, delays[i%width], struck)
			}
		}
		for path := simd.AVX2; path <= simd.Best(); path++ {
			if Fill(path, got, width, variates, &keys); !slices.Equal(got, want) {
				t.Fatalf("%v differs from plain Go at width %d", path, width)
			}
		}
	}
}

func TestEventsHappenWithTheirProbability(t *testing.T) {
	const batches = 2000
	var keys Keys
	probabilities := []float64{0, 0.001, 0.3, 1}
	counts := make([]float64, len(probabilities))
	for batch := range batches {
		keys.Set(Stream{Seed: 7}, batch*Lanes, Lanes)
		var before uint64
		for k, p := range probabilities {
			lanes := keys.Happens(Lanes, 9, p)
			if before&^lanes != 0 {
				t.Fatalf("an event happens at a lower probability than %g, but not at that", p)
			}
			before, counts[k] = lanes, counts[k]+float64(bits.OnesCount64(lanes))
		}
	}
	for k, p := range probabilities {
		if want := p * batches * Lanes; math.Abs(counts[k]-want) > 4*math.Sqrt(want*(1-p)) {
			t.Errorf("at %g it happened %g times, want %g", p, counts[k], want)
		}
	}
}

// This reads the splines themselves, for errors that are too small for sampling to show.
func TestSplinesAreAccurateAndServeTheCommonLaws(t *testing.T) {
	var catalogue Catalogue
	for law, want := range standardLaws() {
		s := catalogue.Correlated(law, 0, 1, NewCommon(0)).spline
		if common := law.Family == Paper || law.Family == Lognormal || law.Family == Pert; common && s.reach < 0 {
			t.Errorf("%v has no spline", law)
		}
		for z := -3.99; z < 3.995 && s.reach > 0; z += 0.01 {
			value, _ := s.at(float32(middleSegment + z*segmentsPerScore))
			if off := want.CDF(float64(value)) - distuv.UnitNormal.CDF(z); math.Abs(off) > 1e-3 {
				t.Fatalf("%v: at the score %.2f the probability is off by %g", law, z, off)
			}
		}
	}
}
