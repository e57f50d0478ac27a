package dispatch

import (
	"math/bits"
	"sync"

	"github.com/tstar/tstar/internal/model"
)

// A conversion turns a time from one scale into another. Each clock has three in a row: from the
// axis to its work, and from its work to either end of a break.
type conversion int32

const (
	toWork conversion = iota
	toOpening
	toClosing
	conversionsOfClock

	noConversion = toWork // that of the axis itself
)

func conversionToWork(clock int32) conversion { return conversion(clock)*conversionsOfClock + toWork }

func conversionToAxis(s scale) conversion {
	if s.clock == 0 {
		return noConversion
	}
	return conversion(s.clock)*conversionsOfClock + toOpening + conversion(flag(s.closing))
}

// A table does one conversion with one look-up. Work starts and stops only on a grid, and within a
// cell of it a conversion either adds a constant or gives one. The entry is twice that constant,
// plus 1 where it is added.
//
// The assembly reads it.
type table struct {
	entries []int32
	// The cell of x is (x + bias) × multiplier >> shift, which equals a division for x below 2^30.
	bias, multiplier uint32
	shift            uint64
	last             uint32 // the last cell

	clock model.Clock
	kind  conversion
	reach Tick // the entries cover the values below it
}

// convert takes a value of at least −1. Times before the origin bind nothing, so they come out as 0.
func (t *table) convert(x Tick) Tick {
	if x >= t.reach {
		return t.convertByClock(x)
	}
	entry := Tick(t.entries[t.cell(x)])
	return max(0, entry>>1+x&-(entry&1))
}

func (t *table) cell(x Tick) uint64 {
	return uint64(x+Tick(t.bias)) * uint64(t.multiplier) >> (t.shift % 64)
}

func (t *table) convertByClock(x Tick) Tick {
	switch {
	case x < 0:
		return 0
	case t.kind == toWork:
		return t.clock.Between(0, x)
	case t.kind == toOpening:
		return t.clock.Add(0, x+1) - 1
	}
	return t.clock.Add(0, x)
}

// A gridded clock starts and stops only at first + k × step, for whole k.
type gridded interface{ Grid() (first, step Tick) }

func gridOf(c model.Clock) (first, step Tick) {
	if g, ok := c.(gridded); ok {
		return g.Grid()
	}
	return 0, 1
}

// tablesOf returns a clock's three tables, for the times on the axis below the horizon.
func tablesOf(c model.Clock, horizon Tick) [conversionsOfClock]table {
	first, step := gridOf(c)
	shift := 30 + bits.Len64(uint64(step-1))
	blank := table{clock: c, shift: uint64(shift), multiplier: uint32((1<<shift + step - 1) / step)}
	work, opening := blank, blank
	// Cell 1 ends at the first line of the grid, and cell 0 is for the values below 0 that it does not hold.
	work.bias = uint32(2*step - first)
	opening.bias = uint32(2*step - c.Between(0, first))
	work.entries, opening.entries = make([]int32, 1, 3+horizon/step), make([]int32, 1, 3+c.Between(0, horizon)/step)
	done, resumes := Tick(0), Tick(-1)
	for from, to := Tick(0), first; to < horizon; from, to = to, to+step {
		if resumes < from {
			resumes = c.Next(from)
		}
		working := to > from && resumes == from
		if working || to == first {
			opening.entries = append(opening.entries, int32(from-done)<<1|1)
		}
		if working {
			work.entries = append(work.entries, int32(done-from)<<1|1)
			done += to - from
		} else {
			work.entries = append(work.entries, int32(done)<<1)
		}
		work.reach, opening.reach = to, done
	}
	work.last, opening.last = uint32(len(work.entries)-1), uint32(len(opening.entries)-1)
	closing := opening // work that ends with a cell ends in that cell
	closing.bias--
	opening.kind, closing.kind = toOpening, toClosing
	return [...]table{work, opening, closing}
}

// A clockSet holds a model's distinct clocks, and their tables as far as some replication has needed.
type clockSet struct {
	clocks []model.Clock // the first is nil: the axis
	index  map[model.Clock]int32

	mu     sync.Mutex
	tables *tableSet
}

// A tableSet is immutable.
type tableSet struct {
	byConversion []table
	horizon      Tick
}

const (
	// farthestHorizon keeps twice any constant of a table within 32 bits.
	farthestHorizon = 1 << 29
	// mostCells bounds the memory of all tables to about 128 MiB. Later times are left to the
	// general engine.
	mostCells = 1 << 24
	// horizonGrowth is how much farther the tables reach after an overflow.
	horizonGrowth = 4
)

func newClockSet(m *model.Model) *clockSet {
	s := &clockSet{clocks: []model.Clock{nil}, index: map[model.Clock]int32{nil: 0}}
	add := func(c model.Clock) {
		if _, known := s.index[c]; !known {
			s.index[c], s.clocks = int32(len(s.clocks)), append(s.clocks, c)
		}
	}
	for i := 0; m.Clocked && i < len(m.Activities); i++ {
		add(m.Activities[i].Clock)
		for k := range m.Activities[i].In {
			add(m.Activities[i].In[k].Clock)
		}
	}
	for _, c := range m.Calendars {
		add(c.Clock)
	}
	return s
}

func (s *clockSet) indexOf(c model.Clock) int32 {
	if c == nil {
		return 0
	}
	return s.index[c]
}

// reaching returns tables that reach the horizon, or else as far as tables may.
func (s *clockSet) reaching(horizon Tick) *tableSet {
	cellsInTick := 0.0
	for _, c := range s.clocks[1:] {
		_, step := gridOf(c)
		cellsInTick += 1 / float64(step)
	}
	horizon = min(horizon, Tick(min(farthestHorizon, mostCells/cellsInTick)))
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.tables != nil && (s.tables.horizon >= horizon || len(s.clocks) == 1) {
		return s.tables
	}
	identity := table{entries: []int32{1}, reach: never} // one cell, which adds nothing
	s.tables = &tableSet{[]table{identity, identity, identity}, horizon}
	for _, c := range s.clocks[1:] {
		tables := tablesOf(c, horizon)
		s.tables.byConversion = append(s.tables.byConversion, tables[:]...)
	}
	return s.tables
}
