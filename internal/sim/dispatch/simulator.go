// Package dispatch follows a plan through replications, by the dispatch rule.
//
// It has several engines, which give the same bits. A Simulator picks the fastest one that can run
// the plan: see docs/kernel.md.
package dispatch

import (
	"slices"
	"sync"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// Tick is the model's unit of time.
type Tick = model.Tick

// Path names the kernels in use: "go", "avx2" or "avx512".
func Path() string {
	path, _ := simd.Chosen()
	return path.String()
}

// CheckPath reports a value of TSTAR_KERNEL that is unknown, or that this processor cannot run.
func CheckPath() error {
	_, err := simd.Chosen()
	return err
}

// A Simulator runs one plan at a time, on one goroutine.
type Simulator struct {
	*shared
	path    simd.Path
	kernels kernelSet
	plan    loaded
	draws   draws
	batch   Batch

	general  general
	lanes    lanes
	lockstep lockstep
}

// Borrow returns a simulator for the model, with no plan loaded.
func Borrow(m *model.Model) *Simulator {
	p := model.Derived(m, newShared)
	if s := p.idle.take(); s != nil {
		return s
	}
	path, _ := simd.Chosen()
	return newSimulator(p, path)
}

func newSimulator(p *shared, path simd.Path) *Simulator {
	s := &Simulator{shared: p, path: path, kernels: kernelsOf(path)}
	s.plan.shared = p
	s.draws.init(p)
	s.general.ready.search = s.kernels.search
	s.batch.simulator = s
	return s
}

// Release gives the simulator back. It and all that it returned must not be used again.
func (s *Simulator) Release() { s.idle.put(s) }

// A shelf keeps idle simulators for as long as their model lives. A sync.Pool would drop them at
// garbage collections, and they are costly to build.
type shelf struct {
	sync.Mutex
	simulators []*Simulator
}

func (h *shelf) put(s *Simulator) {
	h.Lock()
	defer h.Unlock()
	h.simulators = append(h.simulators, s)
}

func (h *shelf) take() (s *Simulator) {
	h.Lock()
	defer h.Unlock()
	if last := len(h.simulators) - 1; last >= 0 {
		s, h.simulators = h.simulators[last], h.simulators[:last]
	}
	return s
}

// Load sets the plan to follow, and the time of each activity's delivery (nil for none), before
// which it does not start. It keeps no reference to either. The plan's modes must fit its levels,
// and its holds must close no cycle.
func (s *Simulator) Load(plan *model.Plan, delivery []Tick) { s.LoadScattered(plan, delivery, nil) }

// LoadScattered is like Load, but in each replication of Run each activity draws its own delivery,
// evenly from earliest to latest and apart from its duration. Replay delivers at earliest.
func (s *Simulator) LoadScattered(plan *model.Plan, earliest, latest []Tick) {
	s.plan.load(plan, earliest, latest)
	s.draws.load(&s.plan)
}

// Run follows the plan through count replications of the stream, from first on, and shows them to
// visit in rising order, in batches of any size. A replication draws the same random numbers for
// an activity under every plan.
func (s *Simulator) Run(stream sample.Stream, first, count int, visit func(*Batch)) {
	for end := first + count; first < end; first += s.batch.count {
		s.batch.first = first
		s.runBatch(stream, end-first)
		visit(&s.batch)
	}
}

// mostForWideSweep is the most activities for which a sweep takes wide rows. Past it they leave the
// caches, and only cost memory.
const mostForWideSweep = 20_000

// runBatch fills the batch with up to the wanted replications, from the fastest engine that can run them.
func (s *Simulator) runBatch(stream sample.Stream, wanted int) {
	narrow, k := &s.kernels.narrow, &s.kernels.wide
	if wanted <= narrow.width {
		k = narrow
	}
	begin := func(engine outcome, width int) *draws {
		b := &s.batch
		b.outcome, b.count, b.finishOf = engine, min(wanted, width), noScope
		s.draws.begin(stream, b.first, b.count)
		return &s.draws
	}
	if s.lanes.accepts(&s.plan, k, min(wanted, k.width)) && s.lanes.run(s.path, k, begin(&s.lanes, k.width)) {
		return
	}
	if s.plan.bound || len(s.indexes) > mostForWideSweep {
		k = narrow
	}
	if s.lockstep.accepts(&s.plan, k, min(wanted, k.width)) && s.lockstep.run(s.path, k, begin(&s.lockstep, k.width)) {
		return
	}
	s.general.prepare(&s.plan)
	s.general.runBatch(s.path, begin(&s.general, sample.Group))
}

// Replay follows the plan once, on the given durations. Its results, by activity, are valid until
// the next Replay. It may be called while a batch is being visited.
func (s *Simulator) Replay(durations []Tick) (starts, finishes []Tick) {
	s.general.prepare(&s.plan)
	return s.general.replay(durations)
}

// sized returns a slice of length n, reusing the given one if it can. Its contents are arbitrary.
func sized[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

// zeroed is like sized, with zeros.
func zeroed[T any](buffer []T, n int) []T {
	buffer = sized(buffer, n)
	clear(buffer)
	return buffer
}
