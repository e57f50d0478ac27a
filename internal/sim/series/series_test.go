package series

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// awkward returns values with a random scale and place, and often with atoms, gaps and long tails.
func awkward(r *rand.Rand) []int64 {
	origin, scale := r.Int64N(1<<r.IntN(50))-100, math.Ldexp(1+r.Float64(), r.IntN(40)-2)
	shape := []func() float64{
		r.Float64, r.NormFloat64, r.ExpFloat64,
		func() float64 { return 0 },
		func() float64 { return max(0, r.NormFloat64()) },
		func() float64 { return float64(r.IntN(4)) },
	}[r.IntN(6)]
	values := make([]int64, 1+r.IntN(1<<r.IntN(13)))
	for i := range values {
		values[i] = origin + int64(scale*shape())
	}
	return values
}

func TestStatisticsMatchTheSortedSample(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 3000 {
		bins, tolerance := Coarse, 0.01
		if trial%2 == 0 {
			bins, tolerance = Fine, 0.0005
		}
		values, s := awkward(r), New(bins)
		for part := range slices.Chunk(values, 1+r.IntN(400)) {
			s.Add(part)
		}
		slices.Sort(values)
		n, low, high := len(values), values[0], values[len(values)-1]
		if s.Count() != n || s.Min() != low || s.Max() != high {
			t.Fatalf("trial %d: %d values from %d to %d, want %d from %d to %d", trial, s.Count(), s.Min(), s.Max(), n, low, high)
		}
		above := make([]float64, n)
		for i, x := range values {
			above[i] = float64(x - low)
		}
		mean, deviation := stat.MeanStdDev(above, nil)
		rounding := 3e-16 * math.Abs(float64(high))
		if math.Abs(s.Mean()-float64(low)-mean) > 1e-9*mean+rounding+1e-12 || n > 1 && !(math.Abs(s.Deviation()-deviation) <= 1e-9*deviation) {
			t.Fatalf("trial %d: mean %g and deviation %g, want %g and %g", trial, s.Mean(), s.Deviation(), float64(low)+mean, deviation)
		}
		for percent := range 101 {
			want, got := values[max(0, (percent*n+99)/100-1)], s.Quantile(float64(percent)/100)
			if off := math.Abs(got - float64(want)); off > tolerance*float64(high-low)+rounding || want == low && off > 0 {
				t.Fatalf("trial %d: p%d is %g, want %d in a range of %d", trial, percent, got, want, high-low)
			}
		}
		checkHistogram(t, s.Histogram(40), values)
	}
}

func checkHistogram(t *testing.T, bars []Bar, sorted []int64) {
	t.Helper()
	edge, seen := sorted[0], 0
	for i, bar := range bars {
		below, _ := slices.BinarySearch(sorted, bar.High)
		if i == len(bars)-1 {
			below = len(sorted)
		}
		if bar.Low != edge || bar.Count != below-seen {
			t.Fatalf("bar %d is %v, want %d values from %d", i, bar, below-seen, edge)
		}
		edge, seen = bar.High, below
	}
	if len(bars) > 40 || edge != sorted[len(sorted)-1] {
		t.Fatalf("%d bars end at %d", len(bars), edge)
	}
}

func encoded[C Counter](bins int, values []int64) []byte {
	set := NewSet[C](2, bins) // the first stays empty
	set[1].Add(values)
	data, _ := set.MarshalBinary()
	return data
}

func TestPartsMergeInAnyOrderToTheSameBits(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 500 {
		bins, values := []int{Coarse, Fine}[trial%2], awkward(r)
		want := encoded[uint32](bins, values)
		if trial%3 == 0 {
			slices.Sort(values) // so that the parts have different ranges
		}
		parts := slices.Collect(slices.Chunk(values, 1+len(values)/(1+r.IntN(20))))
		var total Set[uint32]
		for _, k := range r.Perm(len(parts)) {
			if _, err := total.Merge(encoded[uint16](bins, parts[k])); err != nil {
				t.Fatal(err)
			}
		}
		if got, _ := total.MarshalBinary(); !bytes.Equal(got, want) {
			t.Fatalf("trial %d: the merged parts differ from the whole", trial)
		}
	}
}

func TestCutOffDataIsRefused(t *testing.T) {
	data := encoded[uint32](Coarse, []int64{3, 500, 70_000, 70_001})
	for n := range data {
		if err := new(Set[uint32]).UnmarshalBinary(data[:n]); err == nil {
			t.Errorf("%d of %d bytes were accepted", n, len(data))
		}
	}
}

func TestAddDoesNotAllocate(t *testing.T) {
	for _, bins := range []int{Coarse, Fine} {
		s, values := New(bins), []int64{0, 1}
		if n := testing.AllocsPerRun(30, func() { values[1] *= 3; s.Add(values) }); n > 0 {
			t.Errorf("%d bins: %g allocations as the range grows", bins, n)
		}
	}
}

func BenchmarkAdd(b *testing.B) {
	r, s, values := rand.New(rand.NewPCG(1, 1)), New(Coarse), make([]int64, 64*64)
	for i := range values {
		values[i] = int64(1e5 + 1e4*r.NormFloat64())
	}
	for b.Loop() {
		for batch := range slices.Chunk(values, 64) {
			s.Add(batch)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(values)), "ns/value")
}
