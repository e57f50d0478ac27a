package stochastic

import (
	"context"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/trace"
	"github.com/tstar/tstar/internal/task"
)

// traceIncumbent returns the moves that single replications of the incumbent suggest: first those
// towards new orders and later arrivals, then the remedies, the first of each tracer before the second of any.
func (s *patternSearch) traceIncumbent() (moves []move, err error) {
	t := &patternTuning
	common := tracing{Weights: s.targetWeights(), Spent: s.spent, ChooseLevels: s.ChooseLevels, Remedies: 2 * t.probes / t.tracers}
	var inputs []tracing
	add := func(kind tracingKind, of packedSubject, count int) {
		for range count {
			in := common
			in.Kind, in.Subject, in.Draw = kind, of, s.fresh(1)
			inputs = append(inputs, in)
			s.Work += float64(t.tracingWork * float64(openActivities(s.model)))
		}
	}
	incumbent, passing := s.pack(s.Incumbent), s.Incumbent.clone()
	if (s.Iteration-1)%t.justifyingPasses != 0 {
		copy(passing.Genes[s.keysAt:], s.JustifiedKeys)
	}
	add(remedies, incumbent, t.tracers)
	add(justified, s.pack(passing), t.orderSamples)
	add(leadTimes, incumbent, t.orderSamples)
	traced, err := task.Map(s.runner, tracingTask, inputs)
	if err != nil {
		return nil, err
	}
	justifiedSamples, leadTimeSamples := traced[t.tracers:][:t.orderSamples], traced[t.tracers+t.orderSamples:]
	pass := s.towardsKeys(passing.Genes, s.meanKeys(justifiedSamples), t.justifyingStep)
	s.JustifiedKeys = s.apply(passing, &pass).Genes[s.keysAt:s.speedsAt]
	for _, keys := range [][]float64{s.JustifiedKeys, s.meanKeys(leadTimeSamples)} {
		for _, share := range t.orderSteps {
			moves = append(moves, s.towardsKeys(s.Incumbent.Genes, keys, share))
		}
	}
	if s.ChooseLevels && len(s.arrivals) > 0 {
		moves = append(moves, s.callsJustInTime(justifiedSamples)...)
	}
	for rank := range common.Remedies {
		for _, suggested := range traced[:t.tracers] {
			if rank < len(suggested.Remedies) {
				moves = append(moves, suggested.Remedies[rank])
			}
		}
	}
	return moves, nil
}

func (s *patternSearch) meanKeys(samples []traced) []float64 {
	keys := make([]float64, len(s.model.Activities))
	for _, sample := range samples {
		for i, start := range sample.Starts {
			keys[i] += float64(start) / s.axisUnit / float64(len(samples))
		}
	}
	return keys
}

// callsJustInTime returns moves that put arrivals off towards their first justified start, which delays
// nothing: some arrivals singly, and all of them together.
func (s *patternSearch) callsJustInTime(samples []traced) (moves []move) {
	putOff := func(mv *move, k int, share float64) {
		latest := never
		for _, sample := range samples {
			for _, i := range s.arrivals[k].entries {
				latest = min(latest, sample.Starts[i])
			}
		}
		mv.shift(s.arrivalsAt+k, share*max(0, s.delayGene(float64(s.origin), float64(latest))-s.Incumbent.Genes[s.arrivalsAt+k]))
	}
	for range patternTuning.arrivalProbes {
		var mv move
		putOff(&mv, s.rng.IntN(len(s.arrivals)), 1-float64(s.rng.Float64()*s.rng.Float64()))
		moves = appendNew(moves, mv)
	}
	for _, share := range patternTuning.orderSteps {
		var mv move
		for k := range s.arrivals {
			putOff(&mv, k, share)
		}
		moves = appendNew(moves, mv)
	}
	return moves
}

