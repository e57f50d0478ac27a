package validate

import (
	"fmt"
	"slices"
	"strings"
)

// mostPrinted bounds the activities that the message about one cycle names.
const mostPrinted = 50

// predecessors returns the network with activities first and then one node for each event, so that
// it has no more edges than the input has links and arrows.
func (c *checker) predecessors() (before [][]int32, events []string) {
	activities := c.p.GetActivities()
	before = make([][]int32, len(activities))
	eventNode := map[string]int32{}
	for i, a := range activities {
		if event := a.GetToEvent(); event != "" {
			if _, ok := eventNode[event]; !ok {
				eventNode[event] = int32(len(before))
				before, events = append(before, nil), append(events, event)
			}
			before[eventNode[event]] = append(before[eventNode[event]], int32(i))
		}
	}
	var edges []int32
	for i, a := range activities {
		first := len(edges)
		for _, l := range a.GetPredecessors() {
			if from, ok := c.activities.byID[l.GetId()]; ok {
				edges = append(edges, from)
			}
		}
		if node, ok := eventNode[a.GetFromEvent()]; ok {
			edges = append(edges, node)
		}
		before[i] = edges[first:]
	}
	return before, events
}

// checkCycles reports cycles that share no activity, at least one if there is any, by a depth-first
// search along predecessors.
func (c *checker) checkCycles() {
	const unseen, done = 0, -1
	before, events := c.predecessors()
	depth := make([]int32, len(before)) // from 1, for the nodes on the path
	var path []int32
	for root := range before {
		if depth[root] != unseen {
			continue
		}
		path, depth[root] = append(path, int32(root)), 1
		reported := 0 // the path up to this depth touches a cycle already reported
		for len(path) > 0 {
			node := path[len(path)-1]
			if len(before[node]) == 0 {
				path, depth[node] = path[:len(path)-1], done
				reported = min(reported, len(path))
				continue
			}
			next := before[node][0]
			before[node] = before[node][1:]
			if depth[next] == unseen {
				path = append(path, next)
				depth[next] = int32(len(path))
			} else if int(depth[next]) > reported {
				c.reportCycle(slices.Clone(path[depth[next]-1:]), events)
				reported = len(path)
			}
		}
	}
}

// reportCycle prints a cycle, given against the links' direction, from its first activity in the file.
func (c *checker) reportCycle(cycle []int32, events []string) {
	activities := c.p.GetActivities()
	slices.Reverse(cycle)
	first := slices.Index(cycle, slices.Min(cycle))
	cycle = slices.Concat(cycle[first:], cycle[:first])
	var names []string
	for _, node := range cycle[:min(len(cycle), mostPrinted)] {
		if int(node) < len(activities) {
			names = append(names, activities[node].GetId())
		} else {
			names = append(names, "(event "+events[int(node)-len(activities)]+")")
		}
	}
	if len(cycle) > mostPrinted {
		names = append(names, fmt.Sprintf("(%d more)", len(cycle)-mostPrinted))
	}
	c.add(at("activities", int(cycle[0]), names[0]), "the links form a cycle: %s -> %s", strings.Join(names, " -> "), names[0])
}
