package dispatch

import (
	"github.com/tstar/tstar/internal/model/sample"
)

// A sweep is one pass of maxima and sums through some nodes of a graph, for a row of replications
// side by side. Where no level binds, everything starts as soon as it is ready, and one sweep is the
// whole replication. The assembly reads it.
type sweep struct {
	steps       []sweepStep
	terms       []term
	initial     []Tick // by node: the least value that it has before any conversion
	tables      []table
	toEnd       rowID // from the row of an activity's start to that of its end
	times, work []int32
	overflow    bool // some time needed more than 30 bits or was past the tables, so the rows mean nothing
}

// A sweepStep sets a row to the latest of a node's initial value and some terms, converted. For work, it
// also sets the row of the end.
type sweepStep struct {
	row        rowID
	node       int32
	terms      span
	conversion conversion
	works      bool
}

// timeLimit is the first time that 32-bit rows cannot hold: adding a duration to it could overflow.
const timeLimit = 1 << 30

// run is the twin of the assembly, for rows of sample.Group lanes.
func (s *sweep) run() {
	type row = [sample.Group]int32
	rowAt := func(rows []int32, id rowID) *row { return (*row)(rows[id.index()*sample.Group:]) }
	var seen int32
	for i := range s.steps {
		step := &s.steps[i]
		var latest row
		for lane := range latest {
			latest[lane] = int32(s.initial[step.node])
		}
		for _, t := range within(s.terms, step.terms) {
			for lane, x := range rowAt(s.times, t.row) {
				latest[lane] = max(latest[lane], x+int32(t.lag))
			}
		}
		for lane := 0; step.conversion != noConversion && lane < len(latest); lane++ {
			latest[lane] = int32(min(s.tables[step.conversion].convert(Tick(latest[lane])), timeLimit))
		}
		*rowAt(s.times, step.row) = latest
		if step.works {
			for lane, duration := range rowAt(s.work, step.row) {
				seen |= latest[lane]
				latest[lane] += duration
			}
			*rowAt(s.times, step.row+s.toEnd) = latest
		}
		for _, x := range &latest {
			seen |= x
		}
	}
	s.overflow = seen&-timeLimit != 0
}
