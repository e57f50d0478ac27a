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
	Count   int // the replications at each point
	// Probability and its standard Error are by point and goal.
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

// through returns the curve, raised or lowered for each goal to the given probability at a position.
func (c *curve) through(position, probabilities []float64) curve {
	moved := *c
	moved.Origin, moved.Probability = probabilities, make([][]float64, len(c.Probability))
	for goal, p := range probabilities {
		was, _ := c.read(goal, position[goal])
		for k := range moved.Probability {
			moved.Probability[k] = append(moved.Probability[k], c.Probability[k][goal]+p-was)
		}
	}
	return moved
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

// firstOf returns the crossing at which the first of two conditions fails.
func firstOf(a, b crossing) crossing {
	if b.position < a.position {
		a, b = b, a
	}
	a.high = min(a.high, b.high)
	return a
}

// crossing finds the last point at which the goals pass before they clearly fail, and interpolates
// from there to the next. It reckons in the points' numbers, and converts to positions at the end.
func (c *curve) crossing(group int, goals []int, floors []float64) crossing {
	z := latestTuning.clearErrors
	likely, atBest, atWorst := c.margins(goals, floors, 0), c.margins(goals, floors, z), c.margins(goals, floors, -z)
	last, lastClearPass, firstClearFail := len(likely)-1, firstNegative(atWorst)-1, firstNegative(atBest)
	lastPass := firstClearFail - 1
	for lastPass >= 0 && likely[lastPass] < 0 {
		lastPass--
	}

	// The stretch reaches up to where the goals clearly fail, and as far down again. It takes in
	// the points on both sides of the crossing, but little that has clearly passed.
	estimate, high := zeroAfter(likely, lastPass), zeroAfter(atBest, firstClearFail-1)
	if lastPass < 0 {
		high = min(high, float64(last))
	}
	low := max(min(2*estimate-high, float64(lastPass)), -2*float64(last))
	if lastPass >= 0 {
		low = max(low, float64(min(lastPass, lastClearPass)-1))
	}
	high = max(high, float64(lastPass+1))

	inside := lastPass >= 0 && lastPass < last
	if inside { // earlier rounds chose this bracket, and nothing here speaks against it
		beyond := float64(latestTuning.overhang * float64(last))
		low, high = max(low, -beyond), min(high, float64(last)+beyond)
	}
	jumps := inside && likely[lastPass]-atBest[lastPass+1] > latestTuning.jump
	if jumps {
		estimate, low = float64(lastPass), float64(lastPass)
	}
	at := func(point float64) float64 { return c.Bracket.at(group, point/float64(last)) }
	return crossing{position: at(min(estimate, float64(last))), low: at(low), high: at(high), safe: at(float64(lastClearPass)), found: inside && !jumps}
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
