package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of dispatch.event, and the sizes of its neighbours as shifts.
const (
	leafBits  = 15
	rankBits  = 16
	readyBit  = leafBits + rankBits
	timeShift = readyBit + 1
	vacantBit = 62

	eventLanes     = 16
	groupShift     = 4 // leaves in a group
	rowShift       = 6 // bytes in a row of times
	vertexShift    = 5 // bytes in a vertex, and in a contender
	stockLaneShift = 6 // bytes in a stockBlock
	stockShift     = stockLaneShift + 4
)

type gp = reg.GPVirtual

// A rounder emits the kernel that internal/sim/dispatch/events.go describes.
type rounder struct {
	machine         // AVX2, whose vectors are the blocks of the stock
	widest  machine // for the agenda
	job     register
	// The ends of the lists, and sets of lanes as bits. They live on the stack between the stages.
	passingEnd, expectedEnd, changedEnd memory
	ending, trying, failed              memory
}

// events emits the rounds. In each, every lane that has an event takes one.
func events(m machine) {
	r := &rounder{machine: machine{m.Context, false}, widest: m, job: m.function("events"+m.name(), "events")}
	for _, local := range []*memory{&r.passingEnd, &r.expectedEnd, &r.changedEnd, &r.ending, &r.trying, &r.failed} {
		*local = r.AllocLocal(8)
	}
	r.resetVertices()
	_, roots := r.bounds(r.own("expected"))
	r.MOVQ(roots, r.expectedEnd)
	r.MOVQ(r.load64(r.own("changed")), r.changedEnd)

	r.Label("round")
	r.expect()
	r.callWaiters()
	r.findNext()
	r.prefetchReady()
	r.endWork()
	r.tryReady()
	r.prefetchFollowers()
	r.fileWaiters()
	r.passOn()
	r.CMPQ(r.own("credit"), operand.U8(0))
	r.JGE(label("round"))

	for _, why := range []string{"outOfCredit", "pastLimit", "agendaFull", "settled"} {
		r.Label(why)
		code := r.GP64()
		r.withConstant("const_"+why, func(c op) { r.MOVL(c, code.As32()) })
		r.MOVB(code.As8(), r.own("stopped"))
		r.leave()
	}
}

func (r *rounder) own(name string) memory { return field(r.job, "events_"+name) }

// copied returns a new register with the value of x.
func (r *rounder) copied(x op) gp { return r.load64(x).(gp) }

// element addresses an element of one of the job's slices.
func (r *rounder) element(slice string, index register, scale uint8) memory {
	return memory{Base: r.load64(r.own(slice)), Index: index, Scale: scale}
}

// ofLane addresses a lane's entry in one of the job's arrays of 64-bit values.
func (r *rounder) ofLane(array string, lane register) memory { return r.own(array).Idx(lane, 8) }

// eachBit emits a loop over the set bits of a register, which it clears.
func (r *rounder) eachBit(name string, bits gp, body func(index gp)) {
	r.TESTQ(bits, bits)
	r.JEQ(label(name + "Done"))
	r.Label(name)
	index := r.GP64()
	r.TZCNTQ(bits, index)
	body(index)
	r.Label(name + "Next")
	r.BLSRQ(bits, bits)
	r.JNE(label(name))
	r.Label(name + "Done")
}

// inPairs emits a loop over a span of one of the job's slices that has an even, positive length.
// Most spans are one pair, which spares the loop a mispredicted branch.
func (r *rounder) inPairs(name string, span memory, slice, size string, body func(at register)) {
	at, end := r.load32(span), r.load32(span.Offset(4))
	r.ADDQ(r.own(slice), at)
	r.ADDQ(r.own(slice), end)
	r.repeat(name, at, end, func() {
		for range 2 {
			body(at)
			r.withConstant(size, func(c op) { r.ADDQ(c, at) })
		}
	})
}

// vertexAt returns the address of the vertex whose row holds the cell at the given offset.
func (r *rounder) vertexAt(cell register) gp {
	v := r.copied(cell)
	r.SHRQ(operand.U8(rowShift), v)
	r.SHLQ(operand.U8(vertexShift), v)
	r.ADDQ(r.own("vertices"), v)
	return v
}

