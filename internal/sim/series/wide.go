package series

import "math/bits"

// A wide is an integer modulo 2^128. Sums may wrap, as long as the differences that are read do not.
type wide struct{ high, low uint64 }

func widen(x int64) wide { return wide{uint64(x >> 63), uint64(x)} }

func (x wide) plus(y wide) wide {
	low, carry := bits.Add64(x.low, y.low, 0)
	return wide{x.high + y.high + carry, low}
}

func (x wide) times(y wide) wide {
	high, low := bits.Mul64(x.low, y.low)
	return wide{high + x.high*y.low + x.low*y.high, low}
}

// float reads x as unsigned.
func (x wide) float() float64 { return float64(float64(x.high)*0x1p64) + float64(x.low) }

// moments are the sums of some values and of their squares.
type moments struct{ sum, squares wide }

func (m moments) plus(o moments) moments {
	return moments{m.sum.plus(o.sum), m.squares.plus(o.squares)}
}

// shifted returns the moments after adding c to each of the n values: Σ(x+c)² = Σx² + c(Σx + Σ(x+c)).
func (m moments) shifted(c, n int64) moments {
	sum := m.sum.plus(widen(c).times(widen(n)))
	return moments{sum, m.squares.plus(widen(c).times(m.sum.plus(sum)))}
}
