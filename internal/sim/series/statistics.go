package series

import "math"

// Count returns the number of values. The statistics of an empty series are 0.
func (s *Of[C]) Count() int { return int(s.count) }

// Min returns the least value.
func (s *Of[C]) Min() int64 { return s.min }

// Max returns the greatest value.
func (s *Of[C]) Max() int64 { return s.max }

// Mean returns the average value.
func (s *Of[C]) Mean() float64 { return float64(s.min) + s.meanAboveMin() }

func (s *Of[C]) meanAboveMin() float64 {
	return s.moments.shifted(-s.min, s.count).sum.float() / float64(max(1, s.count))
}

// Deviation returns the sample's standard deviation, with n − 1 degrees of freedom.
func (s *Of[C]) Deviation() float64 {
	if s.count < 2 {
		return 0
	}
	// Squares are taken about a whole number near the mean, in integers, so that nothing cancels.
	whole, part := math.Modf(s.meanAboveMin())
	squares, n := s.moments.shifted(-s.min-int64(whole), s.count).squares.float(), float64(s.count)
	return math.Sqrt(max(0, squares-float64(n*part*part)) / (n - 1))
}

// Quantile estimates the least value that a share q of the values do not exceed. It is exact at
// both ends, and wherever that value is the minimum.
func (s *Of[C]) Quantile(q float64) float64 {
	var out [1]float64
	s.Quantiles([]float64{q}, out[:])
	return out[0]
}

// Quantiles sets out[i] to Quantile(rising[i]), in one pass over the bins.
func (s *Of[C]) Quantiles(rising, out []float64) {
	tolerance := 0.0099
	if len(s.bins) == Fine {
		tolerance = 0.00049
	}
	slack := float64(tolerance * float64(s.max-s.min))
	index, before := s.min>>s.shift, int64(0)
	for i, q := range rising {
		rank := int64(math.Ceil(float64(q*float64(s.count)) - 1e-6))
		if rank <= s.atMin {
			out[i] = float64(s.min)
			continue
		}
		if rank >= s.count {
			out[i] = float64(s.max)
			continue
		}
		for ; before+int64(*s.bin(index)) < rank; index++ {
			before += int64(*s.bin(index))
		}
		first, last := s.span(index, index)
		low, high := float64(first), float64(last)
		inside, place := int64(*s.bin(index)), rank-before
		if first == s.min {
			inside, place = inside-s.atMin, place-s.atMin
		}
		// Interpolation suits smooth laws. The clamp keeps the tolerance wherever the value lies in
		// its bin, which is narrower than twice the slack.
		estimate := low + float64((high-low)*((float64(place)-0.5)/float64(inside)))
		out[i] = min(max(estimate, high-slack), low+slack)
	}
}

// span returns the least and greatest values that a run of bins can hold.
func (s *Of[C]) span(first, last int64) (low, high int64) {
	return max(s.min, first<<s.shift), min(s.max, (last+1)<<s.shift-1)
}

// A Bar counts the values from Low up to, but not including, High. The last includes its High.
type Bar struct {
	Low, High int64
	Count     int
}

// Histogram returns at most the given number of adjacent bars from Min to Max, with exact counts.
// All but the first and last have the same width.
func (s *Of[C]) Histogram(most int) []Bar {
	if s.count == 0 {
		return nil
	}
	first, last := s.min>>s.shift, s.max>>s.shift
	perBar := (last-first)/int64(most) + 1
	var bars []Bar
	for from := first; from <= last; from += perBar {
		to := min(last, from+perBar-1)
		low, high := s.span(from, to)
		bar := Bar{Low: low, High: min(s.max, high+1)}
		for index := from; index <= to; index++ {
			bar.Count += int(*s.bin(index))
		}
		bars = append(bars, bar)
	}
	return bars
}

// DeviationOn returns the standard deviation of the values as a rising scale reads them, such as
// working days for ticks of the wall clock. The bins give only how much the scale stretches the
// deviation, so the result is exact for a scale that is even.
func (s *Of[C]) DeviationOn(scale func(value int64) float64) float64 {
	if s.min == s.max {
		return 0
	}
	var plain, scaled struct{ sum, squares float64 } // about the minimum
	zero := scale(s.min)
	for index := s.min >> s.shift; index <= s.max>>s.shift; index++ {
		low, high := s.span(index, index)
		count := int64(*s.bin(index))
		if low == s.min {
			count -= s.atMin
		}
		if count > 0 {
			middle := high - (high-low)/2
			n, x, y := float64(count), float64(middle-s.min), scale(middle)-zero
			plain.sum, plain.squares = plain.sum+float64(n*x), plain.squares+float64(n*x*x)
			scaled.sum, scaled.squares = scaled.sum+float64(n*y), scaled.squares+float64(n*y*y)
		}
	}
	n := float64(s.count)
	return s.Deviation() * math.Sqrt(max(0, scaled.squares-scaled.sum*scaled.sum/n)/(plain.squares-plain.sum*plain.sum/n))
}
