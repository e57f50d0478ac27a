package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// The room that a numbered dot takes on a phone, in percent of the chart.
	dotWidth, dotHeight = 7.5, 11
	mostChanges         = 8
)

func frontierSection(a *phrase.Answer) *section {
	points := a.Result.GetFrontier()
	if len(points) == 0 {
		return nil
	}
	s := &section{ID: "frontier", Link: "Frontier", Title: "The price of time",
		Lead:   "The least cost found for each deadline, at " + phrase.Confidence(a.Result.GetQuestion().GetConfidence()) + " confidence. Each point is a validated plan.",
		Charts: []*chart{frontierChart(a)},
		Note:   "To use a point, pass this result to another command with --plan and --point.",
	}
	if top := a.TopPoint(); top >= 0 {
		s.Note = fmt.Sprintf("The other sections describe the plan of point %d. ", top) + s.Note
	}
	if slices.ContainsFunc(points, (*pb.FrontierPoint).GetLeastCost) {
		s.Legend = []key{{"least", "The earliest deadline of least cost"}}
	}
	titles := []string{"Point", "Levels", asTime(a, "Deadline"), withUnit("Cost", a.Currency()), withUnit("Saves", a.Currency()), "Probability"}
	s.show(tabulate(titles, points, func(i int, p *pb.FrontierPoint) []cell {
		name := text(fmt.Sprint("Point ", i), "")
		if p.GetStatus() != pb.Result_MET {
			name.Note = phrase.Status(p.GetStatus())
		} else if p.GetLeastCost() {
			name.Note = "least cost"
		}
		var before *pb.FrontierPoint
		var saves cell
		if i > 0 {
			before = points[i-1]
			saves = figure(a.Amount(before.GetCost() - p.GetCost()))
		}
		return []cell{name, text(levelChanges(a, before.GetPlan(), p.GetPlan()), ""), instant(phrase.Finish(p.GetDeadline(), p.GetDeadlineDate())),
			figure(a.Amount(p.GetCost())), saves, chance(p.GetProbability())}
	}))
	return s
}

// levelChanges lists the levels that differ from those of the point before, or all of the first's.
func levelChanges(a *phrase.Answer, before, plan *pb.Plan) string {
	var parts []string
	for _, l := range a.Levels() {
		was, now := before.GetLevels()[l.ID], plan.GetLevels()[l.ID]
		if before == nil {
			parts = append(parts, l.Name+"\u00a0"+phrase.Exact(now))
		} else if was != now {
			parts = append(parts, l.Name+"\u00a0"+phrase.Exact(was)+"\u00a0→\u00a0"+phrase.Exact(now))
		}
	}
	switch {
	case len(parts) == 0:
		return "unchanged"
	case len(parts) > mostChanges+1:
		parts = append(parts[:mostChanges], fmt.Sprintf("and %d more", len(parts)-mostChanges))
	}
	return strings.Join(parts, ", ")
}

func frontierChart(a *phrase.Answer) *chart {
	points := a.Result.GetFrontier()
	var deadlines []phrase.Instant
	cheapest, dearest := points[0].GetCost(), points[0].GetCost()
	for _, p := range points {
		deadlines = append(deadlines, phrase.Finish(p.GetDeadline(), p.GetDeadlineDate()))
		cheapest, dearest = min(cheapest, p.GetCost()), max(dearest, p.GetCost())
	}
	c := &chart{X: timeAxis(deadlines, 0.05), XUnit: withUnit("Deadline", strings.ToLower(timeUnit(a))), YUnit: withUnit("Cost", a.Currency())}
	c.Alt = "Cost falls from " + a.Money(dearest) + " to " + a.Money(cheapest) + " as the deadline moves later."
	if own, ok := a.OwnDeadline(); ok {
		c.flag("limit", day(own), "Your deadline "+own.String())
	}
	room := max((dearest-cheapest)/8, dearest/100)
	p := &plot{Class: "tall", Y: numberAxis(max(0, cheapest-room), dearest+room, 6, phrase.Compact)}
	// A plan serves for every later deadline too, so the cost falls in steps.
	p.draw("curve", c.X, func(to func(x, y float64)) {
		for i, point := range points {
			to(day(deadlines[i]), points[max(0, i-1)].GetCost())
			to(day(deadlines[i]), point.GetCost())
		}
		to(c.X.high, points[len(points)-1].GetCost())
	})
	last := dot{X: -dotWidth}
	for i, point := range points {
		d := dot{X: c.X.at(day(deadlines[i])), Y: p.Y.at(point.GetCost()), Hint: fmt.Sprintf("Point %d: %s by %s", i, a.Money(point.GetCost()), deadlines[i].Prose())}
		if math.Hypot(float64(d.X-last.X)/dotWidth, float64(d.Y-last.Y)/dotHeight) >= 1 {
			d.Class, d.Label = "numbered", fmt.Sprint(i)
			last = d
		}
		if point.GetStatus() != pb.Result_MET {
			d.Class += " hollow"
		} else if point.GetLeastCost() {
			d.Class += " least"
		}
		p.Dots = append(p.Dots, d)
	}
	c.Plots = []*plot{p}
	return c
}
