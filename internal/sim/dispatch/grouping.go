package dispatch

import (
	"slices"
	"unsafe"

	"github.com/tstar/tstar/internal/model"
)

// A role says how a node of the graph stands to the resources that can bind.
type role uint8

const (
	contending role = 1 << iota // its start is an event
	delayed                     // it is contending, or follows one that is
	leading                     // it is contending, or leads to one that is
	// ordered marks an activity whose resources are all ample, but whose start can make another ready
	// at once. It starts in its turn, since an activity that comes before it may take what the other needs.
	ordered
)

// grouping sorts the graph's nodes by their roles.
type grouping struct {
	roles       []role
	asked, last []role  // by activity: contending, ordered or 0, for this plan and for the one before
	roots       []rowID // the contending activities that wait for no other
}

// update finds the roles under a plan, and reports whether they or the graph have changed.
func (g *grouping) update(plan *loaded, w *wiring, rewired bool) bool {
	g.asked, g.last = zeroed(g.last, len(plan.needs)), g.asked
	for a := 0; plan.bound && a < len(g.asked); a++ {
		if slices.ContainsFunc(plan.needs[a], plan.binds) {
			g.asked[a] = contending
		} else if len(plan.needs[a]) > 0 && (plan.traits[a].mayBeZero || w.actsAtOnce(plan.model, int32(a))) {
			g.asked[a] = ordered
		}
	}
	if !rewired && slices.Equal(g.asked, g.last) {
		return false
	}
	g.assignRoles(w)
	return true
}

// actsAtOnce reports whether a link from the activity may be met at the moment that it starts.
func (w *wiring) actsAtOnce(m *model.Model, a int32) bool {
	atStart := func(k int32) bool { in := &w.inputs[k]; return in.lag < 0 || in.lag == 0 && !in.atEnd }
	return slices.ContainsFunc(w.outputsOf(a), atStart) ||
		slices.ContainsFunc(m.Activities[a].Out, func(l model.Link) bool { return l.Lag < 0 })
}

func (g *grouping) assignRoles(w *wiring) {
	g.roles = zeroed(g.roles, len(w.conversions))
	for _, node := range slices.Backward(w.order) {
		r := &g.roles[node]
		for _, k := range w.outputsOf(node) {
			*r |= g.roles[w.inputs[k].to] & leading
		}
		if node < w.activities && (g.asked[node] == contending || g.asked[node] == ordered && *r != 0) {
			*r = contending | delayed | leading
		}
	}
	for _, node := range w.order {
		if g.roles[node]&delayed != 0 {
			for _, k := range w.outputsOf(node) {
				g.roles[w.inputs[k].to] |= delayed
			}
		}
	}
}

func (g *grouping) inPlay(node int32) bool { return g.roles[node]&(delayed|leading) == delayed|leading }

func offsetOf(c conversion) uint32 { return uint32(c) * uint32(unsafe.Sizeof(table{})) }

// layOut gives the events their vertices and arcs.
func (g *grouping) layOut(plan *loaded, w *wiring, e *events) {
	e.vertices, e.inPlay, e.arcs, g.roots = zeroed(e.vertices, w.rows()), e.inPlay[:0], e.arcs[:0], g.roots[:0]
	spare := outArc{to: uint32(w.rows()) * rowBytes} // it only makes a number even; its count never comes to 0
	for _, node := range w.order {
		if !g.inPlay(node) {
			continue
		}
		row := w.rowOf(node, false)
		v, first := &e.vertices[row.index()], len(e.arcs)
		if e.inPlay = append(e.inPlay, row); v.inputs == 0 {
			g.roots = append(g.roots, row)
		}
		if node >= w.activities {
			v.table, v.converts = offsetOf(w.conversions[node]), w.conversions[node] != noConversion
		} else {
			v.table, v.workMask = offsetOf(conversionToAxis(w.starts[node].scale)), -uint32(flag(plan.takesTime[node]))
		}
		for _, k := range w.outputsOf(node) {
			if in := &w.inputs[k]; g.inPlay(in.to) {
				to := w.rowOf(in.to, false).index()
				e.arcs = append(e.arcs, outArc{uint32(to) * rowBytes, int32(in.lag), -int32(flag(in.atEnd)), uint32(g.roles[in.to] & contending)})
				e.vertices[to].inputs++
			}
		}
		for len(e.arcs) == first || len(e.arcs)%2 != 0 {
			e.arcs = append(e.arcs, spare)
		}
		v.arcs = spanOf(e.arcs, first, len(e.arcs))
	}
}

// rank lists the contending activities by priority.
func (g *grouping) rank(plan *loaded, w *wiring, e *events) {
	e.contenders = e.contenders[:0]
	for _, a := range plan.order {
		if g.roles[a]&contending != 0 {
			v := &e.vertices[a]
			v.tail = (1<<rankBits | uint32(len(e.contenders))) << leafBits
			e.contenders = append(e.contenders, contender{row: uint32(a) * rowBytes, tables: offsetOf(conversionToWork(w.starts[a].clock)), workMask: v.workMask})
		}
	}
}
