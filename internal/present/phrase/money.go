package phrase

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Priced reports whether there is money beyond cost × level.
func (a *Answer) Priced() bool { return a.Result.GetTotalCost() != nil }

// CostVaries reports whether replications differ in cost.
func (a *Answer) CostVaries() bool {
	return a.Result.GetTotalCost().GetMin() < a.Result.GetTotalCost().GetMax()
}

// Currency returns the label of amounts, or "".
func (a *Answer) Currency() string {
	return cmp.Or(a.Result.GetCosts().GetCurrency(), a.Portfolio.GetCurrency())
}

// Amount writes money for a table whose heading has the currency. Cost × level is written in full.
func (a *Answer) Amount(x float64) string {
	const wholeFrom = 10_000 // beside such a total, hundredths are noise
	switch {
	case !a.Priced():
		return Exact(x)
	case a.Result.GetCost() >= wholeFrom:
		return decimal(x, 0)
	}
	return Amount(x)
}

// Money writes an amount with its currency.
func (a *Answer) Money(x float64) string { return InCurrency(a.Amount(x), a.Currency()) }

// A Part is one part of a total cost.
type Part struct {
	Field, Name string // in CostParts, and in words
	Amount      float64
}

// Parts lists every part, in the manual's order.
func Parts(p *pb.CostParts) []Part {
	return []Part{
		{"levels", "levels", p.GetLevels()}, {"work", "work", p.GetWork()}, {"idle", "idle time", p.GetIdle()},
		{"fixed", "fixed costs", p.GetFixed()}, {"overhead", "overhead", p.GetOverhead()}, {"spans", "spans", p.GetSpans()},
		{"risks", "risks and measures", p.GetRisks()}, {"penalties", "penalties", p.GetPenalties()}, {"spent", "already spent", p.GetSpent()},
	}
}

// greatest returns at most so many parts that matter, by falling size.
func greatest(parts []Part, most int) []Part {
	const negligible = 0.005 // of the greatest
	slices.SortStableFunc(parts, func(x, y Part) int { return cmp.Compare(math.Abs(y.Amount), math.Abs(x.Amount)) })
	least := negligible * math.Abs(parts[0].Amount)
	return slices.DeleteFunc(parts[:most], func(p Part) bool { return math.Abs(p.Amount) <= least })
}

// MainParts says where most of the money goes: "work 61%, overhead 24% and idle time 15%".
func (a *Answer) MainParts() string {
	var words []string
	for _, p := range greatest(Parts(a.Result.GetCosts().GetParts()), 4) {
		words = append(words, fmt.Sprintf("%s %.0f%%", p.Name, 100*p.Amount/a.Result.GetCost()))
	}
	if len(words) < 2 {
		return ""
	}
	return List(words)
}

// IdleAdvice explains a cost that is largely idle time which nobody has priced, or is "". A planning
// tool's own total has none, so this is the first thing that its user will wonder at.
func (a *Answer) IdleAdvice() string {
	const large = 0.2
	priced := slices.ContainsFunc(a.Portfolio.GetResources(), func(r *pb.Resource) bool { return r.IdleRate != nil })
	if a.Portfolio == nil || priced || a.Result.GetCosts().GetParts().GetIdle() <= large*a.Result.GetCost() {
		return ""
	}
	return "Idle units get their full day rate; --idle 0 pays for work alone."
}

// Saving names at most so many parts in which the plan costs less, or more, than at today's levels. It is empty where
// today's levels were not priced by part.
func (a *Answer) Saving(most int) string {
	today := a.Result.GetExplanation().GetToday()
	if today.GetParts() == nil {
		return ""
	}
	changes := Parts(a.Result.GetCosts().GetParts())
	for i, p := range Parts(today.GetParts()) {
		changes[i].Amount -= p.Amount
	}
	var reasons []string
	for _, p := range greatest(changes, most) {
		reasons = append(reasons, fmt.Sprintf("%s %s on %s", a.Money(math.Abs(p.Amount)), moreOrLess(p.Amount), p.Name))
	}
	return List(reasons)
}

func moreOrLess(change float64) string {
	if change > 0 {
		return "more"
	}
	return "less"
}

// Budget gives the chances of keeping the budget, or "" where there is none.
func (a *Answer) Budget() string {
	costs := a.Result.GetCosts()
	if costs.GetBudgetProbability() == nil {
		return ""
	}
	text := fmt.Sprintf("%s is kept with %s probability", a.Money(costs.GetBudget()), Chance(costs.GetBudgetProbability()))
	switch len(a.Goals()) {
	case 0:
		return text
	case 1:
		return text + "; with the deadline, " + Chance(a.Result.GetJointProbability())
	}
	return text + "; with every deadline, " + Chance(a.Result.GetJointProbability())
}
