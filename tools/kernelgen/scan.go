package main

import "github.com/mmcloughlin/avo/operand"

// The rows of laneJob.state.
const (
	nowRow = iota
	limitRow
	nextRow
	seenRow
	usedRows
)

// A scanner emits one pass of the scan, which internal/dispatch/scan.go describes.
type scanner struct {
	rower
	words int // of packed resources, held in the nodes; or 0, for a list of claims for each node
	state register

	// Each of these is a vector in a register, or in the state where registers run short.
	limit []op   // one tick after now, marked; the least value in a lane that has stopped
	next  []op   // the earliest event seen so far, marked
	used  [][]op // by word
	seen  op     // the union of the times that were computed

	runningEnd register
}

func scan(r rower, words int) {
	s := &scanner{rower: r, words: words}
	s.loadSlices()
	s.state = s.load64(s.own("state"))
	s.begin()
	s.giveBack()
	if !s.avx512 {
		s.spill(s.next, nextRow)
		s.spillUsed()
	}
	s.startWhatFits()
	s.spillUsed()
	s.advance()
	s.leave()
}

func (s *scanner) row(row, v int) memory {
	return memory{Base: s.state, Disp: row*s.rowBytes() + v*s.vectorBytes()}
}

func (s *scanner) mark() register { return s.broadcast(s.own("mark")) }

// spill moves vectors into a row of the state, where they live from then on.
func (s *scanner) spill(vectors []op, row int) {
	for v, x := range vectors {
		if !operand.IsMem(x) {
			vectors[v] = s.row(row, v)
			s.move(x, vectors[v])
		}
	}
}

func (s *scanner) spillUsed() {
	for w, used := range s.used {
		s.spill(used, usedRows+w)
	}
}

func (s *scanner) begin() {
	offset := s.fresh(s.VPADDD, s.mark(), s.constant("1"))
	for v := range s.vectors {
		s.limit = append(s.limit, s.fresh(s.VPADDD, s.row(nowRow, v), offset))
	}
	seen := []op{s.zero()}
	if !s.avx512 {
		s.spill(s.limit, limitRow)
		s.spill(seen, seenRow)
	}
	s.seen, s.used = seen[0], make([][]op, s.words)
	for v := range s.vectors {
		s.next = append(s.next, s.broadcast(s.own("release")))
		for w := range s.used {
			s.used[w] = append(s.used[w], s.fetch(s.row(usedRows+w, v)))
		}
	}
}

// eachWord emits body for each word of resources that the node may use. Its arguments broadcast the
// node's demand and the word's guard bits, and give a vector of the word.
func (s *scanner) eachWord(name string, node register, body func(demand, guards func() register, used func(v int) op)) {
	from := func(x memory) func() register { return func() register { return s.broadcast(x) } }
	for w, used := range s.used {
		body(from(s.of(node, "demands").Offset(4*w)), from(s.own("guards").Offset(4*w)), func(v int) op { return used[v] })
	}
	if s.words > 0 {
		return
	}
	at, end := s.part(s.of(node, "demands"), "shares")
	s.repeat(name, at, end, func() {
		word := s.load32(field(at, "share_word"))
		body(from(field(at, "share_demand")), from(field(at, "share_guards")), func(v int) op {
			return s.cell(s.state, word, v).Offset(usedRows * s.rowBytes())
		})
		s.withConstant("share__size", func(c op) { s.ADDQ(c, at) })
	})
}

// book adds the node's demands to the masked lanes, or subtracts them.
func (s *scanner) book(name string, node register, lanes []mask, instruction func(...op)) {
	s.eachWord(name, node, func(demand, _ func() register, used func(int) op) {
		d := demand()
		for v, k := range lanes {
			s.update(used(v), func(r register) { s.where(k, instruction, d, r) })
		}
	})
}

