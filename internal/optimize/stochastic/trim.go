package stochastic

import (
	"context"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

// fewResources is as many as one step down in each round can serve.
const fewResources = 6

// worthAUnit is the least gain in lateness that a small sample can tell from none.
const worthAUnit = 1e-3

// dropIdleUnits lowers each level, by bisection, as far as that loses no time to speak of. In a real
// schedule most trades are far from binding, and a price on time says little about them.
func (w *walker) dropIdleUnits(work float64) {
	const negligible = 1e-4
	isl, d := &w.Island, w.fresh(2)
	lateness := w.score(w.plan(), d)
	for _, s := range w.rng.Perm(len(isl.Levels)) {
		r := &w.model.Resources[s]
		// One step first, since a resource that binds is then done with.
		for floor, trial := r.Lowest, r.Below(isl.Levels[s]); floor <= trial && trial < isl.Levels[s] && w.within(work); trial = r.AtMost(floor + (isl.Levels[s]-floor)/2) {
			levels := slices.Clone(isl.Levels)
			levels[s] = trial
			plan := w.decoder.decode(isl.Mean, levels, isl.Holds)
			if late := w.score(plan, d); late <= lateness+negligible && slices.Equal(plan.Levels, levels) {
				isl.Levels, lateness = levels, late
			} else {
				floor = r.Above(trial)
			}
		}
	}
	w.decoder.setLevels(isl.Mean, isl.Levels)
}

var trimTask = task.Define("trim levels", func(ctx context.Context, m *model.Model, in measureInput) (*model.Plan, error) {
	w := &walker{judge: newJudge(ctx, m, in.Aim, in.Stream, nil), decoder: newDecoder(m), rng: sample.NewRand(in.Stream, 0)}
	defer w.simulator.Release()
	w.Island = island{Mean: w.decoder.encode(in.Plan), Levels: in.Plan.Levels, Holds: in.Plan.Holds}
	w.dropIdleUnits(10 * legWork)
	return w.plan().Clone(), ctx.Err()
})

// trimStarts adds each start without its idle units. The islands come at the promise from the late
// side, so with many resources this is what gives them a record worth the name.
func (s *search) trimStarts() error {
	if !s.ChooseLevels || len(s.model.Resources) <= fewResources {
		return nil
	}
	var inputs []measureInput
	for _, plan := range s.Starts {
		inputs = append(inputs, measureInput{plan, s.Aims[0], s.Stream})
	}
	trimmed, err := task.Map(s.runner, trimTask, inputs)
	s.Starts = append(slices.Clip(s.Starts), trimmed...)
	return err
}