// A tracing asks what one replication suggests.
type tracing struct {
	Kind         tracingKind
	Subject      packedSubject
	Draw         draw
	Weights      []float64 // by target: how often its chain is to be followed
	Spent        float64
	ChooseLevels bool
	Remedies     int // the most that are wanted
}

type tracingKind int

const (
	remedies  tracingKind = iota // moves against what held up a critical chain
	justified                    // see justifiedStarts
	leadTimes                    // see latestStartsWithWaits
)

type traced struct {
	Remedies []move
	Starts   []model.Tick // by activity
}

var tracingTask = task.Define("trace a replication", func(ctx context.Context, m *model.Model, in tracing) (out traced, err error) {
	s, err := in.Subject.unpack()
	if err != nil {
		return out, err
	}
	e, d := newEvaluator(ctx, m, s.Aim, in.Draw.Stream, false), newDecoder(m)
	defer e.release()
	plan := d.decode(&s.Genome)
	switch in.Kind {
	case justified:
		e.traceRuns(plan, in.Draw, func(run *trace.Run) { out.Starts = justifiedStarts(m, plan, s.Aim, run) })
	case leadTimes:
		e.traceRuns(plan, in.Draw, func(run *trace.Run) { out.Starts = d.latestStartsWithWaits(plan, s.Aim, run) })
	case remedies:
		t := &tracer{tracing: in, proposer: proposer{encoding: d.encoding, rng: sample.NewRand(in.Draw.Stream, uint64(in.Draw.First)), genome: &s.Genome, plan: plan}}
		out.Remedies = t.remedies(e)
	}
	return out, ctx.Err()
})

// A tracer is a proposer for the pattern search, which also raises levels.
type tracer struct {
	proposer
	tracing
	shortages []shortage
	waited    []float64 // by shortage, in ticks
	times     *timetable
}

func (t *tracer) noteShortage(run *trace.Run, w wait) {
	const most = 24 // each costs a pass through the activities
	if t.ChooseLevels && len(t.shortages) < most {
		t.shortages = append(t.shortages, shortageOf(t.model, t.plan, run, w))
		t.waited = append(t.waited, float64(run.Starts[w.waiter]-run.Ready(w.waiter)))
	}
}

// propose draws a kind of move by its weight.
func (t *tracer) propose() move {
	step := func(size cooling) float64 { return vary(size.at(t.Spent), t.rng.Float64()) }
	tuning, hasChoices := &patternTuning, len(t.choices) > 0
	kinds := []struct {
		weight   float64
		possible bool
		propose  func() move
	}{
		{4, len(t.shortages) > 0, func() move { return t.relieve(t.shortages[pickWeighted(t.rng, t.waited)], step(tuning.raiseStep)) }},
		{2, true, t.promote},
		{2, true, func() move { return t.promoteCritical(step(tuning.keyStep)) }},
		{2, true, t.promoteLeadUp},
		{2, true, t.addHold},
		{0.5, true, t.dropHold},
		{3, hasChoices, t.changeModes},
		{1, hasChoices, t.speedUpCritical},
		{2, t.ChooseLevels && CostDependsOnSchedule(t.model), t.stepLevel},
		{6, t.times != nil, func() move { return t.shiftArrival(t.times, float64(sign(t.rng))*step(tuning.arrivalShift)) }},
	}
	weights := make([]float64, len(kinds))
	for k, kind := range kinds {
		if kind.possible {
			weights[k] = kind.weight
		}
	}
	return kinds[pickWeighted(t.rng, weights)].propose()
}

func (t *tracer) remedies(e *evaluator) (moves []move) {
	t.trace(e, t.Draw, func() int { return pickWeighted(t.rng, t.Weights) }, t.noteShortage)
	if t.ChooseLevels && len(t.arrivals) > 0 {
		t.times = e.timetable(t.plan, t.Draw)
	}
	for tries := 0; len(moves) < t.Remedies && tries < 4*t.Remedies; tries++ {
		moves = appendNew(moves, t.propose())
	}
	return moves
}
