package sheet

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/format/cells"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// calendar returns the dates to publish, or with none the plan's schedule on mean durations.
func (r *report) calendar() *pb.Calendar {
	return cmp.Or(r.result.GetCalendar(), r.result.GetLevelledSchedule())
}

// verdict warns of a plan that does not keep its promise.
func (r *report) verdict() string {
	if r.result.GetStatus() != pb.Result_NOT_MET {
		return ""
	}
	return "NOT MET: this plan misses its deadline"
}

// addVerdict marks each row of such a plan, since rows are filtered and copied away from the summary.
func (r *report) addVerdict(l *layout[string]) {
	l.ifUsed("promise", func(string) cells.Cell { return textCell(r.verdict()) })
}

func (r *report) projectTable() cells.Table {
	costs := byID(r.result.GetCosts().GetProjects())
	l := finishLayout("project", r.result.GetProjects(), func(id string) string { return r.projects[id].GetName() })
	l.ifUsed("cost", func(p *pb.ProjectResult) cells.Cell { return nonZeroMoneyCell(costs[p.GetId()].GetCost()) })
	return l.table("Projects")
}

func (r *report) milestones() cells.Table {
	return finishLayout("milestone", r.result.GetMilestones(), func(id string) string { return r.activities[id].GetName() }).table("Milestones")
}

// finishLayout lays out projects or milestones: each one's date to meet, its chance and its finish.
func finishLayout(noun string, items []*pb.ProjectResult, name func(id string) string) *layout[*pb.ProjectResult] {
	l := &layout[*pb.ProjectResult]{items: items}
	l.always(noun, func(p *pb.ProjectResult) cells.Cell { return textCell(p.GetId()) })
	l.ifUsed("name", func(p *pb.ProjectResult) cells.Cell { return textCell(name(p.GetId())) })
	addTime(l, "deadline", func(p *pb.ProjectResult) (float64, string, bool) {
		return p.GetDeadline(), p.GetDeadlineDate(), p.Deadline != nil
	})
	l.ifUsed("confidence", func(p *pb.ProjectResult) cells.Cell {
		return cells.Cell{Text: nonZeroCell(p.GetConfidence()).Text, Kind: cells.Percent}
	})
	l.ifUsed("probability", func(p *pb.ProjectResult) cells.Cell { return probabilityCell(p.GetProbability()) })
	addSeries(l, "finish", (*pb.ProjectResult).GetFinish)
	return l
}

// risks lists them by rank, with what the job would save without each, and what its measure saves.
func (r *report) risks() cells.Table {
	ranked, names := r.result.GetExplanation().GetRisks(), byID(r.portfolio.GetRisks())
	l := &layout[*pb.RankedRisk]{items: ranked}
	l.always("risk", func(k *pb.RankedRisk) cells.Cell { return textCell(k.GetId()) })
	l.ifUsed("name", func(k *pb.RankedRisk) cells.Cell { return textCell(names[k.GetId()].GetName()) })
	l.always("rank", func(k *pb.RankedRisk) cells.Cell { return cells.NumberCell(float64(slices.Index(ranked, k) + 1)) })
	l.always("time saved", func(k *pb.RankedRisk) cells.Cell { return timeCell(k.GetTimeSaved()) })
	l.ifUsed("cost saved", func(k *pb.RankedRisk) cells.Cell { return nonZeroMoneyCell(k.GetCostSaved()) })
	ofMeasure := func(header string, cell func(*pb.Measure) cells.Cell) {
		l.ifUsed(header, func(k *pb.RankedRisk) cells.Cell {
			if k.GetMeasure() == nil {
				return cells.Cell{}
			}
			return cell(k.GetMeasure())
		})
	}
	ofMeasure("measure taken", func(m *pb.Measure) cells.Cell { return yesOrNoCell(new(m.GetTaken())) })
	ofMeasure("price of measure", func(m *pb.Measure) cells.Cell { return moneyCell(m.GetPrice()) })
	ofMeasure("time saved by measure", func(m *pb.Measure) cells.Cell { return timeCell(m.GetSaving().GetTime()) })
	ofMeasure("mean cost saved by measure", func(m *pb.Measure) cells.Cell { return moneyCell(m.GetMeanCostSaved()) })
	ofMeasure("measure pays", func(m *pb.Measure) cells.Cell { return yesOrNoCell(m.Pays) })
	return l.table("Risks")
}

func yesOrNoCell(yes *bool) cells.Cell {
	if yes == nil {
		return cells.Cell{}
	}
	return textCell(cmp.Or(yesCell(*yes).Text, "no"))
}

// moneyFigures returns the summary's rows on the total cost and the budget.
func (r *report) moneyFigures() []setting {
	total, costs := r.result.GetTotalCost(), r.result.GetCosts()
	if total == nil {
		return nil
	}
	return []setting{
		{"cost at the confidence", nonZeroMoneyCell(costs.GetAtConfidence())},
		{"p50 cost", moneyCell(total.GetP50())}, {"p80 cost", moneyCell(total.GetP80())}, {"p90 cost", moneyCell(total.GetP90())},
		{"cost with all deliveries at their latest", nonZeroMoneyCell(r.result.GetWindows().GetCost())},
		{"cost at today's levels", nonZeroMoneyCell(r.result.GetExplanation().GetToday().GetCost())},
		{"budget", nonZeroMoneyCell(costs.GetBudget())},
		{"probability of the budget", probabilityCell(costs.GetBudgetProbability())},
		{"probability of the budget and every deadline", probabilityCell(r.result.GetJointProbability())},
	}
}

// costs splits the mean total cost by part.
func (r *report) costs() cells.Table {
	type part struct {
		name string
		mean float64
	}
	p := r.result.GetCosts().GetParts()
	l := &layout[part]{items: slices.DeleteFunc([]part{
		{"levels", p.GetLevels()}, {"work", p.GetWork()}, {"idle", p.GetIdle()}, {"fixed", p.GetFixed()}, {"overhead", p.GetOverhead()},
		{"spans", p.GetSpans()}, {"risks", p.GetRisks()}, {"penalties", p.GetPenalties()}, {"spent", p.GetSpent()},
	}, func(p part) bool { return p.mean == 0 })}
	l.always("part", func(p part) cells.Cell { return textCell(p.name) })
	l.always("cost", func(p part) cells.Cell { return moneyCell(p.mean) })
	return l.table("Costs")
}

// spending gives the money spent by each time.
func (r *report) spending() cells.Table {
	periods := r.result.GetCosts().GetSpending()
	l := &layout[*pb.Spending]{items: periods}
	l.always("period", func(s *pb.Spending) cells.Cell { return cells.NumberCell(float64(slices.Index(periods, s))) })
	addTime(l, "time", func(s *pb.Spending) (float64, string, bool) { return s.GetTime(), s.GetTimeDate(), true })
	l.always("mean spent", func(s *pb.Spending) cells.Cell { return moneyCell(s.GetMean()) })
	l.always("p10 spent", func(s *pb.Spending) cells.Cell { return moneyCell(s.GetP10()) })
	l.always("p50 spent", func(s *pb.Spending) cells.Cell { return moneyCell(s.GetP50()) })
	l.always("p90 spent", func(s *pb.Spending) cells.Cell { return moneyCell(s.GetP90()) })
	return l.table("Spending")
}
