package main

import "github.com/mmcloughlin/avo/operand"

// timeBits is the most bits that a time may have in a row.
const timeBits = 30

// sweep emits the twin of dispatch.sweep.run.
func sweep(r rower) {
	own := func(name string) memory { return field(r.job, "sweep_"+name) }
	times, work, initial := r.load64(own("times")), r.load64(own("work")), r.load64(own("initial"))
	step, end := r.load64(own("steps")), r.load64(lengthOf(own("steps")))
	r.withConstant("sweepStep__size", func(c op) { r.IMUL3Q(c, end, end) })
	r.ADDQ(step, end)
	seen := r.zero()
	r.repeat("step", step, end, func() {
		least := memory{Base: initial, Index: r.load32(field(step, "sweepStep_node")), Scale: 8}
		latest := r.each(func(int) register { return r.broadcast(least) })
		term, lastTerm := r.load32(field(step, "sweepStep_terms")), r.load32(field(step, "sweepStep_terms").Offset(4))
		r.ADDQ(own("terms"), term)
		r.ADDQ(own("terms"), lastTerm)
		r.while("term", term, lastTerm, func() {
			from, lag := r.load32(field(term, "term_row")), r.broadcast(field(term, "term_lag"))
			for v, x := range latest {
				r.VPMAXSD(r.fresh(r.VPADDD, r.cell(times, from, v), lag), x, x)
			}
			r.withConstant("term__size", func(c op) { r.ADDQ(c, term) })
		})

		table := r.load32(field(step, "sweepStep_conversion"))
		r.TESTL(table.As32(), table.As32())
		r.JEQ(label("converted"))
		r.withConstant("table__size", func(c op) { r.IMUL3Q(c, table, table) })
		r.ADDQ(own("tables"), table)
		r.convert(table, latest, seen)
		r.Label("converted")

		row := r.load32(field(step, "sweepStep_row"))
		for v, x := range latest {
			r.move(x, r.cell(times, row, v))
		}
		r.or(r.union(latest), seen, seen)
		r.CMPB(field(step, "sweepStep_works"), operand.U8(0))
		r.JEQ(label("done"))
		endRow := r.load32(own("toEnd"))
		r.ADDQ(row, endRow)
		for v, x := range latest {
			r.VPADDD(r.cell(work, row, v), x, x)
			r.move(x, r.cell(times, endRow, v))
		}
		r.or(r.union(latest), seen, seen)
		r.Label("done")
		r.withConstant("sweepStep__size", func(c op) { r.ADDQ(c, step) })
	})
	r.VPSRLD(operand.U8(timeBits), seen, seen)
	r.testNonzero(seen)
	r.SETNE(own("overflow"))
	r.leave()
}

// convert emits the twin of table.convert, in place. A value past the table sets the sign in seen.
func (m machine) convert(table register, values []register, seen register) {
	entries, shift := m.load64(field(table, "table_entries")), m.XMM()
	m.VMOVQ(field(table, "table_shift"), shift)
	bias, multiplier := m.broadcast(field(table, "table_bias")), m.broadcast(field(table, "table_multiplier"))
	last := m.broadcast(field(table, "table_last"))
	for _, x := range values {
		// The products have 64 bits, so even and odd lanes take turns.
		even, odd := m.fresh(m.VPADDD, x, bias), m.vector()
		m.VPSRLQ(operand.U8(32), even, odd)
		for _, half := range []register{even, odd} {
			m.VPMULUDQ(multiplier, half, half)
			m.VPSRLQ(shift, half, half)
		}
		m.VPSLLQ(operand.U8(32), odd, odd)
		cell := m.fresh(m.or, even, odd)
		m.or(m.fresh(m.VPSUBD, cell, last), seen, seen)
		m.VPMINUD(last, cell, cell)

		entry, added := m.lookUp(entries, cell), m.vector()
		m.VPSLLD(operand.U8(31), entry, added)
		m.VPSRAD(operand.U8(31), added, added)
		m.VPSRAD(operand.U8(1), entry, entry)
		m.and(added, x, x)
		m.VPADDD(entry, x, x)
		m.VPMAXSD(m.zero(), x, x)
	}
}

// lookUp returns the 32-bit entries at the given indexes.
func (m machine) lookUp(entries, indexes register) register {
	r, from := m.zero(), memory{Base: entries, Index: indexes, Scale: 4}
	if m.avx512 {
		all := m.K()
		m.KXNORW(all, all, all)
		m.VPGATHERDD(from, all, r)
	} else {
		all := m.vector()
		m.VPCMPEQD(indexes, indexes, all)
		m.VPGATHERDD(all, from, r)
	}
	return r
}
