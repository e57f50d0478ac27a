package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// costTolerance is the share of the file's total within which two totals agree.
const costTolerance = 0.001

// compareCost returns nil if the file stores no cost.
func (p *path) compareCost() *pb.CostComparison {
	stored := p.Source.GetStoredCost()
	if stored == nil {
		return nil
	}
	cents := func(amount float64) float64 { return math.Round(amount*100) / 100 }
	work, spans := p.price()
	c := &pb.CostComparison{Currency: p.Source.GetCurrency(), Total: cents(work + spans), StoredTotal: stored.GetTotal()}
	rest, tolerance := c.GetTotal()-c.GetStoredTotal(), costTolerance*math.Abs(c.GetStoredTotal())
	if c.Agrees = math.Abs(rest) <= tolerance; c.Agrees {
		return c
	}
	for _, d := range stored.GetDifferences() {
		rest, c.Differences = rest-d.GetAmount(), append(c.Differences, d)
	}
	if math.Abs(rest) > tolerance {
		cause := "the file's total is not the sum of its own rows, or rates, crews or costs have been changed since it was read"
		if math.Abs(rest) < spans {
			cause = "spans are priced on the computed dates, which may not be the stored ones; or " + cause
		}
		c.Differences = append(c.Differences, &pb.CostDifference{Cause: cause, Amount: cents(rest)})
	}
	slices.SortStableFunc(c.Differences, func(a, b *pb.CostDifference) int {
		return cmp.Compare(math.Abs(b.GetAmount()), math.Abs(a.GetAmount()))
	})
	return c
}

// price returns the parts of the total cost that planning tools know: what is spent, fixed or paid
// for work, and the spans. They charge nothing for levels, idle time, overhead or lateness.
func (p *path) price() (work, spans float64) {
	money := p.Money
	if money == nil {
		return 0, 0
	}
	work = money.Spent
	for i, mode := range p.DefaultModes() {
		if p.Activities[i].Progress == model.Finished {
			continue
		}
		work += money.Fixed[i].Mean() + money.ModeCost(int32(i), mode).Mean()
		for _, d := range p.Activities[i].Modes[mode].Demands {
			work += float64(money.Hire[d.Resource].DayRate * model.Amount(d.Units) * p.Axis.Work(float64(p.durations[i])))
		}
	}
	for _, span := range money.Spans {
		from, to := model.Tick(model.FarthestTick), model.Tick(0)
		if span.Begun {
			from = span.From
		}
		for _, i := range span.Starters {
			from = min(from, p.starts[i])
		}
		for _, i := range span.Finishers {
			to = max(to, p.finishes[i])
		}
		spans += float64(span.DayCost * money.Days(from, to))
	}
	return work, spans
}
