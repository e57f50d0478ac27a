package solve

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/explain"
	"github.com/tstar/tstar/internal/forecast"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/search"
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
	n := min(s.replications(), max(256, 20_000_000/(len(m.Activities)*max(1, len(resources)))))
	for _, k := range resources {
		use, step := s.result.GetExplanation().GetResources()[k], m.Resources[k].Step
		var err error
		if use.OneMore, err = s.whatIf(v.plan, k, v.plan.Levels[k]+step, n); err != nil {
			return err
		}
		if use.OneLess, err = s.whatIf(v.plan, k, v.plan.Levels[k]-step, n); err != nil {
			return err
		}
	}
	return nil
}

// whatIf returns nil where some activity could not be done at that level.
func (s *solver) whatIf(plan *model.Plan, resource int32, level model.Units, n int) (*pb.WhatIf, error) {
	m, levels := s.model, slices.Clone(plan.Levels)
	levels[resource] = level
	if plan = search.Refit(m, plan, levels); plan == nil || level < m.Resources[resource].UnderWay {
		return nil, nil
	}
	f, err := forecast.Run(s.runner, forecast.Request{Plan: plan, Stream: s.stream(forValidation, 0), Replications: n})
	if err != nil {
		return nil, err
	}
	whatIf := &pb.WhatIf{Level: m.Resources[resource].Amount(level), MeanMakespan: m.Axis.Time(f.Finish(model.Everything).Mean())}
	weakest := math.Inf(1)
	for g, goal := range m.Goals {
		if margin := float64(f.Met[g])/float64(f.Replications) - goal.Confidence; margin < weakest {
			weakest, whatIf.Probability, whatIf.Project = margin, f.Probability(g), s.projectID(goal)
		}
	}
	return whatIf, nil
}

// addToday measures the levels that the portfolio gives as today's. A resource with none keeps the
// plan's.
func (s *solver) addToday(v *verdict) error {
	m, levels := s.model, slices.Clone(v.plan.Levels)
	for k, r := range m.Source.GetResources() {
		if r.Level != nil {
			levels[k] = model.LevelUnits(r.GetLevel())
		}
	}
	refitted := search.Refit(m, v.plan, levels)
	if refitted == nil || slices.Equal(levels, v.plan.Levels) {
		return nil
	}
	byDefault, err := m.DefaultPlan(levels)
	if err != nil {
		return err
	}
	plan, err := s.likeliestOf([]*search.Candidate{{Plan: refitted}, {Plan: byDefault}}, m.Goals)
	if err != nil {
		return err
	}
	n := min(s.replications(), max(1000, 20_000_000/len(m.Activities)))
	f, err := forecast.Run(s.runner, forecast.Request{Plan: plan, Stream: s.stream(forExplanation, 1), Replications: n})
	if err != nil {
		return err
	}
	var figures pb.Result
	f.Fill(m, &figures)
	today := &pb.Today{Levels: m.LevelsProto(levels), Cost: m.Cost(levels), Makespan: figures.GetMakespan()}
	today.Probability, today.Projects = s.probabilities(m.Goals, f)
	s.result.Explanation.Today = today
	return nil
}
