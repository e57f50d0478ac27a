package sample

import "math"

// A method is a way to turn random bits into a standard value.
type method uint32

const (
	constant     method = iota
	secondOfFour        // the second smallest of four uniforms has the law Beta(2,3)
	uniform
	inverse // a table of the inverse distribution function
	mixture // one of two such tables
	scored  // a spline of a normal score; in the tails a score table, or one of two
)

// A Variate is one random quantity, ready to be drawn. The assembly reads its fields.
type Variate struct {
	method          method
	salt, otherSalt uint32
	// The whole value is raw × scale + offset, truncated and kept within [least, most].
	scale, offset float32
	least, most   int32
	// nextShare, out of 2^31, is how often the second table of a mixture is used.
	nextShare uint32
	ownWeight float32   // of its own normal score, in segments of a score table
	longest   int32     // bounds the whole value after the impact
	tables    [2]*table // the same table twice, unless the law is a mixture
	common    *Common   // for the method scored
	spline    *spline   // likewise
	impact    *Impact   // nil for none
}

// Variate prepares a law for drawing. Variates of the same quantity are made from the same random
// bits, whatever their laws; those of different quantities are independent. Whole values are at
// most longest and, unless the law is fixed, at least 1.
func (c *Catalogue) Variate(l Law, quantity uint64, longest int32) Variate {
	v := newVariate(inverse, quantity)
	switch l.Family {
	case Fixed:
		whole := int32(math.Min(l.Offset, float64(longest)))
		return Variate{least: whole, most: whole}
	case Paper:
		v.method = secondOfFour
	case Uniform:
		v.method = uniform
	default:
		if v.tables, v.nextShare = c.tablesOf(l, byProbability); v.nextShare > 0 {
			v.method = mixture
		}
	}
	v.place(l, longest)
	return v
}

// place sets how raw values become whole values of the law.
func (v *Variate) place(l Law, longest int32) {
	v.least, v.most = 1, max(1, longest)
	step, middle := v.method.grid()
	v.scale = float32(l.Scale * step)
	v.offset = float32(l.Offset + float64(l.Scale*middle) + 0.5)
}

// PositivePart returns the variate max(0, k), where k is any whole number from low to high with
// equal chances. They must be less than 2^30 apart.
func PositivePart(low, high int64, quantity uint64) Variate {
	if high <= 0 {
		return Variate{}
	}
	v := newVariate(uniform, quantity)
	step, _ := v.method.grid()
	v.scale, v.offset, v.most = float32(float64(high-low+1)*step), float32(low), int32(high)
	return v
}

func newVariate(m method, quantity uint64) Variate {
	salts := saltOf(quantity)
	return Variate{method: m, salt: uint32(salts), otherSalt: uint32(salts >> 32)}
}

func saltOf(quantity uint64) uint64 { return scramble((quantity + 1) * golden) }

// grid says what a raw value stands for: the standard value raw × step + middle.
func (m method) grid() (step, middle float64) {
	switch m {
	case secondOfFour:
		return 0x1p-16, 0x1p-17
	case uniform:
		return 0x1p-24, 0x1p-25
	default:
		return 1, 0
	}
}

func (v *Variate) rawUniform(low, high uint32) float32 {
	return float32(int32(hash(low, high, v.salt) >> 8))
}

// words returns the quantity's 64 random bits in the replication with the given key.
func (v *Variate) words(low, high uint32) (first, second uint32) {
	return hash(low, high, v.salt), hash(high, low, v.otherSalt)
}

func (v *Variate) rawInverse(low, high uint32) float32 {
	return v.tables[0].at(hash(low, high, v.salt))
}

func (v *Variate) rawMixture(low, high uint32) float32 {
	x, y := v.words(low, high)
	return v.tables[(y>>1-v.nextShare)>>31].at(x)
}

func rawSecondOfFour(x, y uint32) float32 {
	a, b, c, d := x&0xffff, y&0xffff, x>>16, y>>16
	return float32(int32(min(max(min(a, b), min(c, d)), max(a, b), max(c, d))))
}

// Standard returns the value of the standard law, which Law.Offset and Law.Scale place, in one lane.
func (v *Variate) Standard(keys *Keys, lane int) float64 {
	low, high := keys.low[lane], keys.high[lane]
	var raw float32
	switch v.method {
	case constant:
	case secondOfFour:
		raw = rawSecondOfFour(v.words(low, high))
	case uniform:
		raw = v.rawUniform(low, high)
	case inverse:
		raw = v.rawInverse(low, high)
	case mixture:
		raw = v.rawMixture(low, high)
	case scored:
		raw = v.rawScored(low, high, v.common.places[lane])
	}
	step, middle := v.method.grid()
	return float64(float64(raw)*step) + middle
}

// Happens returns, as bits, those of the first count lanes in which an event of the given probability
// happens. It takes 53 random bits, so that a rare event has its true probability. Where it happens at
// one probability, it does at any higher.
func (k *Keys) Happens(count int, quantity uint64, probability float64) (lanes uint64) {
	salt, limit := saltOf(quantity), uint64(math.Ceil(probability*0x1p53))
	for lane := range count {
		key := uint64(k.high[lane])<<32 | uint64(k.low[lane])
		lanes |= (scramble(key^salt)>>11 - limit) >> 63 << lane
	}
	return lanes
}
