package report

import (
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	mostBars          = 60
	mostProjectCurves = 6
	// reach is how many times its own width a curve may be from a deadline, or from today's curve,
	// and still share a chart with it.
	reach = 4
	// tail is the share of the latest finishes that a chart may leave out.
	tail = 0.004
	// headroom keeps the tallest bar clear of the curve above.
	headroom = 1.15
)

func finishSection(a *phrase.Answer) *section {
	makespan := a.Result.GetMakespan()
	if !varies(makespan) {
		return nil
	}
	s := &section{
		ID: "finish", Link: "Finish", Title: "When the work will finish",
		Lead: "The curve is the probability that everything is finished by each moment. The bars below it show where " +
			phrase.Count(makespan.GetReplications(), "simulated finish", "simulated finishes") + " fell.",
		Legend: []key{{"curve", "Plan"}},
	}
	var overall *phrase.Goal
	for _, g := range a.Goals() {
		switch {
		case g.Project == "":
			overall = &g
		case varies(g.Finish) && len(s.Panels) < mostProjectCurves && len(a.Result.GetProjects()) > 1:
			panel, _ := finishChart(g.Finish, nil, &g)
			panel.Title, panel.Note = g.Name, phrase.Chance(g.Chance)+" by "+g.Deadline.Prose()
			s.Panels = append(s.Panels, panel)
		case varies(g.Finish) && len(a.Result.GetProjects()) == 1 && overall == nil && g.Finish.GetMean() == makespan.GetMean():
			overall = &g
		}
	}
	whole, withToday := finishChart(makespan, a.Result.GetExplanation().GetToday().GetMakespan(), overall)
	s.Charts = []*chart{whole}
	if withToday {
		s.Legend = append(s.Legend, key{"today", "At today's levels"})
	}
	if overall != nil || len(s.Panels) > 0 {
		s.Legend = append(s.Legend, key{"asked", "Confidence asked"}, key{"late", "After the deadline"})
	}
	if overall != nil && whole.Flag == nil {
		s.Note = "The deadline of " + overall.Deadline.String() + " lies far outside this chart."
	}
	if len(s.Panels) == mostProjectCurves {
		s.Note += " The small charts show the projects in most danger."
	}
	for _, q := range phrase.Quantiles(makespan) {
		s.Tiles = append(s.Tiles, tile{Label: phrase.Confidence(q.Share) + " chance by", Value: q.String()})
	}
	return s
}

func varies(s *pb.Series) bool { return len(s.GetHistogram()) > 0 && s.GetMin() < s.GetMax() }

// A point of an S-curve is the share of replications that have finished by an instant.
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

// finishChart draws the S-curve above the histogram, and reports whether today's curve fitted in.
// today and goal may be nil.
func finishChart(finish, today *pb.Series, goal *phrase.Goal) (*chart, bool) {
	curve := sCurve(finish)
	low, high := curve[0].Time, curve[len(curve)-1].Time
	near := func(t float64) bool { return t > low-reach*(high-low) && t < high+reach*(high-low) }
	var todays []point
	if varies(today) && near(today.GetP50()) {
		todays = sCurve(today)
	}
	var known []phrase.Instant
	for _, p := range slices.Concat(curve, todays) {
		known = append(known, p.Instant)
	}
	flagged := goal != nil && near(goal.Deadline.Time)
	if flagged {
		known = append(known, goal.Deadline)
	}
	for _, i := range known {
		low, high = min(low, i.Time), max(high, i.Time)
	}
	x := workAxis(low-(high-low)/50, high+(high-low)/50, known)

	shares := &plot{Class: "tall", Y: numberAxis(0, 1, 5, phrase.Confidence)}
	trace := func(points []point) func(to func(x, y float64)) {
		return func(to func(x, y float64)) {
			to(x.low, 0)
			for _, p := range points {
				to(p.Time, p.share)
			}
			to(x.high, points[len(points)-1].share)
		}
	}
	shares.draw("under", x, func(to func(x, y float64)) {
		trace(curve)(to)
		to(x.high, 0)
	})
	if todays != nil {
		shares.draw("today", x, trace(todays))
	}
	shares.draw("curve", x, trace(curve))
	c := &chart{X: x, Plots: []*plot{shares, histogram(x, curve, goal)}, Alt: fmt.Sprintf("The finish: 50%% by %s, 90%% by %s.",
		phrase.Finish(finish.GetP50(), finish.GetP50Date()), phrase.Finish(finish.GetP90(), finish.GetP90Date()))}
	if goal != nil {
		shares.rule("asked", x, goal.Confidence)
	}
	if flagged {
		c.Flag = &flag{x.at(goal.Deadline.Time), "Deadline " + goal.Deadline.String()}
		shares.Dots = []dot{{X: c.Flag.At, Y: shares.Y.at(goal.Chance.GetEstimate()), Hint: phrase.Chance(goal.Chance)}}
	}
	return c, todays != nil
}

// histogram draws the steps of an S-curve as bars. A bar that the deadline cuts is drawn in two parts.
func histogram(x *axis, curve []point, goal *phrase.Goal) *plot {
	type bar struct{ from, to, share float64 }
	var bars []bar
	heights := &axis{}
	for i, step := 0, (len(curve)-2)/mostBars+1; i < len(curve)-1; i += step {
		from, to := curve[i], curve[min(i+step, len(curve)-1)]
		bars = append(bars, bar{from.Time, to.Time, to.share - from.share})
		heights.high = max(heights.high, (to.share-from.share)*headroom)
	}
	deadline := x.high
	if goal != nil {
		deadline = goal.Deadline.Time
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
		outline("bin", b.from, min(b.to, deadline), b.share)
		outline("bin late", max(b.from, deadline), b.to, b.share)
	}
	return p
}
