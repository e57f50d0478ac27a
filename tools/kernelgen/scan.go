package main

import "github.com/mmcloughlin/avo/operand"

// The rows of laneJob.state.
const (
	nowRow = iota
	limitRow
	nextRow
	spareRow
	usedRows
)

// A scanner emits one pass of the scan, which internal/sim/dispatch/scan.go describes.
type scanner struct {
	rower
	words int // of packed resources, held in the nodes; or 0, for a list of shares for each node
	state register

	// Each of these is a vector in a register, or in the state where registers run short.
	limit []op   // one tick after now, marked; the mark alone in a lane that has stopped
	next  []op   // the earliest event seen so far, marked
	used  [][]op // by word

	runningEnd, choicesEnd register
}

func scan(r rower, words int) {
	s := &scanner{rower: r, words: words}
	s.loadSlices()
	s.state = s.load64(s.own("state"))
	s.begin()
	s.giveBack()
	if s.crowded() {
		s.spill(s.next, nextRow)
	}
	s.choose()
	for w, used := range s.used {
		s.spill(used, usedRows+w)
	}
	s.startChosen()
	s.advance()
	s.leave()
}

// crowded reports whether the registers are too few for all that a pass keeps.
func (s *scanner) crowded() bool { return !s.avx512 && s.vectors > 2 }

func (s *scanner) row(row, v int) memory {
	return memory{Base: s.state, Disp: row*s.rowBytes() + v*s.vectorBytes()}
}

func (s *scanner) mark() register { return s.broadcast(s.own("mark")) }

// spill moves vectors into a row of the state, where they live from then on.
func (s *scanner) spill(vectors []op, row int) {
	for v, x := range vectors {
		vectors[v] = s.row(row, v)
		s.move(x, vectors[v])
	}
}

// keep finds a home for vectors that a loop only reads. It is good until the next call.
func (s *scanner) keep(vectors ...op) []op {
	if s.crowded() {
		s.spill(vectors, spareRow)
	}
	return vectors
}

func (s *scanner) begin() {
	offset := s.fresh(s.VPADDD, s.mark(), s.constant("1"))
	for v := range s.vectors {
		s.limit = append(s.limit, s.fresh(s.VPADDD, s.row(nowRow, v), offset))
	}
	if s.crowded() {
		s.spill(s.limit, limitRow)
	}
	s.used = make([][]op, s.words)
	for v := range s.vectors {
		s.next = append(s.next, s.broadcast(s.own("release")))
		for w := range s.used {
			s.used[w] = append(s.used[w], s.fetch(s.row(usedRows+w, v)))
		}
	}
}

// demands returns a function that gives the node's demand on a word, loading it only once where a
// register can be spared.
func (s *scanner) demands(node register) func(word int) register {
	loaded := map[int]register{}
	return func(word int) register {
		if loaded[word] == nil || s.crowded() && s.words > 1 {
			loaded[word] = s.broadcast(s.of(node, "demands").Offset(4 * word))
		}
		return loaded[word]
	}
}

// eachShare emits a loop over the node's shares. Its body is given a vector of the share's word.
func (s *scanner) eachShare(name string, node register, body func(share register, used func(v int) memory)) {
	share, end := s.part(s.of(node, "demands"), "shares")
	s.repeat(name, share, end, func() {
		word := s.load32(field(share, "share_word"))
		body(share, func(v int) memory { return s.cell(s.state, word, v).Offset(usedRows * s.rowBytes()) })
		s.withConstant("share__size", func(c op) { s.ADDQ(c, share) })
	})
}

// bookShares adds the node's shares to the masked lanes, or subtracts them.
func (s *scanner) bookShares(name string, node register, lanes []mask, instruction func(...op)) {
	s.eachShare(name, node, func(share register, used func(int) memory) {
		demand := s.broadcast(field(share, "share_demand"))
		for v, k := range lanes {
			s.update(used(v), func(r register) { s.where(k, instruction, demand, r) })
		}
	})
}

// outcome returns 1 if the last test cleared the zero flag, and else 0. The lists advance by it, since
// a branch would be mispredicted.
func (s *scanner) outcome(test func()) register {
	one := s.GP64()
	s.XORL(one.As32(), one.As32())
	test()
	s.SETNE(one.As8())
	return one
}

