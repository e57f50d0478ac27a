package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/trace"
)

// A wait is a critical activity that stood ready while another held its resources.
type wait struct {
	waiter, blocker int32
}

// clues are what traced replications say about where time is lost. Each is listed as often as it
// was seen, so that a uniform draw favours the commonest.
type clues struct {
	critical []int32
	// The blocker started shortly before the waiter was ready, which no priority can prevent.
	forestalled []wait
	// The blocker started when the waiter was ready too.
	overtaken []wait
}

// The standard errors by which a change must win. A hold must earn the trouble of following it.
const changeLead, holdLead = 1.8, 2.2

// polish tries single changes to the island's mean plan, suggested by its critical chains. The
// strategy sees the plan only through the blur of its steps; this sees it as it is, and is the only
// source of holds.
func (w *walker) polish(work float64) {
	isl := &w.Island
	race := &race{judge: w.judge, holder: w.plan().Clone()}
	levels, clues := race.holder.Levels, w.gatherClues(race.holder)
	x := make([]float64, len(isl.Mean))
	for tries, idle := 0, 0; (tries < 2 || w.within(work)) && idle < 50; idle++ {
		copy(x, isl.Mean)
		holds, lead := isl.Holds, changeLead
		switch kind := w.rng.Float64(); {
		case kind < 0.5 && len(w.decoder.choices) > 0:
			w.changeModes(x, race.holder, clues)
		case kind > 0.85:
			w.promote(x, race.holder, clues)
		case len(holds) > 0 && w.rng.IntN(4) == 0:
			at := w.rng.IntN(len(holds))
			holds, lead = slices.Delete(slices.Clone(holds), at, at+1), 0
		default:
			holds, lead = w.addHold(holds, clues), holdLead
		}
		if len(holds) == len(isl.Holds) && slices.Equal(x, isl.Mean) {
			continue
		}
		tries, idle = tries+1, 0
		if race.challenge(w.decoder.decode(x, levels, holds), lead) {
			copy(isl.Mean, x)
			isl.Holds = holds
		}
	}
}

func (w *walker) gatherClues(plan *model.Plan) *clues {
	c, d := &clues{}, w.fresh(1)
	w.work += float64(6 * workOf(w.model, d.count))
	tracer := trace.New(w.model, plan)
	w.simulator.Load(plan, nil)
	w.simulator.Run(w.stream, d.first, d.count, func(b *dispatch.Batch) {
		tracer.Each(b, func(run *trace.Run) {
			for _, i := range run.Chain(w.aim[w.rng.IntN(len(w.aim))].Project) {
				c.critical = append(c.critical, i)
				blocker := run.Blocker(i)
				if blocker < 0 || w.model.Activities[blocker].Progress != model.NotStarted {
					continue
				}
				if ready := run.Ready(i); ready <= run.Starts[blocker] {
					c.overtaken = append(c.overtaken, wait{i, blocker})
				} else if ready-run.Starts[blocker] < 2*(run.Starts[i]-ready) {
					// A hold would idle the resource for not much longer than the wait that it saves.
					c.forestalled = append(c.forestalled, wait{i, blocker})
				}
			}
		})
	})
	return c
}

// take draws a wait and strikes it from the list.
func (w *walker) take(waits *[]wait) (wait, bool) {
	if len(*waits) == 0 {
		return wait{}, false
	}
	drawn := (*waits)[w.rng.IntN(len(*waits))]
	*waits = slices.DeleteFunc(*waits, func(other wait) bool { return other == drawn })
	return drawn, true
}

// addHold keeps a blocker back until the activity that it blocked has started.
func (w *walker) addHold(holds []model.Hold, c *clues) []model.Hold {
	from := &c.forestalled
	if w.rng.Float64() < 0.15 {
		from = &c.overtaken
	}
	drawn, ok := w.take(from)
	if !ok {
		return holds
	}
	more := append(slices.Clone(holds), model.Hold{From: drawn.waiter, To: drawn.blocker, Type: model.SS})
	if _, acyclic := w.model.OrderWith(more); !acyclic {
		return holds
	}
	return more
}

// promote moves a waiter just ahead of the activity that overtook it, or that one just behind it.
func (w *walker) promote(x []float64, plan *model.Plan, c *clues) {
	drawn, ok := w.take(&c.overtaken)
	if !ok || slices.Index(plan.Order, drawn.waiter) < slices.Index(plan.Order, drawn.blocker) {
		return
	}
	e := w.decoder.encoding
	const clearance = 0.2
	gap := e.key(x, int(drawn.waiter)) - e.key(x, int(drawn.blocker)) + clearance
	if w.rng.IntN(2) == 0 {
		x[e.keysAt+int(drawn.waiter)] -= gap
	} else {
		x[e.keysAt+int(drawn.blocker)] += gap
	}
}

// changeModes gives a critical activity a neighbouring mode, or trades between two that got in
// each other's way: a smaller crew on one may let both work at once.
func (w *walker) changeModes(x []float64, plan *model.Plan, c *clues) {
	step := 1 + w.rng.IntN(3)/2
	waits := c.forestalled
	if w.rng.IntN(2) == 0 {
		waits = c.overtaken
	}
	switch kind := w.rng.IntN(5); {
	case kind < 2 && len(c.critical) > 0:
		w.decoder.shiftMode(x, plan, c.critical[w.rng.IntN(len(c.critical))], step)
	case kind < 4 && len(waits) > 0:
		drawn := waits[w.rng.IntN(len(waits))]
		pair := [2]int32{drawn.waiter, drawn.blocker}
		first := w.rng.IntN(2)
		w.decoder.shiftMode(x, plan, pair[first], -step)
		w.decoder.shiftMode(x, plan, pair[1-first], step*(w.rng.IntN(3)-1))
	default:
		w.decoder.shiftMode(x, plan, w.decoder.choices[w.rng.IntN(len(w.decoder.choices))].activity, step*(2*w.rng.IntN(2)-1))
	}
}
