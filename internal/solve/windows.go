package solve

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/optimize/windows"
	"github.com/tstar/tstar/internal/sim/forecast"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// windows is problem B, followed by the calendar where the task has one.
func (s *solver) windows(v *verdict) error {
	if !s.findsWindows() || !v.kept {
		return nil
	}
	m := s.model
	firstSeen, lastSeen, weights := startRanges(m, v.forecast)

	s.runner.Phase("finding the earliest useful deliveries")
	earliest, assured, err := deterministic.Earliest(s.runner, v.plan, s.stream(forValidation, v.try), firstSeen, lastSeen, weights, s.budget(earliestShare))
	if err != nil {
		return err
	}

	s.runner.Phase("finding the latest safe deliveries")
	problem := windows.Problem{
		Plan: v.plan, Earliest: earliest, LastSeen: lastSeen, Weights: weights,
		Wanted: s.sharesToAim(wantedMargin), Accepted: s.sharesToAim(acceptedMargin),
		Replications: s.replications(), Stream: s.stream(forDelivery, 0), Allowance: s.allowance(0.15, latestShare),
	}
	for g := range m.Goals {
		problem.Measured = append(problem.Measured, v.forecast.Probability(g).Estimate)
	}
	solution, err := windows.Search(s.runner, problem)
	if err != nil {
		return err
	}
	latest, f, err := s.validateDeliveries(v, solution, earliest)
	if err != nil {
		return err
	}
	s.stateWindows(f, earliest, latest, assured)
	if s.kind == pb.Question_WINDOWS {
		return nil
	}
	return s.calendar(v.plan, earliest, latest)
}

func (s *solver) sharesToAim(errors float64) (byGoal []float64) {
	for _, goal := range s.aim(s.model.Goals, errors) {
		byGoal = append(byGoal, goal.Confidence)
	}
	return byGoal
}

// startRanges is stage 1: the ends of each activity's series of starts, and its weight. That is
// the distance between them, raised to the median of the positive ones.
func startRanges(m *model.Model, f *forecast.Forecast) (first, last []model.Tick, weights []float64) {
	var positive []float64
	for i := range int32(len(m.Activities)) {
		starts, _ := f.Activity(i)
		first, last = append(first, starts.Min()), append(last, starts.Max())
		if weights = append(weights, float64(last[i]-first[i])); weights[i] > 0 {
			positive = append(positive, weights[i])
		}
	}
	floor := 1.0
	if len(positive) > 0 {
		slices.Sort(positive)
		floor = (positive[len(positive)/2] + positive[(len(positive)-1)/2]) / 2
	}
	for i := range weights {
		weights[i] = max(weights[i], floor)
	}
	return first, last, weights
}

// validateDeliveries retreats until fresh replications show the promise with all deliveries at t**.
// The last resort is t* itself: it precedes every start in the plan's own validation, so that
// forecast holds for it unchanged.
func (s *solver) validateDeliveries(v *verdict, solution *windows.Solution, earliest []model.Tick) ([]model.Tick, *forecast.Forecast, error) {
	s.runner.Phase("validating the deliveries")
	var missed []bool
	for try, alpha := range allowanceByTry {
		if try > 0 {
			if err := solution.Tighten(missed, s.sharesToAim(wantedMargin+float64(try*try))); err != nil {
				return nil, nil, err
			}
		}
		latest := solution.Latest()
		f, err := forecast.Run(s.runner, forecast.Request{Plan: v.plan, Delivery: latest, Stream: s.stream(forWindows, try), Replications: s.replications()})
		if err != nil {
			return nil, nil, err
		}
		if missed = s.missed(s.model.Goals, f.Met, f.Replications, alpha); !slices.Contains(missed, true) {
			return latest, f, nil
		}
	}
	s.warn("no later deliveries could be shown to keep the promise, so each t** is its t*; more --replications may find some")
	return earliest, v.forecast, nil
}

func (s *solver) stateWindows(f *forecast.Forecast, earliest, latest, assured []model.Tick) {
	m, windows := s.model, &pb.Windows{}
	windows.Probability, windows.Projects = s.probabilities(m.Goals, f)
	for i := range m.Activities {
		if m.Activities[i].Progress != model.NotStarted {
			continue
		}
		w := &pb.Window{Id: m.Activities[i].ID}
		w.Earliest, w.EarliestDate = m.Axis.Time(float64(earliest[i])), m.Axis.StartDate(earliest[i])
		w.Latest, w.LatestDate = m.Axis.Time(float64(latest[i])), m.Axis.StartDate(latest[i])
		w.AssuredStart, w.AssuredStartDate = m.Axis.Time(float64(assured[i])), m.Axis.StartDate(assured[i])
		w.Reserve = w.GetLatest() - w.GetEarliest()
		windows.Activities = append(windows.Activities, w)
	}
	s.result.Windows = windows
}
