package portfolio

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// coverageExamples is how many activities with no uncertainty are named.
const coverageExamples = 5

// CoverageOf counts what each range and risk of a valid portfolio catches, and what is left with no
// uncertainty.
func CoverageOf(p *pb.Portfolio) *pb.Coverage {
	c, picker, activities := &pb.Coverage{}, NewPicker(p), p.GetActivities()
	open := func(picked []int32) []int32 {
		return slices.DeleteFunc(picked, func(i int32) bool { return progressOf(activities[i]) == model.Finished })
	}
	for _, r := range p.GetRanges() {
		c.Ranges = append(c.Ranges, &pb.Catch{Id: WhereText(r.GetWhere()), Matched: uint32(len(open(picker.Pick(r.GetWhere())))), Correlation: r.GetCorrelation()})
	}
	atRisk := make([]bool, len(activities))
	for k, named := range picker.namedByRisks(p.GetRisks()) {
		r, catch := p.GetRisks()[k], &pb.Catch{Id: p.GetRisks()[k].GetId()}
		for _, i := range open(named) {
			if catch.Matched++; r.GetDelay() != nil || r.GetFactor() != nil && !TakesNoTime(activities[i]) {
				catch.Activities++
				atRisk[i] = atRisk[i] || isRandom(r)
			}
		}
		c.Risks = append(c.Risks, catch)
	}
	profile := p.GetProfile()
	sharesFactor := profile.GetProjectDeviationBelow() > 0 || profile.GetProjectDeviationAbove() > 0
	for i, k := range picker.Winners(p.GetRanges()) {
		a := activities[i]
		if progressOf(a) == model.Finished {
			continue
		}
		estimated, works := hasEstimate(a), !TakesNoTime(a)
		var factor *pb.Distribution
		if k != NoRange && works {
			factor = p.GetRanges()[k].GetFactor()
		}
		ownPart := works && !estimated && factor == nil && profile.GetActivityDeviation() > 0
		if k != NoRange && (estimated || factor != nil || ownPart) {
			c.Ranges[k].Activities++
		}
		byProfile := ownPart || works && sharesFactor
		count(&c.Estimated, estimated)
		count(&c.ByProfile, byProfile)
		uncertain := estimated || byProfile || isEstimate(factor) || atRisk[i]
		count(&c.Uncertain, uncertain)
		if count(&c.Without, works && !uncertain); works && !uncertain && c.GetWithout() <= coverageExamples {
			c.WithoutExamples = append(c.WithoutExamples, a.GetId())
		}
	}
	return c
}

func count(n *uint32, condition bool) {
	if condition {
		*n++
	}
}

// namedByRisks returns, for each risk, the activities that it names or picks, each once and in
// rising order.
func (k *Picker) namedByRisks(risks []*pb.Risk) [][]int32 {
	named := make([][]int32, len(risks))
	if len(risks) == 0 {
		return named
	}
	index := make(map[string]int32, len(k.activities))
	for i, a := range k.activities {
		index[a.GetId()] = int32(i)
	}
	for n, r := range risks {
		if len(r.GetWhere()) > 0 {
			named[n] = k.Pick(r.GetWhere())
		}
		for _, id := range r.GetActivities() {
			named[n] = append(named[n], index[id])
		}
		slices.Sort(named[n])
		named[n] = slices.Compact(named[n])
	}
	return named
}

func isEstimate(d *pb.Distribution) bool { return d != nil && LawOf(d).Family != sample.Fixed }

func hasEstimate(a *pb.Activity) bool {
	return isEstimate(a.GetDuration()) || isEstimate(a.GetRate().GetWork()) ||
		slices.ContainsFunc(a.GetModes(), func(m *pb.Mode) bool { return isEstimate(m.GetDuration()) })
}

// isRandom reports whether the risk, with its measure if that is taken, differs between replications.
func isRandom(r *pb.Risk) bool {
	measure := r.GetMitigated()
	if !measure.GetTaken() {
		measure = &pb.Mitigation{}
	}
	probability := *cmp.Or(measure.Probability, r.Probability, new(1.0))
	varies := isEstimate(cmp.Or(measure.GetDelay(), r.GetDelay())) || isEstimate(cmp.Or(measure.GetFactor(), r.GetFactor()))
	return probability > 0 && (probability < 1 || varies)
}
