package dispatch

// A wiring is the graph of a plan, in the forms that the sweep and the event loop read.
//
// Times are kept in rows: one for the start of each activity, one for the end of its work, and then
// one for each join.
type wiring struct {
	graph
	order []int32 // the nodes that anything depends on or that can vary, each after its inputs
	// A node's terms are first its own row, and then its inputs.
	terms     []term
	firstTerm []int32 // by node, and one more
	// A node's outputs are the indexes in graph.inputs of those that come from it.
	outputs     []int32
	firstOutput []int32 // by node, and one more
	longLags    bool    // whether some lag is too long for 32 bits

	unmet, stack []int32
}

// A term is a row plus a lag. The assembly reads it.
type term struct {
	lag Tick
	row rowID
}

// A rowID is the index of a row times rowUnit, which suits the assembly's scaled addresses.
type rowID uint32

const rowUnit = 32

func (r rowID) index() int { return int(r / rowUnit) }

func (g *graph) rows() int { return int(g.activities) + len(g.conversions) }

// rowOf returns the row of a node's time, or of the end of its work.
func (g *graph) rowOf(node int32, atEnd bool) rowID {
	if atEnd || node >= g.activities {
		node += g.activities
	}
	return rowID(node) * rowUnit
}

func (w *wiring) build(plan *loaded) {
	plan.links.withHolds(&w.graph, plan.holds)
	nodes := len(w.conversions)
	w.firstTerm, w.firstOutput = zeroed(w.firstTerm, nodes+2), zeroed(w.firstOutput, nodes+2)
	w.longLags = false
	for _, in := range w.inputs {
		w.firstTerm[in.to+2]++
		w.firstOutput[in.from+2]++
		w.longLags = w.longLags || max(in.lag, -in.lag) >= longestLag
	}
	w.unmet = append(w.unmet[:0], w.firstTerm[2:]...)
	for i := 2; i < nodes+2; i++ {
		w.firstTerm[i] += w.firstTerm[i-1] + 1
		w.firstOutput[i] += w.firstOutput[i-1]
	}
	w.terms, w.outputs = sized(w.terms, nodes+len(w.inputs)), sized(w.outputs, len(w.inputs))
	for node := range int32(nodes) {
		w.terms[w.firstTerm[node+1]] = term{row: w.rowOf(node, false)}
		w.firstTerm[node+1]++
	}
	for k, in := range w.inputs {
		w.terms[w.firstTerm[in.to+1]], w.outputs[w.firstOutput[in.from+1]] = term{in.lag, w.rowOf(in.from, in.atEnd)}, int32(k)
		w.firstTerm[in.to+1]++
		w.firstOutput[in.from+1]++
	}
	w.sort(plan)
}

func (w *wiring) outputsOf(node int32) []int32 {
	return w.outputs[w.firstOutput[node]:w.firstOutput[node+1]]
}

func (w *wiring) hasInputs(node int32) bool { return w.firstTerm[node+1]-w.firstTerm[node] > 1 }

// idle reports whether the node is finished work that no link touches. Its times are its release.
func (w *wiring) idle(plan *loaded, node int32) bool {
	return node < w.activities && plan.finished[node] && !w.hasInputs(node) && len(w.outputsOf(node)) == 0
}

// sort goes depth first, which stays within a project and so within the caches.
func (w *wiring) sort(plan *loaded) {
	w.order = w.order[:0]
	for root := range int32(len(w.conversions)) {
		if w.hasInputs(root) || w.idle(plan, root) {
			continue
		}
		for w.stack = append(w.stack[:0], root); len(w.stack) > 0; {
			node := w.stack[len(w.stack)-1]
			w.order, w.stack = append(w.order, node), w.stack[:len(w.stack)-1]
			for _, k := range w.outputsOf(node) {
				to := w.inputs[k].to
				if w.unmet[to]--; w.unmet[to] == 0 {
					w.stack = append(w.stack, to)
				}
			}
		}
	}
}