// giveBack ends the work that is due, and drops from the running list what runs in no lane.
func (s *scanner) giveBack() {
	entry, end := s.bounds(s.own("running"))
	s.runningEnd = s.load64(entry)
	mark := s.keep(s.mark())[0]
	s.while("running", entry, end, func() {
		node := s.load32(memory{Base: entry})
		demand := s.demands(node)
		var all register
		ended := s.each(func(v int) register {
			until := s.fetch(s.cell(s.until, node, v))
			k := s.less(until, s.fetch(s.limit[v]))
			s.where(k, s.xor, mark, until)
			s.move(until, s.cell(s.until, node, v))
			s.lower(v, until)
			if v == 0 {
				all = until
			} else {
				s.or(until, all, all)
			}
			for w, used := range s.used {
				s.where(k, s.VPSUBD, demand(w), used[v].(register))
			}
			return k
		})
		if s.words == 0 {
			s.bookShares("giveBack", node, ended, s.VPSUBD)
		}
		stays := s.outcome(func() { s.testSigns(all) })
		s.MOVL(as32(node), memory{Base: s.runningEnd})
		s.MOVB(as8(stays), s.of(node, "running"))
		s.LEAQ(memory{Base: s.runningEnd, Index: stays, Scale: 4}, s.runningEnd)
		s.ADDQ(operand.U8(4), entry)
	})
}

func (s *scanner) lower(v int, event register) {
	s.update(s.next[v], func(next register) { s.VPMINSD(event, next, next) })
}

// choiceBytes is the size of dispatch.choice.
const choiceBytes = 16

