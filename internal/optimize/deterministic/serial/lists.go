package serial

import "slices"

// AllLists returns lists that between them give every schedule that any list gives, or nil if that
// takes more than the limit. Only the order of the nodes that hold resources matters, so the others
// come as early as they can.
func (g *Generator) AllLists(limit int) [][]int32 {
	if limit < 1 || g.Nodes() > 200 {
		return nil
	}
	var lists [][]int32
	listed := make([]bool, g.Nodes())
	eligible := func(v int32) bool {
		return !listed[v] && !slices.ContainsFunc(g.Before[v], func(u int32) bool { return !listed[u] })
	}
	var extend func(list []int32)
	extend = func(list []int32) {
		given := len(list)
		for _, v := range g.Order {
			if (g.isFinish(v) || len(g.needs[v]) == 0) && eligible(v) {
				list, listed[v] = append(list, v), true
			}
		}
		if len(list) == g.Nodes() {
			lists = append(lists, slices.Clone(list))
		}
		for _, v := range g.Order {
			if len(lists) <= limit && eligible(v) {
				listed[v] = true
				extend(append(list, v))
				listed[v] = false
			}
		}
		for _, v := range list[given:] {
			listed[v] = false
		}
	}
	if extend(make([]int32, 0, g.Nodes())); len(lists) > limit {
		return nil
	}
	return lists
}
