package main

import "github.com/mmcloughlin/avo/operand"

// The lengths of dispatch.plainNode's demands and inputs.
const plainResources, plainInputs = 4, 3

// A plainScanner emits one pass of the plain scan, which internal/sim/dispatch/plain.go describes.
// Besides rows of 32-bit lanes it uses vectors with a byte for each lane, and words with a bit for
// each. With AVX2 the bytes and bits are in the order of storeMasks.
type plainScanner struct {
	scanner
	plain, progress register
	free            []register // by resource: a byte for each lane
	soonest         []register // for each lane, one less than the time to its next end, unsigned
	ones            register   // −1
	moving          memory     // the lanes that have not started an instant node in this pass
}

func plainScan(r rower) {
	s := &plainScanner{scanner: scanner{rower: r}}
	s.loadSlices()
	s.state, s.plain, s.progress = s.load64(s.own("state")), s.load64(s.ownPlain("plain")), s.load64(s.ownPlain("progress"))
	s.moving = s.AllocLocal(8)
	for resource := range plainResources {
		s.free = append(s.free, s.fetch(s.row(usedRows, resource)))
	}
	s.soonest = s.each(func(int) register { return s.constant("-1") })
	s.ones = s.constant("-1")
	s.giveBack()
	// The choice needs the registers, so what it does not use is loaded again after it.
	for v, x := range s.soonest {
		s.move(x, s.row(nextRow, v))
	}
	s.choose()
	s.loadSlices()
	s.state, s.ones = s.load64(s.own("state")), s.constant("-1")
	s.soonest = s.each(func(v int) register { return s.fetch(s.row(nextRow, v)) })
	for resource, free := range s.free {
		s.move(free, s.row(usedRows, resource))
	}
	s.startChosen()
	s.advance()
	s.leave()
}

func (s *plainScanner) ownPlain(name string) memory { return s.own("plainJob+plainJob_" + name) }

func (s *plainScanner) progressOf(node register, name string) memory {
	return field(s.progress, "progress_"+name).Idx(node, 1)
}

func (s *plainScanner) demand(node register, resource int) register {
	return s.broadcast(field(s.plain, "plainNode_demands").Idx(node, 1).Offset(4 * resource))
}

// byteMask returns the mask, for vectors of bytes, of the lanes whose bits are set.
func (s *plainScanner) byteMask(bits gp) mask {
	if s.avx512 {
		k := s.K()
		s.KMOVQ(bits, k)
		return k
	}
	low, all := s.XMM(), s.vector()
	s.VMOVD(bits.As32(), low)
	s.VPBROADCASTD(low, all)
	s.VPSHUFB(s.ownPlain("byteOfBit"), all, all)
	s.and(s.ownPlain("bitOfByte"), all, all)
	s.VPCMPEQB(s.ownPlain("bitOfByte"), all, all)
	return all
}

func (s *plainScanner) bitsOf(bytes mask) gp {
	bits := s.GP64()
	if s.avx512 {
		s.KMOVQ(bytes, bits)
	} else {
		s.VPMOVMSKB(bytes, bits.As32())
	}
	return bits
}

// joinMasks turns the masks of a row's vectors into one for vectors of bytes.
func (s *plainScanner) joinMasks(ks []mask) mask {
	if s.avx512 {
		s.KUNPCKWD(ks[0], ks[1], ks[0])
		s.KUNPCKWD(ks[2], ks[3], ks[2])
		s.KUNPCKDQ(ks[0], ks[2], ks[0])
	} else {
		s.VPACKSSDW(ks[1], ks[0], ks[0])
		s.VPACKSSDW(ks[3], ks[2], ks[2])
		s.VPACKSSWB(ks[2], ks[0], ks[0])
	}
	return ks[0]
}

// without takes from a mask of bytes the lanes of another.
func (s *plainScanner) without(k, others mask) {
	if s.avx512 {
		s.KANDNQ(k, others, k)
	} else {
		s.VPANDN(k, others, k)
	}
}

func (s *plainScanner) newMask() mask {
	if s.avx512 {
		return s.K()
	}
	return s.vector()
}