// resetVertices sets the counts of unmet inputs. A join that converts holds its result from the first
// sweep, which is in another scale than its inputs, so it starts afresh.
func (r *rounder) resetVertices() {
	at, end := r.bounds(r.own("inPlay"))
	r.repeat("reset", at, end, func() {
		row := r.load32(memory{Base: at})
		v := r.element("vertices", row, 1) // a rowID counts in the size of a vertex
		r.LEAQ(v, v.Base)
		fill := func(slice string, x register) {
			cells := r.element(slice, row, 1<<(rowShift-vertexShift))
			r.move(x, cells)
			r.move(x, cells.Offset(r.vectorBytes()))
		}
		fill("unmet", r.broadcast(field(v.Base, "vertex_inputs")))
		r.CMPB(field(v.Base, "vertex_converts"), operand.U8(0))
		r.JEQ(label("kept"))
		fill("times", r.allOnes())
		r.Label("kept")
		r.ADDQ(operand.U8(4), at)
	})
}

// entry returns the entry for x in the table at an address plus the given number of tables.
func (r *rounder) entry(x, table register, skipped string) gp {
	of := func(name string) memory { return field(table, "table_"+name+skipped) }
	cell := r.load32(of("bias"))
	r.ADDL(as32(x), cell.As32())
	r.IMULQ(r.load32(of("multiplier")), cell)
	r.SHRXQ(r.load64(of("shift")), cell, cell)
	r.CMPQ(cell, r.load32(of("last")))
	r.JA(label("pastLimit"))
	r.MOVLQSX(memory{Base: r.load64(of("entries")), Index: cell, Scale: 4}, cell)
	return cell
}

// The places of a clock's later tables, for entry.
const (
	openingTable = "+const_toOpening*table__size"
	closingTable = "+const_toClosing*table__size"
)

// toAxis converts a count of work, which is not negative. Such tables only ever add.
func (r *rounder) toAxis(work, table register, skipped string) gp {
	time := r.entry(work, table, skipped)
	r.SARQ(operand.U8(1), time)
	r.ADDQ(work, time)
	return time
}

// toEvent turns a time into an event with the given low bits.
func (r *rounder) toEvent(time gp, tail register) {
	r.CMPQ(time, operand.U32(1<<timeBits))
	r.JAE(label("pastLimit"))
	r.SHLQ(operand.U8(timeShift), time)
	r.ORQ(tail, time)
}

// expect puts on the agenda the moments at which contending activities become ready.
func (r *rounder) expect() {
	at, changed := r.load64(r.own("expected")), r.load64(r.changedEnd)
	r.while("expect", at, r.expectedEnd, func() {
		cell := r.load32(memory{Base: at})
		v := r.vertexAt(cell)
		table := r.load32(field(v, "vertex_table"))
		r.ADDQ(r.own("tables"), table)
		event := r.toAxis(r.load32(r.element("times", cell, 1)), table, "")
		r.toEvent(event, r.load32(field(v, "vertex_tail")))
		r.SHRL(operand.U8(2), cell.As32())
		r.ANDL(operand.U8(eventLanes-1), cell.As32())
		r.addEvent(cell, event, changed)
		r.ADDQ(operand.U8(4), at)
	})
	r.MOVQ(changed, r.changedEnd)
}

// addEvent puts an event, which it overwrites, in a vacant leaf of the lane's.
func (r *rounder) addEvent(lane register, event gp, changed register) {
	leaf := r.load32(r.ofLane("vacancies", lane))
	r.CMPL(leaf.As32(), operand.U32(1<<leafBits-1))
	r.JEQ(label("agendaFull"))
	place := r.element("leaves", leaf, 8)
	r.MOVL(r.load32(place).As32(), r.ofLane("vacancies", lane))
	r.ORQ(leaf, event)
	r.MOVQ(event, place)
	r.noteChange(leaf, changed)
}

func (r *rounder) leafOf(event op) gp {
	leaf := r.copied(event)
	r.ANDL(operand.U32(1<<leafBits-1), leaf.As32())
	return leaf
}

func (r *rounder) vacate(lane register, leaf gp) {
	chain := r.load32(r.ofLane("vacancies", lane))
	r.BTSQ(operand.U8(vacantBit), chain)
	r.MOVQ(chain, r.element("leaves", leaf, 8))
	r.MOVL(leaf.As32(), r.ofLane("vacancies", lane))
}

func (r *rounder) noteChange(leaf gp, changed register) {
	r.MOVL(leaf.As32(), memory{Base: changed})
	r.ADDQ(operand.U8(4), changed)
}

