package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// costKernels emits the twins of tallyJob.tally and payJob.pay in package cost.
func costKernels(m machine) {
	tallyKernel(m)
	payKernel(m)
}

// A tallier emits one pass through the uses, for some vectors of lanes whose tally stays in registers.
type tallier struct {
	machine
	job, rowBytes, usesEnd register
	starts, ends, work     register
	offset                 register // of the first of the vectors within a row

	timed, givenWork bool
}

func tallyKernel(m machine) {
	job := m.function("tally"+m.name(), "tallyJob")
	load := func(name string) register { return m.load64(field(job, "tallyJob_"+name)) }
	t := tallier{
		machine: m, job: job, rowBytes: load("width"), usesEnd: m.load64(lengthOf(field(job, "tallyJob_uses"))),
		starts: load("starts"), ends: load("ends"), work: load("durations"), offset: m.GP64(),
	}
	m.SHLQ(operand.U8(2), t.rowBytes)
	m.SHLQ(operand.U8(4), t.usesEnd) // a use has 16 bytes
	m.ADDQ(field(job, "tallyJob_uses"), t.usesEnd)
	m.XORQ(t.offset, t.offset)
	most := 2 // vectors whose tallies fit in the registers
	if m.avx512 {
		most = 4
	}
	// Each kind of job has its own loops, so that no use tests for it.
	for _, t.timed = range []bool{false, true} {
		for _, t.givenWork = range []bool{false, true} {
			name := fmt.Sprintf("timed%tGiven%t", t.timed, t.givenWork)
			m.CMPB(field(job, "tallyJob_timed"), operand.U8(0))
			t.skipUnless(t.timed, name+"Not")
			m.CMPQ(lengthOf(field(job, "tallyJob_durations")), operand.U8(0))
			t.skipUnless(t.givenWork, name+"Not")
			t.passes(name+"Wide", most)
			t.passes(name+"Narrow", 1)
			m.Label(name + "Not")
		}
	}
	m.leave()
}

// skipUnless follows a comparison with 0.
func (t tallier) skipUnless(nonzero bool, to string) {
	if nonzero {
		t.JE(label(to))
	} else {
		t.JNE(label(to))
	}
}

// passes tallies so many vectors at a time, while the rows have that many left.
func (t tallier) passes(name string, vectors int) {
	next := t.GP64()
	t.Label(name)
	t.LEAQ(memory{Base: t.offset, Disp: vectors * t.vectorBytes()}, next)
	t.CMPQ(next, t.rowBytes)
	t.JA(label(name + "Over"))

	tallies := make([]vectorTally, vectors)
	for v := range tallies {
		if tallies[v].sums = [2]register{t.cleared(), t.cleared()}; t.timed {
			tallies[v].first, tallies[v].last = t.constant("const_never"), t.cleared()
		}
	}
	use := t.load64(field(t.job, "tallyJob_uses"))
	t.while(name+"Use", use, t.usesEnd, func() {
		at, weight := t.load64(field(use, "use_row")), t.broadcast64(field(use, "use_weight"))
		t.IMULQ(t.rowBytes, at)
		t.ADDQ(t.offset, at)
		for v := range tallies {
			t.add(&tallies[v], weight, func(rows register) memory { return memory{Base: rows, Index: at, Scale: 1, Disp: v * t.vectorBytes()} })
		}
		t.withConstant("use__size", func(c op) { t.ADDQ(c, use) })
	})
	out := t.load64(field(t.job, "tallyJob_out"))
	for v := range tallies {
		t.store(&tallies[v], func(name string, half int) memory { // the tally has 64-bit lanes
			return field(out, "tally_"+name).Idx(t.offset, 2).Offset((2*v + half) * t.vectorBytes())
		})
	}
	t.MOVQ(next, t.offset)
	t.JMP(label(name))
	t.Label(name + "Over")
}

type vectorTally struct {
	first, last register
	sums        [2]register // of the lower and the upper lanes
}

