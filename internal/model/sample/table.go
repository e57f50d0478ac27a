package sample

import (
	"math"
	"slices"
)

// A table is an inverse distribution function in linear segments. The top bit of a random word
// chooses the lower or the upper half of the law, and the others the probability counted from that
// end. Each halving of that probability has the same number of segments, so the tails are as
// accurate as the middle, and the bits of a float32 give the segment.
type table [2 * segmentsPerHalf]segment

type segment struct{ base, slope float32 }

const (
	segmentsPerOctave = 16
	segmentsPerHalf   = 32 * segmentsPerOctave
	withinBits        = 23 - 4                  // the bits of a float32 below those that name the segment
	firstSegment      = 127 * segmentsPerOctave // the exponent and leading bits of 1.0
)

func (t *table) at(random uint32) float32 {
	place := math.Float32bits(float32(int32(random&math.MaxInt32 | 1)))
	s := &t[(place>>withinBits-firstSegment+random>>31*segmentsPerHalf)%uint32(len(t))]
	return s.base + float32(s.slope*float32(int32(place&(1<<withinBits-1))))
}

// newTable tabulates the standard law of the given shape.
func newTable(shape Law) *table {
	values, masses := families[shape.Family].density(shape.A, shape.B).cells()
	shape.Scale = 1
	t := new(table)
	fitHalf(t[:segmentsPerHalf], values, masses, shape.Ceiling())
	slices.Reverse(values)
	slices.Reverse(masses)
	fitHalf(t[segmentsPerHalf:], values, masses, shape.Ceiling())
	return t
}

// fitHalf fits the segments to a law that has masses[i] spread evenly from values[i] to
// values[i+1]. Each segment has the law's own mean, and stays within [0, ceiling].
func fitHalf(segments []segment, values, masses []float64, ceiling float64) {
	edge := func(k int) float64 {
		return math.Ldexp(float64(math.Float32frombits(uint32(firstSegment+k)<<withinBits)), -32)
	}
	cell, used, value := 0, 0.0, values[0]
	// advance moves on by the given mass, and returns the mean value on the way.
	advance := func(mass float64) float64 {
		sum := 0.0
		for left := mass; ; cell, used = cell+1, 0 {
			before, rest := value, masses[cell]-used
			if left < rest {
				used += left
				value = values[cell] + float64((values[cell+1]-values[cell])*(used/masses[cell]))
				return (sum + float64(left*(before+value))) / mass / 2
			}
			value, left = values[cell+1], left-rest
			sum += float64(rest * (before + value))
		}
	}
	advance(edge(0))
	const median = 31 * segmentsPerOctave
	for k := range median {
		from := value
		mean := min(ceiling, advance(edge(k+1)-edge(k)))
		room := 2 * min(mean, ceiling-mean)
		rise := max(-room, min(room, value-from))
		segments[k] = segment{normal(mean - float64(rise/2)), normal(rise / (1 << withinBits))}
	}
	segments[median].base = normal(min(ceiling, value)) // a word can round up to exactly one half
}

// normal rounds to a float32 that is not so small as to slow the processor down.
func normal(x float64) float32 {
	if math.Abs(x) < 0x1p-120 {
		return 0
	}
	return float32(x)
}
