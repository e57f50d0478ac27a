package network

import "slices"

// A Network is activities and their links, with no resources.
type Network struct {
	Nodes []Node
	Order []int32 // every activity after its predecessors
	// FreeLeads lets a lead reach before its predecessor's start, as planning tools do.
	FreeLeads bool
}

// A Node is an activity as the passes see it.
type Node struct {
	Release, EarliestFinish Tick
	Clock                   Clock
	In, Out                 []Link // the same links, seen from each end
}

// With returns the network with further links. It reports false if they close a cycle.
func (n *Network) With(links []Link) (*Network, bool) {
	if len(links) == 0 {
		return n, true
	}
	more := &Network{Nodes: slices.Clone(n.Nodes), FreeLeads: n.FreeLeads}
	for _, l := range links {
		from, to := &more.Nodes[l.From], &more.Nodes[l.To]
		from.Out, to.In = append(slices.Clip(from.Out), l), append(slices.Clip(to.In), l)
	}
	more.Order = Sort(len(more.Nodes), func(visit func(from, to int32)) {
		for i := range more.Nodes {
			for _, l := range more.Nodes[i].In {
				visit(l.From, l.To)
			}
		}
	})
	return more, len(more.Order) == len(more.Nodes)
}

// Sort returns the numbers below n, each after its predecessors. Those on or behind a cycle are
// left out. It calls eachLink twice.
func Sort(n int, eachLink func(visit func(from, to int32))) []int32 {
	waits, first := make([]int32, n), make([]int32, n+2)
	eachLink(func(from, to int32) { waits[to]++; first[from+2]++ })
	for i := 2; i < len(first); i++ {
		first[i] += first[i-1]
	}
	next := make([]int32, first[n+1])
	eachLink(func(from, to int32) { next[first[from+1]] = to; first[from+1]++ })

	order := make([]int32, 0, n)
	for i, w := range waits {
		if w == 0 {
			order = append(order, int32(i))
		}
	}
	for at := 0; at < len(order); at++ {
		for _, to := range next[first[order[at]]:first[order[at]+1]] {
			if waits[to]--; waits[to] == 0 {
				order = append(order, to)
			}
		}
	}
	return order
}
