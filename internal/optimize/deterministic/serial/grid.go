package serial

import (
	"slices"
)

// A Grid is a faster way to justify lists of a small, plain network whose mean durations are a few
// slots of a common length. It keeps one word for each slot, and shares the generator's modes,
// levels and releases.
type Grid struct {
	g             *Generator
	slot          Tick
	nodes         []gridNode
	ahead, behind gridLinks
	free          []uint64
	end           []int32 // by node, in slots, and a last entry of 0
	counts        []int32
	last          int32 // the end of the last pass
}

type gridNode struct {
	word              uint64
	duration, release int32
}

// gridLinks has the neighbours of each node: three, padded with the spare node so that no branch
// depends on their number, and then the rest.
type gridLinks struct {
	first [][3]int32
	rest  [][]int32
}

// The limits within which a scan of slots beats a scan of steps.
const (
	mostGridNodes    = 2000
	mostSlotsForNode = 40
)

// NewGrid returns the fast path for the generator, or nil where it has none.
func NewGrid(g *Generator) *Grid {
	n := g.Nodes()
	if !g.plain || g.anyPins || len(g.guards) != 1 || n > mostGridNodes {
		return nil
	}
	var work, release Tick
	for i := range g.Model.Activities {
		longest := Tick(0)
		for k := range g.Model.Activities[i].Modes {
			longest = max(longest, g.Model.Activities[i].Modes[k].Mean)
		}
		work, release = work+longest, max(release, g.Releases[i])
	}
	slot := g.Grain()
	slots := (work+release)/slot + 2
	if slots > mostSlotsForNode*Tick(n) {
		return nil
	}
	return &Grid{
		g: g, slot: slot, nodes: make([]gridNode, n), ahead: padded(g.Before), behind: padded(g.After),
		free: make([]uint64, slots), end: make([]int32, n+1), counts: make([]int32, slots+1), last: int32(slots) - 1,
	}
}

// Grain returns a length that divides every time of every schedule on mean durations.
func (g *Generator) Grain() Tick {
	if g.Model.Clocked {
		return 1
	}
	grain := Tick(0)
	for i := range g.Model.Activities {
		a := &g.Model.Activities[i]
		grain = gcd(gcd(g.Releases[i], a.EarliestFinish), grain)
		for k := range a.Modes {
			grain = gcd(a.Modes[k].Mean, grain)
		}
	}
	for _, links := range g.in {
		for _, l := range links {
			grain = gcd(l.lag, grain)
		}
	}
	return max(1, grain)
}

func padded(neighbours [][]int32) gridLinks {
	spare := int32(len(neighbours))
	links := gridLinks{make([][3]int32, spare), make([][]int32, spare)}
	for v, all := range neighbours {
		links.first[v] = [3]int32{spare, spare, spare}
		links.rest[v] = all[copy(links.first[v][:], all):]
	}
	return links
}

// Refresh reads the generator's modes and releases again.
func (q *Grid) Refresh() {
	for v := range q.nodes {
		node := gridNode{duration: int32(q.g.Durations[v] / q.slot), release: int32(q.g.Releases[v] / q.slot)}
		if needs := q.g.needs[v]; len(needs) > 0 {
			node.word = needs[0].word
		}
		q.nodes[v] = node
	}
	q.g.work += 4 * int64(len(q.nodes))
}

// Justify improves a list by passes in alternate directions, the last of them forward, and leaves
// the schedule in the generator. With an even number of passes the first is backward, and reads the
// list from its end. The list is returned in order of start, and byEnd in order of end.
func (q *Grid) Justify(list, byEnd []int32, passes int) {
	if passes%2 == 0 {
		slices.Reverse(list)
	}
	for ; passes > 1; passes-- {
		q.pass(list, passes%2 == 1)
		q.sort(byEnd, list, 0)
		for at, v := range byEnd {
			list[len(list)-1-at] = v
		}
	}
	q.pass(list, true)
	q.sort(byEnd, list, 0)
	q.sort(q.g.scratch, list, -1)
	copy(list, q.g.scratch)
	for v, node := range q.nodes {
		q.g.Start[v], q.g.End[v] = Tick(q.end[v]-node.duration)*q.slot, Tick(q.end[v])*q.slot
	}
}

// pass places the list from slot 0. A backward pass runs in mirrored time and ignores releases: it
// only serves to order the next one.
func (q *Grid) pass(list []int32, forward bool) {
	free, end, guard := q.free, q.end, q.g.guards[0]
	for t := range free[:q.last] {
		free[t] = q.g.capacity[0]
	}
	links, released := &q.behind, int32(0)
	if forward {
		links, released = &q.ahead, -1
	}
	last, waited := 0, 0
	for _, v := range list {
		node, first := &q.nodes[v], &links.first[v]
		ready := max(node.release&released, end[first[0]], end[first[1]], end[first[2]])
		for _, u := range links.rest[v] {
			ready = max(ready, end[u])
		}
		word, duration := node.word, int(node.duration)
		stop := int(ready) + duration
		for k := stop - 1; k >= stop-duration; k-- {
			if guard&^(free[k]-word) != 0 {
				k += duration + 1 // from the far end, so that one conflict rules out many starts
				stop = k
			}
		}
		held := free[stop-duration : stop]
		for k := range held {
			held[k] -= word
		}
		end[v], last, waited = int32(stop), max(last, stop), waited+stop-int(ready)
	}
	q.last = int32(last)
	q.g.work += int64(14*len(list) + waited)
}

// sort writes the nodes of from into list by rising end or, with a mask of −1, by rising start.
// Ties keep their order.
func (q *Grid) sort(list, from []int32, mask int32) {
	counts := q.counts[:q.last+2]
	clear(counts)
	for v, node := range q.nodes {
		counts[q.end[v]-node.duration&mask+1]++
	}
	sum := int32(0)
	for t, count := range counts {
		sum += count
		counts[t] = sum
	}
	for _, v := range from {
		t := q.end[v] - q.nodes[v].duration&mask
		list[counts[t]] = v
		counts[t]++
	}
}
