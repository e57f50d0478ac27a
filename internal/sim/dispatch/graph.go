package dispatch

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// A graph is a network reduced to sums and maxima. Each node has a time: the latest of its inputs,
// where an input is an earlier node's time plus a constant lag. The first nodes are the starts of
// the activities. The others are joins, such as a finish that FF links hold.
//
// An activity's times are counts of its own clock's work, so that its duration, and a link within
// one calendar, are plain sums. Only a join that converts looks anything up in a calendar.
type graph struct {
	activities  int32
	conversions []conversion // by node: what is applied to the latest of its inputs
	inputs      []input
	starts      []moment // by activity
	finishes    []moment // by activity
	scopes      []int32  // the node, on the axis, that holds the finish of each scope of Batch.Finish
	floors      []floor
}

// An input of node to is the time of node from, plus that node's duration if atEnd, plus the lag.
type input struct {
	from, to int32
	atEnd    bool
	lag      Tick
}

// A floor is a time on the axis below which a join does not go.
type floor struct {
	node int32
	time Tick
}

// A scale says what a number stands for: a tick of the axis, or a count of some clock's work. Such a
// count stands still through a break, so the scale also says which end of the break is meant.
type scale struct {
	clock   int32 // an index in clockSet.clocks; 0 is the axis
	closing bool  // the moment that work stopped, and not the one at which it resumes
}

// A moment is a time that the graph can give: an input with no destination yet, and its scale.
type moment struct {
	node  int32
	atEnd bool
	lag   Tick
	scale
}

// graphBuilder adds links to a graph.
type graphBuilder struct {
	*graph
	model     *model.Model
	clocks    *clockSet
	converted map[convertedKey]moment
	settled   map[int32]moment
	// overtakes is, by activity, whether a lead can put its finish before the moment that it is settled.
	overtakes []bool
}

type convertedKey struct {
	moment
	conversion
}

// newGraph reduces the model's links, with no holds.
func newGraph(m *model.Model, clocks *clockSet, scopes []scope) *graphBuilder {
	n := len(m.Activities)
	g := &graph{activities: int32(n), conversions: make([]conversion, n), starts: make([]moment, n), finishes: make([]moment, n)}
	b := &graphBuilder{g, m, clocks, map[convertedKey]moment{}, map[int32]moment{}, make([]bool, n)}
	var toStart, toFinish []moment
	for _, i := range m.Order {
		a := &m.Activities[i]
		g.starts[i] = moment{node: i, scale: scale{clock: clocks.indexOf(a.Clock)}}
		toStart, toFinish = toStart[:0], b.workEnd(i, toFinish[:0])
		for k := range a.In {
			if l := &a.In[k]; l.Type.ToFinish() {
				toFinish = b.due(l, toFinish)
				b.overtakes[i] = b.overtakes[i] || l.Type == model.FF && b.needsSettling(l)
			} else {
				toStart = b.due(l, toStart)
			}
		}
		b.feedStart(i, toStart)
		g.finishes[i] = b.join(toFinish, a.EarliestFinish)
	}
	for _, scope := range scopes {
		toFinish = toFinish[:0]
		for _, i := range scope.closers {
			toFinish = append(toFinish, g.finishes[i])
		}
		g.scopes = append(g.scopes, b.joinOnAxis(toFinish, scope.lastActual).node)
	}
	g.dropImplied()
	return b
}

// withHolds makes g the builder's graph with holds added. It reuses g's memory, and changes nothing
// of the builder's.
func (b *graphBuilder) withHolds(g *graph, holds []model.Hold) {
	conversions, inputs := append(g.conversions[:0], b.conversions...), append(g.inputs[:0], b.inputs...)
	*g = *b.graph
	g.conversions, g.inputs = conversions, inputs
	more := graphBuilder{graph: g, model: b.model, clocks: b.clocks, overtakes: b.overtakes}
	for _, h := range holds {
		var room [2]moment
		l := b.model.HoldLink(h)
		more.feedStart(h.To, more.due(&l, room[:0]))
	}
}

// workEnd appends the moments of which the end of the activity's work is the latest.
func (b *graphBuilder) workEnd(i int32, all []moment) []moment {
	a, start := &b.model.Activities[i], b.starts[i]
	if !takesTime(a) {
		return append(all, start)
	}
	end := start
	end.atEnd, end.closing = true, start.clock != 0
	if end.closing && slices.ContainsFunc(a.Modes, func(mode model.Mode) bool { return mayBeZero(b.model, a, &mode) }) {
		all = append(all, start) // work of no duration ends as it starts, after the break
	}
	return append(all, end)
}

// due appends the moments of which the latest is when the link is met and has taken effect.
func (b *graphBuilder) due(l *model.Link, all []moment) []moment {
	source := b.finishes[l.From]
	if l.Type.FromStart() {
		source = b.starts[l.From]
	}
	all = append(all, b.after(source, b.clocks.indexOf(l.Clock), l.Lag))
	switch {
	case l.Type == model.FS && b.needsSettling(l):
		return append(all, b.settling(l.From))
	case l.Lag < 0:
		return append(all, b.starts[l.From])
	}
	return all
}