// findNext brings the changed groups up to date, and sorts the lanes by their first events.
func (r *rounder) findNext() {
	const groupBytes = 8 << groupShift // of leaves, and also of a row of groups
	w := r.widest
	vectors := groupBytes / w.vectorBytes()
	at, leaves, groups := r.load64(r.own("changed")), r.load64(r.own("leaves")), r.load64(r.own("groups"))
	r.while("refresh", at, r.changedEnd, func() {
		group := r.load32(memory{Base: at})
		r.ANDL(operand.I8(-1<<groupShift), group.As32())
		first := w.fetch(memory{Base: leaves, Index: group, Scale: 8})
		for v := 1; v < vectors; v++ {
			r.VMINPD(memory{Base: leaves, Index: group, Scale: 8, Disp: v * w.vectorBytes()}, first, first)
		}
		r.SHRL(operand.U8(groupShift), group.As32())
		r.VMOVSD(w.leastOf(first), memory{Base: groups, Index: group, Scale: 8})
		r.ADDQ(operand.U8(4), at)
	})

	end := r.load64(lengthOf(r.own("groups")))
	r.LEAQ(memory{Base: groups, Index: end, Scale: 8}, end)
	next := make([]register, vectors)
	for v := range next {
		next[v] = w.fetch(memory{Base: groups, Disp: v * w.vectorBytes()})
	}
	r.ADDQ(operand.U32(groupBytes), groups)
	r.repeat("group", groups, end, func() {
		for v, x := range next {
			r.VMINPD(memory{Base: groups, Disp: v * w.vectorBytes()}, x, x)
		}
		r.ADDQ(operand.U32(groupBytes), groups)
	})
	for v, x := range next {
		w.move(x, r.own("next").Offset(v*w.vectorBytes()))
	}
	ending, ready := w.withBit(next, vacantBit), w.withBit(next, readyBit)
	r.XORL(operand.U32(1<<eventLanes-1), ending.As32())
	r.JEQ(label("settled"))
	r.XORL(ready.As32(), ending.As32())
	r.MOVQ(ending, r.ending)
	r.MOVQ(ready, r.trying)
}

// leastOf returns a register whose low element is the least of a vector's 64-bit floating-point ones.
func (m machine) leastOf(x register) register {
	if m.avx512 {
		upper := m.YMM()
		m.VEXTRACTF64X4(operand.U8(1), x, upper)
		m.VMINPD(x.(reg.Vec).AsY(), upper, upper)
		x = upper
	}
	half, other := m.XMM(), m.XMM()
	m.VEXTRACTF128(operand.U8(1), x, half)
	m.VMINPD(x.(reg.Vec).AsX(), half, half)
	m.VUNPCKHPD(half, half, other)
	m.VMINSD(other, half, half)
	return half
}

// withBit returns a bit for each 64-bit element of the vectors that has the given bit set.
func (m machine) withBit(vectors []register, bit uint8) (all gp) {
	for v, x := range vectors {
		signs, part := m.vector(), m.GP64()
		m.VPSLLQ(operand.U8(63-bit), x, signs)
		if m.avx512 {
			k := m.K()
			m.VPMOVQ2M(signs, k)
			part = m.bits(k)
		} else {
			m.VMOVMSKPD(signs, part.As32())
		}
		if v == 0 {
			all = part
			continue
		}
		m.SHLL(operand.U8(v*m.vectorBytes()/8), part.As32())
		m.ORL(part.As32(), all.As32())
	}
	return all
}

func (r *rounder) rankOf(event op) gp {
	rank := r.copied(event)
	r.SHRQ(operand.U8(leafBits), rank)
	r.MOVWLZX(rank.As16(), rank.As32())
	return rank
}

func (r *rounder) contenderOf(event op) gp {
	c := r.rankOf(event)
	r.SHLL(operand.U8(vertexShift), c.As32())
	r.ADDQ(r.own("contenders"), c)
	return c
}

// stockOf returns the address of the lane's part of the first block.
func (r *rounder) stockOf(lane register) gp {
	stock := r.copied(lane)
	r.SHLL(operand.U8(stockLaneShift), stock.As32())
	r.ADDQ(r.own("stock"), stock)
	return stock
}

// eachShare emits a loop over a contender's shares. Its body is given the address of the free amounts.
func (r *rounder) eachShare(name string, lane, contender register, body func(share register, free memory)) {
	stock := r.stockOf(lane)
	r.inPairs(name, field(contender, "contender_shares"), "shares", "blockShare__size", func(share register) {
		body(share, memory{Base: stock, Index: r.load32(field(share, "blockShare_block")), Scale: 1})
	})
}

// enough returns the resources of a block of which more is free than is short.
func (r *rounder) enough(free register, block memory) mask {
	return r.less(block.Offset(r.vectorBytes()), free)
}