// giveBack ends the work that is due, and drops from the running list what runs in no lane.
func (s *scanner) giveBack() {
	entry, end := s.bounds(s.own("running"))
	s.runningEnd = s.load64(entry)
	s.while("running", entry, end, func() {
		node := s.load32(memory{Base: entry})
		var remaining register
		ended := s.each(func(v int) register {
			until := s.fetch(s.cell(s.until, node, v))
			k := s.less(until, s.fetch(s.limit[v]))
			s.where(k, s.xor, s.mark(), until)
			s.move(until, s.cell(s.until, node, v))
			s.VPMINSD(until, s.next[v], s.next[v])
			if v == 0 {
				remaining = until
			} else {
				s.or(until, remaining, remaining)
			}
			for w, used := range s.used {
				s.where(k, s.VPSUBD, s.broadcast(s.of(node, "demands").Offset(4*w)), used[v].(register))
			}
			return k
		})
		stays := s.signs(remaining)
		if s.words == 0 {
			s.book("giveBack", node, ended, s.VPSUBD)
		}
		s.MOVL(node.As32(), memory{Base: s.runningEnd})
		s.TESTL(stays.As32(), stays.As32())
		s.SETNE(stays.As8())
		s.MOVBLZX(stays.As8(), stays.As32())
		s.MOVB(stays.As8(), s.of(node, "running"))
		s.LEAQ(memory{Base: s.runningEnd, Index: stays, Scale: 4}, s.runningEnd)
		s.ADDQ(operand.U8(4), entry)
	})
}

// setLength cuts or extends one of the job's lists to the given address.
func (s *scanner) setLength(list string, end register) {
	s.SUBQ(s.own(list), end)
	s.SHRQ(operand.U8(2), end)
	s.MOVQ(end, lengthOf(s.own(list)))
}

// startWhatFits goes through the waiting list by priority, and drops from it what has started in
// every lane.
func (s *scanner) startWhatFits() {
	entry, end := s.bounds(s.own("waiting"))
	s.MOVQ(end, s.own("waitingEnd"))
	kept := s.load64(entry)
	s.while("waiting", entry, s.own("waitingEnd"), func() {
		node := s.load32(memory{Base: entry})
		s.MOVL(node.As32(), memory{Base: kept})
		s.ADDQ(operand.U8(4), kept)
		s.ADDQ(operand.U8(4), entry)
		s.watchTimer(node)
		lanes := s.startable(node)
		s.testAny(lanes)
		s.JEQ(label("passed"))
		s.list(node, lanes, kept)
		s.start(node, lanes)
		s.Label("passed")
	})
	s.setLength("waiting", kept)
	s.setLength("running", s.runningEnd)
}

// watchTimer counts among the events the time at which the node becomes ready, where that need not
// be the end of some work.
func (s *scanner) watchTimer(node register) {
	s.CMPB(s.of(node, "timed"), operand.U8(0))
	s.JEQ(label("untimed"))
	for v := range s.vectors {
		at := s.fetch(s.cell(s.at, node, v))
		s.where(s.less(at, s.fetch(s.limit[v])), s.xor, at, at) // 0 is later than any marked time
		s.lower(v, at)
	}
	s.Label("untimed")
}

func (s *scanner) lower(v int, event register) {
	s.update(s.next[v], func(next register) { s.VPMINSD(event, next, next) })
}

// startable returns the lanes in which the node is ready and fits.
func (s *scanner) startable(node register) []mask {
	lanes := s.each(func(v int) register { return s.less(s.cell(s.at, node, v), s.fetch(s.limit[v])) })
	s.eachWord("fits", node, func(demand, guards func() register, used func(int) op) {
		d, g := demand(), guards()
		var zero register
		if !s.avx512 {
			zero = s.zero()
		}
		for v, k := range lanes {
			sum := s.fresh(s.VPADDD, used(v), d)
			if s.avx512 {
				s.VPTESTNMD(g, sum, k, k)
			} else {
				s.and(g, sum, sum)
				s.VPCMPEQD(zero, sum, sum)
				s.and(sum, k, k)
			}
		}
	})
	return lanes
}

