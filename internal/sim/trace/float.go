package trace

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// A handover is a batch of units that an activity gave back; −1 stands for those never yet used.
type handover struct {
	from  int32
	units model.Units
}

// A Floater finds latest starts. It keeps its memory from one run to the next.
type Floater struct {
	byStart, holdOrder []int32
	idle               [][]handover // by resource: the units not in use, longest idle first
	taken              []int        // by resource: how many of those are used up
	givers             [][]int32    // by activity
	starts, finishes   []model.Tick
	ends               []model.Tick
}

// LatestStarts returns how late each activity could start with each finish at most its due time,
// if every unit of a resource served the same activities in the same order. Dispatch does not keep
// to that order, so this is a guide, not a guarantee. The list is valid until the next call.
func (f *Floater) LatestStarts(r *Run, due []model.Tick) []model.Tick {
	if f.byStart == nil {
		f.prepare(r)
	}
	slices.SortFunc(f.byStart, func(a, b int32) int {
		return cmp.Or(cmp.Compare(r.Starts[a], r.Starts[b]), cmp.Compare(f.holdOrder[a], f.holdOrder[b]))
	})
	f.handOver(r)
	copy(f.finishes, due)
	copy(f.ends, due)
	copy(f.starts, due)
	// Going back in time, links to a start and handovers settle in one pass. A link to a finish may
	// come from an activity that starts later, so the pass repeats until nothing moves.
	for pass, moved := 0, true; moved && pass < 8; pass++ {
		moved = false
		for _, i := range slices.Backward(f.byStart) {
			moved = f.pullBack(r, i) || moved
		}
	}
	return f.starts
}

func (f *Floater) prepare(r *Run) {
	n, resources := len(r.Starts), len(r.model.Resources)
	order, _ := r.model.OrderWith(r.plan.Holds)
	f.byStart, f.holdOrder = slices.Clone(order), make([]int32, n)
	for at, i := range order {
		f.holdOrder[i] = int32(at)
	}
	f.idle, f.taken, f.givers = make([][]handover, resources), make([]int, resources), make([][]int32, n)
	f.starts, f.finishes, f.ends = make([]model.Tick, n), make([]model.Tick, n), make([]model.Tick, n)
}

// handOver gives each activity the units that have been idle longest, which leaves the most float.
func (f *Floater) handOver(r *Run) {
	for s, level := range r.plan.Levels {
		f.idle[s], f.taken[s] = append(f.idle[s][:0], handover{from: -1, units: level}), 0
	}
	ended := r.ByEnd()
	for _, i := range f.byStart {
		f.givers[i] = f.givers[i][:0]
		for ; len(ended) > 0 && r.ends[ended[0]] <= r.Starts[i]; ended = ended[1:] {
			if other := ended[0]; r.Durations[other] > 0 {
				for _, d := range r.model.Mode(r.plan, other).Demands {
					f.idle[d.Resource] = append(f.idle[d.Resource], handover{from: other, units: d.Units})
				}
			}
		}
		for _, d := range r.model.Mode(r.plan, i).Demands {
			if s := d.Resource; r.Durations[i] > 0 && r.plan.Levels[s] < r.model.Resources[s].Ample {
				f.take(i, s, d.Units)
			}
		}
	}
}

func (f *Floater) take(i, resource int32, units model.Units) {
	for units > 0 {
		batch := &f.idle[resource][f.taken[resource]]
		used := min(units, batch.units)
		if batch.from >= 0 {
			f.givers[i] = append(f.givers[i], batch.from)
		}
		units -= used
		if batch.units -= used; batch.units == 0 {
			f.taken[resource]++
		}
	}
}

// pullBack settles an activity's latest start and passes it on. It reports whether that moved an
// activity that the pass has already left.
func (f *Floater) pullBack(r *Run, i int32) (moved bool) {
	clock := r.model.Activities[i].Clock
	f.starts[i] = min(f.starts[i], model.After(clock, min(f.finishes[i], f.ends[i]), -r.Durations[i]))
	if r.firstChance(i, f.starts[i]) > f.starts[i] {
		// A start outside working time would slip to the next morning.
		f.starts[i] = clock.Add(f.starts[i], -1)
	}
	for _, giver := range f.givers[i] {
		f.ends[giver] = min(f.ends[giver], f.starts[i])
	}
	r.eachLink(i, func(l *model.Link, _ model.Tick) {
		bound, source := f.starts[i], &f.finishes[l.From]
		if l.Type.ToFinish() {
			bound = f.finishes[i]
		}
		if l.Type.FromStart() {
			source = &f.starts[l.From]
		}
		before := f.starts[l.From] + f.finishes[l.From]
		f.starts[l.From] = min(f.starts[l.From], bound)
		*source = min(*source, model.After(l.Clock, bound, -l.Lag))
		moved = moved || r.Starts[l.From] > r.Starts[i] && f.starts[l.From]+f.finishes[l.From] < before
	})
	return moved
}
