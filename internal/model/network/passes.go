package network

import "slices"

// Times holds a start and a finish for each activity.
type Times struct{ Starts, Finishes []Tick }

// A Path is the outcome of the critical-path method.
type Path struct {
	Times
	// Drivers has, for each activity, the link that sets its start; or nil where its release or its
	// earliest finish does. An FF or SF link drives only if it alone asks for so late a start.
	Drivers []*Link
}

// CriticalPath is the forward pass of planning tools, in which an FF or SF link moves the whole
// activity so that its work ends as the link is met.
func (n *Network) CriticalPath(durations []Tick) Path {
	p := Path{n.newTimes(), make([]*Link, len(n.Nodes))}
	for _, i := range n.Order {
		a := &n.Nodes[i]
		start, finish := n.limits(a, p.Times)
		if finish.time > start.time {
			asReady, _ := Work(a.Clock, start.time, durations[i])
			if moved := Before(a.Clock, finish.time, durations[i]); moved > asReady {
				start = limit{moved, finish.link}
			}
		}
		p.Drivers[i] = start.link
		p.place(i, a.Clock, start.time, durations[i], finish.time)
	}
	return p
}

// Dispatched is the forward pass of the dispatch rule where no resource is short: work starts as
// soon as it is ready, and an FF or SF link holds back only its finish. A lead counts back from a
// finish only once that is settled, which it is when all the work that it rests on has started.
// Releases, which may be nil, come on top of the nodes' own.
func (n *Network) Dispatched(durations, releases []Tick) Times {
	t, settled := n.newTimes(), make([]Tick, len(n.Nodes))
	for _, i := range n.Order {
		a := &n.Nodes[i]
		start, finish := n.limits(a, t)
		if releases != nil {
			start.time = max(start.time, releases[i])
		}
		for k := range a.In {
			switch l := &a.In[k]; l.Type {
			case FS:
				start.time = max(start.time, settled[l.From])
			case FF:
				settled[i] = max(settled[i], settled[l.From])
			case SF:
				settled[i] = max(settled[i], t.Starts[l.From])
			case SS:
			}
		}
		t.place(i, a.Clock, start.time, durations[i], finish.time)
		settled[i] = max(settled[i], t.Starts[i])
	}
	return t
}

func (n *Network) newTimes() Times {
	return Times{make([]Tick, len(n.Nodes)), make([]Tick, len(n.Nodes))}
}

func (t Times) place(i int32, c Clock, ready, duration, earliestFinish Tick) {
	start, end := Work(c, ready, duration)
	t.Starts[i], t.Finishes[i] = start, max(end, earliestFinish)
}

// A limit is a time before which something may not happen, and the link that sets it, if one does.
type limit struct {
	time Tick
	link *Link
}

// limits returns what holds back the activity's start and its finish, once its predecessors are placed.
func (n *Network) limits(a *Node, t Times) (start, finish limit) {
	start.time, finish.time = a.Release, a.EarliestFinish
	for k := range a.In {
		l, end := &a.In[k], &start
		if l.Type.ToFinish() {
			end = &finish
		}
		due := l.Lagged(t.Starts[l.From], t.Finishes[l.From])
		if !n.FreeLeads {
			due = max(due, t.Starts[l.From])
		}
		if due > end.time || due == end.time && end.link == nil {
			*end = limit{due, l}
		}
	}
	return start, finish
}

// Latest is the backward pass: the latest starts and finishes that let each activity finish by
// its due time.
func (n *Network) Latest(durations, due []Tick) Times {
	t := n.newTimes()
	for _, i := range slices.Backward(n.Order) {
		t.Starts[i], t.Finishes[i] = n.LatestFor(i, durations[i], due[i], t)
	}
	return t
}

// LatestFor returns the latest start and finish of one activity that keep its due time, and the
// given times of its successors.
func (n *Network) LatestFor(i int32, duration, due Tick, successors Times) (start, finish Tick) {
	a, startBy, finishBy := &n.Nodes[i], due, due
	for k := range a.Out {
		l := &a.Out[k]
		metBy := successors.Starts[l.To]
		if l.Type.ToFinish() {
			metBy = successors.Finishes[l.To]
		}
		if !n.FreeLeads {
			startBy = min(startBy, metBy)
		}
		if source := Before(l.Clock, metBy, l.Lag); l.Type.FromStart() {
			startBy = min(startBy, source)
		} else {
			finishBy = min(finishBy, source)
		}
	}
	return LatestStart(a.Clock, startBy, finishBy, duration), finishBy
}

// LostLeads returns the links whose negative lag, on the given durations, would move their
// successor earlier if it could reach before the predecessor's start.
func (n *Network) LostLeads(durations []Tick) (lost []Link) {
	t := n.CriticalPath(durations)
	for i := range n.Nodes {
		a := &n.Nodes[i]
		for _, l := range a.In {
			due := t.Starts[l.From]
			if l.Lag >= 0 || l.Lagged(due, t.Finishes[l.From]) >= due {
				continue
			}
			if l.Type.ToFinish() {
				due = Before(a.Clock, due, durations[i])
			}
			earliest, _ := Work(a.Clock, a.Release, durations[i])
			if due, _ = Work(a.Clock, due, durations[i]); due >= t.Starts[i] && due > earliest {
				lost = append(lost, l)
			}
		}
	}
	return lost
}
