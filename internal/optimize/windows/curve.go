package windows

import "slices"

// A bracket is, for each group, a stretch of the path.
type bracket struct{ Low, High []float64 }

// at returns the group's position at a share of the way through its stretch.
func (b bracket) at(group int, share float64) float64 {
	return b.Low[group] + float64(share*(b.High[group]-b.Low[group]))
}

// A curve is how each goal's probability falls across a bracket, under one way of delivering. It
// was measured at evenly spaced points, with all groups at the same point of their own stretches.
type curve struct {
	Bracket bracket
	// Probability and Error are by point and goal. The standard error is that of the difference
	// from the origin, on the same replications.
	Probability, Error [][]float64
	Origin             []float64 // by goal: the probability where the line search began
}

// read returns a goal's probability with its own group at a position, and the standard error.
func (c *curve) read(goal int, position float64) (probability, standardError float64) {
	last, x := len(c.Probability)-1, 0.0
	if width := c.Bracket.High[goal] - c.Bracket.Low[goal]; width > 0 {
		x = float64(float64(last) * max(0, min(1, (position-c.Bracket.Low[goal])/width)))
	}
	k := min(int(x), last-1)
	between := func(values [][]float64) float64 {
		return values[k][goal] + float64((x-float64(k))*(values[k+1][goal]-values[k][goal]))
	}
	return between(c.Probability), between(c.Error)
}

// margins returns, by point, the least that any of the goals has above its floor, if each
// probability is moved by the given number of its standard errors.
func (c *curve) margins(goals []int, floors []float64, errors float64) []float64 {
	margins := slices.Repeat([]float64{1}, len(c.Probability))
	for k := range margins {
		for _, g := range goals {
			margins[k] = min(margins[k], c.Probability[k][g]+float64(errors*c.Error[k][g])-floors[g])
		}
	}
	return margins
}

// A crossing is where a group's goals fall to their floors.
type crossing struct {
	position  float64 // the estimate
	low, high float64 // a stretch that very likely holds the truth
	safe      float64 // up to here the goals clearly pass
	// found is false where the crossing lies outside the bracket, or in a steep fall between two points.
	found bool
}

// crossing finds the last point at which the goals pass before they clearly fail, and interpolates.
func (c *curve) crossing(group int, goals []int, floors []float64) crossing {
	z := latestTuning.clearErrors
	likely, atBest, atWorst := c.margins(goals, floors, 0), c.margins(goals, floors, z), c.margins(goals, floors, -z)
	last := len(likely) - 1
	fails := firstNegative(atBest)
	passes := fails - 1
	for passes >= 0 && likely[passes] < 0 {
		passes--
	}
	inside := passes >= 0 && passes < last
	estimate, high := zeroAfter(likely, passes), zeroAfter(atBest, fails-1)
	if passes < 0 {
		high = min(high, float64(last))
	}
	low := min(2*estimate-high, float64(passes))
	if passes >= 0 {
		low = max(low, float64(min(passes, firstNegative(atWorst)-1)-1))
	}
	high = max(high, float64(passes+1))
	steep := inside && likely[passes]-likely[passes+1] > latestTuning.step+(atBest[passes+1]-likely[passes+1])
	if steep {
		estimate, low = float64(passes), float64(passes)
	}
	at := func(point float64) float64 { return c.Bracket.at(group, point/float64(last)) }
	return crossing{
		position: at(min(estimate, float64(last))), low: at(max(low, -2*float64(last))), high: at(high),
		safe: at(float64(firstNegative(atWorst) - 1)), found: inside && !steep,
	}
}

// firstNegative returns the index of the first value below 0, or else their number.
func firstNegative(values []float64) int {
	if k := slices.IndexFunc(values, func(v float64) bool { return v < 0 }); k >= 0 {
		return k
	}
	return len(values)
}

// zeroAfter returns where values at the points 0, 1, … fall to 0, between point k and the next.
// Beyond either end it follows their overall slope, for at most their own length.
func zeroAfter(values []float64, k int) float64 {
	last := len(values) - 1
	if k >= 0 && k < last {
		return float64(k) + values[k]/(values[k]-values[k+1])
	}
	end, fall := max(0, k), max(1e-9, values[0]-values[last])
	return float64(end) + float64(float64(last)*max(-1, min(1, values[end]/fall)))
}
