package stochastic

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/trace"
)

// stepLevel gives a resource a step or two more or less. Under day rates either can be the cheaper.
// Half of the time its crews follow the level, and otherwise they stay as they are.
func (p *proposer) stepLevel() (mv move) {
	if len(p.plan.Levels) == 0 {
		return mv
	}
	s := p.rng.IntN(len(p.plan.Levels))
	r, from := &p.model.Resources[s], p.plan.Levels[s]
	to := r.AtLeast(from + model.Units(sign(p.rng)*(1+p.rng.IntN(3)/2))*r.Step)
	if to == from {
		return mv
	}
	mv.Levels = []levelChange{{s, to}}
	if len(p.choices) > 0 && p.rng.IntN(2) == 0 {
		mv.shift(p.crewsAt+s, logLevel(from)-logLevel(to))
	}
	return mv
}

// A shortage is what a critical activity lacked just before it could start: units, by resource.
type shortage []model.Demand

func shortageOf(m *model.Model, plan *model.Plan, run *trace.Run, w wait) (short shortage) {
	moment, inUse := run.End(w.blocker)-1, make([]model.Units, len(m.Resources))
	for i, start := range run.Starts {
		if start <= moment && moment < run.End(int32(i)) {
			for _, d := range m.Mode(plan, int32(i)).Demands {
				inUse[d.Resource] += d.Units
			}
		}
	}
	for _, d := range m.Mode(plan, w.waiter).Demands {
		if lacking := inUse[d.Resource] + d.Units - plan.Levels[d.Resource]; lacking > 0 {
			short = append(short, model.Demand{Resource: d.Resource, Units: lacking})
		}
	}
	return short
}

// relieve raises all the levels of a shortage together, since raising only some would gain nothing:
// each by what was lacking, and by at least the given share.
func (p *proposer) relieve(short shortage, share float64) (mv move) {
	for _, d := range short {
		from := p.plan.Levels[d.Resource]
		if to := p.model.Resources[d.Resource].AtLeast(from + max(d.Units, model.Units(share*float64(from)))); to > from {
			mv.Levels = append(mv.Levels, levelChange{int(d.Resource), to})
		}
	}
	return mv
}

// overlaps returns, by resource, how much of its work it has in common with the given one: the share
// of the users of the busier of the two that use both. Where one of two such companions makes that work
// wait, lowering the other costs no more time, and raising it alone gains none.
func (e *encoding) overlaps(resource int) []float64 {
	users, shared := make([]float64, len(e.model.Resources)), make([]float64, len(e.model.Resources))
	for i, k := range e.middleModes {
		mode := &e.model.Activities[i].Modes[k]
		together := mode.Demand(int32(resource)) > 0
		for _, d := range mode.Demands {
			if users[d.Resource]++; together {
				shared[d.Resource]++
			}
		}
	}
	for s := range shared {
		shared[s] /= max(1, users[s], users[resource])
	}
	return shared
}
