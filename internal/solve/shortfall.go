package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// diagnose says, for each deadline that the plan misses, what it could promise and what binds.
func (s *solver) diagnose(v *verdict) error {
	m, met := s.model, v.forecast.Met
	if v.hindsight != nil {
		met = v.hindsight
	}
	missed := s.missed(m.Goals, met, v.forecast.Replications, allowanceByTry[len(allowanceByTry)-1])
	if surely := s.missed(m.Goals, met, v.forecast.Replications, wholeAllowance); slices.Contains(surely, true) {
		missed = surely
	}
	binding, err := s.bindingResources(v.plan, missed)
	if err != nil {
		return err
	}
	for g, goal := range m.Goals {
		if time := v.forecast.Finish(goal.Project).Quantile(goal.Confidence); missed[g] {
			s.result.Shortfalls = append(s.result.Shortfalls, &pb.Shortfall{
				Project: s.projectID(goal), Milestone: s.milestoneID(goal), BindingResource: binding[g],
				Promisable: m.Axis.Time(time), PromisableDate: m.Axis.FinishDate(model.Tick(math.Ceil(time))),
			})
		}
	}
	return nil
}

// bindingResources names, for each missed goal, the resource that gains most time by being ample. The
// name is empty where the critical path binds: where ample resources and the quickest modes miss it too.
func (s *solver) bindingResources(plan *model.Plan, missed []bool) ([]string, error) {
	const (
		activitiesMeasured, leastSuspects, mostSuspects = 20_000, 4, 16
		// Each of the two steps runs this fraction of the forecast's replications. The suspects share
		// theirs, and are compared on common ones, so few will do.
		fraction = 16
	)
	m, stream := s.model, s.stream(forDiagnosis, 0)
	names := make([]string, len(m.Goals))
	suspects := s.scarceResources(plan, max(leastSuspects, min(mostSuspects, activitiesMeasured/len(m.Activities))))
	if len(suspects) == 0 {
		return names, nil
	}
	measure := func(plans ...*model.Plan) ([]*stochastic.Candidate, error) {
		batches := max(1, min(s.replications(), largestRehearsal)/fraction/len(plans)/sample.Lanes)
		return stochastic.Measure(s.runner, plans, m.Goals, stream, batches*sample.Lanes)
	}
	ample, err := measure(stochastic.Relax(m, plan, func(int32) bool { return true }))
	if err != nil {
		return nil, err
	}
	var curable []int
	for g, goal := range m.Goals {
		if missed[g] && ample[0].Likely[g] <= goal.Deadline {
			curable = append(curable, g)
		}
	}
	if len(curable) == 0 {
		return names, nil
	}
	var plans []*model.Plan
	for _, suspect := range suspects {
		plans = append(plans, stochastic.Relax(m, plan, func(resource int32) bool { return resource == suspect }))
	}
	relaxed, err := measure(plans...)
	if err != nil {
		return nil, err
	}
	for _, g := range curable {
		best := slices.MinFunc(relaxed, func(a, b *stochastic.Candidate) int { return cmp.Compare(a.Likely[g], b.Likely[g]) })
		names[g] = m.Resources[suspects[slices.Index(relaxed, best)]].ID
	}
	return names, nil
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