func (t tallier) add(tally *vectorTally, weight register, in func(rows register) memory) {
	var start, end register
	if t.timed || !t.givenWork {
		start, end = t.fetch(in(t.starts)), t.fetch(in(t.ends))
	}
	switch {
	case t.timed && t.avx512:
		takesTime := t.less(start, end)
		t.VPMINSD(start, tally.first, takesTime, tally.first)
		t.VPMAXSD(end, tally.last, takesTime, tally.last)
	case t.timed:
		takesTime := t.less(start, end)
		t.set(takesTime, t.fresh(t.VPMINSD, start, tally.first), tally.first)
		t.VPMAXSD(t.only(takesTime, end), tally.last, tally.last)
	}
	halves := [2]op{in(t.work), in(t.work).Offset(t.vectorBytes() / 2)}
	if !t.givenWork {
		halves = t.halves(t.fresh(t.VPSUBD, start, end))
	}
	for h, half := range halves {
		term := t.vector()
		t.VCVTDQ2PD(half, term)
		t.VMULPD(weight, term, term)
		t.VADDPD(term, tally.sums[h], tally.sums[h])
	}
}

func (t tallier) store(tally *vectorTally, place func(name string, half int) memory) {
	for h, sum := range tally.sums {
		t.move(sum, place("sum", h))
	}
	if !t.timed {
		return
	}
	widened := func(name string, x register, widen func(...op)) {
		for h, half := range t.halves(x) {
			wide := t.vector()
			widen(half, wide)
			t.move(wide, place(name, h))
		}
	}
	widened("first", tally.first, t.VPMOVSXDQ)
	widened("last", tally.last, t.VPMOVSXDQ)
	widened("length", t.fresh(t.VPMAXSD, t.cleared(), t.fresh(t.VPSUBD, tally.first, tally.last)), t.VCVTDQ2PD)
}

// cleared is zero for a routine with many: avo takes AVX-512's xor to read its register, which
// would keep them all alive from the start.
func (t tallier) cleared() register { return t.constant("0") }

// halves returns the lower and the upper lanes of a vector, in registers of half its size.
func (t tallier) halves(x register) [2]op {
	if t.avx512 {
		upper := t.YMM()
		t.VEXTRACTI64X4(operand.U8(1), x, upper)
		return [2]op{x.(reg.Vec).AsY(), upper}
	}
	upper := t.XMM()
	t.VEXTRACTI128(operand.U8(1), x, upper)
	return [2]op{x.(reg.Vec).AsX(), upper}
}

func (m machine) broadcast64(from memory) register {
	r := m.vector()
	m.VBROADCASTSD(from, r)
	return r
}

func payKernel(m machine) {
	job := m.function("pay"+m.name(), "payJob")
	own := func(name string) memory { return field(job, "payJob_"+name) }
	offset, end := m.GP64(), m.load64(own("count"))
	m.XORQ(offset, offset)
	m.SHLQ(operand.U8(3), end)
	lanes := func(name string) memory { return memory{Base: m.load64(own(name)), Index: offset, Scale: 1} }
	work, onSite, counted, totals, idlePay := lanes("work"), lanes("onSite"), lanes("counted"), lanes("totals"), lanes("idlePay")
	workDay, siteDay, level := m.broadcast64(own("workDay")), m.broadcast64(own("siteDay")), m.broadcast64(own("level"))
	dayRate, idleRate, rounder := m.broadcast64(own("dayRate")), m.broadcast64(own("idleRate")), m.broadcast64(own("rounder"))
	none, allWork, allIdle := m.zero(), m.zero(), m.zero()
	quanta := func(days, rate, all register) register {
		x := m.fresh(m.VMULPD, rate, days)
		m.VADDPD(rounder, x, x)
		m.VPSUBQ(rounder, x, x)
		m.and(counted, x, x)
		m.VPADDQ(x, all, all)
		return x
	}
	m.repeat("vector", offset, end, func() {
		worked, idle := m.fresh(m.VMULPD, work, workDay), m.fresh(m.VMULPD, onSite, siteDay)
		m.VMULPD(level, idle, idle)
		m.VSUBPD(worked, idle, idle)
		m.VMAXPD(none, idle, idle)
		paid, forIdle := quanta(worked, dayRate, allWork), quanta(idle, idleRate, allIdle)
		m.move(forIdle, idlePay)
		m.VPADDQ(forIdle, paid, paid)
		m.VPADDQ(totals, paid, paid)
		m.move(paid, totals)
		m.ADDQ(operand.U8(m.vectorBytes()), offset)
	})
	m.move(allWork, own("allWork"))
	m.move(allIdle, own("allIdle"))
	m.leave()
}
