package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func costSection(a *phrase.Answer) *section {
	r, costs := a.Result, a.Result.GetCosts()
	if costs == nil {
		return nil
	}
	s := &section{ID: "cost", Link: "Cost", Title: "What it will cost", Lead: "The cost is the same in every replication.", Tiles: costTiles(a)}
	total := r.GetTotalCost()
	if !varies(total) {
		return s
	}
	s.Lead = "The curve is the probability that the total cost stays within each amount. The bars below it show where " +
		phrase.Count(total.GetReplications(), "simulated total", "simulated totals") + " fell."
	l := &law{series: total, confidence: r.GetQuestion().GetConfidence(), unit: withUnit("Total cost", a.Currency())}
	if costs.Budget != nil {
		l.limit = &landmark{key{"limit", "Budget or deadline"}, phrase.Instant{Time: costs.GetBudget()}, "Budget " + a.Money(costs.GetBudget()), costs.GetBudgetProbability()}
	}
	c, keys := l.draw()
	c.Alt = fmt.Sprintf("The total cost: 50%% within %s, 90%% within %s.", a.Money(total.GetP50()), a.Money(total.GetP90()))
	s.Charts, s.Legend = []*chart{c}, append([]key{{"curve", "Plan"}}, keys...)
	if scatter := scatterChart(a); scatter != nil {
		s.Charts = append(s.Charts, scatter)
	}
	if costs.Budget != nil || len(s.Charts[len(s.Charts)-1].Flags) > 0 {
		s.Legend = append(s.Legend, key{"late", "Over the budget, or late"})
	}
	return s
}

func costTiles(a *phrase.Answer) []tile {
	r, costs := a.Result, a.Result.GetCosts()
	tiles := []tile{{Label: "Cost", Value: a.Money(r.GetCost())}}
	if a.CostVaries() {
		tiles[0].Label = "Mean"
		tiles = append(tiles, tile{Label: phrase.Confidence(r.GetQuestion().GetConfidence()) + " chance within", Value: a.Money(costs.GetAtConfidence())})
	}
	if late := r.GetWindows().GetCost(); late > 0 {
		tiles = append(tiles, tile{"Mean with all at t**", a.Money(late), phrase.Signed(late-r.GetCost(), a.Money) + " if every delivery comes last"})
	}
	if costs.GetBudgetProbability() != nil {
		tiles = append(tiles, tile{"Budget kept", phrase.Chance(costs.GetBudgetProbability()), "of " + a.Money(costs.GetBudget())})
		if len(a.Goals()) > 0 {
			tiles = append(tiles, tile{"Budget and dates kept", phrase.Chance(r.GetJointProbability()), "together"})
		}
	}
	return tiles
}

// scatterChart draws the cost of some replications against their finish.
func scatterChart(a *phrase.Answer) *chart {
	costs := a.Result.GetCosts()
	samples := costs.GetSamples()
	if len(samples) < 2 || !varies(a.Result.GetMakespan()) {
		return nil
	}
	var finishes []phrase.Instant
	low, high := samples[0].GetCost(), samples[0].GetCost()
	for _, s := range samples {
		finishes, low, high = append(finishes, phrase.Finish(s.GetFinish(), s.GetFinishDate())), min(low, s.GetCost()), max(high, s.GetCost())
	}
	near := func(value, low, high float64) bool {
		return value > low-reach*(high-low) && value < high+reach*(high-low)
	}
	budgetShown := costs.Budget != nil && near(costs.GetBudget(), low, high)
	if budgetShown {
		low, high = min(low, costs.GetBudget()), max(high, costs.GetBudget())
	}
	shown, goals := finishes, a.Goals()
	overall := slices.IndexFunc(goals, phrase.Goal.Overall)
	if x := timeAxis(finishes, 0); overall >= 0 && near(day(goals[overall].Deadline), x.low, x.high) {
		shown = append(slices.Clip(shown), goals[overall].Deadline)
	}
	c := &chart{
		Title: "Cost against finish", Note: phrase.Count(len(samples), "replication", "replications"), Alt: "Each speck is one replication's total cost, against its finish.",
		X: timeAxis(shown, 0.03), XUnit: cmp.Or(timeUnit(a), "Finish"), YUnit: withUnit("Total cost", a.Currency()),
	}
	p := &plot{Class: "tall", Y: numberAxis(low-(high-low)/20, high+(high-low)/20, 6, phrase.Compact)}
	misses := func(i int) bool {
		return costs.Budget != nil && samples[i].GetCost() > costs.GetBudget() || overall >= 0 && day(finishes[i]) > day(goals[overall].Deadline)+1.0/secondsADay
	}
	for _, class := range []string{"kept", "late"} {
		p.scatter(class, c.X, func(at func(x, y float64)) {
			for i, s := range samples {
				if misses(i) == (class == "late") {
					at(day(finishes[i]), s.GetCost())
				}
			}
		})
	}
	if budgetShown {
		p.limit(c.X, costs.GetBudget(), "Budget")
	}
	if overall >= 0 {
		c.flag("limit", day(goals[overall].Deadline), "Deadline "+goals[overall].Deadline.String())
	}
	c.Plots = []*plot{p}
	return c
}

