package portfolio

import (
	"cmp"
	"fmt"
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostProjectDeviation bounds the deviation of the logarithm of a project's factor, once stretched.
// At 1, its 90th percentile is 3.6 times its median.
const mostProjectDeviation = 1

// ProjectFactor returns the law of the factor that the open work of a project shares. At the start
// its logarithm is Leverage × (μ + σZ), where μ and σ are the profile's.
//
// Later, the slip is taken for a random walk with a drift that is not known. The profile's
// persistence p is the drift's share of the variance. The slip so far then has the weight
// w = p Done / (p Done + 1 − p) against μ, and the variance of what is left is σ² times p (1 − w)
// for the drift, plus (1 − p) Volatility for the walk.
func (s Standing) ProjectFactor(profile *pb.Profile) sample.Law {
	p, weight := profile.GetPersistence(), 0.0
	if evidence := float64(p * s.Done); evidence > 0 {
		weight = evidence / (evidence + (1 - p))
	}
	middle := float64(weight*s.Slip) + float64((1-weight)*s.Leverage*portable.Log(cmp.Or(profile.GetProjectMedian(), 1)))
	stretch := min(mostStretch, s.Leverage*math.Sqrt(float64(p*(1-weight))+float64((1-p)*s.Volatility)))
	return sample.Law{
		Family: sample.SplitLognormal, Scale: portable.Exp(middle),
		A: min(mostProjectDeviation, stretch*profile.GetProjectDeviationBelow()),
		B: min(mostProjectDeviation, stretch*profile.GetProjectDeviationAbove()),
	}
}

// tabulated rounds a project's factor to shapes that projects can share a table of.
func tabulated(l sample.Law) sample.Law {
	const steps = 500
	if l.A, l.B = math.Round(l.A*steps)/steps, math.Round(l.B*steps)/steps; l.A == 0 && l.B == 0 {
		return sample.Law{Offset: l.Scale}
	}
	return l
}

// addProjectFactors gives the open work of each project, and that in no project, the profile's
// shared factor, as a risk that always happens. Its law depends on the critical path, which needs
// the axis, whose tick depends on the longest durations. So until settleProjectFactors it has the
// widest law that it could take.
func (b *builder) addProjectFactors() {
	profile := b.Source.GetProfile()
	if profile == nil {
		return
	}
	members := make([][]int32, len(b.Projects)+1)
	for i := range int32(len(b.Activities)) {
		if a := &b.Activities[i]; !TakesNoTime(b.Source.GetActivities()[i]) {
			members[a.Project+1] = append(members[a.Project+1], i)
		}
	}
	progress := progressByProject(b.Source)
	for k, activities := range members {
		widest := progress[k]
		widest.Leverage, widest.Volatility = mostLeverage, mostStretch*mostStretch
		risk := model.Risk{Probability: 1, Factor: tabulated(widest.ProjectFactor(profile)), Activities: b.expose(activities), OfProfile: true}
		if k > 0 {
			risk.ID = b.Projects[k-1].ID
		}
		if len(risk.Activities) > 0 {
			b.Random = b.Random || risk.Varies()
			b.Risks = append(b.Risks, risk)
		}
	}
}

// settleProjectFactors gives each project's factor its law, and says how it departs from the profile.
func (b *builder) settleProjectFactors() {
	profile := b.Source.GetProfile()
	if profile == nil {
		return
	}
	b.Warnings = append(b.Warnings, "durations vary by an uncertainty profile fitted to "+cmp.Or(profile.GetSource(), "an unnamed source"))
	standings := b.Standings()
	for k := len(b.Source.GetRisks()); k < len(b.Risks); k++ {
		risk := &b.Risks[k]
		s := standings[b.Activities[risk.Activities[0]].Project+1]
		risk.Factor = tabulated(s.ProjectFactor(profile))
		b.noteStanding(s, cmp.Or(risk.ID, "the work in no project"), len(b.Risks) == len(b.Source.GetRisks())+1)
	}
	b.measureModes()
}

// notedLeverage is the least that a warning is worth.
const notedLeverage = 1.25

// noteStanding says how a project's factor departs from the profile: in a sentence of its own, if
// it is the only one.
func (b *builder) noteStanding(s Standing, project string, alone bool) {
	note := func(sentence, remark, detail string) {
		if alone {
			b.Warnings = append(b.Warnings, fmt.Sprintf(sentence, detail))
		} else {
			b.notes.Add(remark, project+": "+detail)
		}
	}
	if s.Done > 0 {
		note("%s, which shifts and narrows the forecast of the rest",
			"projects have progress against a baseline, which shifts and narrows the forecast of the rest",
			fmt.Sprintf("the %.0f%% of the work that is done took %.2f times its baseline", 100*s.Done, portable.Exp(s.Slip)))
	}
	if s.Leverage > notedLeverage {
		note("lags or dates set much of the schedule's length, so durations vary %s as the profile says, to carry the slip of those waits too",
			"projects have lags or dates that set much of their length, so their durations vary more, to carry the slip of those waits too",
			fmt.Sprintf("%.1f times as much", s.Leverage))
	}
}
