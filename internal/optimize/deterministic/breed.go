package deterministic

import (
	"math/bits"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// A breeder makes new candidates. Every list that it makes keeps each node after its predecessors.
type breeder struct {
	*decoder
	marks []int32 // by node: marked where equal to stamp
	stamp int32
	keys  []model.Tick
}

func newBreeder(d *decoder) *breeder { return &breeder{decoder: d, marks: make([]int32, d.g.Nodes())} }

// cross fills the child from three stretches: its places come from the parents in turn, each
// giving the nodes that are still missing in its own order.
func (b *breeder) cross(child, father, mother *candidate, backward bool) {
	n := b.g.Nodes()
	from, to := b.rng.IntN(n+1), b.rng.IntN(n+1)
	from, to = min(from, to), max(from, to)
	outer, inner := father.Order, mother.Order
	if backward {
		outer, inner = father.ByEnd, mother.ByEnd
	}
	b.stamp++
	list := append(child.Order[:0], outer[:from]...)
	for _, v := range list {
		b.marks[v] = b.stamp
	}
	list = b.fill(list, inner, to)
	child.Order = b.fill(list, outer[from:], n)

	if len(b.open) > 0 {
		child.Modes = append(child.Modes[:0], b.modesOf(father)...)
		for _, v := range child.Order[from:to] {
			i := b.g.Owner(v)
			child.Modes[i] = b.modesOf(mother)[i]
		}
	}
}

// fill extends the list to the given length with the unmarked nodes of the source, and marks them.
func (b *breeder) fill(list, source []int32, length int) []int32 {
	at := len(list)
	list = slices.Grow(list, length-at)[:length]
	for k := 0; at < length; k++ {
		v := source[k]
		list[at] = v
		if b.marks[v] != b.stamp {
			at++
		}
		b.marks[v] = b.stamp
	}
	return list
}

// shift moves a random node earlier or later, dragging along those that must stay ahead of it.
func (b *breeder) shift(list []int32) {
	at, step, ahead := b.rng.IntN(len(list)), 1, b.g.After
	if b.rng.IntN(2) == 0 {
		step, ahead = -1, b.g.Before
	}
	b.stamp++
	b.marks[list[at]] = b.stamp
	moved, hole := b.spare[:0], at
	for left := 2 + b.rng.IntN(min(geneticTuning.farthestMove, 2+len(list)/3)); left > 0 && at >= 0 && at < len(list); left, at = left-1, at+step {
		v := list[at]
		if b.marks[v] != b.stamp {
			list[hole] = v
			hole += step
			continue
		}
		moved = append(moved, v)
		for _, w := range ahead[v] {
			b.marks[w] = b.stamp
		}
	}
	for _, v := range moved {
		list[hole] = v
		hole += step
	}
}

// mutate makes a few random changes to a child; on a large portfolio, sometimes very many.
func (b *breeder) mutate(child *candidate) {
	changes := func(n int) int { return 1 << b.rng.IntN(max(1, bits.Len(uint(n/64)))) }
	for range changes(len(child.Order)) * b.rng.IntN(geneticTuning.mostShifts) {
		b.shift(child.Order)
	}
	if len(b.open) > 0 {
		for range changes(len(b.open)) * b.rng.IntN(geneticTuning.mostModeChanges) {
			b.changeMode(child.Modes, b.open[b.rng.IntN(len(b.open))])
		}
	}
}

// spawn fills the child with a fresh list: latest-start order, blurred at random. On a large
// portfolio no node strays far from its place in the guide's schedule.
func (b *breeder) spawn(child, guide *candidate) {
	g, farthest := b.g, model.Tick(geneticTuning.farthestMove)
	b.inherit(child, guide)
	b.load(child)
	if g.Nodes() > geneticTuning.farthestMove {
		g.Forward(child.Order)
	} else {
		g.Unhindered()
	}
	b.Measure(g)
	b.keys = append(b.keys[:0], g.Start...)
	horizon := b.Makespan
	g.Latest(b.StrictLimits(horizon))
	// Each key goes from four to eight eighths of the way to its latest start, within the time that
	// the farthest move spans. The noise is from an eighth of that time to all of it.
	span := (horizon/model.Tick(g.Nodes()) + 1) * farthest
	eighths, noise := max(4, b.rng.Int64N(9)), 1+min(horizon, span)>>b.rng.IntN(4)
	for v, start := range b.keys {
		b.keys[v] += min(span, max(-span, (g.Start[v]-start)/8*eighths)) + b.rng.Int64N(noise)
	}
	g.ByKey(child.Order, b.keys)
}
