package stochastic

import (
	"math"

	"github.com/tstar/tstar/internal/model"
)

// A race compares rivals with a holder block by block, on common replications, and stops as soon
// as a rival is unlikely to win.
type race struct {
	*judge
	holder *model.Plan
	draws  []draw
	scores []float64 // the holder's, on the first draws
}

// challenge makes the rival the holder if it wins by the given number of standard errors; with
// none asked, if it is no worse.
func (r *race) challenge(rival *model.Plan, lead float64) (won bool) {
	const mostBlocks = 12
	var scores []float64
	var sum, squares float64
	for k := range mostBlocks {
		if k == len(r.draws) {
			r.draws = append(r.draws, r.fresh(1))
		}
		if k == len(r.scores) {
			r.scores = append(r.scores, r.score(r.holder, r.draws[k]))
		}
		scores = append(scores, r.score(rival, r.draws[k]))
		gain := r.scores[k] - scores[k]
		sum += gain
		squares += float64(gain * gain)
		// t = sum / √squares is the gain in standard errors, where the true gain is small.
		t, needed := sum/math.Sqrt(squares+1e-30), lead*float64(k)/(mostBlocks-1)
		if lead == 0 && t < -1.2 || lead > 0 && t <= needed {
			return false
		}
	}
	if sum >= 0 {
		r.holder, r.scores = rival.Clone(), scores
	}
	return sum >= 0
}
