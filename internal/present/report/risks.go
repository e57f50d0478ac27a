package report

import (
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func risksSection(a *phrase.Answer) *section {
	risks := a.Result.GetExplanation().GetRisks()
	if len(risks) == 0 {
		return nil
	}
	s := &section{ID: "risks", Link: "Risks", Title: "Risks in rank order",
		Lead: "How much sooner, and how much cheaper, the job is at " + phrase.Confidence(a.Result.GetQuestion().GetConfidence()) +
			" confidence without each risk, once those above it are gone. So the savings add up."}
	measured := slices.DeleteFunc(slices.Clone(risks), func(r *pb.RankedRisk) bool { return r.GetMeasure() == nil })
	if len(measured) > 0 {
		s.Legend = []key{{"exposure", "With no measure taken"}, {"mitigated", "With every measure taken"}}
	}
	s.show(rankedRisks(a, risks))
	s.show(measures(a, measured).titled("Measures"))
	return s
}

func rankedRisks(a *phrase.Answer, risks []*pb.RankedRisk) *table {
	// A risk that costs only money has no length in time, so the bars are then amounts.
	size, bars := (*pb.Saving).GetTime, "Time"
	if !slices.ContainsFunc(risks, func(r *pb.RankedRisk) bool { return r.GetTimeSaved() > 0 || r.GetBeforeMitigation().GetTime() > 0 }) {
		size, bars = (*pb.Saving).GetCost, "Cost"
	}
	before := func(r *pb.RankedRisk) *pb.Saving {
		if r.GetBeforeMitigation() != nil {
			return r.GetBeforeMitigation()
		}
		return &pb.Saving{Time: r.GetTimeSaved(), Cost: r.GetCostSaved()}
	}
	sizes := &axis{}
	for _, r := range risks {
		sizes.high = max(sizes.high, size(before(r)), size(r.GetAfterMitigation()))
	}
	titles := []string{"Risk", bars, "Rank", withUnit("Time", a.Unit()), withUnit("Cost", a.Currency()), withUnit("Time, mitigated", a.Unit()), withUnit("Cost, mitigated", a.Currency())}
	return tabulate(titles, risks, func(i int, r *pb.RankedRisk) []cell {
		b := before(r)
		row := []cell{text(a.Risk(r.GetId()), ""), track(sizes.mark("exposure", 0, size(b))), figure(fmt.Sprint(i + 1)), figure(a.Span(b.GetTime())), saved(a, b), {}, {}}
		if after := r.GetAfterMitigation(); after != nil {
			row[1] = track(sizes.mark("exposure upper", 0, size(b)), sizes.mark("mitigated lower", 0, size(after)))
			row[5], row[6] = figure(a.Span(after.GetTime())), saved(a, after)
		}
		return row
	})
}

func saved(a *phrase.Answer, s *pb.Saving) cell {
	if !a.Priced() {
		return cell{}
	}
	return figure(a.Amount(s.GetCost()))
}

func measures(a *phrase.Answer, risks []*pb.RankedRisk) *table {
	titles := []string{"Against", "Verdict", withUnit("Price", a.Currency()), withUnit("Time saved", a.Unit()), withUnit("Mean cost saved", a.Currency())}
	return tabulate(titles, risks, func(_ int, r *pb.RankedRisk) []cell {
		m := r.GetMeasure()
		name, verdict, money := text(a.Risk(r.GetId()), "not taken in this result"), text("Weigh the time against the price", ""), cell{}
		if m.GetTaken() {
			name.Note = "taken in this result"
		}
		if m.Pays != nil {
			verdict.Text, money = "✕ Does not pay for itself", figure(a.Amount(m.GetMeanCostSaved()))
		}
		if m.GetPays() {
			verdict.Text = "✓ Pays for itself"
		}
		return []cell{name, verdict, figure(a.Amount(m.GetPrice())), figure(a.Span(m.GetSaving().GetTime())), money}
	})
}
