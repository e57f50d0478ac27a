package main

import "github.com/mmcloughlin/avo/operand"

// A filler emits the twin of sample.Fill. Each step mirrors a Go function of the same name.
type filler struct {
	machine
	variate, keys, offset register // offset is that of the present vector within a row
	first, second         register // the multipliers of the hash
}

func sampleKernels(m machine) {
	job := m.function("fill"+m.name(), "fillJob")
	f := filler{
		machine: m, variate: m.load64(field(job, "fillJob_variates")), keys: m.load64(field(job, "fillJob_keys")), offset: m.GP64(),
		first: m.constant("const_firstMultiplier"), second: m.constant("const_secondMultiplier"),
	}
	row, end := m.bounds(field(job, "fillJob_rows"))
	rowBytes := m.load64(field(job, "fillJob_width"))
	m.SHLQ(operand.U8(2), rowBytes)
	eachVector := func(name string, value func() register) {
		m.repeat(name+"Row", f.offset, rowBytes, func() {
			m.move(value(), memory{Base: row, Index: f.offset, Scale: 1})
			m.ADDQ(operand.U8(m.vectorBytes()), f.offset)
		})
	}
	m.repeat("variate", row, end, func() {
		m.XORQ(f.offset, f.offset)
		for _, method := range []struct {
			name string
			raw  func() register
		}{{"secondOfFour", f.rawSecondOfFour}, {"inverse", f.rawInverse}, {"uniform", f.rawUniform}} {
			m.withConstant("const_"+method.name, func(c op) { m.CMPL(field(f.variate, "Variate_method"), c) })
			m.JNE(label(method.name + "Not"))
			eachVector(method.name, func() register { return f.whole(method.raw()) })
			m.JMP(label("filled"))
			m.Label(method.name + "Not")
		}
		eachVector("constant", func() register { return f.own("least") })
		m.Label("filled")
		m.withConstant("Variate__size", func(c op) { m.ADDQ(c, f.variate) })
		m.ADDQ(rowBytes, row)
	})
	m.leave()
}

func (f filler) own(name string) register { return f.broadcast(field(f.variate, "Variate_"+name)) }

func (f filler) key(half string) memory { return field(f.keys, "Keys_"+half).Idx(f.offset, 1) }

func (f filler) right(bits uint8, x register) register { return f.fresh(f.VPSRLD, operand.U8(bits), x) }
func (f filler) left(bits uint8, x register) register  { return f.fresh(f.VPSLLD, operand.U8(bits), x) }

func (f filler) float(x register) register {
	f.VCVTDQ2PS(x, x)
	return x
}

func (f filler) hash(key, otherKey, salt string) register {
	x := f.fresh(f.VPADDD, f.key(key), f.own(salt))
	f.xor(f.right(16, x), x, x)
	f.VPMULLD(f.first, x, x)
	f.xor(f.right(15, x), f.fresh(f.xor, f.key(otherKey), x), x)
	f.VPMULLD(f.second, x, x)
	f.xor(f.right(16, x), x, x)
	return x
}

func (f filler) firstWord() register  { return f.hash("low", "high", "salt") }
func (f filler) secondWord() register { return f.hash("high", "low", "otherSalt") }

func (f filler) whole(x register) register {
	f.VMULPS(f.own("scale"), x, x)
	f.VADDPS(f.own("offset"), x, x)
	f.VCVTTPS2DQ(x, x)
	f.VPMINSD(f.own("most"), x, x)
	f.VPMAXSD(f.own("least"), x, x)
	return x
}

func (f filler) rawUniform() register { return f.float(f.right(8, f.firstWord())) }

// rawSecondOfFour works on 16-bit halves. The shifts leave 0 in the upper halves, and the last
// minimum keeps it.
func (f filler) rawSecondOfFour() register {
	x, y := f.firstWord(), f.secondWord()
	low, high := f.fresh(f.VPMINUW, x, y), f.fresh(f.VPMAXUW, x, y)
	f.VPMAXUW(f.right(16, low), low, low)
	f.VPMINUW(f.right(16, high), high, high)
	return f.float(f.fresh(f.VPMINUW, low, high))
}

func (f filler) rawInverse() register {
	const withinBits, halfBits = 19, 9 // as in sample.table
	random := f.firstWord()
	which := f.right(31, f.fresh(f.VPSUBD, f.own("nextShare"), f.right(1, f.secondWord())))
	odd := f.fresh(f.or, f.constant("1"), f.right(1, f.left(1, random)))
	place := f.float(odd)

	index := f.fresh(f.VPSUBD, f.constant("const_firstSegment"), f.right(withinBits, place))
	f.VPADDD(f.left(halfBits, f.right(31, random)), index, index)
	f.VPADDD(f.left(halfBits+1, which), index, index)
	table := f.load64(field(f.variate, "Variate_tables"))
	within := f.float(f.right(32-withinBits, f.left(32-withinBits, place)))
	f.VMULPS(f.gather(field(table, "segment_slope").Idx(index, 8)), within, within)
	return f.fresh(f.VADDPS, f.gather(field(table, "segment_base").Idx(index, 8)), within)
}

func (f filler) gather(from memory) register {
	r := f.zero()
	if f.avx512 {
		all := f.K()
		f.KXNORW(all, all, all)
		f.VGATHERDPS(from, all, r)
	} else {
		all := f.vector()
		f.VPCMPEQD(all, all, all)
		f.VGATHERDPS(all, from, r)
	}
	return r
}
