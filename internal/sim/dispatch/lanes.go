package dispatch

import (
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// lanes runs the scan: replications side by side, in 32-bit time. Where it cannot, or would be slow,
// it leaves the batch to the general engine.
type lanes struct {
	plan                  *loaded
	version, linksVersion int
	usable                bool // for this plan
	circuit               circuit
	job                   laneJob
	scan                  scan
}

// A laneJob is all that a kernel reads and writes.
type laneJob struct {
	width     int
	nodes     []node
	followers []nodeID
	wires     []wire

	// Each node has a row of lanes in both of these. At first they hold the node's initial value and
	// its durations, and in the end its starts and the ends of its work.
	at, until []int32
	initial   []int32
	scattered int // this many rows of at begin with delays, which are added to the initial value
	waiting   []nodeID
	highBits  int32 // those that no time may have
	overflow  bool  // some time had one, and the rows mean nothing

	running []nodeID
	fresh   []nodeID // those that this pass was the first to start
	shares  []share
	guards  [2]uint32
	// state has a row for the lanes' times, three for the kernel's own use, and one for each word of
	// resources.
	state    []int32
	release  int32 // of the next root that is not yet waiting, marked; or 0
	released bool  // some lane has come to it
	mark     int32
	plainJob
	choices []choice // for the kernel's own use
}

// accepts reports whether to try the scan on count replications.
func (l *lanes) accepts(plan *loaded, k *kernels, count int) bool {
	if plan.model.Clocked || !plan.bound || k.reset == nil || !l.scan.promising(k, count) {
		return false
	}
	l.prepare(plan)
	return l.usable
}

func (l *lanes) prepare(plan *loaded) {
	if l.version == plan.version {
		return
	}
	l.plan, l.version = plan, plan.version
	c, job := &l.circuit, &l.job
	if l.linksVersion != plan.linksVersion {
		l.linksVersion = plan.linksVersion
		c.build(plan)
		job.nodes, job.followers, job.wires = c.nodes, c.followers, c.wires
	}
	job.initial = zeroed(job.initial, len(c.nodes))
	for a, release := range plan.releases {
		job.initial[c.finishOf[a]] = int32(plan.model.Activities[a].EarliestFinish)
		job.initial[a] = int32(release)
	}
	l.usable = c.usable && l.scan.prepare(plan, c, job)
}

// holds reports whether every release of the plan is a time that the job can hold.
func (job *laneJob) holds(plan *loaded) bool {
	return (plan.latestRelease()|plan.latestFloor)&Tick(job.highBits) == 0
}

// run makes a batch that it accepts, and reports whether it got to the end.
func (l *lanes) run(path simd.Path, k *kernels, d *draws) bool {
	job, width, activities := &l.job, k.width, len(l.plan.indexes)
	job.width = width
	job.at, job.until = sized(job.at, len(job.nodes)*width), sized(job.until, len(job.nodes)*width)
	d.fill(path, job.until, width, 0, int32(activities))
	clear(job.until[activities*width:])
	scatter := l.plan.scatter.variates
	sample.Fill(path, job.at, width, scatter, &d.keys)
	job.scattered = len(scatter)
	finished := l.scan.run(k, d.count)
	l.usable = !job.overflow
	return finished && l.usable
}

func (job *laneJob) row(rows []int32, node int) []int32 { return rows[node*job.width:][:job.width] }

func (l *lanes) starts(activity int32, out []Tick) {
	widen(l.job.row(l.job.at, int(activity)), out)
}

func (l *lanes) durations(activity int32, out []Tick) {
	starts, ends := l.job.row(l.job.at, int(activity)), l.job.row(l.job.until, int(activity))
	for lane := range out {
		out[lane] = Tick(ends[lane] - starts[lane])
	}
}

func (l *lanes) finishRow(activity int32) []int32 {
	return l.job.row(l.job.until, int(l.circuit.finishOf[activity]))
}

func (l *lanes) finishes(activity int32, out []Tick) { widen(l.finishRow(activity), out) }

func (l *lanes) scopeFinish(scope int32, out []Tick) {
	s := &l.plan.scopes[scope]
	for lane := range out {
		out[lane] = s.lastActual
	}
	for _, a := range s.closers {
		for lane, finish := range l.finishRow(a)[:len(out)] {
			out[lane] = max(out[lane], Tick(finish))
		}
	}
}

func widen(row []int32, out []Tick) {
	for ; len(out) >= 4 && len(row) >= 4; row, out = row[4:], out[4:] {
		out[0], out[1], out[2], out[3] = Tick(row[0]), Tick(row[1]), Tick(row[2]), Tick(row[3])
	}
	for lane := range out {
		out[lane] = Tick(row[lane])
	}
}
