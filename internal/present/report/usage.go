package report

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const mostUsageCharts = 12

func usageSection(a *phrase.Answer) *section {
	explanation := a.Result.GetExplanation()
	uses := slices.Clone(explanation.GetResources())
	if len(uses) == 0 {
		return nil
	}
	slices.SortStableFunc(uses, func(x, y *pb.ResourceUse) int { return cmp.Compare(y.GetWaiting(), x.GetWaiting()) })
	s := &section{ID: "use", Link: "Resource use", Title: "Resource use",
		Lead:   "The units at work over time, against the level. The resource that causes most waiting comes first.",
		Legend: []key{{"curve", "Plan, median"}, bandKey},
		Note: "Used is the utilisation: mean work, as a share of the level over the whole job. Waiting is the mean time, summed over activities, spent ready but short of the resource. " +
			"One less and one more give the probability of the tightest deadline, or with none the mean time to the finish, if that level changes by a step and the plan is not searched again. They come from a sample of their own, so compare them with each other.",
	}
	if slices.ContainsFunc(uses, func(use *pb.ResourceUse) bool { return use.GetOneLess().GetOrderOfWork() }) {
		s.Note += orderOfWorkNote
	}
	if !a.Unlimited() {
		s.Legend = append(s.Legend, key{"limit across", "Level"})
	}
	var edges []phrase.Instant
	for i, t := range explanation.GetPeriods() {
		edges = append(edges, phrase.Start(t, ""))
		if dates := explanation.GetPeriodsDate(); i < len(dates) {
			edges[i].Date = dates[i]
		}
	}
	levels := a.Result.GetPlan().GetLevels()
	for _, use := range uses {
		busy := slices.ContainsFunc(use.GetUsage(), func(b *pb.UsageBand) bool { return b.GetP90() > 0 })
		if busy && len(use.GetUsage()) == len(edges)-1 && len(s.Panels) < mostUsageCharts {
			s.Panels = append(s.Panels, usageChart(a, use, edges))
		}
	}
	titles := []string{"Resource", "Level (units)", "Used", withUnit("Waiting", a.Unit()), "One less", "One more"}
	s.show(tabulate(titles, uses, func(_ int, use *pb.ResourceUse) []cell {
		name := text(a.Resource(use.GetId()), "")
		if use.GetOneLess().GetOrderOfWork() {
			name.Note = "one less ends sooner: " + orderOfWork
		}
		return []cell{
			name, figure(phrase.Exact(levels[use.GetId()])), figure(phrase.Percent(use.GetUtilisation())),
			figure(a.Span(use.GetWaiting())), whatIf(a, use.GetOneLess()), whatIf(a, use.GetOneMore()),
		}
	}))
	return s
}

func whatIf(a *phrase.Answer, w *pb.WhatIf) cell {
	if w == nil {
		return cell{}
	}
	return cell{Text: cmp.Or(phrase.Chance(w.GetProbability()), a.Length(w.GetMeanMakespan())), Note: "with " + phrase.Exact(w.GetLevel())}
}

func usageChart(a *phrase.Answer, use *pb.ResourceUse, edges []phrase.Instant) *chart {
	bands := use.GetUsage()
	var level, peak float64
	c := &chart{Title: a.Resource(use.GetId()), X: timeAxis(edges, 0), XUnit: timeUnit(a)}
	if !a.Unlimited() {
		level = a.Result.GetPlan().GetLevels()[use.GetId()]
		c.Note = "level " + phrase.Exact(level) + ", " + phrase.Percent(use.GetUtilisation()) + " used"
	}
	for _, b := range bands {
		peak = max(peak, b.GetP90())
	}
	c.Alt = "Use of " + c.Title + " over time, rising to " + phrase.Number(peak) + " units."
	p := &plot{Y: numberAxis(0, max(level, peak)*1.08, 4, phrase.Exact)}
	p.draw("band", c.X, func(to func(x, y float64)) {
		for i, b := range bands {
			to(day(edges[i]), b.GetP90())
			to(day(edges[i+1]), b.GetP90())
		}
		for i, b := range slices.Backward(bands) {
			to(day(edges[i+1]), b.GetP10())
			to(day(edges[i]), b.GetP10())
		}
	})
	p.draw("curve thin", c.X, func(to func(x, y float64)) {
		for i, b := range bands {
			to(day(edges[i]), b.GetP50())
			to(day(edges[i+1]), b.GetP50())
		}
	})
	if level > 0 {
		p.rule("limit", c.X, level)
	}
	c.Plots = []*plot{p}
	return c
}
