package cost

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

func TestEveryPathTalliesTheSameBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		rows, job := 1+rng.IntN(20), tallyJob{width: sample.Group * (1 + rng.IntN(sample.Lanes/sample.Group))}
		withDurations := rng.IntN(2) == 0
		for range rows * job.width {
			start, length := rng.Int32N(math.MaxInt32/2), rng.Int32N(math.MaxInt32/2)*rng.Int32N(2)
			job.starts, job.ends = append(job.starts, start), append(job.ends, start+length)
			if withDurations {
				job.durations = append(job.durations, length/3)
			}
		}
		uses := make([]use, rng.IntN(10))
		for k := range uses {
			uses[k] = use{row: rng.Int64N(int64(rows)), weight: rng.ExpFloat64()}
		}
		var want tally
		job.run(simd.Go, uses, &want)
		for path := simd.AVX2; path <= simd.Best(); path++ {
			var got tally
			if job.run(path, uses, &got); got != want {
				t.Fatalf("%v gives %v, and Go %v", path, got, want)
			}
		}
	}
}
