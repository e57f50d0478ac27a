package sheet

import "math"

// roughTimes are early times on the likeliest durations, with no calendars. They serve only to tell
// summaries and totals from work, and to choose the row of a summary that starts first or ends last.
// They cannot come from package network, since they are needed before the rows make a valid portfolio.
type roughTimes struct {
	parents      []int     // −1 at the top
	allowed      []float64 // by each entry's own links and those of the summaries above it
	starts, ends []float64
	known, timed []bool
}

func (o *outline) rough() *roughTimes {
	if o.times != nil {
		return o.times
	}
	n := len(o.entries)
	o.times = &roughTimes{
		parents: make([]int, n), allowed: make([]float64, n), starts: make([]float64, n), ends: make([]float64, n),
		known: make([]bool, n), timed: make([]bool, n),
	}
	var open []int
	for i := range o.entries {
		for len(open) > 0 && o.entries[open[len(open)-1]].end <= i {
			open = open[:len(open)-1]
		}
		if o.times.parents[i] = -1; len(open) > 0 {
			o.times.parents[i] = open[len(open)-1]
		}
		open = append(open, i)
	}
	return o.times
}

func (o *outline) parentOf(i int) int { return o.rough().parents[i] }

func (o *outline) start(i int) float64 { o.time(i); return o.times.starts[i] }

func (o *outline) finish(i int) float64 { o.time(i); return o.times.ends[i] }

// time marks an entry before it follows its links, so that a cycle ends. Validation reports that.
func (o *outline) time(i int) {
	t := o.rough()
	if t.timed[i] {
		return
	}
	t.timed[i] = true
	if !o.isSummary(i) {
		t.starts[i] = o.allowed(i)
		if t.ends[i] = t.starts[i]; !o.entries[i].inactive {
			t.ends[i] += o.entries[i].length()
		}
		return
	}
	start, end := math.Inf(1), 0.0
	for j := range o.children(i) {
		start, end = min(start, o.start(j)), max(end, o.finish(j))
	}
	t.starts[i], t.ends[i] = start, end
}

func (o *outline) allowed(i int) float64 {
	t := o.rough()
	if i < 0 {
		return 0
	}
	if t.known[i] {
		return t.allowed[i]
	}
	t.known[i] = true
	at := o.allowed(t.parents[i])
	for _, l := range o.entries[i].activity.GetPredecessors() {
		from, ok := o.names.Exact(l.GetId())
		if !ok {
			continue
		}
		tied := o.finish(from)
		if followsStart(l) {
			tied = o.start(from)
		}
		if governsFinish(l) {
			tied -= o.entries[i].length()
		}
		at = max(at, tied+l.GetLag())
	}
	t.allowed[i] = at
	return at
}
