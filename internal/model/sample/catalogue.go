package sample

import "sync"

// A Catalogue builds the tables of each shape once. Its zero value is ready, and goroutines may
// share it.
type Catalogue struct {
	byShape [indexings]sync.Map
	splines sync.Map
}

// An indexing is what a table is read by.
type indexing uint8

const (
	byProbability indexing = iota
	byScore
	indexings
)

func (x indexing) newTable(shape Law) *table {
	if x == byScore {
		return newScoreTable(shape)
	}
	return newTable(shape)
}

// modeSteps is the number of intervals in the grid of modes for Pert and Triangular.
const modeSteps = 64

// byMode holds the tables on that grid. They are few, so all catalogues share them. The assembly
// relies on each lying next to its neighbour.
var byMode [indexings][2]struct {
	tables [modeSteps + 1]table
	built  [modeSteps + 1]sync.Once
}

// tablesOf returns two tables and the share of the second, out of 2^31. A law with a mode is a
// mixture of its neighbours on the grid: its mean, which is linear in the mode, stays exact, and
// any number of distinct estimates needs only the grid's tables.
func (c *Catalogue) tablesOf(l Law, x indexing) (tables [2]*table, nextShare uint32) {
	if l.Family == Pert || l.Family == Triangular {
		place := float64(l.A * modeSteps)
		below := min(int(place), modeSteps-1)
		grid := &byMode[x][l.Family-Pert]
		for k := range tables {
			at := below + k
			grid.built[at].Do(func() { grid.tables[at] = *x.newTable(Law{Family: l.Family, A: float64(at) / modeSteps}) })
			tables[k] = &grid.tables[at]
		}
		return tables, uint32(min((place-float64(below))*0x1p31, 0x1p31-1))
	}
	shape := Law{Family: l.Family, A: l.A, B: l.B}
	entry, ok := c.byShape[x].Load(shape)
	if !ok {
		entry, _ = c.byShape[x].LoadOrStore(shape, sync.OnceValue(func() *table { return x.newTable(shape) }))
	}
	t := entry.(func() *table)()
	return [2]*table{t, t}, 0
}

// splineOf returns the spline of a law with the given score tables. For a law between two tables it
// blends their values, where a draw from the tables would pick one.
func (c *Catalogue) splineOf(l Law, tables [2]*table, nextShare uint32) *spline {
	shape := Law{Family: l.Family, A: l.A, B: l.B, Scale: 1}
	known, ok := c.splines.Load(shape)
	if !ok {
		known, _ = c.splines.LoadOrStore(shape, newSpline(func(place float32) float64 {
			own, next := float64(tables[0].atPlace(place)), float64(tables[1].atPlace(place))
			return own + float64((next-own)*float64(nextShare)*0x1p-31)
		}, shape.Ceiling()))
	}
	return known.(*spline)
}
