package report

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	mostBars = 60
	// reach is how many times its own width a curve may be from a limit, or from another curve, and
	// still share a chart with it.
	reach = 4
	// tail is the share of the highest values that a chart may leave out.
	tail = 0.004
	// headroom keeps the tallest bar clear of the curve above.
	headroom = 1.15
)

func varies(s *pb.Series) bool { return len(s.GetHistogram()) > 0 && s.GetMin() < s.GetMax() }

// A point of an S-curve is the share of replications that do not exceed a value. An amount of
// money is an instant with no date.
type point struct {
	phrase.Instant
	share float64
}

// sCurve returns a point at each edge of the histogram, without its far tail.
func sCurve(s *pb.Series) []point {
	bins := s.GetHistogram()
	var total, sum float64
	for _, b := range bins {
		total += float64(b.GetCount())
	}
	points := []point{{phrase.Finish(bins[0].GetLow(), bins[0].GetLowDate()), 0}}
	for _, b := range bins {
		sum += float64(b.GetCount())
		points = append(points, point{phrase.Finish(b.GetHigh(), b.GetHighDate()), sum / total})
		if sum >= total*(1-tail) {
			break
		}
	}
	return points
}

// A law is the chart of a random finish or cost: its S-curve above its histogram.
type law struct {
	series     *pb.Series
	rivals     []rival
	limit      *landmark // the deadline or the budget
	own        *landmark // the schedule's own finish
	confidence float64   // 0 for none
	asked      string    // what follows the confidence in its label
	unit       string    // of the horizontal axis
}

// A rival is another series, drawn for comparison.
type rival struct {
	key
	series *pb.Series
}

// A landmark is a value with the measured chance of not exceeding it.
type landmark struct {
	key
	at     phrase.Instant
	label  string
	chance *pb.Probability
}

// draw returns the chart, and the keys of what it shows besides the curve. It leaves out the rivals
// and landmarks that are out of reach.
func (l *law) draw() (*chart, []key) {
	curve := sCurve(l.series)
	low, high := curve[0].Time, curve[len(curve)-1].Time
	far := func(t float64) bool { return t <= low-reach*(high-low) || t >= high+reach*(high-low) }
	rivals := slices.DeleteFunc(slices.Clone(l.rivals), func(r rival) bool { return !varies(r.series) || far(r.series.GetP50()) })
	landmarks := slices.DeleteFunc([]*landmark{l.own, l.limit}, func(m *landmark) bool { return m == nil || far(m.at.Time) })

	var known []phrase.Instant
	for _, p := range curve {
		known = append(known, p.Instant)
	}
	for _, r := range rivals {
		for _, p := range sCurve(r.series) {
			known = append(known, p.Instant)
		}
	}
	for _, m := range landmarks {
		known = append(known, m.at)
	}
	for _, i := range known {
		low, high = min(low, i.Time), max(high, i.Time)
	}
	x := workAxis(low-(high-low)/50, high+(high-low)/50, known)
	shares, limit := &plot{Class: "tall", Y: numberAxis(0, 1, 5, phrase.Confidence)}, math.Inf(1)
	if l.limit != nil {
		limit = l.limit.at.Time
	}
	c := &chart{X: x, XUnit: l.unit, YUnit: "Probability", Plots: []*plot{shares, histogram(x, curve, limit)}}

	var keys []key
	byTime := func(p point) float64 { return p.Time }
	shares.draw("under", x, func(to func(x, y float64)) {
		traceCurve(x, curve, byTime)(to)
		to(x.high, 0)
	})
	for _, r := range rivals {
		shares.draw(r.Class, x, traceCurve(x, sCurve(r.series), byTime))
		keys = append(keys, r.key)
	}
	shares.draw("curve", x, traceCurve(x, curve, byTime))
	if l.confidence > 0 {
		shares.limit(x, l.confidence, phrase.Confidence(l.confidence)+l.asked)
	}
	for _, m := range landmarks {
		c.flag(m.Class, m.at.Time, m.label)
		if keys = append(keys, m.key); m.chance != nil {
			shares.Dots = append(shares.Dots, dot{X: x.at(m.at.Time), Y: shares.Y.at(m.chance.GetEstimate()), Hint: phrase.Chance(m.chance)})
		}
	}
	return c, keys
}

// traceCurve takes an S-curve across the whole axis.
func traceCurve(x *axis, points []point, place func(point) float64) func(to func(x, y float64)) {
	return func(to func(x, y float64)) {
		to(x.low, 0)
		for _, p := range points {
			to(place(p), p.share)
		}
		to(x.high, points[len(points)-1].share)
	}
}

// histogram draws the steps of an S-curve as bars. A bar that the limit cuts is drawn in two parts.
func histogram(x *axis, curve []point, limit float64) *plot {
	type bar struct{ from, to, share float64 }
	var bars []bar
	heights := &axis{}
	for i, step := 0, (len(curve)-2)/mostBars+1; i < len(curve)-1; i += step {
		from, to := curve[i], curve[min(i+step, len(curve)-1)]
		bars = append(bars, bar{from.Time, to.Time, to.share - from.share})
		heights.high = max(heights.high, (to.share-from.share)*headroom)
	}
	p := &plot{Class: "short", Y: heights}
	outline := func(class string, from, to, share float64) {
		if from < to {
			p.draw(class, x, func(next func(x, y float64)) {
				next(from, 0)
				next(from, share)
				next(to, share)
				next(to, 0)
			})
		}
	}
	for _, b := range bars {
		outline("bin", b.from, min(b.to, limit), b.share)
		outline("bin late", max(b.from, limit), b.to, b.share)
	}
	return p
}
