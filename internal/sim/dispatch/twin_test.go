package dispatch

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// A twin is one replication of the dispatch rule, written from its definition. It works everything
// out afresh at each step, and shares nothing with the engines.
type twin struct {
	m         *model.Model
	plan      *model.Plan
	delivery  []Tick
	durations []Tick

	in         [][]model.Link
	begun      []bool
	start, end []Tick
}

func followRule(m *model.Model, plan *model.Plan, delivery, durations []Tick) (starts, finishes []Tick) {
	n := len(m.Activities)
	w := &twin{m, plan, delivery, durations, make([][]model.Link, n), make([]bool, n), make([]Tick, n), make([]Tick, n)}
	for i := range w.in {
		w.in[i] = slices.Clone(m.Activities[i].In)
	}
	for _, h := range plan.Holds {
		w.in[h.To] = append(w.in[h.To], m.HoldLink(h))
	}
	for now := Tick(0); slices.Contains(w.begun, false); {
		if a, next := w.choose(now); a < 0 {
			now = next
		} else {
			w.begun[a] = true
			w.start[a], w.end[a] = m.Activities[a].Work(now, durations[a])
		}
	}
	finishes = make([]Tick, n)
	for a := range finishes {
		finishes[a], _ = w.finish(int32(a))
	}
	return w.start, finishes
}

// choose returns the activity to start now, or else −1 and the next time at which anything happens.
func (w *twin) choose(now Tick) (chosen int32, next Tick) {
	chosen, next = -1, never
	free := slices.Clone(w.plan.Levels)
	for _, a := range w.plan.Order {
		if w.begun[a] && w.end[a] > now {
			next = min(next, w.end[a])
			for _, d := range w.m.Mode(w.plan, a).Demands {
				free[d.Resource] -= d.Units
			}
		}
	}
	for _, a := range w.plan.Order {
		if w.begun[a] {
			continue
		}
		switch ready, mode := w.readyAt(a, now), w.m.Mode(w.plan, a); {
		case ready > now:
			next = min(next, ready)
		case len(mode.Demands) == 0:
			return a, now
		case chosen < 0 && mode.Fits(free):
			chosen = a
		}
	}
	return chosen, next
}

func (w *twin) readyAt(a int32, now Tick) Tick {
	ready := max(now, w.m.Release(w.plan, a))
	if w.delivery != nil {
		ready = max(ready, w.delivery[a])
	}
	for _, l := range w.in[a] {
		if !l.Type.ToFinish() {
			due, known := w.due(l)
			if !known {
				return never
			}
			ready = max(ready, due)
		}
	}
	ready, _ = w.m.Activities[a].Work(ready, w.durations[a])
	return ready
}

func (w *twin) due(l model.Link) (due Tick, known bool) {
	source, known := w.start[l.From], w.begun[l.From]
	if !l.Type.FromStart() {
		source, known = w.finish(l.From)
	}
	return max(model.After(l.Clock, source, l.Lag), w.start[l.From]), known
}

func (w *twin) finish(a int32) (finish Tick, settled bool) {
	finish, settled = max(w.end[a], w.m.Activities[a].EarliestFinish), w.begun[a]
	for _, l := range w.in[a] {
		if settled && l.Type.ToFinish() {
			due, known := w.due(l)
			finish, settled = max(finish, due), known
		}
	}
	return finish, settled
}
