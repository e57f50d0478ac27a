package series

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

// spiked returns values of which some share fall on one point, so that a bin overflows its byte.
func spiked(rng *rand.Rand, n int) []int64 {
	values, share := make([]int64, n), rng.Float64()
	for i := range values {
		if values[i] = 70_000; rng.Float64() > share {
			values[i] = rng.Int64N(200_000)
		}
	}
	return values
}

func TestDenseAndSparseSeriesSurviveEncoding(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, bins := range []int{Coarse, Fine} {
		for _, n := range []int{1, 20, 255, 256, 1000, 5000} {
			sent := NewSet[uint32](20, bins)
			for i := range sent {
				sent[i].Add(spiked(rng, n))
			}
			var received Set[uint32]
			if err := received.UnmarshalBinary(sent.Append(nil)); err != nil || !reflect.DeepEqual(sent, received) {
				t.Errorf("%d values in %d bins arrive changed: %v", n, bins, err)
			}
		}
	}
}

// BenchmarkMerge gives the cost of one activity's series in one answer.
func BenchmarkMerge(b *testing.B) {
	const count = 2000
	rng, part := rand.New(rand.NewPCG(1, 2)), NewSet[uint16](count, Coarse)
	for i := range part {
		part[i].Add(spiked(rng, 256))
	}
	answer, total := part.Append(nil), NewSet[uint32](count, Coarse)
	for b.Loop() {
		if _, err := total.Merge(answer); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*count), "ns/series")
}
