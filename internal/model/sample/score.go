package sample

import (
	"math"
	"sync"

	"github.com/tstar/tstar/internal/model/portable"
)

// A correlated quantity takes the quantile Φ(√ρ Z + √(1−ρ) Z′) of its law, where the normal score
// Z is common to its group and Z′ is its own. A score table holds the law's quantile as a function
// of that sum, so a draw needs no Φ and at most one look-up.

// A score table has equal segments from −6.4 to 6.4.
const (
	segmentsPerScore = 80
	middleSegment    = segmentsPerHalf
)

// lastPlace is the greatest place within a score table. The assembly reads it.
var lastPlace = math.Nextafter32(2*middleSegment, 0)

// scoreWords holds, for each edge of a segment, the word at which a table gives the same quantile.
var scoreWords = sync.OnceValue(func() (words [2*middleSegment + 1]uint32) {
	for k := range middleSegment + 1 {
		tail := uint32(min(portable.NormalCDF(-float64(k)/segmentsPerScore)*0x1p32, math.MaxInt32))
		words[middleSegment+k], words[middleSegment-k] = tail|1<<31, tail
	}
	return words
})

func newScoreTable(shape Law) *table {
	quantiles, words, t := newTable(shape), scoreWords(), new(table)
	for k := range t {
		from, to := quantiles.at(words[k]), quantiles.at(words[k+1])
		t[k] = segment{from, normal(float64(to - from))}
	}
	return t
}

// atPlace reads a score table at a place counted in segments.
func (t *table) atPlace(place float32) float32 {
	if place < 0 { // the built-in min and max are slow on floats
		place = 0
	} else if place > lastPlace {
		place = lastPlace
	}
	whole := int32(place)
	s := &t[uint32(whole)%uint32(len(t))]
	return s.base + float32(s.slope*(place-float32(whole)))
}

// A normal score is made from the sum of eight random bytes, which is nearly normal, by an odd
// polynomial that was fitted to the exact law of that sum. Its distribution function is within
// 10^-4 of Φ, and its quantiles within 0.01 up to 4.5. Weighing half the bytes 257 to the others'
// 256 fills the gaps between whole sums.
const (
	byteOnes    = 0x01010101
	halfWeights = 257<<16 | 256
	meanOfSum   = 510 * (256 + 257)
)

// scoreTerms holds 1 over the sum's deviation, then the coefficients of x⁷, x⁵, x³ and x. The
// assembly reads them.
var scoreTerms = [5]float32{1.86518014e-05, 1.93905297e-05, -5.73640383e-05, 0.00651136512, 0.980549925}

func normalScore(x, y uint32) float32 {
	const evenBytes = 0x00ff00ff
	halves := x&evenBytes + x>>8&evenBytes + y&evenBytes + y>>8&evenBytes
	sum := int32(halves&0xffff*(halfWeights&0xffff) + halves>>16*(halfWeights>>16))
	s := float32(sum-meanOfSum) * scoreTerms[0]
	square := s * s
	factor := float32(scoreTerms[1]*square) + scoreTerms[2]
	factor = float32(factor*square) + scoreTerms[3]
	factor = float32(factor*square) + scoreTerms[4]
	return factor * s
}

// A Common is the normal score that a group of correlated quantities shares, in each lane.
type Common struct {
	places      [Lanes]float32 // √ρ Z, as a place in a score table. The assembly reads it.
	scores      [Lanes]float32
	correlation float64
}

// NewCommon returns the score of a group with the given correlation, from 0 to 1.
func NewCommon(correlation float64) *Common { return &Common{correlation: correlation} }

// Draw draws the score of the quantity in the first count lanes.
func (c *Common) Draw(keys *Keys, count int, quantity uint64) {
	v := newVariate(scored, quantity)
	for lane := range count {
		c.scores[lane] = normalScore(v.words(keys.low[lane], keys.high[lane]))
	}
	c.place(count)
}

// SetBestCase puts the score at its 10th percentile in every lane.
func (c *Common) SetBestCase() {
	for lane := range c.scores {
		c.scores[lane] = lowDecileScore
	}
	c.place(Lanes)
}

func (c *Common) place(count int) {
	weight := float32(math.Sqrt(c.correlation) * segmentsPerScore)
	for lane, score := range c.scores[:count] {
		c.places[lane] = float32(weight*score) + middleSegment
	}
}

// Scores returns the score in each lane.
func (c *Common) Scores() []float32 { return c.scores[:] }

// Correlated is like Variate, for a quantity of the group that shares the given score. Its law is
// the same.
func (c *Catalogue) Correlated(l Law, quantity uint64, longest int32, common *Common) Variate {
	if l.Family == Fixed {
		return c.Variate(l, quantity, longest)
	}
	v := newVariate(scored, quantity)
	v.common, v.ownWeight = common, float32(math.Sqrt(1-common.correlation)*segmentsPerScore)
	v.tables, v.nextShare = c.tablesOf(l, byScore)
	v.spline = c.splineOf(l, v.tables, v.nextShare)
	v.place(l, longest)
	return v
}

func (v *Variate) rawScored(low, high uint32, commonPlace float32) float32 {
	x, y := v.words(low, high)
	place := float32(normalScore(x, y)*v.ownWeight) + commonPlace
	if value, ok := v.spline.at(place); ok {
		return value
	}
	// The product's top bits have next to no bearing on the sum of the bytes, and spare a third hash.
	which := ((x^y)*firstMultiplier>>1 - v.nextShare) >> 31
	return v.tables[which].atPlace(place)
}
