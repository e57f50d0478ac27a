package dispatch

import (
	"math"
	"math/bits"
	"slices"
)

// scan serves plans in which levels bind. Each lane has a time of its own, and one pass of the
// kernel takes every lane through one event. The lanes share two lists, so nothing is gathered:
//
//   - running has the nodes at work in any lane. The pass gives back the resources of the lanes in
//     which they end now.
//   - waiting has, by priority, the nodes that some lane may be ready for and some lane has not
//     started. The pass starts each where it is ready and fits, and at once passes its times along
//     its links. A lane that starts an instant node stops there, and meets the same time again.
//
// A time that lies ahead is marked with the sign bit, so one signed comparison finds what is due
// and leaves out what is past. Until a node starts, its cell of at is a marked value with the
// number of its unmet links in the high bits, and below them the time before which it may not start.
//
// A pass costs as much as the lists are long, so the scan pays only while few nodes are in play.
type scan struct {
	plan    *loaded
	circuit *circuit
	job     *laneJob
	packing packing
	unmet   []int32 // by node: its links whose sources have started in no lane
	rank    []int32 // by node
	freed   []nodeID
	records [2]record // of narrow and of wide rows

	plain        bool // whether the plan suits the plain scan
	plainVersion int  // the linksVersion of its inputs
	plainLevels  []int64
	plainPlaces  []int   // by resource: its place among those levels
	unstarted    []int32 // −1 for each node
}

// A choice is a node, and a bit for each lane in which a pass starts it.
//
//nolint:unused // only the assembly uses its fields
type choice struct {
	lanes uint64
	node  nodeID
	_     uint32
}

const (
	mark     = math.MinInt32
	usedRows = 4
)

func (s *scan) prepare(plan *loaded, c *circuit, job *laneJob) bool {
	s.plan, s.circuit, s.job = plan, c, job
	timeBits := 31 - bits.Len32(uint32(max(1, slices.Max(c.inputs))))
	job.highBits, job.mark = -1<<timeBits, mark
	if !job.holds(plan) || !s.packing.pack(plan, job) {
		return false
	}
	s.markTimers()
	s.rank = zeroed(s.rank, len(c.nodes)) // joints come first
	for i := range c.nodes {
		n := &c.nodes[i]
		n.instant = true
		if i < len(plan.rank) {
			s.rank[i], n.instant = 1+plan.rank[i], c.hasty[i] || plan.traits[i].mayBeZero
		}
		job.initial[i] |= mark | c.inputs[i]<<timeBits
	}
	// The kernel writes one entry past the end of a list before it knows whether that is needed.
	room := len(c.nodes) + 1
	job.waiting, job.running, job.fresh, s.freed = sized(job.waiting, room), sized(job.running, room), sized(job.fresh, room), sized(s.freed, room)
	job.choices = sized(job.choices, room)
	if s.plain = s.preparePlain(); len(s.unstarted) != len(c.nodes) {
		s.unstarted = sized(s.unstarted, len(c.nodes))
		for i := range s.unstarted {
			s.unstarted[i] = -1
		}
	}
	return true
}

// markTimers finds the nodes that can become ready when no work ends. A release does not count if a
// predecessor's is as late, as when both have that of their project.
func (s *scan) markTimers() {
	c, releases := s.circuit, s.job.initial
	for i := range c.nodes {
		c.nodes[i].timed = releases[i] > 0
	}
	for _, a := range c.arcs {
		n := &c.nodes[a.to]
		n.timed = n.timed && releases[a.to] > releases[a.from]
	}
	for i := range c.nodes {
		n := &c.nodes[i]
		n.timed = n.timed || c.wired[i] || s.plan.scatter.inUse()
	}
}

// run takes count lanes to the end. It gives up if times overflow, or if it falls behind what the
// general engine would do.
func (s *scan) run(k *kernels, count int) bool {
	job, pass, roots := s.job, k.scan[s.packing.form()], s.plan.roots
	s.begin()
	plain, initial := s.plain && k.plain != nil, job.initial
	if plain {
		s.beginPlain()
		pass, job.initial = k.plain, s.unstarted
	}
	k.reset(job)
	job.initial = initial
	meter := s.recordOf(k).begin(s.parity(k, count), len(job.nodes))
	for job.released = true; len(roots)+len(job.waiting)+len(job.running) > 0; {
		if job.released {
			roots = s.admitRoots(roots)
		}
		pass(job)
		if job.overflow || !meter.note(len(job.waiting)+len(job.running), len(job.fresh)) {
			return false
		}
		for _, id := range job.fresh {
			for _, next := range s.circuit.meet(id, s.unmet, s.freed[:0]) {
				s.admit(next)
			}
		}
	}
	if meter.end(); plain {
		k.finishPlain(job)
	}
	return meter.begun == len(job.nodes)
}

func (s *scan) begin() {
	job := s.job
	job.waiting, job.running = job.waiting[:0], job.running[:0]
	s.unmet = append(s.unmet[:0], s.circuit.inputs...)
	for i := range job.nodes {
		job.nodes[i].begun, job.nodes[i].running = 0, false
	}
	job.state = zeroed(job.state, (usedRows+len(s.packing.words))*job.width)
	for w, word := range s.packing.words {
		row := job.row(job.state, usedRows+w)
		for lane := range row {
			row[lane] = int32(word.idle)
		}
	}
}

// admitRoots lets the roots wait that are released in some lane, and returns the others.
func (s *scan) admitRoots(roots []int32) []int32 {
	latest := Tick(slices.Max(s.job.row(s.job.state, 0)))
	for ; len(roots) > 0; roots = roots[1:] {
		if release := s.plan.releases[roots[0]]; release > latest {
			s.job.release = mark | int32(release)
			return roots
		}
		s.admit(idOf(roots[0]))
	}
	s.job.release = 0
	return nil
}

// admit puts a node in its place in the waiting list.
func (s *scan) admit(id nodeID) {
	list, rank := s.job.waiting, s.rank[id.index()]
	at := 0
	for size := len(list); size > 0; size /= 2 { // a binary search without branches
		at += (size + 1) / 2 & -int(flag(s.rank[list[at+size/2].index()] < rank))
	}
	list = list[:len(list)+1]
	copy(list[at+1:], list[at:])
	list[at], s.job.waiting = id, list
}