func spendingSection(a *phrase.Answer) *section {
	costs := a.Result.GetCosts()
	spending := costs.GetSpending()
	if len(spending) < 2 {
		return nil
	}
	// The latest finish of all can be far beyond the rest, with nothing to see on the way.
	const flat, margin = 0.998, 3
	last := spending[len(spending)-1]
	settled := slices.IndexFunc(spending, func(s *pb.Spending) bool { return s.GetP90() >= flat*last.GetP90() && s.GetP10() >= flat*last.GetP10() })
	spending = spending[:min(len(spending), max(0, settled)+1+margin)]
	var times []phrase.Instant
	for _, s := range spending {
		times = append(times, phrase.Finish(s.GetTime(), s.GetTimeDate()))
	}
	top := last.GetP90()
	budgetShown := costs.Budget != nil && costs.GetBudget() < 2*top
	if budgetShown {
		top = max(top, costs.GetBudget())
	}
	c := &chart{X: timeAxis(times, 0), XUnit: timeUnit(a), YUnit: withUnit("Paid so far", a.Currency()), Alt: "The money paid rises to about " + a.Money(last.GetP50()) + "."}
	p := &plot{Class: "tall", Y: numberAxis(0, top*1.1, 6, phrase.Compact)}
	p.draw("band", c.X, func(to func(x, y float64)) {
		for i, s := range spending {
			to(day(times[i]), s.GetP90())
		}
		for i, s := range slices.Backward(spending) {
			to(day(times[i]), s.GetP10())
		}
	})
	p.draw("curve", c.X, func(to func(x, y float64)) {
		for i, s := range spending {
			to(day(times[i]), s.GetP50())
		}
	})
	if budgetShown {
		p.limit(c.X, costs.GetBudget(), "Budget")
	}
	if goals := a.Goals(); slices.ContainsFunc(goals, phrase.Goal.Overall) {
		deadline := goals[slices.IndexFunc(goals, phrase.Goal.Overall)].Deadline
		c.flag("limit", day(deadline), "Deadline "+deadline.String())
	}
	c.Plots = []*plot{p}
	return &section{
		ID: "spending", Link: "Spending", Title: "Spending over time", Charts: []*chart{c},
		Lead:   "The money paid by each moment. Each amount is spread evenly over the time that it pays for; levels are paid at the start.",
		Legend: []key{{"curve", "Plan, median"}, bandKey},
	}
}

var bandKey = key{"band", "10% to 90% of replications"}

func splitSection(a *phrase.Answer) *section {
	costs := a.Result.GetCosts()
	if !a.Priced() || a.Result.GetCost() == 0 {
		return nil
	}
	s := &section{ID: "split", Link: "Split", Title: "Where the money goes", Lead: "The mean total cost, by part, by resource and by project.", Note: a.IdleAdvice()}
	if saving := a.Saving(3); saving != "" {
		s.Lead = "Against today's levels, the plan spends " + saving + "."
		s.Legend = []key{{"bar", "Plan"}, {"hatched", "Today's levels"}}
	}
	s.show(partsTable(a).titled("By part"))
	inCurrency := func(title string) string { return withUnit(title, a.Currency()) }
	resources := slices.SortedStableFunc(slices.Values(costs.GetResources()), func(x, y *pb.ResourceCost) int { return cmp.Compare(y.GetCost(), x.GetCost()) })
	titles := []string{"Resource", "", inCurrency("Cost"), inCurrency("Level"), inCurrency("Work"), inCurrency("Idle")}
	s.show(tabulate(titles, resources, func(_ int, r *pb.ResourceCost) []cell {
		bar := (&axis{high: resources[0].GetCost()}).mark("bar", 0, r.GetCost())
		return []cell{text(a.Resource(r.GetId()), ""), track(bar), amount(a, r.GetCost()), amount(a, r.GetLevels()), amount(a, r.GetWork()), amount(a, r.GetIdle())}
	}).titled("By resource"))
	if len(costs.GetProjects()) < 2 {
		return s
	}
	var projects []phrase.Part
	for _, p := range costs.GetProjects() {
		projects = append(projects, phrase.Part{Name: a.Project(p.GetId()), Amount: p.GetCost()})
	}
	projects = append(projects, phrase.Part{Name: "Shared: levels, idle time, overhead and the rest", Amount: costs.GetShared()})
	amounts := amountAxis(projects)
	s.show(tabulate([]string{"Project", "", inCurrency("Cost"), "Share"}, projects, func(_ int, p phrase.Part) []cell {
		return []cell{text(p.Name, ""), track(amounts.mark("bar", 0, p.Amount)), figure(a.Amount(p.Amount)), figure(phrase.Percent(p.Amount / a.Result.GetCost()))}
	}).titled("By project"))
	return s
}

func amountAxis(parts []phrase.Part) *axis {
	x := &axis{}
	for _, p := range parts {
		x.high = max(x.high, p.Amount)
	}
	return x
}

func partsTable(a *phrase.Answer) *table {
	today := a.Result.GetExplanation().GetToday().GetParts()
	parts, todays := phrase.Parts(a.Result.GetCosts().GetParts()), phrase.Parts(today)
	amounts := amountAxis(slices.Concat(parts, todays))
	var shown []int
	for i := range parts {
		if parts[i].Amount > 0 || todays[i].Amount > 0 {
			shown = append(shown, i)
		}
	}
	titles := []string{"Part", "", withUnit("Plan", a.Currency()), "Share", withUnit("Today", a.Currency()), withUnit("Change", a.Currency())}
	return tabulate(titles, shown, func(_, i int) []cell {
		now, then := parts[i].Amount, todays[i].Amount
		row := []cell{text(phrase.Capital(parts[i].Name), ""), track(amounts.mark("bar", 0, now)), figure(a.Amount(now)), figure(phrase.Percent(now / a.Result.GetCost())), {}, {}}
		if today != nil {
			row[1] = track(amounts.mark("bar upper", 0, now), amounts.mark("hatched lower", 0, then))
			row[4], row[5] = figure(a.Amount(then)), figure(phrase.Signed(now-then, a.Amount))
		}
		return row
	})
}
