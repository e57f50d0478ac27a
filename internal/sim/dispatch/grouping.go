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

	fanIn    []int32 // by node: its inputs from nodes in play
	bypassed []span  // by node: its arcs among the bypasses, if it has no vertex
	bypasses []outArc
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

// visitCost is what the kernel's visit to a vertex costs, in arcs.
const visitCost = 3

// layOut gives the events their vertices and arcs. A node that only joins times gets no vertex if it
// is cheaper for each of its inputs to go straight to each of its outputs.
func (g *grouping) layOut(plan *loaded, w *wiring, e *events) {
	e.vertices, e.inPlay, e.arcs, g.roots = zeroed(e.vertices, w.rows()), e.inPlay[:0], e.arcs[:0], g.roots[:0]
	g.bypasses, g.bypassed, g.fanIn = g.bypasses[:0], zeroed(g.bypassed, len(g.roles)), zeroed(g.fanIn, len(g.roles))
	for _, in := range w.inputs {
		g.fanIn[in.to] += int32(flag(g.inPlay(in.from)))
	}
	spare := outArc{to: uint32(w.rows()) * rowBytes} // it only makes a number even; its count never comes to 0
	for _, node := range slices.Backward(w.order) {
		if !g.inPlay(node) {
			continue
		}
		first, works := len(e.arcs), node < w.activities && plan.takesTime[node]
		e.arcs = g.appendArcs(e.arcs, w, node)
		e.arcs = e.arcs[:first+len(withoutWeaker(e.arcs[first:]))]
		own, fanIn := e.arcs[first:], int(g.fanIn[node])
		onlyJoins := !works && w.conversions[node] == noConversion && g.roles[node]&contending == 0
		shortLags := !slices.ContainsFunc(own, func(a outArc) bool { return max(a.lag, -a.lag) >= longestLag/2 })
		if onlyJoins && shortLags && fanIn*len(own) <= fanIn+len(own)+visitCost {
			g.bypasses = append(g.bypasses, own...)
			g.bypassed[node], e.arcs = spanOf(g.bypasses, len(g.bypasses)-len(own), len(g.bypasses)), e.arcs[:first]
			continue
		}
		for _, a := range own {
			e.vertices[a.to/rowBytes].inputs++
		}
		for len(e.arcs) == first || len(e.arcs)%2 != 0 {
			e.arcs = append(e.arcs, spare)
		}
		row := w.rowOf(node, false)
		v := vertex{arcs: spanOf(e.arcs, first, len(e.arcs)), workMask: -uint32(flag(works))}
		if node < w.activities {
			v.table = offsetOf(conversionToAxis(w.starts[node].scale))
		} else {
			v.table, v.converts = offsetOf(w.conversions[node]), w.conversions[node] != noConversion
		}
		if e.vertices[row.index()], e.inPlay = v, append(e.inPlay, row); fanIn == 0 {
			g.roots = append(g.roots, row)
		}
	}
}

// appendArcs appends the node's arcs to the vertices that follow it.
func (g *grouping) appendArcs(arcs []outArc, w *wiring, node int32) []outArc {
	for _, k := range w.outputsOf(node) {
		in := &w.inputs[k]
		if !g.inPlay(in.to) {
			continue
		}
		own := outArc{uint32(w.rowOf(in.to, false).index()) * rowBytes, int32(in.lag), -int32(flag(in.atEnd)), uint32(g.roles[in.to] & contending)}
		if g.bypassed[in.to] == (span{}) {
			arcs = append(arcs, own)
			continue
		}
		for _, onward := range within(g.bypasses, g.bypassed[in.to]) {
			arcs = append(arcs, outArc{onward.to, own.lag + onward.lag, own.work, onward.contends})
		}
	}
	return arcs
}

// rank lists the contending activities by priority.
func (g *grouping) rank(plan *loaded, w *wiring, e *events) {
	e.contenders = e.contenders[:0]
	for _, a := range plan.order {
		if g.roles[a]&contending != 0 {
			v := &e.vertices[a]
			v.tail = (1<<rankBits | uint32(len(e.contenders))) << leafBits
			e.contenders = append(e.contenders, contender{row: uint32(a) * rowBytes, tables: offsetOf(conversionToWork(w.starts[a].clock)), workMask: v.workMask, arcs: v.arcs.from})
		}
	}
}

// withoutWeaker removes, in place, each arc that another to the same vertex is never met before.
// Holds and bypasses make many such. It leaves a long list alone, since its cost is quadratic.
func withoutWeaker(arcs []outArc) []outArc {
	const longest = 32
	if len(arcs) > longest {
		return arcs
	}
	covers := func(a, b outArc) bool { return a.to == b.to && a.lag >= b.lag && a.work <= b.work } // work is −1 or 0
	kept := arcs[:0]
	for _, a := range arcs {
		if !slices.ContainsFunc(kept, func(b outArc) bool { return covers(b, a) }) {
			kept = append(slices.DeleteFunc(kept, func(b outArc) bool { return covers(a, b) }), a)
		}
	}
	return kept
}