// choose goes through the waiting list by priority, takes resources where a node is ready and fits,
// and lists those choices. It drops the nodes that have started in every lane.
func (s *scanner) choose() {
	entry, end := s.bounds(s.own("waiting"))
	kept := s.load64(entry)
	s.choicesEnd = s.load64(s.own("choices"))
	guards := s.keep(s.broadcast(s.own("guards")), s.broadcast(s.own("guards").Offset(4)))
	s.while("waiting", entry, end, func() {
		node := s.load32(memory{Base: entry})
		s.ADDQ(operand.U8(4), entry)
		s.MOVL(as32(node), memory{Base: kept})
		s.MOVL(as32(node), field(s.choicesEnd, "choice_node"))
		stays := s.outcome(func() { s.CMPL(s.of(node, "begun"), operand.U8(s.rowBytes()/4)) })
		s.LEAQ(memory{Base: kept, Index: stays, Scale: 4}, kept)
		s.watchTimer(node)

		lanes := s.each(func(v int) register { return s.less(s.cell(s.at, node, v), s.fetch(s.limit[v])) })
		if s.words == 0 {
			s.takeShares(node, lanes)
		} else {
			s.takeWords(node, lanes, guards)
		}
		s.CMPB(s.of(node, "instant"), operand.U8(0))
		s.JEQ(label("lasting"))
		for v, k := range lanes {
			s.set(k, s.mark(), s.limit[v])
		}
		s.Label("lasting")
		chosen := s.outcome(func() { s.storeMasks(lanes, field(s.choicesEnd, "choice_lanes")) })
		s.ADDQ(chosen, chosen)
		s.LEAQ(memory{Base: s.choicesEnd, Index: chosen, Scale: choiceBytes / 2}, s.choicesEnd)
		s.Label("passed")
	})
	s.setLength("waiting", kept)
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

// takeWords narrows the lanes to those in which the node fits, and takes its demands there.
func (s *scanner) takeWords(node register, lanes []mask, guards []op) {
	demand := s.demands(node)
	for v, k := range lanes {
		for w, used := range s.used {
			s.whereClear(k, s.fresh(s.VPADDD, used[v], demand(w)), guards[w])
		}
		for w, used := range s.used {
			s.where(k, s.VPADDD, demand(w), used[v].(register))
		}
	}
}

// takeShares is takeWords for resources in memory, where taking is costly enough to branch around.
func (s *scanner) takeShares(node register, lanes []mask) {
	s.eachShare("fits", node, func(share register, used func(int) memory) {
		demand, guards := s.broadcast(field(share, "share_demand")), s.broadcast(field(share, "share_guards"))
		for v, k := range lanes {
			s.whereClear(k, s.fresh(s.VPADDD, used(v), demand), guards)
		}
	})
	s.testAny(lanes)
	s.JEQ(label("passed"))
	s.bookShares("take", node, lanes, s.VPADDD)
}

// setLength cuts or extends one of the job's lists to the given address.
func (s *scanner) setLength(list string, end register) {
	s.SUBQ(s.own(list), end)
	s.SHRQ(operand.U8(2), end)
	s.MOVQ(end, lengthOf(s.own(list)))
}

// startChosen carries out the choices.
func (s *scanner) startChosen() {
	choice, freshEnd := s.load64(s.own("choices")), s.load64(s.own("fresh"))
	seen, constants := s.zero(), s.keep(s.mark(), s.broadcast(s.own("highBits")))
	now := make([]op, s.vectors)
	for v := range now {
		if now[v] = s.row(nowRow, v); s.avx512 {
			now[v] = s.fetch(now[v])
		}
	}
	s.while("choice", choice, s.choicesEnd, func() {
		node := s.load32(field(choice, "choice_node"))
		s.list(node, choice, freshEnd)
		lanes := s.loadMasks(field(choice, "choice_lanes"), s.vectors)
		s.start(node, lanes, now, constants[0], constants[1], seen)
		s.ADDQ(operand.U8(choiceBytes), choice)
	})
	s.setLength("running", s.runningEnd)
	s.setLength("fresh", freshEnd)
	s.reportOverflow(seen)
}

// list adds a chosen node to the running and the fresh list. Each entry is written, and counted only
// if it belongs there.
func (s *scanner) list(node, choice, freshEnd register) {
	s.MOVL(as32(node), memory{Base: s.runningEnd})
	absent := s.outcome(func() { s.CMPB(s.of(node, "running"), operand.U8(1)) })
	s.MOVB(operand.U8(1), s.of(node, "running"))
	s.LEAQ(memory{Base: s.runningEnd, Index: absent, Scale: 4}, s.runningEnd)

	s.MOVL(as32(node), memory{Base: freshEnd})
	known := s.outcome(func() { s.CMPL(s.of(node, "begun"), operand.U8(0)) })
	s.XORL(operand.U8(1), as32(known))
	s.LEAQ(memory{Base: freshEnd, Index: known, Scale: 4}, freshEnd)

	count := s.GP64()
	s.POPCNTQ(field(choice, "choice_lanes"), count)
	s.ADDL(count.As32(), s.of(node, "begun"))
}

func (s *scanner) start(node register, lanes []mask, now []op, mark, high op, seen register) {
	ends := s.each(func(v int) register { // 0 in the other lanes
		until := s.fetch(s.cell(s.until, node, v))
		end := s.sumOnly(lanes[v], now[v], until)
		s.set(lanes[v], s.fresh(s.or, mark, end), until)
		s.move(until, s.cell(s.until, node, v))
		s.lower(v, until)
		s.set(lanes[v], now[v], s.cell(s.at, node, v))
		s.or(end, seen, seen)
		return end
	})
	meet := func(to register, v int, due register) register {
		at := s.fetch(s.cell(s.at, to, v))
		s.VPMAXSD(s.andOr(at, high, due), at, at)
		s.where(lanes[v], s.VPADDD, high, at) // the high bits are also −1 in the count of unmet links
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
			due := s.sumOnly(lanes[v], now[v], wait(s.fresh(s.VPSUBD, now[v], end)))
			s.or(due, seen, seen)
			s.lower(v, s.only(lanes[v], meet(to, v, due)))
		}
	})
}

// advance moves each lane to its next event, unless it has none or has stopped, and reports whether
// any has come to the release.
func (s *scanner) advance() {
	mark, release := s.mark(), s.broadcast(s.own("release"))
	beyond := s.fresh(s.VPSUBD, s.broadcast(s.own("highBits")), mark) // the least marked value that is no time
	released := s.each(func(v int) register {
		next := s.fetch(s.next[v])
		event := s.only(s.less(next, beyond), s.fresh(s.xor, mark, next))
		event = s.only(s.less(mark, s.fetch(s.limit[v])), event)
		now := s.fresh(s.VPMAXSD, s.row(nowRow, v), event)
		s.move(now, s.row(nowRow, v))
		return s.less(s.fresh(s.VPSUBD, s.constant("1"), release), s.fresh(s.xor, mark, now))
	})
	s.testAny(released)
	s.report("released")
}
