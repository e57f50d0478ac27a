package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// diagnose says, for each deadline that the plan misses, what it could promise and what binds. If
// even ample resources and the quickest modes miss it, the critical path binds; otherwise the
// resource that gains most time by being ample.
func (s *solver) diagnose(v *verdict) error {
	m, met := s.model, v.forecast.Met
	if v.hindsight != nil {
		met = v.hindsight
	}
	missed := s.missed(m.Goals, met, v.forecast.Replications, allowanceByTry[len(allowanceByTry)-1])
	if surely := s.missed(m.Goals, met, v.forecast.Replications, wholeAllowance); slices.Contains(surely, true) {
		missed = surely
	}
	const activitiesMeasured, leastSuspects, mostSuspects = 100_000, 2, 16
	suspects := s.scarceResources(v.plan, max(leastSuspects, min(mostSuspects, activitiesMeasured/len(m.Activities))))
	var relaxed []*stochastic.Candidate
	if len(suspects) > 0 {
		plans := []*model.Plan{stochastic.Relax(m, v.plan, func(int32) bool { return true })}
		for _, suspect := range suspects {
			plans = append(plans, stochastic.Relax(m, v.plan, func(resource int32) bool { return resource == suspect }))
		}
		var err error
		if relaxed, err = stochastic.Measure(s.runner, plans, m.Goals, s.stream(forDiagnosis, 0)); err != nil {
			return err
		}
	}
	for g, goal := range m.Goals {
		if !missed[g] {
			continue
		}
		time := v.forecast.Finish(goal.Project).Quantile(goal.Confidence)
		shortfall := &pb.Shortfall{Project: s.projectID(goal), Milestone: s.milestoneID(goal), Promisable: m.Axis.Time(time), PromisableDate: m.Axis.FinishDate(model.Tick(math.Ceil(time)))}
		if len(suspects) > 0 && relaxed[0].Likely[g] <= goal.Deadline {
			best := slices.MinFunc(relaxed[1:], func(a, b *stochastic.Candidate) int { return cmp.Compare(a.Likely[g], b.Likely[g]) })
			shortfall.BindingResource = m.Resources[suspects[slices.Index(relaxed[1:], best)]].ID
		}
		s.result.Shortfalls = append(s.result.Shortfalls, shortfall)
	}
	return nil
}

// scarceResources returns some of the resources that can make work wait or hold a crew down: those
// with the most work for each unit first.
func (s *solver) scarceResources(plan *model.Plan, most int) []int32 {
	work := stochastic.MeanWork(s.model, plan.Modes)
	var scarce []int32
	for k, r := range s.model.Resources {
		if plan.Levels[k] < r.Ample {
			scarce = append(scarce, int32(k))
			work[k] /= model.Amount(max(1, plan.Levels[k]))
		}
	}
	slices.SortStableFunc(scarce, func(a, b int32) int { return cmp.Compare(work[b], work[a]) })
	return scarce[:min(most, len(scarce))]
}
