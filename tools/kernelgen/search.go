package main

import "github.com/mmcloughlin/avo/operand"

// search emits the twin of readySet.searchLines.
func search(m machine) {
	const lineShift, rankShift, lineBytes = 6, 9, 64 // a line has 2^6 bytes and 2^9 ranks
	set := m.function("search"+m.name(), "readySet")
	own := func(name string) memory { return field(set, "readySet_"+name) }
	var sieves []register
	for s := range 4 {
		row := m.GP64()
		m.MOVWLZX(own("wanted").Offset(2*s), row.As32())
		m.SHLQ(operand.U8(lineShift), row)
		m.ADDQ(own("fits"), row)
		sieves = append(sieves, row)
	}
	lines := m.load64(own("lines"))

	// first is the number of the line that bit 0 of used stands for.
	first, at, used := m.load32(own("from")), m.GP64(), m.GP64()
	m.SHRQ(operand.U8(rankShift), first)
	m.MOVQ(operand.I32(-1), used)
	m.SHLXQ(first, used, used)
	m.ANDQ(operand.I8(-64), first)
	var passing []register
	m.repeat("word", first, lengthOf(own("lines")), func() {
		m.MOVQ(first, at)
		m.SHRQ(operand.U8(3), at)
		m.ANDQ(own("used").Idx(at, 1), used)
		m.JEQ(label("empty"))
		m.Label("line")
		m.TZCNTQ(used, at)
		m.ADDQ(first, at)
		m.SHLQ(operand.U8(lineShift), at)
		rows := m.load64(at)
		m.IMULQ(own("rows"), rows)
		for offset := 0; offset < lineBytes; offset += m.vectorBytes() {
			x := m.fetch(memory{Base: lines, Index: at, Scale: 1, Disp: offset})
			for _, sieve := range sieves {
				m.and(memory{Base: sieve, Index: rows, Scale: 1, Disp: offset}, x, x)
			}
			passing = append(passing, x)
		}
		m.testNonzero(m.union(passing))
		m.JNE(label("found"))
		m.BLSRQ(used, used)
		m.JNE(label("line"))
		m.Label("empty")
		m.MOVQ(operand.I32(-1), used)
		m.ADDQ(operand.U8(64), first)
	})
	m.withConstant("const_noRank", func(c op) { m.MOVL(c, own("found")) })
	m.leave()

	m.Label("found")
	byteIndex, bit := m.firstNonzeroByte(passing), m.GP64()
	scratch := m.AllocLocal(lineBytes)
	for k, x := range passing {
		m.move(x, scratch.Offset(k*m.vectorBytes()))
	}
	m.MOVBLZX(scratch.Idx(byteIndex, 1), bit.As32())
	m.TZCNTL(bit.As32(), bit.As32())
	m.ADDQ(byteIndex, at)
	m.LEAL(memory{Base: bit, Index: at, Scale: 8}, bit.As32())
	m.MOVL(bit.As32(), own("found"))
	m.leave()
}

// firstNonzeroByte looks through the vectors of one line.
func (m machine) firstNonzeroByte(line []register) register {
	r := m.GP64()
	if m.avx512 {
		k := m.K()
		m.VPTESTMB(line[0], line[0], k)
		m.KMOVQ(k, r)
	} else {
		zero, high := m.zero(), m.GP64()
		low, upper := m.vector(), m.vector()
		m.VPCMPEQB(zero, line[0], low)
		m.VPCMPEQB(zero, line[1], upper)
		m.VPMOVMSKB(low, r.As32())
		m.VPMOVMSKB(upper, high.As32())
		m.SHLQ(operand.U8(32), high)
		m.ORQ(high, r)
		m.NOTQ(r)
	}
	m.TZCNTQ(r, r)
	return r
}
