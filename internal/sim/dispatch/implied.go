package dispatch

import "slices"

// impliedSearch is how many inputs the search for one node's implied inputs may look at. More finds
// more of them, and makes the graph slower to build.
const impliedSearch = 48

// dropImplied removes the inputs that others imply whatever the durations are. Planners draw many:
// a link from A to C says nothing where A is linked to B, and B to C, with lags that add up to as much.
// Only paths within one scale are followed.
func (g *graph) dropImplied() {
	nodes := len(g.conversions)
	first := make([]int32, nodes+1)
	slices.SortStableFunc(g.inputs, func(x, y input) int { return int(x.to - y.to) })
	for _, in := range g.inputs {
		first[in.to+1]++
	}
	for node := range nodes {
		first[node+1] += first[node]
	}
	// direct holds, for the node at hand, one more than the index of its input from each node.
	direct, implied := make([]int32, nodes), make([]bool, len(g.inputs))
	var reached []input // each is the start of a path to the node, with the sum of its lags
	for node := range nodes {
		own := g.inputs[first[node]:first[node+1]]
		if len(own) < 2 {
			continue
		}
		for k, in := range own {
			direct[in.from] = first[node] + int32(k) + 1
		}
		reached = append(reached[:0], own...)
		for at := 0; at < len(reached) && len(reached) < len(own)+impliedSearch; at++ {
			via := reached[at]
			if g.conversions[via.from] != noConversion {
				continue
			}
			further := g.inputs[first[via.from]:first[via.from+1]]
			for _, in := range further[:min(len(further), impliedSearch)] {
				in.lag += via.lag
				if k := direct[in.from] - 1; k >= 0 && in.lag >= g.inputs[k].lag && (in.atEnd || !g.inputs[k].atEnd) {
					implied[k] = true
				}
				reached = append(reached, in)
			}
		}
		for _, in := range own {
			direct[in.from] = 0
		}
	}
	kept := g.inputs[:0]
	for k, in := range g.inputs {
		if !implied[k] {
			kept = append(kept, in)
		}
	}
	g.inputs = kept
}
