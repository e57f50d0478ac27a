package stochastic

import (
	"math"

	"github.com/tstar/tstar/internal/model"
)

// A race compares rivals with the incumbent block by block, on common replications, and stops as soon
// as a rival is unlikely to win.
type race struct {
	*islandWorker
	incumbent *model.Plan
	draws     []draw
	merits    []float64 // the incumbent's, on the first draws
}

// challenge makes the rival the incumbent if it wins by the given number of standard errors; with
// none asked, if it is no worse.
func (r *race) challenge(rival *model.Plan, lead float64) (won bool) {
	const surelyWorse = -1.2 // in standard errors
	blocks := islandTuning.raceBlocks
	if !r.model.Random {
		blocks = 1
	}
	var merits []float64
	var sum, squares float64
	for k := range blocks {
		if k == len(r.draws) {
			r.draws = append(r.draws, r.fresh(1))
		}
		if k == len(r.merits) {
			r.merits = append(r.merits, r.merit(r.incumbent, r.draws[k], false))
		}
		merits = append(merits, r.merit(rival, r.draws[k], false))
		gain := r.merits[k] - merits[k]
		sum += gain
		squares += float64(gain * gain)
		// sum / √squares is the gain in standard errors, where the true gain is small. What is asked of
		// it rises from 0 to the lead.
		errors, needed := sum/math.Sqrt(squares+1e-30), lead*float64(k)/float64(max(1, blocks-1))
		if lead == 0 && errors < surelyWorse || lead > 0 && errors <= needed {
			return false
		}
	}
	if sum >= 0 {
		r.incumbent, r.merits = rival.Clone(), merits
	}
	return sum >= 0
}
