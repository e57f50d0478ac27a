package stochastic

import (
	"context"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/task"
)

// dropIdleUnits lowers each level, by bisection, as far as that loses no time to speak of. In a real
// schedule most trades are far from binding, and a price on time says little about them.
func (w *islandWorker) dropIdleUnits(work float64) {
	const negligible = 1e-4
	d := w.fresh(2)
	lateness := w.score(w.plan(), d)
	for _, s := range w.rng.Perm(len(w.mean.Levels)) {
		r := &w.model.Resources[s]
		// One step first, since a resource that binds is then done with.
		floor, trial := r.Lowest, r.Below(w.mean.Levels[s])
		for floor <= trial && trial < w.mean.Levels[s] && w.within(work) {
			levels := slices.Clone(w.mean.Levels)
			levels[s] = trial
			plan := w.planAt(levels)
			if late := w.score(plan, d); late <= lateness+negligible && slices.Equal(plan.Levels, levels) {
				w.mean.Levels, lateness = levels, late
			} else {
				floor = r.Above(trial)
			}
			trial = r.AtMost(floor + (w.mean.Levels[s]-floor)/2)
		}
	}
	w.setLevels(w.mean.Levels)
}

var trimTask = task.Define("drop idle units", func(ctx context.Context, m *model.Model, in islandRound) (*model.Plan, error) {
	w := newIslandWorker(ctx, m, in)
	defer w.release()
	w.dropIdleUnits(in.Work)
	return w.plan().Clone(), ctx.Err()
})

// trimmedStarts returns each start without its idle units. The islands come at the promise from the
// late side, so with many resources this is what gives them a record worth the name.
func (s *islandSearch) trimmedStarts() ([]*model.Plan, error) {
	const rounds = 10 // the most work of one start, in rounds
	if !s.ChooseLevels || len(s.model.Resources) <= islandTuning.fewResources {
		return nil, nil
	}
	var inputs []islandRound
	for _, plan := range s.Starts {
		mean := encodingOf(s.model).encode(plan)
		inputs = append(inputs, islandRound{Island: island{Mean: mean}, Aim: s.Aims[0], Stream: s.Stream, Work: rounds * islandTuning.roundWork})
	}
	return task.Map(s.runner, trimTask, inputs)
}
