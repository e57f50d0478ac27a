package main

import (
	"go/token"
	"go/types"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type (
	op       = operand.Op
	memory   = operand.Mem
	register = reg.Register
	// A mask says which lanes an operation applies to. It is a mask register with AVX-512, and a
	// vector of −1 and 0 with AVX2.
	mask = reg.Register
)

// A machine emits operations on vectors of 32-bit lanes, in one instruction set.
type machine struct {
	*build.Context
	avx512 bool
}

func (m machine) name() string {
	if m.avx512 {
		return "AVX512"
	}
	return "AVX2"
}

func (m machine) vectorBytes() int {
	if m.avx512 {
		return 64
	}
	return 32
}

// function begins a kernel whose one argument, job, points to the named struct, and loads it.
func (m machine) function(name, jobType string) register {
	named := types.NewNamed(types.NewTypeName(token.NoPos, nil, jobType, nil), types.NewStruct(nil, nil), nil)
	arguments := types.NewTuple(types.NewParam(token.NoPos, nil, "job", types.NewPointer(named)))
	m.Function(name)
	m.Attributes(attr.NOSPLIT)
	m.Signature(gotypes.NewSignature(nil, types.NewSignatureType(nil, nil, nil, arguments, nil, false)))
	return m.Load(m.Param("job"), m.GP64())
}

func (m machine) leave() {
	m.VZEROUPPER()
	m.RET()
}

// field addresses a field by its name in go_asm.h.
func field(base register, name string) memory {
	return memory{Symbol: operand.Symbol{Name: name}, Base: base}
}

// lengthOf addresses the length of a slice.
func lengthOf(slice memory) memory { return slice.Offset(8) }

// named is a 32-bit immediate with a name in go_asm.h. The embedded constant gives it its type.
type named struct {
	operand.U32
	name string
}

func (n named) Asm() string { return "$" + n.name }

// withConstant emits an instruction whose immediate has a name in go_asm.h. Avo accepts only its
// own constants, so the name replaces a stand-in afterwards.
func (m machine) withConstant(name string, emit func(constant op)) {
	const standIn = operand.U32(1 << 20)
	emit(standIn)
	file, _ := m.Result() // errors are reported at the end
	functions := file.Functions()
	instructions := functions[len(functions)-1].Instructions()
	operands := instructions[len(instructions)-1].Operands
	for i := range operands {
		if operands[i] == op(standIn) {
			operands[i] = named{standIn, name}
		}
	}
}

func as32(r register) register { return r.(reg.GP).As32() }
func as8(r register) register  { return r.(reg.GP).As8() }

func label(name string) op { return operand.LabelRef(name) }

func (m machine) load64(from op) register {
	r := m.GP64()
	m.MOVQ(from, r)
	return r
}

func (m machine) load32(from op) reg.GPVirtual {
	r := m.GP64()
	m.MOVL(from, r.As32())
	return r
}

// bounds returns the addresses of the start and the end of a slice of 32-bit values.
func (m machine) bounds(slice memory) (at, end register) {
	at, end = m.load64(slice), m.load64(lengthOf(slice))
	m.LEAQ(memory{Base: at, Index: end, Scale: 4}, end)
	return at, end
}

// while emits a loop that runs as long as at is below end. The body must advance at.
func (m machine) while(name string, at register, end op, body func()) {
	m.CMPQ(at, end)
	m.JAE(label(name + "Done"))
	m.repeat(name, at, end, body)
	m.Label(name + "Done")
}

// repeat is while for a loop that runs at least once.
func (m machine) repeat(name string, at register, end op, body func()) {
	m.Label(name)
	body()
	m.CMPQ(at, end)
	m.JB(label(name))
}

func (m machine) vector() register {
	if m.avx512 {
		return m.ZMM()
	}
	return m.YMM()
}

func (m machine) move(from, to op) {
	if m.avx512 {
		m.VMOVDQU32(from, to)
	} else {
		m.VMOVDQU(from, to)
	}
}

// fetch returns x in a register: x itself if it is one.
func (m machine) fetch(x op) register {
	if r, ok := x.(register); ok {
		return r
	}
	r := m.vector()
	m.move(x, r)
	return r
}

// update changes a vector that lives in a register or in memory.
func (m machine) update(home op, change func(register)) {
	r := m.fetch(home)
	if change(r); operand.IsMem(home) {
		m.move(r, home)
	}
}

func (m machine) broadcast(from memory) register {
	r := m.vector()
	m.VPBROADCASTD(from, r)
	return r
}

// constant returns a vector of a constant with a name in go_asm.h.
func (m machine) constant(name string) register {
	word, low, r := m.GP32(), m.XMM(), m.vector()
	m.withConstant(name, func(c op) { m.MOVL(c, word) })
	m.VMOVD(word, low)
	m.VPBROADCASTD(low, r)
	return r
}

func (m machine) zero() register {
	r := m.vector()
	m.xor(r, r, r)
	return r
}

// fresh applies an instruction with two sources, and returns its result in a new register.
func (m machine) fresh(instruction func(...op), x, y op) register {
	r := m.vector()
	instruction(x, y, r)
	return r
}

func (m machine) either(avx512 func(...op), avx2 func(x, y, to op), operands []op) {
	if m.avx512 {
		avx512(operands...)
	} else {
		avx2(operands[0], operands[1], operands[2])
	}
}

func (m machine) and(operands ...op) { m.either(m.VPANDD, m.VPAND, operands) }
func (m machine) or(operands ...op)  { m.either(m.VPORD, m.VPOR, operands) }
func (m machine) xor(operands ...op) { m.either(m.VPXORD, m.VPXOR, operands) }

// andOr returns x&y | z.
func (m machine) andOr(x register, y op, z register) register {
	r := m.vector()
	if m.avx512 {
		m.VMOVDQA32(x, r)
		m.VPTERNLOGD(operand.U8(0xec), y, z, r)
	} else {
		m.and(y, x, r)
		m.or(z, r, r)
	}
	return r
}

// less returns the lanes in which x < y, as signed numbers.
func (m machine) less(x op, y register) mask {
	k := m.vector()
	if m.avx512 {
		k = m.K()
	}
	m.VPCMPGTD(x, y, k)
	return k
}

// where applies an instruction, of which 0 is the neutral operand, to the masked lanes of r.
func (m machine) where(k mask, instruction func(...op), x op, r register) {
	if m.avx512 {
		instruction(x, r, k, r)
	} else {
		instruction(m.fresh(m.and, x, k), r, r)
	}
}

// only returns x in the masked lanes, and 0 in the others.
func (m machine) only(k mask, x op) register {
	if !m.avx512 {
		return m.fresh(m.and, x, k)
	}
	r := m.vector()
	m.VMOVDQU32_Z(x, k, r)
	return r
}

// set copies x into the masked lanes of a vector in a register or in memory.
func (m machine) set(k mask, x op, home op) {
	m.update(home, func(r register) {
		if m.avx512 {
			m.VMOVDQU32(x, k, r)
		} else {
			m.VPBLENDVB(k, x, r, r)
		}
	})
}

// sumOnly returns x + y in the masked lanes, and 0 in the others.
func (m machine) sumOnly(k mask, x op, y register) register {
	if !m.avx512 {
		return m.only(k, m.fresh(m.VPADDD, x, y))
	}
	r := m.vector()
	m.VPADDD_Z(x, y, k, r)
	return r
}

// whereClear narrows a mask to the lanes in which x has none of the given bits. It overwrites x.
func (m machine) whereClear(k mask, x register, bits op) {
	if m.avx512 {
		m.VPTESTNMD(bits, x, k, k)
		return
	}
	m.and(bits, x, x)
	m.VPCMPEQD(m.zero(), x, x)
	m.and(x, k, k)
}

// testSigns sets the zero flag if no lane is negative.
func (m machine) testSigns(x register) {
	if m.avx512 {
		k := m.K()
		m.VPMOVD2M(x, k)
		x = k
	}
	m.testAny([]mask{x})
}

// storeMasks writes 64 bits, with one for each masked lane, and tests them as testAny does. With AVX2
// they are in an order that only loadMasks needs to know.
func (m machine) storeMasks(ks []mask, to memory) {
	all := m.GP64()
	switch {
	case m.avx512 && len(ks) == 1:
		all = m.bits(ks[0])
	case m.avx512:
		low, high := m.K(), m.K()
		m.KUNPCKWD(ks[0], ks[1], low)
		m.KUNPCKWD(ks[2], ks[3], high)
		m.KUNPCKDQ(low, high, low)
		m.KMOVQ(low, all)
	default:
		low, high := m.vector(), m.vector()
		m.VPACKSSDW(ks[1], ks[0], low)
		if len(ks) == 4 {
			m.VPACKSSDW(ks[3], ks[2], high)
		} else {
			m.xor(high, high, high)
		}
		m.VPACKSSWB(high, low, low)
		m.VPMOVMSKB(low, all.As32())
	}
	m.MOVQ(all, to)
	m.TESTQ(all, all)
}

// loadMasks reads what storeMasks wrote.
func (m machine) loadMasks(from memory, count int) (ks []mask) {
	if m.avx512 {
		for v := range count {
			k := m.K()
			m.KMOVW(from.Offset(2*v), k)
			ks = append(ks, k)
		}
		return ks
	}
	// Packing put lane j of vector v at bit 4v + j%4 + 16(j/4). Shift that bit into the sign, and spread it.
	const shifts = 0x0c0d0e0f_1c1d1e1f
	word, low, first := m.GP64(), m.XMM(), m.vector()
	m.MOVQ(operand.U64(shifts), word)
	m.VMOVQ(word, low)
	m.VPMOVZXBD(low, first)
	all := m.broadcast(from)
	for v := range count {
		k := m.vector()
		m.VPSRLD(operand.U8(4*v), all, k)
		m.VPSLLVD(first, k, k)
		m.VPSRAD(operand.U8(31), k, k)
		ks = append(ks, k)
	}
	return ks
}

// bits returns a bit for each masked lane.
func (m machine) bits(k mask) reg.GPVirtual {
	r := m.GP64()
	if m.avx512 {
		m.KMOVW(k, r.As32())
	} else {
		m.VMOVMSKPS(k, r.As32())
	}
	return r
}

// union returns the bitwise or of the vectors.
func (m machine) union(xs []register) register {
	if len(xs) == 1 {
		return xs[0]
	}
	r := m.fresh(m.or, xs[0], xs[1])
	for _, x := range xs[2:] {
		m.or(x, r, r)
	}
	return r
}

// testAny sets the zero flag if all of one, two or four masks are empty.
func (m machine) testAny(ks []mask) {
	switch {
	case !m.avx512:
		bits := m.bits(m.union(ks))
		m.TESTL(bits.As32(), bits.As32())
	case len(ks) == 4:
		low, high := m.K(), m.K()
		m.KORW(ks[0], ks[1], low)
		m.KORW(ks[2], ks[3], high)
		m.KORTESTW(low, high)
	default:
		m.KORTESTW(ks[0], ks[len(ks)-1])
	}
}

// testNonzero sets the zero flag if no bit of the vector is set.
func (m machine) testNonzero(x register) {
	if m.avx512 {
		k := m.K()
		m.VPTESTMD(x, x, k)
		m.KORTESTW(k, k)
	} else {
		m.VPTEST(x, x)
	}
}
