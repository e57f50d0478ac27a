package dispatch

import (
	"math"
	"slices"
)

// The plain scan is a quicker form of the scan, for plans with only FS links and no lags, no releases,
// and at most four resources that can bind, whose levels fit in a byte. Then a node is ready once its
// inputs are done, which a word with a bit for each lane tells, and one vector holds a resource in all
// lanes. While it runs, a node's row of at holds the ends of its work, and that of until its durations.

// A plainNode is read by the assembly, at the offset of its nodeID.
type plainNode struct {
	demands [4]uint32 // each in all four bytes
	inputs  [3]nodeID // places with no input name a node that is always done
	// moreInputs is the offset of its further inputs, which end with endOfInputs; or 0.
	moreInputs uint32
}

const endOfInputs = math.MaxInt32

// A progress has a bit for each lane in which a node has started, and in which its work has ended.
//
//nolint:unused // only the assembly uses started
type progress struct {
	started, done uint64
	_             [nodeBytes - 16]byte
}

// plainJob is the part of a laneJob that only the plain scan uses.
type plainJob struct {
	plain      []plainNode
	moreInputs []nodeID
	progress   []progress // by node, and then for the one that is always done
	allLanes   uint64
	// With AVX2, these spread the bits of a word over the bytes of a vector.
	byteOfBit, bitOfByte [32]uint8
}

// preparePlain reports whether the plan suits the plain scan.
func (s *scan) preparePlain() bool {
	plan, c, job := s.plan, s.circuit, s.job
	s.plainLevels, s.plainPlaces = s.plainLevels[:0], sized(s.plainPlaces, len(plan.levels))
	for r, level := range plan.levels {
		if level != slack {
			s.plainPlaces[r], s.plainLevels = len(s.plainLevels), append(s.plainLevels, level)
		}
	}
	if len(c.wires) > 0 || max(plan.latestRelease(), plan.latestFloor) > 0 || len(s.plainLevels) > len(plainNode{}.demands) || slices.Max(s.plainLevels) > math.MaxInt8 {
		return false
	}
	if s.plainVersion != plan.linksVersion {
		s.plainVersion = plan.linksVersion
		s.listInputs()
	}
	for a, needs := range plan.needs {
		demands := &job.plain[a].demands
		clear(demands[:])
		for _, d := range needs {
			if plan.binds(d) {
				demands[s.plainPlaces[d.resource]] = inEveryByte(d.grains)
			}
		}
	}
	return true
}

func inEveryByte(x int64) uint32 { return uint32(x) * 0x01010101 }

func (s *scan) listInputs() {
	c, job := s.circuit, s.job
	none := idOf(int32(len(c.nodes)))
	job.plain, job.moreInputs, s.unmet = zeroed(job.plain, len(c.nodes)), append(job.moreInputs[:0], endOfInputs), zeroed(s.unmet, len(c.nodes))
	for i, inputs := range c.inputs {
		n := &job.plain[i]
		n.inputs = [...]nodeID{none, none, none}
		if int(inputs) > len(n.inputs) {
			n.moreInputs = spanOf(job.moreInputs, len(job.moreInputs), 0).from
			for range int(inputs) - len(n.inputs) + 1 {
				job.moreInputs = append(job.moreInputs, endOfInputs)
			}
		}
	}
	for _, a := range c.arcs {
		n, placed := &job.plain[a.to], int(s.unmet[a.to])
		if s.unmet[a.to]++; placed < len(n.inputs) {
			n.inputs[placed] = idOf(a.from)
		} else {
			job.moreInputs[int(n.moreInputs/4)+placed-len(n.inputs)] = idOf(a.from)
		}
	}
	for bit := range job.byteOfBit {
		job.byteOfBit[bit], job.bitOfByte[bit] = uint8(bit/8), 1<<(bit%8)
	}
}

// beginPlain frees the resources, which lie one to a vector in a single row of the state.
func (s *scan) beginPlain() {
	job := s.job
	job.allLanes, job.progress = math.MaxUint64>>(64-job.width), zeroed(job.progress, len(job.nodes)+1)
	job.progress[len(job.nodes)].done = job.allLanes
	row, vector := job.row(job.state, usedRows), job.width/len(plainNode{}.demands)
	for at := range row {
		if row[at] = 0; at/vector < len(s.plainLevels) {
			row[at] = int32(inEveryByte(s.plainLevels[at/vector]))
		}
	}
}
