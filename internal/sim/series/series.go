// Package series sums up samples of whole numbers in memory that does not grow with their size.
// A series depends only on which values it holds, so series merge in any order to the same bits.
package series

// The numbers of bins.
const (
	Coarse = 128  // quantiles are within 1% of the range
	Fine   = 4096 // quantiles are within 0.05% of the range
)

// A Counter counts the values in a bin. It must hold the size of the whole series.
type Counter interface{ uint16 | uint32 }

// A Series holds up to 2^32 − 1 values.
type Series = Of[uint32]

// Of is a series with counters of the given type.
type Of[C Counter] struct {
	head
	// Value x is counted in bins[x>>shift mod len(bins)]. The shift is the least at which the ends
	// do not meet on that ring.
	bins []C
}

type head struct {
	count, atMin int64
	min, max     int64
	moments      moments
	shift        uint8
}

// New returns an empty series with Coarse or Fine bins.
func New(bins int) *Series { return &Series{bins: make([]uint32, bins)} }

// Add takes in the values.
func (s *Of[C]) Add(values []int64) {
	// In a run this short, the squares of differences below 2^28 add up within 64 bits.
	const run, narrow = 256, 1 << 28
	for ; len(values) > run; values = values[run:] {
		s.Add(values[:run])
	}
	if len(values) == 0 {
		return
	}
	low, high := ends(values)
	part := head{count: int64(len(values)), min: low, max: high}
	s.cover(low, high)
	if low == high {
		*s.bin(low >> s.shift) += C(len(values))
		part.atMin = part.count
	} else {
		part.moments.sum.low, part.moments.squares.low = s.tally(values, low)
		if low == s.min {
			part.atMin = occurrences(values, low)
		}
	}
	if high-low >= narrow {
		part.moments = moments{}
		for _, x := range values {
			part.moments = part.moments.plus(moments{}.shifted(x-low, 1))
		}
	}
	part.moments = part.moments.shifted(low, part.count)
	s.absorb(&part)
}

func ends(values []int64) (low, high int64) {
	low, high = values[0], values[0]
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d := values[0], values[1], values[2], values[3]
		low, high = min(low, min(min(a, b), min(c, d))), max(high, max(max(a, b), max(c, d)))
	}
	for _, x := range values {
		low, high = min(low, x), max(high, x)
	}
	return low, high
}

func occurrences(values []int64, wanted int64) (n int64) {
	for _, x := range values {
		if x == wanted {
			n++
		}
	}
	return n
}

// tally counts the values in their bins, and returns their moments about the origin.
func (s *Of[C]) tally(values []int64, origin int64) (sum, squares uint64) {
	bins, shift := s.bins, s.shift%64
	last := len(bins) - 1
	_ = bins[last] // so that the loop needs no checks
	for _, x := range values {
		bins[int(x>>shift)&last]++
		d := uint64(x - origin)
		sum += d
		squares += d * d
	}
	return sum, squares
}

func (s *Of[C]) bin(index int64) *C { return &s.bins[index&int64(len(s.bins)-1)] }

// cover widens the ends, and the bins if need be, to take in values from low to high.
func (s *Of[C]) cover(low, high int64) {
	if s.count > 0 {
		low, high = min(low, s.min), max(high, s.max)
	}
	shift := s.shift
	for high>>shift-low>>shift >= int64(len(s.bins)) {
		shift++
	}
	switch {
	case shift == s.shift || s.count == 0:
	case len(s.bins) == Coarse:
		s.coarsen(shift, make([]C, Coarse))
	default:
		s.coarsen(shift, make([]C, Fine))
	}
	if low != s.min {
		s.atMin = 0
	}
	s.min, s.max, s.shift = low, high, shift
}

func (s *Of[C]) coarsen(shift uint8, old []C) {
	copy(old, s.bins)
	clear(s.bins)
	for index := s.min >> s.shift; index <= s.max>>s.shift; index++ {
		*s.bin(index >> (shift - s.shift)) += old[index&int64(len(old)-1)]
	}
}

// absorb adds all but the bins of a part that the series covers.
func (s *Of[C]) absorb(part *head) {
	s.count += part.count
	s.moments = s.moments.plus(part.moments)
	if part.min == s.min {
		s.atMin += part.atMin
	}
}
