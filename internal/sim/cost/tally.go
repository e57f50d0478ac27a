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
	length      values // last − first, or 0 where there is no work
	sum         values // of weight × duration, in the order of the uses
}

func (t *tally) resetTimes(lanes int, never model.Tick) {
	fill(t.first[:lanes], never)
	clear(t.last[:lanes])
}

func (t *tally) cover(lane int, start, end model.Tick) {
	if start < end {
		t.first[lane], t.last[lane] = min(t.first[lane], start), max(t.last[lane], end)
	}
}

func (t *tally) setLengths(lanes int) {
	for lane := range lanes {
		t.length[lane] = float64(max(0, t.last[lane]-t.first[lane]))
	}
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
	timed        bool // whether to set more of the tally than its sum
	out          *tally
}

func (job *tallyJob) run(path simd.Path, uses []use, timed bool, out *tally) {
	job.uses, job.timed, job.out = uses, timed, out
	if path == simd.Go {
		job.tally()
	} else {
		tallyVectors(path, job)
	}
}

// tally is the twin of the assembly.
func (job *tallyJob) tally() {
	t, width := job.out, job.width
	clear(t.sum[:width])
	for _, u := range job.uses {
		sums := t.sum[:width]
		if len(job.durations) > 0 {
			for lane, duration := range job.row(job.durations, u) {
				sums[lane] += float64(u.weight * float64(duration))
			}
			continue
		}
		ends := job.row(job.ends, u)
		for lane, start := range job.row(job.starts, u) {
			sums[lane] += float64(u.weight * float64(ends[lane]-start))
		}
	}
	if !job.timed {
		return
	}
	t.resetTimes(width, never)
	for _, u := range job.uses {
		ends := job.row(job.ends, u)
		for lane, start := range job.row(job.starts, u) {
			t.cover(lane, model.Tick(start), model.Tick(ends[lane]))
		}
	}
	t.setLengths(width)
}

func (job *tallyJob) row(rows []int32, u use) []int32 { return rows[int(u.row)*job.width:][:job.width] }
