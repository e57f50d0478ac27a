package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// costKernels emits the twin of tallyJob.tally in package cost. It goes through the uses once for
// each vector of lanes, so that the tally stays in registers.
func costKernels(m machine) {
	job := m.function("tally"+m.name(), "tallyJob")
	starts, ends := m.load64(field(job, "tallyJob_starts")), m.load64(field(job, "tallyJob_ends"))
	durations, out := m.load64(field(job, "tallyJob_durations")), m.load64(field(job, "tallyJob_out"))
	rowBytes, usesEnd := m.load64(field(job, "tallyJob_width")), m.load64(lengthOf(field(job, "tallyJob_uses")))
	m.SHLQ(operand.U8(2), rowBytes)
	m.SHLQ(operand.U8(4), usesEnd) // a use has 16 bytes
	m.ADDQ(field(job, "tallyJob_uses"), usesEnd)
	offset := m.GP64() // of the present vector within a row
	m.XORQ(offset, offset)

	m.repeat("vector", offset, rowBytes, func() {
		first, last, sums := m.constant("const_never"), m.zero(), []register{m.zero(), m.zero()}
		use := m.load64(field(job, "tallyJob_uses"))
		m.while("use", use, usesEnd, func() {
			at := m.load64(field(use, "use_row"))
			m.IMULQ(rowBytes, at)
			m.ADDQ(offset, at)
			start, end := m.fetch(memory{Base: starts, Index: at, Scale: 1}), m.fetch(memory{Base: ends, Index: at, Scale: 1})
			takesTime := m.less(start, end)
			m.set(takesTime, m.fresh(m.VPMINSD, start, first), first)
			m.set(takesTime, m.fresh(m.VPMAXSD, end, last), last)

			duration := m.fresh(m.VPSUBD, start, end)
			m.CMPQ(lengthOf(field(job, "tallyJob_durations")), operand.U8(0))
			m.JE(label("measured"))
			m.move(memory{Base: durations, Index: at, Scale: 1}, duration)
			m.Label("measured")
			weight := m.vector()
			m.VBROADCASTSD(field(use, "use_weight"), weight)
			for h, half := range halvesOf(m, duration) {
				term := m.vector()
				m.VCVTDQ2PD(half, term)
				m.VMULPD(weight, term, term)
				m.VADDPD(term, sums[h], sums[h])
			}
			m.withConstant("use__size", func(c op) { m.ADDQ(c, use) })
		})
		// The tally has 64-bit lanes.
		place := func(name string, half int) memory {
			return field(out, "tally_"+name).Idx(offset, 2).Offset(half * m.vectorBytes())
		}
		storeWidened := func(name string, x register) {
			for h, half := range halvesOf(m, x) {
				wide := m.vector()
				m.VPMOVSXDQ(half, wide)
				m.move(wide, place(name, h))
			}
		}
		storeWidened("first", first)
		storeWidened("last", last)
		for h, sum := range sums {
			m.move(sum, place("sum", h))
		}
		m.ADDQ(operand.U8(m.vectorBytes()), offset)
	})
	m.leave()
}

// halvesOf returns the lower and the upper lanes of a vector, in registers of half its size.
func halvesOf(m machine, x register) []register {
	if m.avx512 {
		upper := m.YMM()
		m.VEXTRACTI64X4(operand.U8(1), x, upper)
		return []register{x.(reg.Vec).AsY(), upper}
	}
	upper := m.XMM()
	m.VEXTRACTI128(operand.U8(1), x, upper)
	return []register{x.(reg.Vec).AsX(), upper}
}
