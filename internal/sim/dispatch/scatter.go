package dispatch

import (
	"math/bits"

	"github.com/tstar/tstar/internal/model/sample"
)

// scatter holds the random parts of deliveries: an activity starts no earlier than its release
// plus a whole value of its variate, shifted left. It is empty where deliveries are not random.
type scatter struct {
	variates []sample.Variate
	shifts   []uint8 // 0 unless the window is too long for 30 bits
	latest   []Tick  // the latest that the release can then be
}

func (c *scatter) load(releases, earliest, latest []Tick) {
	n := len(latest)
	c.variates, c.shifts, c.latest = sized(c.variates, n), sized(c.shifts, n), sized(c.latest, n)
	for a := range latest {
		low, high := earliest[a]-releases[a], latest[a]-releases[a] // low ≤ 0
		shift := max(0, bits.Len64(uint64(max(0, high-low)))-30)
		c.variates[a] = sample.PositivePart(low>>shift, high>>shift, deliveryQuantity+uint64(a))
		c.shifts[a], c.latest[a] = uint8(shift), max(releases[a], latest[a])
	}
}

func (c *scatter) inUse() bool { return len(c.variates) > 0 }