// prefetchReady and prefetchFollowers ask for what a later stage will read. On a large portfolio that
// is seldom in the first cache, and a short loop gets all the lanes' requests under way at once.
func (r *rounder) prefetchReady() {
	r.eachBit("ahead", r.copied(r.trying), func(lane gp) {
		c := r.contenderOf(r.ofLane("next", lane))
		row := r.load32(field(c, "contender_row"))
		r.PREFETCHT0(r.element("work", row, 1))
		r.PREFETCHT0(r.element("arcs", r.load32(field(c, "contender_arcs")), 1))
		r.PREFETCHT0(memory{Base: r.vertexAt(row)})
	})
}

func (r *rounder) prefetchFollowers() {
	at, times, unmet := r.load64(r.own("passing")), r.load64(r.own("times")), r.load64(r.own("unmet"))
	r.while("follower", at, r.passingEnd, func() {
		arc := r.load32(field(r.vertexAt(r.load32(memory{Base: at})), "vertex_arcs"))
		r.ADDQ(r.own("arcs"), arc)
		for _, name := range []string{"outArc_to", "outArc_to+outArc__size"} {
			row := r.load32(field(arc, name))
			r.PREFETCHT0(memory{Base: times, Index: row, Scale: 1})
			r.PREFETCHT0(memory{Base: unmet, Index: row, Scale: 1})
		}
		r.ADDQ(operand.U8(4), at)
	})
}

// callIf calls the contender's blocks, unless the vector is 0.
func (r *rounder) callIf(wanted, lane, contender register) {
	blocks, lanes := r.GP64(), r.GP64()
	r.XORL(blocks.As32(), blocks.As32())
	r.XORL(lanes.As32(), lanes.As32())
	r.VPTEST(wanted, wanted)
	r.CMOVQNE(field(contender, "contender_blocks"), blocks)
	r.SETNE(lanes.As8())
	r.ORQ(blocks, r.ofLane("called", lane))
	r.SHLXQ(lane, lanes, lanes)
	r.ORQ(lanes, r.own("calledLanes"))
}

func (r *rounder) allOnes() register {
	x := r.zero()
	r.VPCMPEQD(x, x, x)
	return x
}

// endWork gives resources back, and notes where that may be enough for some who wait.
func (r *rounder) endWork() {
	changed := r.load64(r.own("changed"))
	r.eachBit("end", r.copied(r.ending), func(lane gp) {
		event := r.copied(r.ofLane("next", lane))
		leaf, c := r.leafOf(event), r.contenderOf(event)
		r.vacate(lane, leaf)
		r.noteChange(leaf, changed)
		r.SHRQ(operand.U8(readyBit), event)
		r.ORQ(operand.U8(1), event)
		r.SHLQ(operand.U8(readyBit), event)
		r.MOVQ(event, r.ofLane("now", lane))

		wanted := r.zero()
		r.eachShare("giveBack", lane, c, func(share register, block memory) {
			free := r.fresh(r.VPADDD, memory{Base: share}, r.fetch(block))
			r.move(free, block)
			r.or(r.enough(free, block), wanted, wanted)
		})
		r.callIf(wanted, lane, c)
	})
	r.MOVQ(changed, r.changedEnd)
}

