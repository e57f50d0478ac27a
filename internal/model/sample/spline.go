package sample

import "math"

// A spline stands in for the middle of a score table, where all but 6 draws in 100,000 fall. Its
// eight cubic pieces fit in vector registers, which are read faster than a table in
// memory. The assembly reads its fields.
type spline struct {
	// terms holds each piece's coefficients, highest power first. A row is as long as the widest vector.
	terms [4][16]float32
	// reach is how far from the table's middle it may be used, in segments. It is negative where the
	// law is too sharp for cubics.
	reach   float32
	ceiling float32
}

// The pieces are each one unit of the score long, from −4 to 4.
const splinePieces = 8

// splineUnits holds the middle of a score table, the pieces in one segment, and the pieces below the
// middle. The assembly reads them.
var splineUnits = [3]float32{middleSegment, 1.0 / segmentsPerScore, splinePieces / 2}

// at returns the value at a place of the score table, if the spline reaches there.
func (s *spline) at(place float32) (value float32, ok bool) {
	offset := place - splineUnits[0]
	if offset > s.reach || -offset > s.reach {
		return 0, false
	}
	x := float32(offset*splineUnits[1]) + splineUnits[2]
	whole := int32(x)
	piece, within := whole%splinePieces, x-float32(whole)
	value = float32(s.terms[0][piece]*within) + s.terms[1][piece]
	value = float32(value*within) + s.terms[2][piece]
	value = float32(value*within) + s.terms[3][piece]
	if value <= 0 {
		return 0, true
	}
	if value > s.ceiling {
		return s.ceiling, true
	}
	return value, true
}

// newSpline interpolates a rising function of the place in a score table.
func newSpline(value func(place float32) float64, ceiling float64) *spline {
	s := &spline{reach: splinePieces/2*segmentsPerScore - 0.01, ceiling: float32(ceiling)}
	placeOf := func(x float64) float32 { return float32(middleSegment + float64((x-splinePieces/2)*segmentsPerScore)) }
	for piece := range splinePieces {
		// Newton's form on the ends, which keep the pieces joined, and two points between.
		const first, second = 0.25, 0.75
		at := func(within float64) float64 { return value(placeOf(float64(piece) + within)) }
		y0, y1, y2, y3 := at(0), at(first), at(second), at(1)
		d01, d12, d23 := float64((y1-y0)/first), float64((y2-y1)/(second-first)), float64((y3-y2)/(1-second))
		d012, d123 := (d12-d01)/second, (d23-d12)/(1-first)
		cube := d123 - d012
		square, linear := d012-float64(cube*(first+second)), d01-float64(d012*first)+float64(cube*(first*second))
		for power, term := range [...]float64{cube, square, linear, y0} {
			s.terms[power][piece] = normal(term)
		}
	}
	// Each value must be the law's at a score so near that the probability differs by less than 1 in 1,000.
	slacks := [splinePieces / 2]float64{0.001, 0.003, 0.015, 0.2} // of the score, by piece from the middle
	for piece := range splinePieces {
		for _, within := range [...]float64{0.1, 0.4, 0.6, 0.9} {
			x := float64(piece) + within
			slack := slacks[int(math.Abs(x-splinePieces/2))]
			if got, _ := s.at(placeOf(x)); float64(got) < value(placeOf(x-slack)) || float64(got) > value(placeOf(x+slack)) {
				return &spline{reach: -1}
			}
		}
	}
	return s
}