// kept returns the vectors of a row of the state: in registers, where there are enough of those.
func (s *plainScanner) kept(row int) []op {
	vectors := make([]op, s.vectors)
	for v := range vectors {
		if vectors[v] = s.row(row, v); s.avx512 {
			vectors[v] = s.fetch(vectors[v])
		}
	}
	return vectors
}

// giveBack ends the work that is due, and drops from the running list what runs in no lane.
func (s *plainScanner) giveBack() {
	entry, end := s.bounds(s.own("running"))
	s.runningEnd = s.load64(entry)
	for v := range s.vectors {
		s.move(s.fresh(s.VPSUBD, s.ones, s.fetch(s.row(nowRow, v))), s.row(limitRow, v))
	}
	afterNow := s.kept(limitRow)
	s.while("running", entry, end, func() {
		node := s.load32(memory{Base: entry})
		done := s.load64(s.progressOf(node, "done")).(gp)
		ended := s.joinMasks(s.each(func(v int) register {
			// An end that is past, or the −1 of work that has not started, comes out beyond every other.
			k, wait := s.newMask(), s.fresh(s.VPSUBD, afterNow[v], s.fetch(s.cell(s.at, node, v)))
			s.VPMINUD(wait, s.soonest[v], s.soonest[v])
			s.VPCMPEQD(s.ones, wait, k)
			return k
		}))
		s.without(ended, s.byteMask(done)) // a lane may stay at one time for several passes
		for resource, free := range s.free {
			s.where(ended, s.VPADDB, s.demand(node, resource), free)
		}
		s.ORQ(s.bitsOf(ended), done)
		s.MOVQ(done, s.progressOf(node, "done"))
		stays := s.outcome(func() { s.CMPQ(done, s.progressOf(node, "started")) })
		s.MOVL(as32(node), memory{Base: s.runningEnd})
		s.MOVB(as8(stays), s.of(node, "running"))
		s.LEAQ(memory{Base: s.runningEnd, Index: stays, Scale: 4}, s.runningEnd)
		s.ADDQ(operand.U8(4), entry)
	})
}

// choose goes through the waiting list by priority, takes resources where a node is ready and fits,
// and lists those choices. It drops the nodes that have started in every lane.
func (s *plainScanner) choose() {
	entry, end := s.bounds(s.own("waiting"))
	kept, moving := s.load64(entry), s.load64(s.ownPlain("allLanes"))
	s.choicesEnd = s.load64(s.own("choices"))
	s.while("waiting", entry, end, func() {
		node := s.load32(memory{Base: entry})
		s.ADDQ(operand.U8(4), entry)
		s.MOVL(as32(node), memory{Base: kept})
		ready := s.load64(s.progressOf(node, "started")).(gp)
		stays := s.outcome(func() { s.XORQ(s.ownPlain("allLanes"), ready) })
		s.LEAQ(memory{Base: kept, Index: stays, Scale: 4}, kept)
		for k := range plainInputs {
			s.ANDQ(s.progressOf(s.load32(field(s.plain, "plainNode_inputs").Idx(node, 1).Offset(4*k)), "done"), ready)
		}
		more := field(s.plain, "plainNode_moreInputs").Idx(node, 1)
		s.CMPL(more, operand.U8(0))
		s.JEQ(label("known"))
		input := s.load32(more)
		s.ADDQ(s.ownPlain("moreInputs"), input)
		s.Label("input")
		s.ANDQ(s.progressOf(s.load32(memory{Base: input}), "done"), ready)
		s.JEQ(label("known"))
		s.ADDQ(operand.U8(4), input)
		s.withConstant("const_endOfInputs", func(c op) { s.CMPL(memory{Base: input}, c) })
		s.JNE(label("input"))
		s.Label("known")
		s.ANDQ(moving, ready)
		lanes, demands := s.byteMask(ready), make([]register, plainResources)
		for resource := range demands {
			demands[resource] = s.demand(node, resource)
		}
		s.whereEnough(lanes, demands)
		for resource, free := range s.free {
			s.where(lanes, s.VPSUBB, demands[resource], free)
		}
		chosen := s.bitsOf(lanes)
		s.CMPB(s.of(node, "instant"), operand.U8(0))
		s.JEQ(label("lasting"))
		s.XORQ(chosen, moving)
		s.Label("lasting")
		s.MOVL(as32(node), field(s.choicesEnd, "choice_node"))
		s.MOVQ(chosen, field(s.choicesEnd, "choice_lanes"))
		some := s.outcome(func() { s.TESTQ(chosen, chosen) })
		s.ADDQ(some, some)
		s.LEAQ(memory{Base: s.choicesEnd, Index: some, Scale: choiceBytes / 2}, s.choicesEnd)
	})
	s.setLength("waiting", kept)
	s.MOVQ(moving, s.moving)
}

