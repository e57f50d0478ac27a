package dispatch

import (
	"slices"

	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// lanes runs replications side by side, in 32-bit time: by a sweep where no level binds, and by a
// scan otherwise. Where it cannot, or would be slow, it leaves the batch to the general engine.
type lanes struct {
	path simd.Path
	kernelSet
	now *kernels // those of the batch

	plan                  *loaded
	version, linksVersion int
	usable                bool // for this plan
	circuit               circuit
	job                   laneJob
	sweep                 sweep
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

	// The rest is for the scan alone.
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
	choices  []choice // for the kernel's own use
}

// choose returns how many of the wanted replications the next batch takes: 0 to pass them on.
func (l *lanes) choose(plan *loaded, wanted int) int {
	if plan.model.Clocked || plan.bound && l.path == simd.Go {
		return 0
	}
	if l.now = &l.wide; wanted <= l.narrow.width {
		l.now = &l.narrow
	}
	count := min(wanted, l.now.width)
	if plan.bound && !l.scan.promising(l.now, count) {
		return 0
	}
	if l.prepare(plan); !l.usable {
		return 0
	}
	return count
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
		l.sweep.order = l.sweep.order[:0]
	}
	job.initial = zeroed(job.initial, len(c.nodes))
	for a, release := range plan.releases {
		job.initial[c.finishOf[a]] = int32(plan.model.Activities[a].EarliestFinish)
		job.initial[a] = int32(release)
	}
	if plan.bound {
		l.usable = c.usable && l.scan.prepare(plan, c, job)
	} else {
		l.usable = c.usable && l.sweep.prepare(plan, c, job)
	}
}

// holds reports whether every release of the plan is a time that the job can hold.
func (job *laneJob) holds(plan *loaded) bool {
	latest := plan.releases
	if plan.scatter.inUse() {
		if latest = plan.scatter.latest; slices.Max(plan.scatter.shifts) > 0 {
			return false
		}
	}
	return slices.Max(latest)&Tick(job.highBits) == 0
}

// run makes the batch that choose announced, and reports whether it got to the end.
func (l *lanes) run(d *draws) bool {
	job, width, activities := &l.job, l.now.width, len(l.plan.indexes)
	job.width = width
	job.at, job.until = sized(job.at, len(job.nodes)*width), sized(job.until, len(job.nodes)*width)
	d.fill(l.path, job.until, width, 0, int32(activities))
	clear(job.until[activities*width:])
	scatter := l.plan.scatter.variates
	sample.Fill(l.path, job.at, width, scatter, &d.keys)
	job.scattered = len(scatter)
	l.now.reset(job)
	finished := true
	if l.plan.bound {
		finished = l.scan.run(l.now, d.count)
	} else {
		l.now.sweep(job)
	}
	l.usable = !job.overflow
	return finished && l.usable
}

func (job *laneJob) row(rows []int32, node int) []int32 { return rows[node*job.width:][:job.width] }

// reset fills each node's row of at with its initial value.
func (job *laneJob) reset() {
	for i, value := range job.initial {
		row, kept := job.row(job.at, i), -int32(flag(i < job.scattered))
		for lane := range row {
			row[lane] = row[lane]&kept + value
		}
	}
}

func (l *lanes) starts(activity int32, out []Tick) {
	widen(l.job.row(l.job.at, int(activity)), out)
}

func (l *lanes) durations(activity int32, out []Tick) {
	starts, ends := l.job.row(l.job.at, int(activity)), l.job.row(l.job.until, int(activity))
	for lane := range out {
		out[lane] = Tick(ends[lane] - starts[lane])
	}
}

func (l *lanes) latestFinish(activities []int32, out []Tick) {
	if len(activities) == 0 {
		clear(out)
		return
	}
	finishes := func(a int32) []int32 { return l.job.row(l.job.until, int(l.circuit.finishOf[a]))[:len(out)] }
	widen(finishes(activities[0]), out)
	for _, a := range activities[1:] {
		for lane, finish := range finishes(a) {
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
