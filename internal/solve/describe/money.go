package describe

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/cost"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/sim/series"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Money sets the result's cost, and its total_cost, costs and joint_probability where it has them.
func Money(m *portfolio.Indexed, f *forecast.Forecast, result *pb.Result) {
	result.Cost = f.MeanCost()
	budget := m.Source.Budget
	if m.Money == nil && budget == nil {
		return
	}
	split := f.CostSplit()
	costs := &pb.Costs{Currency: m.Source.GetCurrency(), AtConfidence: result.GetCost(), Parts: partsOf(&split)}
	result.Costs = costs
	if budget != nil {
		alone, joint := f.BudgetProbabilities(*budget)
		costs.Budget, costs.BudgetProbability, result.JointProbability = new(*budget), Probability(alone), Probability(joint)
	}
	for s, r := range split.Resources {
		if all := r.Levels + r.Work + r.Idle; all > 0 {
			costs.Resources = append(costs.Resources, &pb.ResourceCost{Id: m.Resources[s].ID, Cost: all, Levels: r.Levels, Work: r.Work, Idle: r.Idle})
		}
	}
	shared := result.GetCost()
	for k, amount := range split.Projects {
		shared -= amount
		costs.Projects, costs.Shared = append(costs.Projects, &pb.ProjectCost{Id: m.Projects[k].ID, Cost: amount}), max(0, shared)
	}
	if m.Money == nil {
		return
	}
	result.TotalCost, costs.AtConfidence = describeCost(m.Money, f.Cost()), m.Money.Amount(f.Cost().Quantile(m.Confidence))
	if f.Spending != nil {
		addSpending(m.Model, f.Spending, costs)
	}
}

// CostParts returns the split of the mean total cost by part, or nil where there is only cost × level.
func CostParts(m *portfolio.Indexed, f *forecast.Forecast) *pb.CostParts {
	if m.Money == nil {
		return nil
	}
	return partsOf(new(f.CostSplit()))
}

func partsOf(split *cost.Split) *pb.CostParts {
	p := &split.Parts
	return &pb.CostParts{
		Levels: p[cost.Levels], Work: p[cost.Work], Idle: p[cost.Idle], Fixed: p[cost.Fixed], Overhead: p[cost.Overhead],
		Spans: p[cost.Spans], Risks: p[cost.Risks], Penalties: p[cost.Penalties], Spent: p[cost.Spent],
	}
}

func describeCost(money *model.Money, s *series.Series) *pb.Series {
	out := summarise(s, money.Amount(s.Deviation()), func(quanta float64) (float64, string) { return money.Amount(quanta), "" })
	for _, bar := range s.Histogram(histogramBars) {
		out.Histogram = append(out.Histogram, &pb.Bin{Low: money.Amount(float64(bar.Low)), High: money.Amount(float64(bar.High)), Count: uint32(bar.Count)})
	}
	return out
}

func addSpending(m *model.Model, spending *forecast.Spending, costs *pb.Costs) {
	amount := m.Money.Amount
	for index := range spending.Paid {
		t, paid := spending.Grid.At(index), &spending.Paid[index]
		costs.Spending = append(costs.Spending, &pb.Spending{
			Time: m.Axis.Time(float64(t)), TimeDate: m.Axis.FinishDate(t), Mean: amount(paid.Mean()),
			P10: amount(paid.Quantile(0.1)), P50: amount(paid.Quantile(0.5)), P90: amount(paid.Quantile(0.9)),
		})
	}
	for _, s := range spending.Samples {
		costs.Samples = append(costs.Samples, &pb.CostSample{Finish: m.Axis.Time(float64(s.Finish)), FinishDate: m.Axis.FinishDate(s.Finish), Cost: amount(float64(s.Cost))})
	}
}
