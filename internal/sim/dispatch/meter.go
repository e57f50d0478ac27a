package dispatch

import "github.com/tstar/tstar/internal/model/sample"

// A record is how the scan has fared lately with rows of one width. It decides only which engine
// runs, never what comes out, so it may carry over from plan to plan.
type record struct {
	cost int // of the last try, for each node, in visits to an entry of a list
	rest int // batches to go until a try that ignores the cost
}

const (
	// passCost is what a pass costs besides its lists.
	passCost = 40
	// restBatches keeps the cost of failed tries to a few percent.
	restBatches = 200
)

// parity returns the cost for each node at which the scan of count replications is only as fast as
// the general engine. The factors come from BenchmarkRun. Resources too many for registers slow
// the general engine more than they do the scan.
func (s *scan) parity(k *kernels, count int) int {
	perLane := 11
	if k.width == sample.Group {
		perLane = 17
	}
	if len(s.packing.words) > 2 {
		perLane += perLane / 2
	}
	return perLane * count
}

func (s *scan) recordOf(k *kernels) *record { return &s.records[flag(k.width > sample.Group)] }

// promising reports whether to try the scan on count replications.
func (s *scan) promising(k *kernels, count int) bool {
	r := s.recordOf(k)
	r.rest--
	parity := s.parity(k, count)
	return parity > 2*passCost && (r.cost <= parity || r.rest < 0)
}

// A meter watches one scan.
type meter struct {
	*record
	parity, grace int
	spent, begun  int
}

func (r *record) begin(parity, nodes int) meter {
	r.rest = restBatches
	return meter{record: r, parity: parity, grace: graceOf(nodes)}
}

// note counts a pass, and reports whether to go on.
func (m *meter) note(entries, begun int) bool {
	m.spent += passCost + entries
	m.begun += begun
	if m.spent > m.parity*(m.begun+m.grace) {
		m.end()
		return false
	}
	return true
}

func (m *meter) end() { m.cost = m.spent / max(1, m.begun) }

// What waiting costs the events of the lockstep engine, in processor cycles, roughly.
//
//nolint:unused // the assembly counts them
const (
	filingCost   = 130 // of an activity that does not fit, and is later called again
	skippingCost = 3   // of passing over a waiting activity for which there is not enough
)

// allowanceOf returns the cycles by which the general engine is slower for each start than the
// lockstep engine where nothing waits. The factors come from BenchmarkRun and BenchmarkRealSchedules.
func allowanceOf(plan *loaded) int64 {
	binding := 0
	for _, level := range plan.levels {
		binding += int(flag(level != slack))
	}
	switch {
	case plan.model.Clocked:
		return 1000
	case binding > sieves:
		return 400
	}
	return 130
}

// fewestLanes returns how many replications make the rounds of the lockstep engine pay.
func fewestLanes(plan *loaded) int {
	if plan.model.Clocked {
		return 3
	}
	return 8
}

// graceOf returns by how many starts a run may fall behind, since it is slowest in its middle.
func graceOf(nodes int) int { return 16 + nodes/8 }
