// Package trace reads a dispatched replication backwards: why each activity started when it did,
// and how much later it could have.
package trace

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// A Tracer lays out the replications of one plan one at a time.
type Tracer struct {
	run Run
	// A batch is by activity; these copies of a part of it are by replication.
	starts, finishes, durations []model.Tick
}

// A Run is one replication. It is valid only during the call that it is passed to.
type Run struct {
	Lane                        int          // its place in the batch
	Starts, Finishes, Durations []model.Tick // by activity

	model *model.Model
	plan  *model.Plan
	holds [][]model.Link // by the activity held; nil without holds

	ends    []model.Tick // of the work, when resources go back
	byEnd   []int32      // the activities that hold resources, by rising end
	sorted  bool
	marks   []uint8
	touched []int32
	chain   []int32
}

// New returns a tracer for the plan, which must not change while it is in use.
func New(m *model.Model, plan *model.Plan) *Tracer {
	n := len(m.Activities)
	r := Run{model: m, plan: plan, ends: make([]model.Tick, n), marks: make([]uint8, n)}
	for _, i := range plan.Order {
		if len(m.Mode(plan, i).Demands) > 0 {
			r.byEnd = append(r.byEnd, i)
		}
	}
	if len(plan.Holds) > 0 {
		r.holds = make([][]model.Link, n)
		for _, h := range plan.Holds {
			r.holds[h.To] = append(r.holds[h.To], m.HoldLink(h))
		}
	}
	return &Tracer{run: r}
}

// Each visits the replications of a batch of the plan, in order.
func (t *Tracer) Each(b *dispatch.Batch, visit func(*Run)) {
	r, n := &t.run, len(t.run.ends)
	if size := n * b.Len(); len(t.starts) < size {
		t.starts, t.finishes, t.durations = make([]model.Tick, size), make([]model.Tick, size), make([]model.Tick, size)
	}
	for i := range int32(n) {
		starts, finishes, durations := b.Starts(i), b.Finishes(i), b.Durations(i)
		for lane := range b.Len() {
			at := lane*n + int(i)
			t.starts[at], t.finishes[at], t.durations[at] = starts[lane], finishes[lane], durations[lane]
		}
	}
	for r.Lane = 0; r.Lane < b.Len(); r.Lane++ {
		from, to := r.Lane*n, (r.Lane+1)*n
		r.Starts, r.Finishes, r.Durations, r.sorted = t.starts[from:to], t.finishes[from:to], t.durations[from:to], false
		for i := range r.ends {
			_, r.ends[i] = r.model.Activities[i].Work(r.Starts[i], r.Durations[i])
		}
		visit(r)
	}
}

// End returns when the activity's work ends and its resources go back.
func (r *Run) End(i int32) model.Tick { return r.ends[i] }

// Finish returns the last finish in a scope. Finished work passes a delay on, but counts at its
// actual finish.
func (r *Run) Finish(scope int32) (last model.Tick) {
	for _, i := range r.model.Members(scope) {
		if a := &r.model.Activities[i]; a.Progress == model.Finished {
			last = max(last, a.Release)
		} else {
			last = max(last, r.Finishes[i])
		}
	}
	return last
}

// eachLink visits the links and holds into an activity, with the time at which each was met.
func (r *Run) eachLink(i int32, visit func(l *model.Link, due model.Tick)) {
	lists := [2][]model.Link{r.model.Activities[i].In}
	if r.holds != nil {
		lists[1] = r.holds[i]
	}
	for _, links := range lists {
		for k := range links {
			l := &links[k]
			visit(l, l.Due(r.Starts[l.From], r.Finishes[l.From]))
		}
	}
}

// Ready returns when the activity could have started, had its resources been free.
func (r *Run) Ready(i int32) model.Tick {
	ready := r.model.Release(r.plan, i)
	r.eachLink(i, func(l *model.Link, due model.Tick) {
		if !l.Type.ToFinish() {
			ready = max(ready, due)
		}
	})
	return r.firstChance(i, ready)
}

// firstChance is t, or the next working time where the activity needs one.
func (r *Run) firstChance(i int32, t model.Tick) model.Tick {
	if a := &r.model.Activities[i]; a.Clock != nil {
		return a.Clock.Next(t)
	}
	return t
}

// ByEnd returns the activities that hold resources, in the order in which they give them back.
func (r *Run) ByEnd() []int32 {
	if !r.sorted {
		slices.SortFunc(r.byEnd, func(a, b int32) int { return cmp.Or(cmp.Compare(r.ends[a], r.ends[b]), cmp.Compare(a, b)) })
		r.sorted = true
	}
	return r.byEnd
}