// whereEnough narrows a mask of bytes to the lanes in which every demand fits. The next node waits for
// the outcome, so the comparisons are joined in a tree and not in a chain.
func (s *plainScanner) whereEnough(lanes mask, demands []register) {
	if !s.avx512 {
		short := make([]register, len(demands))
		for resource, demand := range demands {
			short[resource] = s.fresh(s.VPCMPGTB, s.free[resource], demand)
		}
		s.without(lanes, s.union(short))
		return
	}
	const atMost = operand.U8(2)
	fits := []mask{lanes, s.K(), s.K(), s.K()}
	s.VPCMPB(atMost, s.free[0], demands[0], lanes, lanes)
	for resource := 1; resource < len(fits); resource++ {
		s.VPCMPB(atMost, s.free[resource], demands[resource], fits[resource])
	}
	s.KANDQ(fits[1], lanes, lanes)
	s.KANDQ(fits[3], fits[2], fits[2])
	s.KANDQ(fits[2], lanes, lanes)
}

// startChosen carries out the choices.
func (s *plainScanner) startChosen() {
	choice, freshEnd, now := s.load64(s.own("choices")), s.load64(s.own("fresh")), s.kept(nowRow)
	s.while("choice", choice, s.choicesEnd, func() {
		node := s.load32(field(choice, "choice_node"))
		s.list(node, choice, freshEnd)
		s.ORQ(s.load64(field(choice, "choice_lanes")), s.progressOf(node, "started"))
		for v, k := range s.loadMasks(field(choice, "choice_lanes"), s.vectors) {
			work := s.fetch(s.cell(s.until, node, v))
			s.set(k, s.fresh(s.VPADDD, now[v], work), s.cell(s.at, node, v))
			s.VPMINUD(s.fresh(s.VPADDD, s.only(k, work), s.ones), s.soonest[v], s.soonest[v])
		}
		s.ADDQ(operand.U8(choiceBytes), choice)
	})
	s.setLength("running", s.runningEnd)
	s.setLength("fresh", freshEnd)
}

// advance moves each lane to its next end, unless it has none or has stopped.
func (s *plainScanner) advance() {
	moving, seen := s.loadMasks(s.moving, s.vectors), s.zero()
	for v, soonest := range s.soonest {
		s.VPMAXSD(s.ones, soonest, soonest)
		s.update(s.row(nowRow, v), func(now register) {
			s.where(moving[v], s.VPADDD, s.fresh(s.VPSUBD, s.ones, soonest), now)
			s.or(now, seen, seen)
		})
	}
	s.reportOverflow(seen)
	s.MOVB(operand.U8(0), s.own("released"))
}

// finishPlain emits the kernel that turns the rows of ends and durations into those of starts and ends.
func (r rower) finishPlain() {
	r.loadSlices()
	_, end := r.bounds(r.own("at"))
	r.repeat("row", r.at, end, func() {
		for v := range r.vectors {
			at, until := memory{Base: r.at, Disp: v * r.vectorBytes()}, memory{Base: r.until, Disp: v * r.vectorBytes()}
			ends := r.fetch(at)
			r.move(r.fresh(r.VPSUBD, until, ends), at)
			r.move(ends, until)
		}
		r.ADDQ(operand.U32(r.rowBytes()), r.at)
		r.ADDQ(operand.U32(r.rowBytes()), r.until)
	})
	r.leave()
}
