package main

import (
	"strconv"

	"github.com/mmcloughlin/avo/operand"
)

// A filler emits the twin of sample.Fill. Each step mirrors a Go function of the same name.
type filler struct {
	machine
	variate, keys, offset register // offset is that of the present vector within a row
	first, second         register // the multipliers of the hash

	one, firstSegment, byteOnes, halfWeights, meanOfSum register
}

func sampleKernels(m machine) {
	job := m.function("fill"+m.name(), "fillJob")
	f := filler{
		machine: m, variate: m.load64(field(job, "fillJob_variates")), keys: m.load64(field(job, "fillJob_keys")), offset: m.GP64(),
		first: m.constant("const_firstMultiplier"), second: m.constant("const_secondMultiplier"),
		one: m.constant("1"), firstSegment: m.constant("const_firstSegment"),
		byteOnes: m.constant("const_byteOnes"), halfWeights: m.constant("const_halfWeights"), meanOfSum: m.constant("const_meanOfSum"),
	}
	row, end := m.bounds(field(job, "fillJob_rows"))
	rowBytes := m.load64(field(job, "fillJob_width"))
	m.SHLQ(operand.U8(2), rowBytes)
	eachVector := func(name string, value func(home memory) register) {
		m.XORQ(f.offset, f.offset)
		m.repeat(name+"Row", f.offset, rowBytes, func() {
			home := memory{Base: row, Index: f.offset, Scale: 1}
			m.move(value(home), home)
			m.ADDQ(operand.U8(m.vectorBytes()), f.offset)
		})
	}
	m.repeat("variate", row, end, func() {
		// A method is one pass over the row, or several: the processor overlaps short chains of
		// instructions better than long ones.
		type pass = func(home memory) register
		drawn := func(raw func() register) []pass { return []pass{func(memory) register { return f.whole(raw()) }} }
		for _, method := range []struct {
			name   string
			passes []pass
		}{
			{"secondOfFour", drawn(f.rawSecondOfFour)},
			{"scored", []pass{
				func(memory) register { return f.sumOfBytes(f.firstWord(), f.secondWord()) },
				func(home memory) register { return f.placeOfScore(f.normalScore(home)) },
				func(home memory) register { return f.rawScored(m.fetch(home)) },
				func(home memory) register { return f.whole(m.fetch(home)) },
			}},
			{"inverse", drawn(f.rawInverse)}, {"mixture", drawn(f.rawMixture)}, {"uniform", drawn(f.rawUniform)},
		} {
			m.withConstant("const_"+method.name, func(c op) { m.CMPL(field(f.variate, "Variate_method"), c) })
			m.JNE(label(method.name + "Not"))
			for k, value := range method.passes {
				eachVector(method.name+strconv.Itoa(k), value)
			}
			m.JMP(label("drawn"))
			m.Label(method.name + "Not")
		}
		eachVector("constant", func(memory) register { return f.own("least") })
		m.Label("drawn")
		impact := m.load64(field(f.variate, "Variate_impact"))
		m.TESTQ(impact, impact)
		m.JEQ(label("filled"))
		eachVector("impact", func(home memory) register { return f.apply(impact, m.fetch(home)) })
		m.Label("filled")
		m.withConstant("Variate__size", func(c op) { m.ADDQ(c, f.variate) })
		m.ADDQ(rowBytes, row)
	})
	m.leave()
}

// global returns a vector of the 32-bit value at the given index of a variable of the package.
func (f filler) global(name string, index int) register {
	return f.broadcast(operand.NewDataAddr(operand.Symbol{Name: "·" + name}, 4*index))
}

// lanes addresses the present vector of an array that has a value for each lane.
func (f filler) lanes(owner register, name string) memory { return field(owner, name).Idx(f.offset, 1) }

func (f filler) own(name string) register { return f.broadcast(field(f.variate, "Variate_"+name)) }

func (f filler) key(half string) memory { return f.lanes(f.keys, "Keys_"+half) }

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

// As in sample.table.
const withinBits, halfBits = 19, 9

func (f filler) rawInverse() register { return f.lookUp(f.at(f.firstWord())) }

func (f filler) rawMixture() register {
	index, within := f.at(f.firstWord())
	return f.lookUp(f.inMixture(f.secondWord(), index), within)
}

// at returns the segment of a random word, and its place within that.
func (f filler) at(random register) (index, within register) {
	place := f.float(f.fresh(f.or, f.one, f.right(1, f.left(1, random))))
	index = f.fresh(f.VPSUBD, f.firstSegment, f.right(withinBits, place))
	f.VPADDD(f.left(halfBits, f.right(31, random)), index, index)
	return index, f.float(f.right(32-withinBits, f.left(32-withinBits, place)))
}

// inMixture moves the index on to the next table in the lanes that the random word picks.
func (f filler) inMixture(random, index register) register {
	which := f.right(31, f.fresh(f.VPSUBD, f.own("nextShare"), f.right(1, random)))
	return f.fresh(f.VPADDD, f.left(halfBits+1, which), index)
}

