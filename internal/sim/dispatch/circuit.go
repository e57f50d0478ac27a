package dispatch

import (
	"unsafe"

	"github.com/tstar/tstar/internal/model"
)

// A circuit is a plan's network in the form that lanes run: all its links govern starts, and no
// node has more than mostInputs of them. Its nodes are the activities, and then joints, which take
// no time and need no resource. A joint stands for the finish of an activity with FF or SF links,
// or gathers some of the links into a node that has too many.
type circuit struct {
	// usable is false where a lead counts back from a finish that FF or SF links hold. Such a link
	// takes effect when the finish is settled, and a joint knows only when it happens.
	usable bool

	nodes     []node
	followers []nodeID // the ends of FS links with no lag
	wires     []wire   // all other links
	inputs    []int32  // by node: its number of links
	wired     []bool   // by node: whether any of those is a wire
	hasty     []bool   // by node: whether a link from it can be met as it starts
	finishOf  []int32  // by activity: the node whose end is its finish

	arcs       []arc
	linkBuffer []model.Link
	gatherers  []int32 // by node: where its next link goes
	pending    []int32 // by node: how many links are yet to be placed
}

const (
	mostInputs = 31
	// longestLag leaves room to add a lag to a duration in 32 bits.
	longestLag = 1 << 29
)

// A nodeID is a node's offset in bytes, which is what the assembly indexes by.
type nodeID uint32

const nodeBytes = 32

func idOf(index int32) nodeID { return nodeID(index) * nodeBytes }
func (id nodeID) index() int  { return int(id / nodeBytes) }

// A node is read and written by the assembly. Its spans are in bytes.
type node struct {
	followers, wires span
	// demands holds the packed demands where all resources fit in two words. Otherwise it is the
	// span of the node's shares.
	demands [2]uint32
	begun   uint32 // in how many lanes it has started
	running bool   // whether it is in the running list
	timed   bool   // whether it can become ready at a time when no work ends
	instant bool   // whether its start can make anything ready, or give anything back, at once
}

// The assembly relies on the size of a node.
var _ [nodeBytes]byte = [unsafe.Sizeof(node{})]byte{}

type span struct{ from, to uint32 }

func spanOf[T any](all []T, from, to int) span {
	size := int(unsafe.Sizeof(all[0]))
	return span{uint32(from * size), uint32(to * size)}
}

func within[T any](all []T, s span) []T {
	size := uint32(unsafe.Sizeof(all[0]))
	return all[s.from/size : s.to/size]
}

// A wire is met max(0, duration&work + lag) after the start of its source.
type wire struct {
	to        nodeID
	work, lag int32
}

type arc struct {
	from, to  int32
	fromStart bool
	lag       int32
}

func (a arc) plain() bool { return !a.fromStart && a.lag == 0 }

func (c *circuit) build(plan *loaded) {
	c.usable, c.arcs = true, c.arcs[:0]
	count := c.addFinishJoints(plan.model)
	c.linkBuffer = plan.eachSource(c.linkBuffer, func(a int32, out []model.Link) {
		for k := range out {
			l := &out[k]
			next := arc{a, l.To, l.Type.FromStart(), int32(l.Lag)}
			if !next.fromStart {
				next.from = c.finishOf[a]
			}
			if l.Type.ToFinish() {
				next.to = c.finishOf[l.To]
			}
			c.usable = c.usable && max(l.Lag, -l.Lag) < longestLag && (next.from == a || l.Lag >= 0)
			c.arcs = append(c.arcs, next)
		}
	})
	c.limitInputs(count)
	c.layOut()
}

// addFinishJoints returns the number of nodes.
func (c *circuit) addFinishJoints(m *model.Model) int {
	count := len(m.Activities)
	if c.finishOf == nil {
		for i := range m.Activities {
			if c.finishOf = append(c.finishOf, int32(i)); m.Activities[i].HasFinishLink() {
				c.finishOf[i] = int32(count)
				count++
			}
		}
	}
	for a, finish := range c.finishOf {
		if int(finish) != a {
			c.arcs = append(c.arcs, arc{from: int32(a), to: finish})
		}
	}
	return len(m.Activities) + len(c.arcs)
}

// limitInputs counts each node's links, and leads the excess through a chain of joints.
func (c *circuit) limitInputs(count int) {
	c.inputs, c.pending, c.gatherers = zeroed(c.inputs, count), zeroed(c.pending, count), sized(c.gatherers, count)
	for i := range c.gatherers {
		c.gatherers[i] = int32(i)
	}
	for _, a := range c.arcs {
		c.pending[a.to]++
	}
	for k := range len(c.arcs) {
		target := c.arcs[k].to
		to := c.gatherers[target]
		if c.inputs[to] == mostInputs-1 && c.pending[target] > 1 {
			joint := int32(len(c.inputs))
			c.inputs[to]++
			c.inputs, c.arcs = append(c.inputs, 0), append(c.arcs, arc{from: joint, to: to})
			to, c.gatherers[target] = joint, joint
		}
		c.arcs[k].to = to
		c.inputs[to]++
		c.pending[target]--
	}
}

// layOut groups the arcs by their sources.
func (c *circuit) layOut() {
	count := len(c.inputs)
	c.nodes, c.wired, c.hasty = zeroed(c.nodes, count), zeroed(c.wired, count), zeroed(c.hasty, count)
	for _, a := range c.arcs {
		if n := &c.nodes[a.from]; a.plain() {
			n.followers.to++
		} else {
			n.wires.to++
		}
	}
	var followers, wires int
	for i := range c.nodes {
		n := &c.nodes[i]
		moreFollowers, moreWires := int(n.followers.to), int(n.wires.to)
		n.followers, n.wires = spanOf(c.followers, followers, followers), spanOf(c.wires, wires, wires)
		followers, wires = followers+moreFollowers, wires+moreWires
	}
	c.followers, c.wires = sized(c.followers, followers), sized(c.wires, wires)
	for _, a := range c.arcs {
		n := &c.nodes[a.from]
		if a.plain() {
			extend(c.followers, &n.followers, idOf(a.to))
			continue
		}
		extend(c.wires, &n.wires, wire{idOf(a.to), int32(flag(a.fromStart)) - 1, a.lag})
		c.wired[a.to] = true
		c.hasty[a.from] = c.hasty[a.from] || a.lag <= 0
	}
}

func extend[T any](all []T, s *span, item T) {
	size := uint32(unsafe.Sizeof(item))
	all[s.to/size] = item
	s.to += size
}

// meet counts off the links that leave a node, and appends the nodes that then have none unmet.
func (c *circuit) meet(from nodeID, unmet []int32, freed []nodeID) []nodeID {
	n := &c.nodes[from.index()]
	for _, to := range within(c.followers, n.followers) {
		if unmet[to.index()]--; unmet[to.index()] == 0 {
			freed = append(freed, to)
		}
	}
	for _, w := range within(c.wires, n.wires) {
		if unmet[w.to.index()]--; unmet[w.to.index()] == 0 {
			freed = append(freed, w.to)
		}
	}
	return freed
}
