package serial

import (
	"slices"

	"github.com/tstar/tstar/internal/model/network"
)

// Limits say how far Backward may move things. What is past its limit already stays where it is.
type Limits struct {
	// finishBy is indexed like Network.scopes. Deadlines.Limits sets it.
	finishBy []Tick
	// StartBy is by activity; nil for none. It is needed where a finish has no limit.
	StartBy []Tick
}

// Backward moves every activity of a feasible schedule as late as the limits allow, the last to end
// first. The schedule stays feasible at each step: what has moved ends no earlier than what is
// still to move, so it takes nothing from that one's old place. Afterwards a finish node holds its
// latest times, not its actual ones.
//
// Forward on the new order of starts then completes a double justification, which closes gaps and
// keeps the limits.
func (g *Generator) Backward(limits Limits) {
	g.clearTimelines() // they now run in negated time, so that they still grow at the end
	g.sorter.sort(g.scratch, g.Order, g.End)
	if g.anyPins {
		for _, v := range slices.Backward(g.scratch) {
			if g.pinned[v] && !g.isFinish(v) && g.Durations[v] > 0 {
				g.take(v, -g.End[v], -g.Start[v])
			}
		}
	}
	for _, v := range slices.Backward(g.scratch) {
		if g.pinned[v] {
			continue
		}
		startBy, endBy := g.latest(v, limits)
		if g.isFinish(v) {
			g.Start[v], g.End[v] = max(g.Start[v], min(startBy, endBy)), max(g.End[v], endBy)
		} else {
			g.delay(v, startBy, endBy)
		}
	}
}

// Keeps reports whether every finish of the schedule is within its limit.
func (g *Generator) Keeps(limits Limits) bool {
	for v, end := range g.End {
		if end > limits.finishBy[g.scopes[v]] {
			return false
		}
	}
	return true
}

// Justify slides the schedule to the limits and back, and writes the list that gives it.
func (g *Generator) Justify(limits Limits, list []int32) {
	g.Backward(limits)
	g.ByStart(list)
	g.Forward(list)
}

// Latest builds the latest schedule within the limits that ignores resources and releases.
func (g *Generator) Latest(limits Limits) {
	for _, v := range slices.Backward(g.Order) {
		startBy, endBy := g.latest(v, limits)
		if g.isFinish(v) {
			g.Start[v], g.End[v] = min(startBy, endBy), endBy
		} else {
			g.Start[v], g.End[v] = g.latestSpan(v, startBy, endBy)
		}
	}
	g.work += nodeWork / 4 * int64(g.Nodes())
}

// latest returns by when a node must start and end, for its limits and its successors' times.
func (g *Generator) latest(v int32, limits Limits) (startBy, endBy Tick) {
	startBy, endBy = Never, limits.finishBy[g.scopes[v]]
	if limits.StartBy != nil && !g.isFinish(v) {
		startBy = limits.StartBy[v]
	}
	if g.plain {
		for _, w := range g.After[v] {
			endBy = min(endBy, g.Start[w])
		}
		return startBy, endBy
	}
	links := g.out[v]
	for k := range links {
		l := &links[k]
		limit := g.Start[l.to]
		startBy = min(startBy, limit)
		if g.isFinish(l.to) {
			limit = g.End[l.to]
		}
		if l.fromStart {
			startBy = min(startBy, l.latest(limit))
		} else {
			endBy = min(endBy, l.latest(limit))
		}
	}
	return startBy, endBy
}

// latestSpan returns the latest times of an activity's work within both limits.
func (g *Generator) latestSpan(activity int32, startBy, endBy Tick) (start, end Tick) {
	clock, duration := g.clocks[activity], g.Durations[activity]
	if clock == nil {
		start = min(startBy, endBy-duration)
		return start, start + duration
	}
	if endBy < Never/2 {
		start = network.LatestStart(clock, startBy, endBy, duration)
	} else { // no calendar reaches that far
		start = network.LatestStart(clock, startBy, startBy, 0)
	}
	return start, clock.Add(start, duration)
}

func (g *Generator) delay(v int32, startBy, endBy Tick) {
	start, end := g.latestSpan(v, startBy, endBy)
	duration, needs := g.Durations[v], g.needs[v]
	if duration == 0 {
		needs = nil
	}
	for k, agreed := 0, 0; agreed < len(needs) && start > g.Start[v]; k++ {
		if k == len(needs) {
			k = 0
		}
		agreed++
		if t := -g.timelines[needs[k].bank].fit(-end, -start, duration, needs[k].word); t < end {
			if start, end = g.latestSpan(v, start, t); start == t-duration {
				agreed = 1
			} else {
				agreed = 0
			}
		}
	}
	if start > g.Start[v] {
		g.Start[v], g.End[v] = start, end
	}
	if duration > 0 {
		g.take(v, -g.End[v], -g.Start[v])
	}
}