func (f filler) sumOfBytes(x, y register) register {
	halves := f.fresh(f.VPADDW, f.fresh(f.VPMADDUBSW, f.byteOnes, x), f.fresh(f.VPMADDUBSW, f.byteOnes, y))
	return f.float(f.fresh(f.VPSUBD, f.meanOfSum, f.fresh(f.VPMADDWD, f.halfWeights, halves)))
}

func (f filler) normalScore(sumOfBytes op) register {
	s := f.fresh(f.VMULPS, sumOfBytes, f.global("scoreTerms", 0))
	square, factor := f.fresh(f.VMULPS, s, s), f.global("scoreTerms", 1)
	for term := 2; term < 5; term++ {
		factor = f.fresh(f.VADDPS, f.global("scoreTerms", term), f.fresh(f.VMULPS, square, factor))
	}
	return f.fresh(f.VMULPS, s, factor)
}

func (f filler) placeOfScore(score register) register {
	place := f.fresh(f.VMULPS, f.own("ownWeight"), score)
	f.VADDPS(f.lanes(f.load64(field(f.variate, "Variate_common")), "Common_places"), place, place)
	return place
}

func (f filler) rawScored(place register) register {
	value, beyond := f.splineAt(place)
	f.testAny([]mask{beyond})
	f.JEQ(label("scoreKnown"))
	f.VMINPS(f.global("lastPlace", 0), place, place)
	f.VMAXPS(f.zero(), place, place)
	index, whole := f.vector(), f.vector()
	f.VCVTTPS2DQ(place, index)
	f.VCVTDQ2PS(index, whole)
	choice := f.fresh(f.VPMULLD, f.first, f.fresh(f.xor, f.firstWord(), f.secondWord()))
	f.set(beyond, f.lookUp(f.inMixture(choice, index), f.fresh(f.VSUBPS, whole, place)), value)
	f.Label("scoreKnown")
	return value
}

// splineAt returns the spline's values, and the lanes that it does not reach.
func (f filler) splineAt(place register) (value register, beyond mask) {
	const rowBytes = 64 // of spline.terms
	spline := f.load64(field(f.variate, "Variate_spline"))
	offset := f.fresh(f.VSUBPS, f.global("splineUnits", 0), place)
	// Floats with no sign are in the order of their bits, and a negative reach is below them all.
	beyond = f.less(f.broadcast(field(spline, "spline_reach")), f.right(1, f.left(1, offset)))
	x := f.fresh(f.VADDPS, f.global("splineUnits", 2), f.fresh(f.VMULPS, f.global("splineUnits", 1), offset))
	piece, whole := f.vector(), f.vector()
	f.VCVTTPS2DQ(x, piece)
	f.VCVTDQ2PS(piece, whole)
	within := f.fresh(f.VSUBPS, whole, x)
	term := func(power int) register {
		return f.fresh(f.VPERMPS, field(spline, "spline_terms").Offset(power*rowBytes), piece)
	}
	value = term(0)
	for power := 1; power < 4; power++ {
		value = f.fresh(f.VADDPS, term(power), f.fresh(f.VMULPS, within, value))
	}
	f.VMAXPS(f.zero(), value, value)
	f.VMINPS(f.broadcast(field(spline, "spline_ceiling")), value, value)
	return value, beyond
}

// lookUp returns base + slope × within for the segments at the indexes. A gather costs by the
// element, so it fetches base and slope as one. The shuffles undo the order of the unpacking.
func (f filler) lookUp(index, within register) register {
	table, zero := f.load64(field(f.variate, "Variate_tables")), f.zero()
	low := f.gatherPairs(table, f.fresh(f.VPUNPCKLDQ, zero, index))
	high := f.gatherPairs(table, f.fresh(f.VPUNPCKHDQ, zero, index))
	base, slope := f.vector(), f.vector()
	f.VSHUFPS(operand.U8(0x88), high, low, base)
	f.VSHUFPS(operand.U8(0xdd), high, low, slope)
	return f.fresh(f.VADDPS, base, f.fresh(f.VMULPS, slope, within))
}

func (f filler) gatherPairs(table, indexes register) register {
	from, r := memory{Base: table, Index: indexes, Scale: 8}, f.zero()
	if f.avx512 {
		all := f.K()
		f.KXNORW(all, all, all)
		f.VGATHERQPD(from, all, r)
	} else {
		all := f.vector()
		f.VPCMPEQD(all, all, all)
		f.VGATHERQPD(all, from, r)
	}
	return r
}

func (f filler) apply(impact, drawn register) register {
	grown := f.vector()
	f.VCVTDQ2PS(drawn, grown)
	f.VMULPS(f.lanes(impact, "Impact_growth"), grown, grown)
	f.VMINPS(f.global("mostGrowth", 0), grown, grown)
	f.VCVTPS2DQ(grown, grown)
	f.VPADDD(drawn, grown, grown)
	f.VPMAXSD(f.fresh(f.VPMINSD, f.one, drawn), grown, grown)
	f.and(f.fresh(f.VPSUBD, f.one, f.fetch(f.lanes(impact, "Impact_cancelled"))), grown, grown)
	f.VPADDD(f.lanes(impact, "Impact_delay"), grown, grown)
	return f.fresh(f.VPMINUD, f.own("longest"), grown)
}
