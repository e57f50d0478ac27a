package sample

import "math"

// An Impact is what risks do, in each lane, to the quantities that they strike: each becomes
// value × factor + delay. The assembly reads its fields.
type Impact struct {
	// growth is the factor less 1, so that a factor of 1 leaves a value exact whatever its size.
	growth [Lanes]float32
	delay  [Lanes]int32
	// cancelled is 1 where a factor is 0. Elsewhere a positive value never rounds to none.
	cancelled [Lanes]int32
}

// mostGrowth bounds what a factor adds, so that sums fit in 32 bits. The assembly reads it.
var mostGrowth float32 = 1<<30 - 64

// Clear makes the impact change nothing.
func (m *Impact) Clear() { *m = Impact{} }

// Set sets one lane's factor and delay, neither of them negative.
func (m *Impact) Set(lane int, factor float64, delay int64) {
	m.growth[lane], m.delay[lane], m.cancelled[lane] = float32(min(factor, 1<<30)-1), int32(min(delay, 1<<30)), 0
	if factor == 0 {
		m.cancelled[lane] = 1
	}
}

// Under returns the variate with the impact applied to its whole values, which stay at most longest.
func (v Variate) Under(impact *Impact, longest int32) Variate {
	v.impact, v.longest = impact, longest
	return v
}

func (m *Impact) apply(row []int32, longest int32) {
	for lane, drawn := range row {
		growth := float32(drawn) * m.growth[lane]
		if growth > mostGrowth {
			growth = mostGrowth
		}
		grown := drawn + int32(math.RoundToEven(float64(growth)))
		grown = max(grown, min(drawn, 1)) & (m.cancelled[lane] - 1)
		row[lane] = int32(min(uint32(grown)+uint32(m.delay[lane]), uint32(longest)))
	}
}
