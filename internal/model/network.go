package model

import (
	"cmp"
	"slices"
)

// Sorted returns the activities, each after its predecessors and after what it is held for. Those
// on or behind a cycle are left out.
func (m *Model) Sorted(holds []Hold) []int32 {
	n := len(m.Activities)
	waits, first := make([]int32, n), make([]int32, n+2)
	each := func(visit func(from, to int32)) {
		for i := range m.Activities {
			for _, l := range m.Activities[i].In {
				visit(l.From, l.To)
			}
		}
		for _, h := range holds {
			visit(h.From, h.To)
		}
	}
	each(func(from, to int32) { waits[to]++; first[from+2]++ })
	for i := 2; i < len(first); i++ {
		first[i] += first[i-1]
	}
	next := make([]int32, first[n+1])
	each(func(from, to int32) { next[first[from+1]] = to; first[from+1]++ })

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

// CriticalPath returns the early starts and finishes with no regard to resources. As in planning
// tools, and unlike dispatch, an FF or SF link moves the whole activity.
func (m *Model) CriticalPath(durations []Tick) (starts, finishes []Tick) {
	starts, finishes = make([]Tick, len(durations)), make([]Tick, len(durations))
	for _, i := range m.Order {
		a := &m.Activities[i]
		start, finish := a.Release, Tick(0)
		for k := range a.In {
			l := &a.In[k]
			if due := l.Due(starts[l.From], finishes[l.From]); l.Type.ToFinish() {
				finish = max(finish, due)
			} else {
				start = max(start, due)
			}
		}
		if finish > start {
			start = max(start, After(a.Clock, finish, -durations[i]))
		}
		starts[i], finishes[i] = a.Work(start, durations[i])
		finishes[i] = max(finishes[i], finish)
	}
	return starts, finishes
}

// LatestTimes returns the latest starts and finishes, with no regard to resources, that let each
// activity finish by its due time.
func (m *Model) LatestTimes(durations, due []Tick) (starts, finishes []Tick) {
	starts, finishes = make([]Tick, len(durations)), slices.Clone(due)
	for _, i := range slices.Backward(m.Order) {
		a := &m.Activities[i]
		startBy := finishes[i]
		for k := range a.Out {
			l := &a.Out[k]
			bound := starts[l.To]
			if l.Type.ToFinish() {
				bound = finishes[l.To]
			}
			startBy = min(startBy, bound)
			if bound = After(l.Clock, bound, -l.Lag); l.Type.FromStart() {
				startBy = min(startBy, bound)
			} else {
				finishes[i] = min(finishes[i], bound)
			}
		}
		starts[i] = min(startBy, After(a.Clock, finishes[i], -durations[i]))
	}
	return starts, finishes
}

// DueTimes returns for each activity the earliest deadline that covers it, or else the fallback.
func (m *Model) DueTimes(goals []Goal, fallback Tick) []Tick {
	const none Tick = -1
	byProject := slices.Repeat([]Tick{none}, len(m.Projects)+1)
	for _, g := range goals {
		byProject[g.Project+1] = g.Deadline
	}
	due := make([]Tick, len(m.Activities))
	for i := range due {
		whole, own := byProject[0], byProject[m.Activities[i].Project+1]
		switch {
		case whole == none && own == none:
			due[i] = fallback
		case whole == none || own == none:
			due[i] = max(whole, own)
		default:
			due[i] = min(whole, own)
		}
	}
	return due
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

// OrderBy returns the priority order of rising keys: ties by file order, and work under way first.
func OrderBy[K cmp.Ordered](m *Model, keys []K) []int32 {
	order := make([]int32, len(keys))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(i, j int32) int {
		if x, y := m.Activities[i].Progress, m.Activities[j].Progress; x != y {
			return cmp.Compare(y, x)
		}
		return cmp.Or(cmp.Compare(keys[i], keys[j]), cmp.Compare(i, j))
	})
	return order
}

// LostLeads returns the links whose negative lag, on the given durations, would move their
// successor earlier if it could reach before the predecessor's start.
func (m *Model) LostLeads(durations []Tick) (lost []Link) {
	starts, finishes := m.CriticalPath(durations)
	for i := range m.Activities {
		a := &m.Activities[i]
		for _, l := range a.In {
			source, due := finishes[l.From], starts[l.From]
			if l.Type.FromStart() {
				source = due
			}
			if l.Lag >= 0 || After(l.Clock, source, l.Lag) >= due {
				continue
			}
			if l.Type.ToFinish() {
				due = After(a.Clock, due, -durations[i])
			}
			earliest, _ := a.Work(a.Release, durations[i])
			if due, _ = a.Work(due, durations[i]); due >= starts[i] && due > earliest {
				lost = append(lost, l)
			}
		}
	}
	return lost
}

// LinkName names a link for people.
func (m *Model) LinkName(l Link) string {
	return m.Activities[l.From].ID + " → " + m.Activities[l.To].ID
}
