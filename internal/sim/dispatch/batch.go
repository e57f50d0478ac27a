package dispatch

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
)

// A Batch is a run of replications, valid while it is visited. Each accessor returns one value for
// each replication, in a buffer of its own that lasts until that accessor is next called. The
// caller must not change it.
type Batch struct {
	simulator    *Simulator
	outcome      outcome
	first, count int
	finishOf     int32 // the scope whose finishes are in the buffer, or noScope

	finish, starts, finishes, workEnds, durations [sample.Lanes]Tick
}

const noScope = model.Everything - 1

// An outcome is what an engine keeps of its last batch. Each method fills out, lane by lane.
type outcome interface {
	starts(activity int32, out []Tick)
	finishes(activity int32, out []Tick)
	scopeFinish(scope int32, out []Tick) // by its index in shared.scopes
	durations(activity int32, out []Tick)
}

// First returns the number of the first replication.
func (b *Batch) First() int { return b.first }

// Len returns the number of replications.
func (b *Batch) Len() int { return b.count }

// Finish returns when a scope is finished: a project, a milestone, or model.Everything.
func (b *Batch) Finish(scope int32) []Tick {
	if b.finishOf != scope {
		b.finishOf = scope
		b.outcome.scopeFinish(scope+1, b.finish[:b.count])
	}
	return b.finish[:b.count]
}

// Starts returns when the activity starts.
func (b *Batch) Starts(activity int32) []Tick {
	b.outcome.starts(activity, b.starts[:b.count])
	return b.starts[:b.count]
}

// Finishes returns when the activity counts as finished, which FF and SF links may put after the
// end of its work.
func (b *Batch) Finishes(activity int32) []Tick {
	b.outcome.finishes(activity, b.finishes[:b.count])
	return b.finishes[:b.count]
}

// Durations returns the activity's work, with risks, in ticks of its own clock.
func (b *Batch) Durations(activity int32) []Tick {
	b.outcome.durations(activity, b.durations[:b.count])
	return b.durations[:b.count]
}

// Risk returns what the risk with the given index did: a factor of 1 and no delay where it did not
// strike.
func (b *Batch) Risk(risk int) (factors []float64, delays []Tick) {
	r := &b.simulator.draws.risks[risk]
	return r.factors[:b.count], r.delays[:b.count]
}

// WorkEnds returns when the activity's work ends, and its resources go back.
func (b *Batch) WorkEnds(activity int32) []Tick {
	a, ends := &b.simulator.model.Activities[activity], b.workEnds[:b.count]
	var work [sample.Lanes]Tick
	b.outcome.starts(activity, ends)
	b.outcome.durations(activity, work[:b.count])
	for lane, start := range ends {
		ends[lane] = model.After(a.Clock, start, work[lane])
	}
	return ends
}

// Rows holds a batch as the vector engines leave it. An activity's row begins at its index × Width,
// a multiple of 16; lanes past the batch's length hold anything. The rows of finished work, and of
// work of no duration, mean nothing.
type Rows struct {
	Width        int
	Starts, Ends []int32 // of the work, on the axis
	Work         []int32 // durations, in ticks of each activity's clock; nil where they are Ends − Starts
}

// Rows returns the batch's rows. It reports false if the batch has none.
func (b *Batch) Rows() (Rows, bool) {
	switch s := b.simulator; b.outcome {
	case &s.lanes:
		return Rows{Width: s.lanes.job.width, Starts: s.lanes.job.at, Ends: s.lanes.job.until}, true
	case &s.lockstep:
		return s.lockstep.axisRows()
	}
	return Rows{}, false
}