// list moves a node that starts in some lanes among the lists, without a branch: each entry is
// written, and counted only if it belongs there.
func (s *scanner) list(node register, lanes []mask, kept register) {
	listed := s.GP32()
	s.LEAL(memory{Base: node}, listed)
	s.MOVL(listed, memory{Base: s.runningEnd})
	absent := s.GP64()
	s.MOVBLZX(s.of(node, "running"), absent.As32())
	s.XORL(operand.U8(1), absent.As32())
	s.MOVB(operand.U8(1), s.of(node, "running"))
	s.LEAQ(memory{Base: s.runningEnd, Index: absent, Scale: 4}, s.runningEnd)

	fresh := s.load64(lengthOf(s.own("fresh")))
	s.MOVL(listed, memory{Base: s.load64(s.own("fresh")), Index: fresh, Scale: 4})
	begun := s.load32(s.of(node, "begun"))
	s.CMPL(begun.As32(), operand.U8(1))
	s.ADCQ(operand.U8(0), fresh)
	s.MOVQ(fresh, lengthOf(s.own("fresh")))

	for _, k := range lanes {
		bits := s.bits(k).As32()
		s.POPCNTL(bits, bits)
		s.ADDL(bits, begun.As32())
	}
	s.MOVL(begun.As32(), s.of(node, "begun"))
	dropped := s.GP64()
	s.LEAQ(memory{Base: kept, Disp: -4}, dropped)
	s.CMPL(begun.As32(), operand.U8(s.rowBytes()/4))
	s.CMOVQEQ(dropped, kept)
}

func (s *scanner) start(node register, lanes []mask) {
	s.book("take", node, lanes, s.VPADDD)
	mark := s.mark()
	ends := s.each(func(v int) register { // 0 in the other lanes
		until, now := s.fetch(s.cell(s.until, node, v)), s.fetch(s.row(nowRow, v))
		s.where(lanes[v], s.VPADDD, now, until)
		end := s.only(lanes[v], until)
		s.where(lanes[v], s.xor, mark, until)
		s.move(until, s.cell(s.until, node, v))
		s.lower(v, until)
		s.set(lanes[v], now, s.cell(s.at, node, v))
		return end
	})
	s.see(s.union(ends))

	s.CMPB(s.of(node, "instant"), operand.U8(0))
	s.JEQ(label("lasting"))
	for v, k := range lanes {
		s.set(k, mark, s.limit[v])
		s.set(k, mark, s.next[v])
	}
	s.Label("lasting")

	// The high bits are also −1 in the count of unmet links.
	high := s.broadcast(s.own("highBits"))
	meet := func(to register, v int, due register) register {
		at := s.fetch(s.cell(s.at, to, v))
		s.VPMAXSD(s.andOr(at, high, due), at, at)
		s.where(lanes[v], s.VPADDD, high, at)
		s.move(at, s.cell(s.at, to, v))
		return at
	}
	s.eachFollower(node, func(to register) {
		for v, end := range ends {
			meet(to, v, end)
		}
	})
	s.eachWire(node, func(to register, wait func(register) register) {
		for v, end := range ends {
			due := wait(s.fresh(s.VPSUBD, s.row(nowRow, v), end))
			due = s.only(lanes[v], s.fresh(s.VPADDD, s.row(nowRow, v), due))
			s.see(due)
			s.lower(v, s.only(lanes[v], meet(to, v, due)))
		}
	})
}

func (s *scanner) see(times register) {
	s.update(s.seen, func(seen register) { s.or(times, seen, seen) })
}

// advance moves each lane to its next event, if it has one, and reports whether any has come to the
// release.
func (s *scanner) advance() {
	mark, release := s.mark(), s.broadcast(s.own("release"))
	beyond := s.fresh(s.VPSUBD, s.broadcast(s.own("highBits")), mark) // the least marked value that is no time
	released := s.each(func(v int) register {
		next := s.fetch(s.next[v])
		event := s.only(s.less(next, beyond), s.fresh(s.xor, mark, next))
		now := s.fresh(s.VPMAXSD, s.row(nowRow, v), event)
		s.move(now, s.row(nowRow, v))
		return s.less(s.fresh(s.VPSUBD, s.constant("1"), release), s.fresh(s.xor, mark, now))
	})
	s.testAny(released)
	s.report("released")
	s.reportOverflow(s.fetch(s.seen))
}
