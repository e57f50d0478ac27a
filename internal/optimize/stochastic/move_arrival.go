package stochastic

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// A timetable has each activity's starts and finishes in some replications.
type timetable struct {
	starts, finishes [][]model.Tick
}

func (e *evaluator) timetable(plan *model.Plan, d draw) *timetable {
	n := len(e.model.Activities)
	t := &timetable{make([][]model.Tick, n), make([][]model.Tick, n)}
	e.work += float64(2 * workOf(e.model, d.Count))
	e.simulator.Load(plan, nil)
	e.simulator.Run(d.Stream, d.First, d.Count, func(b *dispatch.Batch) {
		for i := range int32(n) {
			t.starts[i], t.finishes[i] = append(t.starts[i], b.Starts(i)...), append(t.finishes[i], b.Finishes(i)...)
		}
	})
	return t
}

// stay returns, by replication, the first start and the last finish of an arrival's work.
func (t *timetable) stay(a *arrival) (first, last []model.Tick) {
	first, last = slices.Clone(t.starts[a.entries[0]]), slices.Clone(t.finishes[a.closers[0]])
	for k := range first {
		for _, i := range a.entries {
			first[k] = min(first[k], t.starts[i][k])
		}
		for _, i := range a.closers {
			last[k] = max(last[k], t.finishes[i][k])
		}
	}
	return first, last
}

// times returns those of a trigger, by replication.
func (t *timetable) times(e *encoding, of trigger) []model.Tick {
	switch {
	case !of.Set:
		return slices.Repeat([]model.Tick{e.origin}, len(t.starts[0]))
	case of.Type == model.SS:
		return t.starts[of.Activity]
	}
	return t.finishes[of.Activity]
}

// leastDelay returns the least time, as a gene, from a trigger to an arrival's first start. A gene
// below that changes nothing.
func (t *timetable) leastDelay(e *encoding, a *arrival, from trigger) float64 {
	first, _ := t.stay(a)
	least := math.Inf(1)
	for k, time := range t.times(e, from) {
		least = min(least, e.delayGene(float64(time), float64(first[k])))
	}
	return least
}

// shiftArrival makes one arrival later than it is now, by a share of the time for which it is paid;
// or earlier, if the share is negative.
func (p *proposer) shiftArrival(t *timetable, share float64) (mv move) {
	k := p.rng.IntN(len(p.arrivals))
	first, last := t.stay(&p.arrivals[k])
	gene, by := p.genome.Genes[p.arrivalsAt+k], float64(share*p.delayGene(float64(first[0]), float64(last[0])))
	if by > 0 {
		mv.shift(p.arrivalsAt+k, max(gene, t.leastDelay(p.encoding, &p.arrivals[k], p.genome.trigger(k)))+by-gene)
	} else if gene > 0 {
		mv.shift(p.arrivalsAt+k, by)
	}
	return mv
}

// retrigger ties an arrival to another start or finish, and keeps its mean time. It takes one of the
// few that best foretell when the arrival's work will end: in a slow replication the resource is then
// called later, and does not stand idle.
func (p *proposer) retrigger(t *timetable) (mv move) {
	const shortlist, boldShare = 4, 0.25
	overshoot := 0.5 // how many typical durations after the present arrival the trigger may come
	if p.rng.Float64() < boldShare {
		overshoot = math.Inf(1)
	}
	type option struct {
		trigger
		delay, deviation float64
	}
	k := p.rng.IntN(len(p.arrivals))
	first, last := t.stay(&p.arrivals[k])
	meanFirst, _ := moments(first)
	var options []option
	gaps := make([]model.Tick, len(last))
	consider := func(from trigger) {
		times := t.times(p.encoding, from)
		meanTime, _ := moments(times)
		if delay := p.delayGene(meanTime, meanFirst); delay > -overshoot && from != p.genome.trigger(k) {
			for n := range gaps {
				gaps[n] = last[n] - times[n]
			}
			_, deviation := moments(gaps)
			options = append(options, option{from, max(0, delay), deviation})
		}
	}
	consider(trigger{})
	for i := range int32(len(p.model.Activities)) {
		a := &p.model.Activities[i]
		if a.Progress != model.Finished && a.Modes[0].Mean > 0 && !slices.Contains(p.arrivals[k].members, i) {
			consider(trigger{true, i, model.FS})
			consider(trigger{true, i, model.SS})
		}
	}
	if len(options) == 0 {
		return mv
	}
	slices.SortStableFunc(options, func(a, b option) int {
		return cmp.Or(cmp.Compare(a.deviation, b.deviation), cmp.Compare(a.delay, b.delay))
	})
	chosen := pick(p.rng, options[:min(shortlist, len(options))])
	mv.Triggers = []triggerChange{{k, chosen.trigger}}
	mv.shift(p.arrivalsAt+k, chosen.delay-p.genome.Genes[p.arrivalsAt+k])
	return mv
}

// withoutIdleDelays returns the genome without the releases that never delayed anything, which would
// only clutter its plan.
func (t *timetable) withoutIdleDelays(e *encoding, g genome) genome {
	const rounding = 0.25 // of a release, in typical durations
	g = g.clone()
	for k := range e.arrivals {
		if least := t.leastDelay(e, &e.arrivals[k], trigger{}); !g.trigger(k).Set && g.Genes[e.arrivalsAt+k] < least-rounding {
			g.Genes[e.arrivalsAt+k] = 0
		}
	}
	return g
}