// needsSettling reports whether a link from a finish can be due before that finish is settled.
func (b *graphBuilder) needsSettling(l *model.Link) bool {
	return b.overtakes[l.From] || l.Lag < 0 && b.model.Activities[l.From].HasFinishLink()
}

// settling returns the moment at which the activity's finish is known: it has started, and so has
// all that its FF and SF links wait for.
func (b *graphBuilder) settling(i int32) moment {
	if known, ok := b.settled[i]; ok {
		return known
	}
	all := []moment{b.starts[i]}
	for _, l := range b.model.Activities[i].In {
		switch l.Type {
		case model.FF:
			all = append(all, b.settling(l.From))
		case model.SF:
			all = append(all, b.starts[l.From])
		case model.FS, model.SS:
		}
	}
	if b.settled == nil {
		b.settled = map[int32]moment{}
	}
	b.settled[i] = b.join(all, 0)
	return b.settled[i]
}

// after is network.After on moments.
func (b *graphBuilder) after(t moment, clock int32, lag Tick) moment {
	if lag == 0 {
		return t
	}
	if t.clock != clock {
		t = b.toClock(b.toAxis(t), clock)
	}
	t.lag, t.closing = lag, clock != 0 && lag > 0
	return t
}

func (b *graphBuilder) toAxis(t moment) moment {
	if t.clock == 0 {
		return t
	}
	return b.convert(t, conversionToAxis(t.scale), scale{})
}

// toClock takes a moment on the axis.
func (b *graphBuilder) toClock(t moment, clock int32) moment {
	if clock == 0 {
		return t
	}
	return b.convert(t, conversionToWork(clock), scale{clock: clock})
}

func (b *graphBuilder) convert(t moment, c conversion, to scale) moment {
	result, done := b.converted[convertedKey{t, c}]
	if !done {
		if result = b.add(c, to, t); b.converted != nil {
			b.converted[convertedKey{t, c}] = result
		}
	}
	return result
}

// add makes a join.
func (b *graphBuilder) add(c conversion, s scale, inputs ...moment) moment {
	node := int32(len(b.conversions))
	b.conversions = append(b.conversions, c)
	b.feed(node, inputs...)
	return moment{node: node, scale: s}
}

func (b *graphBuilder) feed(node int32, inputs ...moment) {
	for _, t := range inputs {
		b.inputs = append(b.inputs, input{t.node, node, t.atEnd, t.lag})
	}
}

// feedStart lets the activity start no earlier than any of the moments. Either end of a break
// allows the same start.
func (b *graphBuilder) feedStart(i int32, all []moment) {
	clock := b.starts[i].clock
	foreign := all[:0]
	for _, t := range all {
		if t.clock == clock {
			b.feed(i, t)
		} else {
			foreign = append(foreign, t)
		}
	}
	switch foreign = b.eachToAxis(foreign); {
	case clock == 0:
		b.feed(i, foreign...)
	case len(foreign) == 1:
		b.feed(i, b.toClock(foreign[0], clock))
	case len(foreign) > 1:
		b.feed(i, b.add(conversionToWork(clock), scale{clock: clock}, foreign...))
	}
}

// join returns the latest of some moments and of a time on the axis, with no lag left in it.
func (b *graphBuilder) join(all []moment, atLeast Tick) moment {
	switch {
	case atLeast > 0 || slices.ContainsFunc(all, func(t moment) bool { return t.scale != all[0].scale }):
		return b.joinOnAxis(all, atLeast)
	case len(all) == 1:
		return all[0]
	}
	return b.add(noConversion, all[0].scale, all...)
}

// joinOnAxis is like join, but its result is the plain time of a node, on the axis.
func (b *graphBuilder) joinOnAxis(all []moment, atLeast Tick) moment {
	all = b.eachToAxis(all)
	if len(all) == 1 && all[0] == (moment{node: all[0].node}) && atLeast == 0 {
		return all[0]
	}
	joined := b.add(noConversion, scale{}, all...)
	if atLeast > 0 {
		b.floors = append(b.floors, floor{joined.node, atLeast})
	}
	return joined
}

// eachToAxis converts moments to the axis, with one conversion for all those that share a scale. It
// overwrites its argument.
func (b *graphBuilder) eachToAxis(all []moment) []moment {
	slices.SortStableFunc(all, func(x, y moment) int { return int(conversionToAxis(x.scale) - conversionToAxis(y.scale)) })
	converted := all[:0]
	for len(all) > 0 {
		alike := 1
		for all[0].clock != 0 && alike < len(all) && all[alike].scale == all[0].scale {
			alike++
		}
		if alike == 1 {
			converted = append(converted, b.toAxis(all[0]))
		} else {
			converted = append(converted, b.add(conversionToAxis(all[0].scale), scale{}, all[:alike]...))
		}
		all = all[alike:]
	}
	return converted
}
