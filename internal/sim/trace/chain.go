package trace

import (
	"slices"
	"sort"

	"github.com/tstar/tstar/internal/model"
)

// eachBlocker visits the activities whose end let a waiting activity start: those that gave back a
// resource that it needs, at the moment of its start or in the break before.
func (r *Run) eachBlocker(i int32, visit func(blocker, resource int32)) {
	if r.Starts[i] <= r.Ready(i) {
		return
	}
	byEnd, mode := r.ByEnd(), r.model.Mode(r.plan, i)
	at := sort.Search(len(byEnd), func(k int) bool { return r.ends[byEnd[k]] > r.Starts[i] })
	for _, other := range slices.Backward(byEnd[:at]) {
		if r.firstChance(i, r.ends[other]) < r.Starts[i] {
			return
		}
		if r.Durations[other] == 0 {
			continue
		}
		for _, d := range r.model.Mode(r.plan, other).Demands {
			if mode.Demand(d.Resource) > 0 && r.plan.Levels[d.Resource] < r.model.Resources[d.Resource].Ample {
				visit(other, d.Resource)
				break
			}
		}
	}
}

// Blocker returns an activity whose resources the given one waited for, or −1 if it did not wait.
func (r *Run) Blocker(i int32) int32 {
	found := int32(-1)
	r.eachBlocker(i, func(blocker, _ int32) { found = blocker })
	return found
}

// The points of an activity that a chain can pass through.
const (
	atStart uint8 = 1 << iota
	atFinish
)

// Chain returns the critical activities of a scope: those joined to its
// last finish by links with no slack and by waits for resources. Where there is a tie, both sides
// are critical. The list is valid until the next call.
func (r *Run) Chain(scope int32) []int32 {
	for _, i := range r.chain {
		r.marks[i] = 0
	}
	r.chain, r.touched = r.chain[:0], r.touched[:0]
	last := r.Finish(scope)
	for _, i := range r.model.Members(scope) {
		if r.Finishes[i] == last && r.model.Activities[i].Progress != model.Finished {
			r.reach(i, atFinish)
		}
	}
	for len(r.touched) > 0 {
		top := r.touched[len(r.touched)-1]
		r.touched = r.touched[:len(r.touched)-1]
		r.follow(top>>2, uint8(top&3))
	}
	return r.chain
}

func (r *Run) reach(i int32, point uint8) {
	if r.marks[i]&point != 0 || r.model.Activities[i].Progress == model.Finished && r.Finishes[i] == 0 {
		return
	}
	if r.marks[i] == 0 {
		r.chain = append(r.chain, i)
	}
	r.marks[i] |= point
	r.touched = append(r.touched, i<<2|int32(point))
}

// follow reaches whatever set the time of one point.
func (r *Run) follow(i int32, point uint8) {
	r.eachLink(i, func(l *model.Link, due model.Tick) {
		binds := point == atFinish && l.Type.ToFinish() && due == r.Finishes[i] ||
			point == atStart && !l.Type.ToFinish() && r.firstChance(i, due) == r.Starts[i]
		switch {
		case !binds:
		case l.Type.FromStart():
			r.reach(l.From, atStart)
		default:
			r.reach(l.From, atFinish)
		}
	})
	if point == atStart {
		r.eachBlocker(i, func(blocker, _ int32) { r.reach(blocker, atStart) })
	} else if r.Finishes[i] == r.ends[i] {
		r.reach(i, atStart)
	}
}
