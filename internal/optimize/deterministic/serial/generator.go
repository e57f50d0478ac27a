package serial

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// A Generator holds one schedule and rebuilds it. It is for one goroutine.
//
// Work of no duration holds no resource here.
type Generator struct {
	*Network
	// Durations and Releases are by activity. They are the caller's to change between passes.
	Durations, Releases []Tick
	// Start and End are the times of each node's work.
	Start, End []Tick

	packing
	modes     []int32
	needs     [][]need // by activity
	clocks    []model.Clock
	capacity  []uint64 // by bank
	timelines []timeline
	sorter    sorter
	scratch   []int32
	work      int64
}

// nodeWork is the cost of placing a node, beside the steps of the timelines that it visits.
const nodeWork = 45

// NewGenerator returns a generator for any levels from lowest to highest, set to the highest. It
// has the portfolio's own releases, and needs SetModes before its first pass.
func NewGenerator(net *Network, lowest, highest []model.Units) *Generator {
	n, nodes := len(net.finish), net.Nodes()
	g := &Generator{
		Network: net, packing: newPacking(net.Model, lowest, highest),
		Durations: make([]Tick, n), Releases: make([]Tick, n), Start: make([]Tick, nodes), End: make([]Tick, nodes),
		modes: slices.Repeat([]int32{-1}, n), needs: make([][]need, n), clocks: make([]model.Clock, n),
		scratch: make([]int32, nodes),
	}
	room := make([]need, n)
	for i := range n {
		a := &net.Model.Activities[i]
		g.Releases[i], g.clocks[i], g.needs[i] = a.Release, a.Clock, room[i:i:i+1]
	}
	g.capacity, g.timelines = make([]uint64, len(g.guards)), make([]timeline, len(g.guards))
	for b, guard := range g.guards {
		g.timelines[b].guard = guard
	}
	g.SetLevels(highest)
	g.work += 2 * nodeWork * int64(nodes)
	return g
}

// ForPlan returns a generator with the levels, modes, releases and holds of a plan.
func ForPlan(m *model.Model, plan *model.Plan) *Generator {
	g := NewGenerator(NetworkOf(m, plan.Holds), plan.Levels, plan.Levels)
	g.SetModes(plan.Modes)
	g.SetReleases(plan)
	return g
}

// SetLevels sets the level of each resource.
func (g *Generator) SetLevels(levels []model.Units) { g.capacities(levels, g.capacity) }

// SetModes sets each activity's mode, which must fit the levels, and reports whether any changed.
// An activity whose mode changes takes that mode's mean duration.
func (g *Generator) SetModes(modes []int32) (changed bool) {
	for i, k := range modes {
		if g.modes[i] != k {
			mode := &g.Model.Activities[i].Modes[k]
			g.modes[i], g.Durations[i], g.needs[i] = k, mode.Mean, g.packing.needs(mode.Demands, g.needs[i])
			g.work += nodeWork / 3
			changed = true
		}
	}
	return changed
}

// Work returns the work done so far. Its unit takes about two nanoseconds.
func (g *Generator) Work() int64 {
	work := g.work
	for b := range g.timelines {
		work += g.timelines[b].visited
	}
	return work
}

// Finish returns when an activity finishes: its work is done and its FF and SF links are met.
func (g *Generator) Finish(activity int) Tick { return g.End[g.finish[activity]] }

// SetHolds replaces the holds. A list must keep the new ones before it is placed.
func (g *Generator) SetHolds(holds []model.Hold) {
	g.Network = NetworkOf(g.Model, holds)
	g.work += 4 * nodeWork * int64(g.Nodes())
}

// SetReleases takes the releases of the portfolio and of the plan.
func (g *Generator) SetReleases(plan *model.Plan) {
	for i := range g.Releases {
		g.Releases[i] = g.Model.Release(plan, int32(i))
	}
}

func (g *Generator) clearTimelines() {
	for b := range g.timelines {
		g.timelines[b].reset(g.capacity[b])
	}
	g.work += g.PassWork()
}

