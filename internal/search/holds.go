package search

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/dispatch"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/trace"
)

// reviseHolds tries to drop holds, and to add one where an activity on the critical chain waited
// for a resource that another had taken shortly before. No priority order can prevent that wait.
func (w *walker) reviseHolds(work float64) {
	plan := w.plan()
	race := &race{judge: w.judge, holder: plan.Clone()}
	proposals := w.proposeHolds(plan)
	for first := true; first || w.within(work); first = false {
		holds := slices.Clone(race.holder.Holds)
		drop := len(holds) > 0 && w.rng.IntN(4) == 0
		switch {
		case drop:
			at := w.rng.IntN(len(holds))
			holds = slices.Delete(holds, at, at+1)
		case len(proposals) == 0:
			work = 0
			continue
		default:
			hold := proposals[w.rng.IntN(len(proposals))]
			proposals = slices.DeleteFunc(proposals, func(h model.Hold) bool { return h == hold })
			holds = append(holds, hold)
			if _, acyclic := w.model.OrderWith(holds); !acyclic {
				continue
			}
		}
		rival := *race.holder
		rival.Holds = holds
		race.challenge(&rival, drop)
	}
	w.Island.Holds = race.holder.Holds
}

// proposeHolds lists a hold each time that it would have helped, so the commonest are drawn first.
func (w *walker) proposeHolds(plan *model.Plan) []model.Hold {
	var proposals []model.Hold
	d := w.fresh(1)
	w.work += 4 * workOf(w.model, d.count)
	tracer := trace.New(w.model, plan)
	w.simulator.Load(plan, nil)
	w.simulator.Run(w.stream, d.first, d.count, func(b *dispatch.Batch) {
		tracer.Each(b, func(run *trace.Run) {
			goal := w.aim[w.rng.IntN(len(w.aim))]
			for _, i := range run.Chain(goal.Project) {
				blocker, ready := run.Blocker(i), run.Ready(i)
				if blocker < 0 || w.model.Activities[blocker].Progress != model.NotStarted {
					continue
				}
				// The hold would idle the resource from the blocker's start until i is ready.
				if ready-run.Starts[blocker] < run.Starts[i]-ready {
					proposals = append(proposals, model.Hold{From: i, To: blocker, Type: model.SS})
				}
			}
		})
	})
	return proposals
}

// A race compares rivals with a holder block by block, on common replications, and stops as soon
// as a rival is unlikely to win.
type race struct {
	*judge
	holder *model.Plan
	draws  []draw
	scores []float64 // the holder's, on the first draws
}

// challenge makes the rival the holder if it is clearly better or, being simpler, no worse.
func (r *race) challenge(rival *model.Plan, simpler bool) {
	const mostBlocks = 16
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
		t, needed := sum/math.Sqrt(squares+1e-30), tune.holdT*math.Sqrt(float64(k+1)/mostBlocks)*float64(k)/(mostBlocks-1)
		if simpler && t < -1.5 || !simpler && t <= needed {
			return
		}
	}
	if sum >= 0 {
		r.holder, r.scores = rival, scores
	}
}
