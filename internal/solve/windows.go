package solve

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/windows"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/sim/series"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// windows is problem B, followed by the calendar where the task has one. A result that gets no
// calendar has the plan's levelled schedule instead.
func (s *solver) windows(v *verdict) error {
	if !s.findsWindows() || !v.kept {
		s.stateLevelled(v.plan)
		return nil
	}
	problem := windows.NewProblem(s.model, v.plan, v.forecast)

	s.runner.Phase("finding the earliest useful deliveries")
	earliest, assured, err := windows.Earliest(s.runner, problem, s.stream(forValidation, v.try), s.budget(earliestShare))
	if err != nil {
		return err
	}

	s.runner.Phase("finding the latest safe deliveries")
	promise := windows.Promise{Measured: estimates(v.forecast), Wanted: s.aimAtLatest(0), Replications: s.replications()}
	deliveries, err := windows.Latest(s.runner, problem, earliest, promise, s.stream(forDelivery, 0), s.budget(latestShare))
	if err != nil {
		return err
	}
	latest, f, err := s.validateDeliveries(v.plan, deliveries)
	if err != nil {
		return err
	}
	if f == nil {
		// t* precedes every start in the plan's own validation, so that forecast holds for it unchanged.
		s.warn("no later deliveries could be shown to keep the promise, so each t** is its t*; more --replications may find some")
		latest, f = earliest, v.forecast
	}
	s.stateWindows(f, earliest, latest, assured)
	if s.kind == pb.Question_WINDOWS {
		s.stateLevelled(v.plan)
		return nil
	}
	return s.calendar(v.plan, earliest, latest)
}

const (
	// mostSpare is how far above its confidence the tightest goal should be with all deliveries at t**.
	mostSpare = 0.02
	// mostAdvances is how often deliveries that pass with more to spare are moved on and validated again.
	mostAdvances = 3
)

// validateDeliveries returns the latest deliveries that fresh replications show to keep the
// promise, with that forecast; or nil, if none pass.
//
// Only a miss spends error allowance. Of a run of tests that all pass, a false one needs the first
// unsafe deliveries in the run to pass, which is as rare as for a single test.
func (s *solver) validateDeliveries(plan *model.Plan, d *windows.Deliveries) (latest []model.Tick, shown *forecast.Forecast, err error) {
	for misses, advances := 0, 0; ; {
		s.runner.Phase("validating the deliveries")
		times := d.Times()
		f, err := forecast.Run(s.runner, forecast.Request{Plan: plan, Delivery: times, Stream: s.stream(forWindows, misses+advances), Replications: s.replications()})
		if err != nil {
			return nil, nil, err
		}
		s.runner.Phase("finding the latest safe deliveries")
		missed := s.missed(s.model.Goals, f.Met, f.Replications, allowanceByTry[misses])
		if slices.Contains(missed, true) {
			if misses++; misses == len(allowanceByTry) {
				return latest, shown, nil
			}
			if err := d.Retreat(estimates(f), s.aimAtLatest(misses), missed); err != nil {
				return nil, nil, err
			}
			continue
		}
		latest, shown = times, f
		if advances++; advances > mostAdvances || !s.wastesProbability(f, d.Wanted) {
			return latest, shown, nil
		}
		if moved, err := d.Advance(estimates(f)); err != nil || !moved {
			return latest, shown, err
		}
	}
}

// wastesProbability reports whether every goal has more than mostSpare, although its aim is within that.
func (s *solver) wastesProbability(f *forecast.Forecast, aims []float64) bool {
	for g, goal := range s.model.Goals {
		if most := goal.Confidence + mostSpare; f.Probability(g).Estimate <= most || aims[g] >= most {
			return false
		}
	}
	return s.model.Random && !s.runner.Interrupted()
}

// aimAtLatest returns, by goal, the probability to aim for after some misses. It lies the usual
// margin above what validation will then demand; or, for the sake of mostSpare, a little less.
func (s *solver) aimAtLatest(misses int) (aims []float64) {
	const leastMargin = 1.2 // in standard errors
	n, byConfidence := min(s.replications(), largestRehearsal), map[float64]float64{}
	for _, goal := range s.model.Goals {
		aim, known := byConfidence[goal.Confidence]
		switch {
		case !s.model.Random:
			aim = 1
		case !known:
			needed := min(1, float64(series.Needed(n, goal.Confidence, allowanceByTry[misses]))/float64(n))
			standardError := math.Sqrt((float64(needed*(1-needed)) + 1/float64(n)) / float64(n))
			halfway := (goal.Confidence + mostSpare - needed) / 2 / standardError
			margin := max(leastMargin, min(wantedMargin, halfway))
			if halfway < leastMargin/2 {
				margin = wantedMargin + float64(misses) // mostSpare is out of reach
			}
			aim = min(1, s.shareToAim(len(s.model.Goals), goal.Confidence, margin)+needed-s.shareToAim(1, goal.Confidence, 0))
			byConfidence[goal.Confidence] = aim
		}
		aims = append(aims, aim)
	}
	return aims
}

func estimates(f *forecast.Forecast) (byGoal []float64) {
	for _, met := range f.Met[:len(f.Goals)] {
		byGoal = append(byGoal, float64(met)/float64(f.Replications))
	}
	return byGoal
}

func (s *solver) stateWindows(f *forecast.Forecast, earliest, latest, assured []model.Tick) {
	m, windows := s.model, &pb.Windows{}
	windows.Probability, windows.Projects = s.probabilities(m.Goals, f)
	windows.Milestones = s.milestoneProbabilities(m.Goals, f)
	if m.Money != nil {
		windows.Cost = f.MeanCost()
	}
	for i := range int32(len(m.Activities)) {
		if m.Activities[i].Progress != model.NotStarted {
			continue
		}
		w := &pb.Window{Id: m.Activities[i].ID}
		w.Earliest, w.EarliestDate = s.deliveryTime(i, earliest[i])
		w.Latest, w.LatestDate = s.deliveryTime(i, latest[i])
		w.AssuredStart, w.AssuredStartDate = s.deliveryTime(i, assured[i])
		w.Reserve = w.GetLatest() - w.GetEarliest()
		windows.Activities = append(windows.Activities, w)
	}
	s.result.Windows = windows
}

// deliveryTime returns a tick as users read it. At a break, work takes its delivery on the far
// side, but a finish milestone on the near one.
func (s *solver) deliveryTime(activity int32, t model.Tick) (time float64, date string) {
	m := s.model
	date = m.Axis.StartDate(t)
	if !slices.ContainsFunc(m.Activities[activity].Modes, func(mode model.Mode) bool { return mode.Longest > 0 }) {
		date, _ = m.Dates(activity, t, t)
	}
	return m.Axis.Time(float64(t)), date
}
