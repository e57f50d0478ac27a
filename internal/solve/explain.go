package solve

import (
	"math"
	"slices"
	"sort"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/sim/series"
	"github.com/tstar/tstar/internal/solve/explain"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// explain adds criticality, drivers, ranked risks, resource figures, and the comparisons with the
// schedule's own finish and with today.
func (s *solver) explain(v *verdict) error {
	if !s.options.GetExplain() {
		return nil
	}
	s.runner.Phase("explaining")
	makespan := v.forecast.Finish(model.Everything)
	request := explain.Request{
		Plan: v.plan, Goals: s.model.Goals, Stream: s.stream(forExplanation, 0), Replications: int(s.options.GetReplications()),
		MeanMakespan: makespan.Mean(), Horizon: model.Tick(math.Ceil(makespan.Quantile(0.95))),
	}
	answer, err := explain.Run(s.runner, s.indexed, request)
	if err != nil {
		return err
	}
	for i, activity := range s.result.GetActivities() {
		activity.Criticality = &answer.Criticality[i]
	}
	if answer.Unranked > 0 {
		s.warn("the %d risks that seem to matter most are ranked; the other %d are in the forecast, but not in the ranking",
			len(answer.Explanation.GetRisks()), answer.Unranked)
	}
	s.result.Explanation = answer.Explanation
	s.result.Explanation.OwnFinish = s.ownFinish(v.plan, makespan)
	request.Stream = s.stream(forValidation, v.try)
	if err := s.addWhatIfs(request); err != nil {
		return err
	}
	return s.addToday(v)
}

// ownFinish sets the finish that the schedule itself shows against the forecast.
func (s *solver) ownFinish(plan *model.Plan, makespan *series.Series) *pb.OwnFinish {
	m, n := s.indexed, makespan.Count()
	tick, date := m.OwnFinish(plan.Modes, s.portfolio, s.options.GetSpread())
	inTime := sort.Search(n, func(k int) bool { return makespan.Quantile((float64(k)+0.5)/float64(n)) > float64(tick)+0.5 })
	promised := makespan.Quantile(m.Confidence)
	own := &pb.OwnFinish{
		Time: m.Axis.Time(float64(tick)), TimeDate: date, Probability: s.share(inTime, n),
		AtConfidence: m.Axis.Time(promised), AtConfidenceDate: m.Axis.FinishDate(model.Tick(math.Round(promised))),
	}
	own.Contingency = own.GetAtConfidence() - own.GetTime()
	return own
}

// share returns the probability that a count out of n replications shows.
func (s *solver) share(count, n int) *pb.Probability {
	estimate := float64(count) / float64(n)
	p := &pb.Probability{Estimate: estimate, Low: estimate, High: estimate, Replications: uint32(n)}
	if s.model.Random {
		p.Low, p.High = series.Interval(count, n, forecast.Alpha)
	}
	return p
}

// addWhatIfs measures the plan with one step less and one more of each resource. Past a number of
// resources that falls with the portfolio's size, only the scarcest are measured.
func (s *solver) addWhatIfs(request explain.Request) error {
	m, most := s.model, explain.MostResources(s.model)
	resources := s.scarceResources(request.Plan, most)
	for k := range int32(len(m.Resources)) {
		if len(resources) < most && !slices.Contains(resources, k) {
			resources = append(resources, k)
		}
	}
	if len(resources) == 0 {
		return nil
	}
	changes := []explain.LevelChange{{}}
	for _, k := range resources {
		changes = append(changes, explain.LevelChange{Resource: k, By: -m.Resources[k].Step}, explain.LevelChange{Resource: k, By: m.Resources[k].Step})
	}
	tallies, err := explain.TryLevels(s.runner, s.indexed, request, changes, s.stream(forExplanation, 2))
	if err != nil {
		return err
	}
	planned := &tallies[0]
	_, plannedMargin := planned.Weakest(m.Goals)
	for n, change := range changes[1:] {
		tally, use := &tallies[n+1], s.result.GetExplanation().GetResources()[change.Resource]
		if tally.Replications == 0 {
			continue
		}
		// More of a resource can upset a tuned order, but it can always be left idle.
		if _, margin := tally.Weakest(m.Goals); change.By > 0 && margin < plannedMargin {
			tally = planned
		}
		// Only the difference is taken from these few replications, so that it shows beside the result's mean.
		later := tally.MeanMakespan() - planned.MeanMakespan()
		whatIf := &pb.WhatIf{
			Level:        m.Resources[change.Resource].Amount(request.Plan.Levels[change.Resource] + change.By),
			MeanMakespan: m.Axis.Time(request.MeanMakespan + later), OrderOfWork: change.By < 0 && later < 0,
		}
		if g, _ := tally.Weakest(m.Goals); g >= 0 {
			whatIf.Probability = s.share(tally.Met[g], tally.Replications)
			whatIf.Project, whatIf.Milestone = s.projectID(m.Goals[g]), s.milestoneID(m.Goals[g])
		}
		if change.By < 0 {
			use.OneLess = whatIf
		} else {
			use.OneMore = whatIf
		}
	}
	return nil
}
