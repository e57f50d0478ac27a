package cost

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

func TestEveryPathTalliesTheSameBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		rows, job := 1+rng.IntN(20), tallyJob{width: sample.Group * (1 + rng.IntN(sample.Lanes/sample.Group))}
		withDurations, timed := rng.IntN(2) == 0, rng.IntN(2) == 0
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
		job.run(simd.Go, uses, timed, &want)
		for path := simd.AVX2; path <= simd.Best(); path++ {
			var got tally
			if job.run(path, uses, timed, &got); got != want {
				t.Fatalf("%v gives %v, and Go %v", path, got, want)
			}
		}
	}
}

func TestEveryPathPaysTheSameBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		var work, onSite values
		for lane := range work {
			work[lane], onSite[lane] = float64(rng.IntN(2e6))/2, float64(rng.IntN(1e6))
		}
		job := payJob{
			count: 1 + rng.IntN(sample.Lanes), work: &work, onSite: &onSite, workDay: 0.25, siteDay: rng.Float64(), level: 2 * rng.Float64(),
			dayRate: float64(rng.IntN(1000)), idleRate: 1e9 * rng.Float64(),
		}
		outcome := func(path simd.Path) []model.Quanta {
			job.totals, job.idlePay = &[sample.Lanes]model.Quanta{7, 8, 9}, new([sample.Lanes]model.Quanta)
			forWork, forIdle := job.run(path)
			return slices.Concat(job.totals[:], job.idlePay[:], []model.Quanta{forWork, forIdle})
		}
		for path := simd.AVX2; path <= simd.Best(); path++ {
			if got, want := outcome(path), outcome(simd.Go); !slices.Equal(got, want) {
				t.Fatalf("%v gives %v, and Go %v", path, got, want)
			}
		}
	}
}
