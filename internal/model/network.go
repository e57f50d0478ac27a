package model

import (
	"slices"

	"github.com/tstar/tstar/internal/model/network"
)

// Network returns the activities and links in the form that the passes take. The caller must not
// change it.
func (m *Model) Network() *network.Network {
	return Derived(m, func(m *Model) *network.Network {
		n := &network.Network{Nodes: make([]network.Node, len(m.Activities)), Order: m.Order}
		for i := range m.Activities {
			a := &m.Activities[i]
			n.Nodes[i] = network.Node{Release: a.Release, EarliestFinish: a.EarliestFinish, Clock: a.Clock, In: a.In, Out: a.Out}
		}
		return n
	})
}

// NetworkWith returns the network with holds among its links. It reports false if they close a cycle.
func (m *Model) NetworkWith(holds []Hold) (*network.Network, bool) {
	links := make([]Link, len(holds))
	for k, h := range holds {
		links[k] = m.HoldLink(h)
	}
	return m.Network().With(links)
}

// Sorted returns the activities, each after its predecessors and after what it is held for. Those
// on or behind a cycle are left out.
func (m *Model) Sorted(holds []Hold) []int32 {
	return network.Sort(len(m.Activities), func(visit func(from, to int32)) {
		for i := range m.Activities {
			for _, l := range m.Activities[i].In {
				visit(l.From, l.To)
			}
		}
		for _, h := range holds {
			visit(h.From, h.To)
		}
	})
}

// OrderWith returns an order like Model.Order that also keeps the holds. It reports false if they
// close a cycle. The caller must not change the order.
func (m *Model) OrderWith(holds []Hold) ([]int32, bool) {
	if len(holds) == 0 {
		return m.Order, true
	}
	order := m.Sorted(holds)
	return order, len(order) == len(m.Activities)
}

// MeanDurations returns each activity's mean duration in its chosen mode.
func (m *Model) MeanDurations(modes []int32) []Tick {
	durations := make([]Tick, len(modes))
	for i, k := range modes {
		durations[i] = m.Activities[i].Modes[k].Mean
	}
	return durations
}

// CriticalPath returns the early starts and finishes of network.Network.CriticalPath.
func (m *Model) CriticalPath(durations []Tick) (starts, finishes []Tick) {
	path := m.Network().CriticalPath(durations)
	return path.Starts, path.Finishes
}

// LatestTimes returns the latest starts and finishes of network.Network.Latest.
func (m *Model) LatestTimes(durations, due []Tick) (starts, finishes []Tick) {
	latest := m.Network().Latest(durations, due)
	return latest.Starts, latest.Finishes
}

// LatestFinishes returns each activity's latest finish on mean durations, counted back from its
// project's deadline if it has one, else from the portfolio's, else from the end of the critical
// path or the last deadline, whichever is later.
func (m *Model) LatestFinishes(modes []int32) []Tick {
	durations := m.MeanDurations(modes)
	_, early := m.CriticalPath(durations)
	end := slices.Max(early)
	for _, g := range m.Goals {
		end = max(end, g.Deadline)
	}
	starts, finishes := m.LatestTimes(durations, m.DueTimes(m.Goals, end))
	for i := range finishes {
		finishes[i] = min(finishes[i], After(m.Activities[i].Clock, starts[i], durations[i]))
	}
	return finishes
}

// LostLeads is network.Network.LostLeads.
func (m *Model) LostLeads(durations []Tick) []Link { return m.Network().LostLeads(durations) }

// LinkName names a link for people.
func (m *Model) LinkName(l Link) string {
	return m.Activities[l.From].ID + " → " + m.Activities[l.To].ID
}
