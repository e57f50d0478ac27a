package cost

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/simd"
)

// A use is a row with a weight: an activity and its units, or a random amount and its scale.
type use struct {
	row    int64
	weight float64
}

// A tally sums up some uses in each lane.
type tally struct {
	// The first start and the last end of work that takes time. With none, first is after last.
	first, last times
	sum         values // of weight × duration, in the order of the uses
}

func (t *tally) add(lane int, start, end, duration model.Tick, weight float64) {
	if start < end {
		t.first[lane], t.last[lane] = min(t.first[lane], start), max(t.last[lane], end)
	}
	t.sum[lane] += float64(weight * float64(duration))
}

// never is the first start that the kernel gives where there is no work.
const never = math.MaxInt32

// A tallyJob is all that the kernel reads and writes. Rows have width lanes, a multiple of
// sample.Group.
type tallyJob struct {
	width        int
	starts, ends []int32
	durations    []int32 // empty where they are ends − starts
	uses         []use
	out          *tally
}

func (job *tallyJob) run(path simd.Path, uses []use, out *tally) {
	job.uses, job.out = uses, out
	if path == simd.Go {
		job.tally()
	} else {
		tallyVectors(path, job)
	}
}

// tally is the twin of the assembly.
func (job *tallyJob) tally() {
	t, width := job.out, job.width
	fill(t.first[:width], never)
	clear(t.last[:width])
	clear(t.sum[:width])
	for _, u := range job.uses {
		at := int(u.row) * width
		ends := job.ends[at:][:width]
		for lane, start := range job.starts[at:][:width] {
			duration := ends[lane] - start
			if len(job.durations) > 0 {
				duration = job.durations[at+lane]
			}
			t.add(lane, model.Tick(start), model.Tick(ends[lane]), model.Tick(duration), u.weight)
		}
	}
}