// tryReady starts the ready activities. Whether one fits cannot be predicted, so all goes on as if it
// did, and fileWaiters undoes that.
func (r *rounder) tryReady() {
	changed := r.load64(r.changedEnd)
	r.MOVQ(r.load64(r.own("passing")), r.passingEnd)
	r.MOVQ(operand.U32(0), r.failed)
	r.eachBit("try", r.copied(r.trying), func(lane gp) {
		event := r.ofLane("next", lane)
		c, now := r.contenderOf(event), r.load32(event.Offset(timeShift/8))
		tables := r.load32(field(c, "contender_tables"))
		r.ADDQ(r.own("tables"), tables)
		book := func(time gp, tailMask uint32) {
			tail := r.load32(event)
			r.ANDL(operand.U32(tailMask), tail.As32())
			r.toEvent(time, tail)
			leaf := r.leafOf(tail)
			r.MOVQ(time, r.element("leaves", leaf, 8))
			r.noteChange(leaf, changed)
		}
		start := r.entry(now, tables, "")
		r.SARQ(operand.U8(1), start)
		r.JCS(label("working"))
		book(r.toAxis(start, tables, openingTable), 1<<timeShift-1)
		r.callIf(r.allOnes(), lane, c)
		r.JMP(label("tryNext"))

		r.Label("working")
		r.ADDQ(now, start)
		cell := r.load32(field(c, "contender_row"))
		r.LEAQ(memory{Base: cell, Index: lane, Scale: 4}, cell)
		r.MOVL(start.As32(), r.element("times", cell, 1))
		r.MOVL(cell.As32(), memory{Base: r.load64(r.passingEnd)})
		work := r.load32(r.element("work", cell, 1))
		r.ANDL(field(c, "contender_workMask"), work.As32())
		r.ADDQ(work, start)
		end := r.toAxis(start, tables, closingTable)
		r.CMPQ(end, now)
		r.CMOVQLT(now, end)
		book(end, 1<<readyBit-1)

		lacking, wanted := r.zero(), r.zero()
		r.eachShare("take", lane, c, func(share register, block memory) {
			free := r.fresh(r.VPSUBD, memory{Base: share}, r.fetch(block))
			r.move(free, block)
			r.or(free, lacking, lacking)
			r.or(r.enough(free, block), wanted, wanted)
		})
		r.callIf(wanted, lane, c)
		fails := r.bits(lacking)
		r.NEGL(fails.As32())
		r.SBBQ(fails, fails) // −1 if it does not fit
		step := r.GP64()
		r.LEAQ(memory{Index: fails, Scale: 4, Disp: 4, Base: r.load64(r.passingEnd)}, step)
		r.MOVQ(step, r.passingEnd)
		r.NEGQ(fails)
		r.SHLXQ(lane, fails, fails)
		r.ORQ(fails, r.failed)
	})
	r.MOVQ(changed, r.changedEnd)
	starts := r.copied(r.passingEnd)
	r.SUBQ(r.own("passing"), starts)
	r.SHRQ(operand.U8(2), starts)
	r.IMULQ(r.own("allowance"), starts)
	r.ADDQ(starts, r.own("credit"))
}

// passOn takes the times of the activities that have started along their arcs, and on through each
// vertex that thereby has all its inputs, up to the next contending activities.
func (r *rounder) passOn() {
	at, passing, expected := r.load64(r.own("passing")), r.load64(r.passingEnd), r.load64(r.own("expected"))
	r.while("pass", at, passing, func() {
		cell := r.load32(memory{Base: at})
		r.ADDQ(operand.U8(4), at)
		v, time := r.vertexAt(cell), r.GP64()
		r.MOVLQSX(r.element("times", cell, 1), time)
		r.CMPB(field(v, "vertex_converts"), operand.U8(0))
		r.JEQ(label("passConverted"))
		table := r.load32(field(v, "vertex_table"))
		r.ADDQ(r.own("tables"), table)
		entry, added := r.entry(time, table, ""), r.GP64()
		r.SARQ(operand.U8(1), entry)
		r.SBBQ(added, added)
		r.ANDQ(added, time)
		r.ADDQ(entry, time)
		r.Label("passConverted")

		work := r.load32(field(v, "vertex_workMask"))
		r.ANDL(cell.As32(), work.As32())
		r.MOVL(r.element("work", work, 1), work.As32())
		r.ANDL(operand.U8(1<<rowShift-1), cell.As32())
		r.inPairs("arc", field(v, "vertex_arcs"), "arcs", "outArc__size", func(arc register) {
			to, due := r.load32(field(arc, "outArc_to")), r.load32(field(arc, "outArc_work"))
			r.ADDL(cell.As32(), to.As32())
			r.ANDL(work.As32(), due.As32())
			r.ADDL(field(arc, "outArc_lag"), due.As32())
			r.ADDL(time.As32(), due.As32())
			place := r.element("times", to, 1)
			r.CMPL(due.As32(), place)
			r.CMOVLLT(place, due.As32())
			r.MOVL(due.As32(), place)
			r.MOVL(to.As32(), memory{Base: passing})
			r.MOVL(to.As32(), memory{Base: expected})
			place, met := r.element("unmet", to, 1), r.GP64()
			r.XORL(met.As32(), met.As32())
			r.DECL(place)
			r.SETEQ(met.As8())
			contends := r.load32(field(arc, "outArc_contends"))
			r.ANDL(met.As32(), contends.As32())
			r.SUBL(contends.As32(), met.As32())
			r.LEAQ(memory{Base: expected, Index: contends, Scale: 4}, expected)
			r.LEAQ(memory{Base: passing, Index: met, Scale: 4}, passing)
		})
	})
	r.MOVQ(expected, r.expectedEnd)
}
