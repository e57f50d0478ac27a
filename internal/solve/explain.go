package solve

import (
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/stochastic"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/solve/describe"
	"github.com/tstar/tstar/internal/solve/explain"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// explain adds criticality, drivers, resource figures and the comparison with today.
func (s *solver) explain(v *verdict) error {
	if !s.options.GetExplain() {
		return nil
	}
	s.runner.Phase("explaining")
	makespan := v.forecast.Finish(model.Everything)
	explanation, criticality, err := explain.Run(s.runner, explain.Request{
		Plan: v.plan, Stream: s.stream(forExplanation, 0), Replications: s.replications(),
		MeanMakespan: makespan.Mean(), Horizon: model.Tick(math.Ceil(makespan.Quantile(0.95))),
	})
	if err != nil {
		return err
	}
	for i, activity := range s.result.GetActivities() {
		activity.Criticality = &criticality[i]
	}
	s.result.Explanation = explanation
	if err := s.addWhatIfs(v); err != nil {
		return err
	}
	return s.addToday(v)
}

// addWhatIfs measures the plan with one step more and one less of each resource, all on the same
// replications. Past a number of resources that falls with the portfolio's size, only the scarcest
// are measured.
func (s *solver) addWhatIfs(v *verdict) error {
	m := s.model
	most := max(4, min(64, 100_000/len(m.Activities)))
	resources := s.scarceResources(v.plan, most)
	for k := range int32(len(m.Resources)) {
		if len(resources) < most && !slices.Contains(resources, k) {
			resources = append(resources, k)
		}
	}
	if len(resources) == 0 {
		return nil
	}
	n := min(s.replications(), max(256, 16_000_000/(len(m.Activities)*len(resources))))
	asPlanned, plannedMargin, err := s.measureWhatIf(v.plan, n)
	if err != nil {
		return err
	}
	for _, k := range resources {
		use, r := s.result.GetExplanation().GetResources()[k], &m.Resources[k]
		if use.OneLess, _, err = s.whatIf(v.plan, k, v.plan.Levels[k]-r.Step, n); err != nil {
			return err
		}
		more, margin, err := s.whatIf(v.plan, k, v.plan.Levels[k]+r.Step, n)
		if err != nil {
			return err
		}
		// More of a resource can upset a tuned order, but it can always be left idle.
		if use.OneMore = more; margin < plannedMargin {
			use.OneMore = proto.CloneOf(asPlanned)
			use.OneMore.Level = more.GetLevel()
		}
	}
	return nil
}

// whatIf measures the plan at another level of one resource. It returns nil where some activity
// could not be done at that level.
func (s *solver) whatIf(plan *model.Plan, resource int32, level model.Units, n int) (*pb.WhatIf, float64, error) {
	m, levels := s.model, slices.Clone(plan.Levels)
	levels[resource] = level
	changed := stochastic.Refit(m, plan, levels)
	if changed == nil || level < m.Resources[resource].UnderWay {
		return nil, 0, nil
	}
	if rescaled := stochastic.Rescale(m, plan, levels); !slices.Equal(rescaled.Modes, changed.Modes) {
		rivals, err := stochastic.Measure(s.runner, []*model.Plan{changed, rescaled}, m.Goals, s.stream(forExplanation, 2))
		if err != nil {
			return nil, 0, err
		}
		changed = slices.MinFunc(rivals, stochastic.Likelier(m.Goals)).Plan
	}
	whatIf, margin, err := s.measureWhatIf(changed, n)
	if err != nil {
		return nil, 0, err
	}
	whatIf.Level = m.Resources[resource].Amount(level)
	return whatIf, margin, nil
}

// measureWhatIf also returns how good the plan is: the least margin over its confidences or, with no
// deadline, minus its mean makespan.
func (s *solver) measureWhatIf(plan *model.Plan, n int) (whatIf *pb.WhatIf, margin float64, err error) {
	f, err := forecast.Run(s.runner, forecast.Request{Plan: plan, Stream: s.stream(forValidation, 0), Replications: n})
	if err != nil {
		return nil, 0, err
	}
	whatIf = &pb.WhatIf{MeanMakespan: s.model.Axis.Time(f.Finish(model.Everything).Mean())}
	margin = -whatIf.GetMeanMakespan()
	for g, goal := range s.model.Goals {
		if own := float64(f.Met[g])/float64(f.Replications) - goal.Confidence; g == 0 || own < margin {
			margin, whatIf.Probability, whatIf.Project = own, describe.Probability(f.Probability(g)), s.projectID(goal)
		}
	}
	return whatIf, margin, nil
}
