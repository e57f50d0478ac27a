// Package serial is the serial schedule generation scheme: it places activities one by one, in the
// order of a list, each as early as its links and the resources allow. Some list gives an optimal
// schedule for every objective that never gains from a delay, so searches can work on lists alone.
package serial

import "github.com/tstar/tstar/internal/model"

// Tick is the model's unit of time.
type Tick = model.Tick

// Never lies beyond every time of a schedule, and leaves room to add to it.
const Never Tick = 1 << 61

// A Network is the graph of a portfolio and a plan's holds. It is immutable.
//
// Node i is the work of activity i. An activity with an FF or SF link has a further node for its
// finish, which takes those links, so that a list may place its work before that of the
// predecessor. A finish node "starts" when its time is settled and "ends" at the finish.
type Network struct {
	Model *model.Model
	// Order has every node after its predecessors.
	Order []int32
	// Before and After are each node's direct predecessors and successors.
	Before, After [][]int32

	in, out  [][]link
	owner    []int32 // by node: its activity
	projects []int32 // by node: its project + 1
	finish   []int32 // by activity: the node that ends when it finishes
	// pinned marks work under way or finished that waits for nothing unstarted. It is placed
	// before all else, and never moved to make room.
	pinned  []bool
	anyPins bool
	plain   bool // every link is FS with no lag, and nothing has a clock
}

type link struct {
	from, to  int32
	fromStart bool
	lag       Tick
	clock     model.Clock
}

// NetworkOf returns the network of a model and of holds that close no cycle.
func NetworkOf(m *model.Model, holds []model.Hold) *Network {
	if len(holds) == 0 {
		return model.Derived(m, func(m *model.Model) *Network { return newNetwork(m, nil) })
	}
	return newNetwork(m, holds)
}

func newNetwork(m *model.Model, holds []model.Hold) *Network {
	net := &Network{Model: m, plain: !m.Clocked}
	net.addNodes(holds)
	links := net.links(holds)
	nodes := len(net.owner)
	from, to := func(l link) int32 { return l.from }, func(l link) int32 { return l.to }
	same := func(l link) link { return l }
	net.in, net.out = group(links, nodes, to, same), group(links, nodes, from, same)
	net.Before, net.After = group(links, nodes, to, from), group(links, nodes, from, to)
	for _, l := range links {
		net.plain = net.plain && !l.fromStart && l.lag == 0 && !net.isFinish(l.to)
	}
	net.pinned = make([]bool, nodes)
	for _, v := range net.Order {
		pinned := m.Activities[net.owner[v]].Progress != model.NotStarted
		for _, u := range net.Before[v] {
			pinned = pinned && net.pinned[u]
		}
		net.pinned[v], net.anyPins = pinned, net.anyPins || pinned
	}
	return net
}

func (net *Network) addNodes(holds []model.Hold) {
	m := net.Model
	net.finish = make([]int32, len(m.Activities))
	for i := range m.Activities {
		net.owner = append(net.owner, int32(i))
	}
	order, _ := m.OrderWith(holds)
	for _, i := range order {
		net.finish[i] = i
		net.Order = append(net.Order, i)
		if m.Activities[i].HasFinishLink() {
			net.finish[i] = int32(len(net.owner))
			net.owner = append(net.owner, i)
			net.Order = append(net.Order, net.finish[i])
		}
	}
	for _, i := range net.owner {
		net.projects = append(net.projects, m.Activities[i].Project+1)
	}
}

func (net *Network) links(holds []model.Hold) []link {
	var links []link
	add := func(l model.Link) {
		joined := link{l.From, l.To, l.Type.FromStart(), l.Lag, l.Clock}
		if !joined.fromStart {
			joined.from = net.finish[l.From]
		}
		if l.Type.ToFinish() {
			joined.to = net.finish[l.To]
		}
		links = append(links, joined)
	}
	for i := range net.Model.Activities {
		for _, l := range net.Model.Activities[i].In {
			add(l)
		}
		if net.finish[i] != int32(i) {
			links = append(links, link{from: int32(i), to: net.finish[i]})
		}
	}
	for _, h := range holds {
		add(model.Link{From: h.From, To: h.To, Type: h.Type})
	}
	return links
}

// group returns a value of each link, listed by node, on one backing array.
func group[V any](links []link, nodes int, node func(link) int32, value func(link) V) [][]V {
	counts := make([]int, nodes)
	for _, l := range links {
		counts[node(l)]++
	}
	groups, room := make([][]V, nodes), make([]V, len(links))
	for v, count := range counts {
		groups[v], room = room[:0:count], room[count:]
	}
	for _, l := range links {
		groups[node(l)] = append(groups[node(l)], value(l))
	}
	return groups
}

// Nodes returns the length of a list.
func (net *Network) Nodes() int { return len(net.owner) }

// Owner returns the activity of a node.
func (net *Network) Owner(node int32) int32 { return net.owner[node] }

// HasFinishLinks reports whether any link is FF or SF.
func (net *Network) HasFinishLinks() bool { return len(net.owner) > len(net.finish) }

func (net *Network) isFinish(node int32) bool { return int(node) >= len(net.finish) }

// due returns when the link's lag has passed, given the times of its source.
func (l *link) due(start, end Tick) Tick {
	if l.fromStart {
		end = start
	}
	return model.After(l.clock, end, l.lag)
}

// latest returns the last source time from which the link's lag has passed by the limit.
func (l *link) latest(limit Tick) Tick {
	if l.clock == nil || limit >= Never/2 {
		return limit - l.lag
	}
	t := l.clock.Add(limit, -l.lag)
	if l.clock.Add(t, l.lag) > limit { // a lead that counts back to a break
		t--
	}
	return t
}