// PassWork returns the least work of one pass, forward or backward.
func (g *Generator) PassWork() int64 {
	if g.Model.Clocked {
		return 3 * nodeWork * int64(g.Nodes())
	}
	return nodeWork * int64(g.Nodes())
}

// Forward places the nodes in the order of the list, which has each after its predecessors. Where
// the list is a feasible schedule in order of start, nothing starts later than it did there.
func (g *Generator) Forward(list []int32) {
	g.clearTimelines()
	if g.anyPins {
		for _, v := range list {
			if g.pinned[v] {
				g.place(v)
			}
		}
	}
	for _, v := range list {
		if !g.pinned[v] {
			g.place(v)
		}
	}
}

// Adopt takes over a feasible schedule from its starts, by activity.
func (g *Generator) Adopt(starts []Tick) {
	for _, v := range g.Order {
		if g.isFinish(v) {
			g.settle(v)
		} else {
			g.Start[v], g.End[v] = g.span(v, starts[v])
		}
	}
	g.work += nodeWork / 4 * int64(g.Nodes())
}

// Unhindered builds the schedule that ignores the resources.
func (g *Generator) Unhindered() {
	for _, v := range g.Order {
		if g.isFinish(v) {
			g.settle(v)
		} else {
			g.Start[v], g.End[v] = g.span(v, g.Ready(v))
		}
	}
	g.work += nodeWork / 4 * int64(g.Nodes())
}

// Ready returns when the activity's release and links let it start.
func (g *Generator) Ready(activity int32) Tick {
	t := g.Releases[activity]
	if g.plain {
		for _, u := range g.Before[activity] {
			t = max(t, g.End[u])
		}
		return t
	}
	links := g.in[activity]
	for k := range links {
		l := &links[k]
		t = max(t, g.Start[l.from], l.due(g.Start[l.from], g.End[l.from]))
	}
	return t
}

// settle times a finish node.
func (g *Generator) settle(v int32) {
	settled, finish := Tick(0), g.Model.Activities[g.owner[v]].EarliestFinish
	links := g.in[v]
	for k := range links {
		l := &links[k]
		settled = max(settled, g.Start[l.from])
		finish = max(finish, g.Start[g.owner[l.from]], l.due(g.Start[l.from], g.End[l.from]))
	}
	g.Start[v], g.End[v] = settled, finish
}

// span returns the times of an activity's work, if it may start at t.
func (g *Generator) span(activity int32, t Tick) (start, end Tick) {
	if g.clocks[activity] == nil {
		return t, t + g.Durations[activity]
	}
	return g.Model.Activities[activity].Work(t, g.Durations[activity])
}

func (g *Generator) place(v int32) {
	if g.isFinish(v) {
		g.settle(v)
		return
	}
	start, end := g.span(v, g.Ready(v))
	if duration, needs := g.Durations[v], g.needs[v]; duration > 0 {
		for k, agreed := 0, 0; agreed < len(needs); k++ {
			if k == len(needs) {
				k = 0
			}
			agreed++
			if t := g.timelines[needs[k].bank].fit(start, end, duration, needs[k].word); t > start {
				if start, end = g.span(v, t); end == t+duration {
					agreed = 1
				} else {
					agreed = 0
				}
			}
		}
		g.take(v, start, end)
	}
	g.Start[v], g.End[v] = start, end
}

func (g *Generator) take(activity int32, start, end Tick) {
	for _, n := range g.needs[activity] {
		l := &g.timelines[n.bank]
		if k := l.take(start, end, n.word); !g.pinned[activity] {
			l.frontier = max(l.frontier, k)
		}
	}
}

// ByStart writes the list that has the nodes in order of start.
func (g *Generator) ByStart(list []int32) { g.sorter.sort(list, g.Order, g.Start) }

// ByKey writes the list that has the nodes in order of their keys, after lowering each key to the
// least of its successors'.
func (g *Generator) ByKey(list []int32, keys []Tick) {
	for _, v := range slices.Backward(g.Order) {
		for _, w := range g.After[v] {
			keys[v] = min(keys[v], keys[w])
		}
	}
	g.sorter.sort(list, g.Order, keys)
	g.work += nodeWork / 2 * int64(g.Nodes())
}
