// Package serial is the serial schedule generation scheme: it places activities one by one, in the
// order of a list, each as early as its links and the resources allow. Some list gives an optimal
// schedule for every objective that never gains from a delay, so searches can work on lists alone.
package serial

import (
	"slices"
	"sync"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/network"
)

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

	in, out [][]link
	owner   []int32 // by node: its activity
	scopes  []int32 // by node: the narrowest scope that covers it, + 1; Model.Scopes for finished work
	finish  []int32 // by activity: the node that ends when it finishes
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
	return model.Derived(m, func(*model.Model) *lastNetwork { return &lastNetwork{} }).of(m, holds)
}

// lastNetwork spares the many short tasks of one plan from each building its network.
type lastNetwork struct {
	sync.Mutex
	holds []model.Hold
	net   *Network
}

func (l *lastNetwork) of(m *model.Model, holds []model.Hold) *Network {
	l.Lock()
	defer l.Unlock()
	if !slices.Equal(holds, l.holds) {
		l.holds, l.net = slices.Clone(holds), newNetwork(m, holds)
	}
	return l.net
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

// addNodes numbers the nodes in the same way under any holds, and puts them in order.
func (net *Network) addNodes(holds []model.Hold) {
	m := net.Model
	for i := range int32(len(m.Activities)) {
		scope := m.Activities[i].Project + 1
		if m.Activities[i].Progress == model.Finished {
			scope = int32(m.Scopes())
		}
		net.owner, net.finish, net.scopes = append(net.owner, i), append(net.finish, i), append(net.scopes, scope)
	}
	for k, milestone := range m.Milestones {
		net.scopes[milestone.Activity] = m.MilestoneScope(k) + 1
	}
	for _, i := range m.Order {
		if m.Activities[i].HasFinishLink() {
			net.finish[i] = int32(len(net.owner))
			net.owner, net.scopes = append(net.owner, i), append(net.scopes, net.scopes[i])
		}
	}
	order, _ := m.OrderWith(holds)
	for _, i := range order {
		if net.Order = append(net.Order, i); net.finish[i] != i {
			net.Order = append(net.Order, net.finish[i])
		}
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
		add(net.Model.HoldLink(h))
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
	return network.After(l.clock, end, l.lag)
}

// latest returns the last source time from which the link's lag has passed by the limit.
func (l *link) latest(limit Tick) Tick {
	if l.clock == nil || limit >= Never/2 { // no calendar reaches that far
		return limit - l.lag
	}
	return network.Before(l.clock, limit, l.lag)
}
