package dispatch

import "math/bits"

// A packing lays the resources that can bind side by side in 32-bit words, so that one addition
// tries all those of a word. Each has a field that is all ones when the whole level is in use, and
// above it a guard bit, which a demand that does not fit carries into.
type packing struct {
	words  []packedWord
	places []place // by resource
}

type packedWord struct{ idle, guards uint32 } // idle is its value with nothing in use

type place struct {
	word  int32
	shift uint8
}

// A share is a node's demand on one word. The assembly reads it.
type share struct {
	word           nodeID // its row, counted as a node's would be
	demand, guards uint32
}

// form returns the index of the scan kernel to use.
func (p *packing) form() int {
	if len(p.words) > 2 {
		return 0
	}
	return len(p.words)
}

// pack writes the plan's demands into the job, and reports whether its levels are small enough.
func (p *packing) pack(plan *loaded, job *laneJob) bool {
	if !p.placeResources(plan.levels) {
		return false
	}
	for w := range min(len(p.words), len(job.guards)) {
		job.guards[w] = p.words[w].guards
	}
	job.shares = job.shares[:0]
	for i := range job.nodes {
		first := len(job.shares)
		if i < len(plan.needs) && !p.appendShares(job, plan.needs[i], plan.levels) {
			return false
		}
		n := &job.nodes[i]
		if p.form() > 0 {
			n.demands = [2]uint32{}
			for _, s := range job.shares {
				n.demands[s.word.index()] = s.demand
			}
			job.shares = job.shares[:0]
			continue
		}
		if len(job.shares) == first {
			job.shares = append(job.shares, share{}) // the kernel's loops run at least once
		}
		all := spanOf(job.shares, first, len(job.shares))
		n.demands = [2]uint32{all.from, all.to}
	}
	return true
}

func (p *packing) placeResources(levels []int64) bool {
	p.words, p.places = p.words[:0], sized(p.places, len(levels))
	taken := 32
	for s, level := range levels {
		if level == slack {
			continue
		}
		size := bits.Len64(uint64(level))
		if size >= 32 {
			return false
		}
		if taken+size >= 32 {
			p.words, taken = append(p.words, packedWord{}), 0
		}
		last := len(p.words) - 1
		p.places[s] = place{int32(last), uint8(taken)}
		p.words[last].idle |= uint32(1<<size-1-level) << taken
		p.words[last].guards |= 1 << (taken + size)
		taken += size + 1
	}
	return true
}

func (p *packing) appendShares(job *laneJob, needs []need, levels []int64) (fits bool) {
	word := int32(-1)
	for _, d := range needs {
		if levels[d.resource] == slack {
			continue
		}
		if d.grains > levels[d.resource] {
			return false
		}
		at := p.places[d.resource]
		if at.word != word {
			word, job.shares = at.word, append(job.shares, share{word: idOf(at.word), guards: p.words[at.word].guards})
		}
		job.shares[len(job.shares)-1].demand |= uint32(d.grains) << at.shift
	}
	return true
}
