package sample

import "sync"

// A Catalogue builds the table of each shape once. Its zero value is ready, and goroutines may
// share it.
type Catalogue struct{ byShape sync.Map }

// modeSteps is the number of intervals in the grid of modes for Pert and Triangular.
const modeSteps = 64

// byMode holds the tables on that grid. They are few, so all catalogues share them.
var byMode [2][modeSteps + 1]lazyTable

type lazyTable struct {
	once  sync.Once
	table *table
}

func (t *lazyTable) of(shape Law) *table {
	t.once.Do(func() { t.table = newTable(shape) })
	return t.table
}

// tablesOf returns two tables and the share of the second, out of 2^31. A law with a mode is a
// mixture of its neighbours on the grid: its mean, which is linear in the mode, stays exact, and
// any number of distinct estimates needs only the grid's tables.
func (c *Catalogue) tablesOf(l Law) (tables [2]*table, nextShare uint32) {
	if l.Family == Pert || l.Family == Triangular {
		place := float64(l.A * modeSteps)
		below := min(int(place), modeSteps-1)
		for k := range tables {
			tables[k] = byMode[l.Family-Pert][below+k].of(Law{Family: l.Family, A: float64(below+k) / modeSteps})
		}
		return tables, uint32(min((place-float64(below))*0x1p31, 0x1p31-1))
	}
	shape := Law{Family: l.Family, A: l.A, B: l.B}
	entry, ok := c.byShape.Load(shape)
	if !ok {
		entry, _ = c.byShape.LoadOrStore(shape, new(lazyTable))
	}
	t := entry.(*lazyTable).of(shape)
	return [2]*table{t, t}, 0
}
