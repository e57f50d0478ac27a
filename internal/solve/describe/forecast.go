// Package describe states measured figures as the messages of a result, in the user's units and dates.
package describe

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/sim/series"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const histogramBars = 40

// Probability returns the message of a probability.
func Probability(p forecast.Probability) *pb.Probability {
	return &pb.Probability{Estimate: p.Estimate, Low: p.Low, High: p.High, Replications: uint32(p.Replications)}
}

// Forecast sets all that the forecast measured: the result's probability, makespan, projects and
// milestones, its money, and its activities if their series were kept.
func Forecast(m *portfolio.Indexed, f *forecast.Forecast, result *pb.Result) {
	result.Makespan = describeFinish(m.Model, f.Finish(model.Everything), m.Axis.FinishDate)
	scopes := slices.Concat(projects(m, f), milestones(m, f))
	for g, goal := range f.Goals {
		if goal.Project == model.Everything {
			result.Probability = Probability(f.Probability(g))
			continue
		}
		scope := scopes[goal.Project]
		scope.Probability, scope.Confidence = Probability(f.Probability(g)), goal.Confidence
		setDeadline(m, scope, goal.Project, goal.Deadline)
	}
	result.Projects = slices.Clip(scopes[:len(m.Projects)])
	result.Milestones = slices.DeleteFunc(scopes[len(m.Projects):], func(r *pb.ProjectResult) bool { return r == nil })
	Money(m, f, result)
	if !f.HasActivities() {
		return
	}
	result.Activities = make([]*pb.ActivityResult, len(m.Activities))
	for i := range m.Activities {
		a := &pb.ActivityResult{Id: m.Activities[i].ID}
		start, finish := f.Activity(int32(i))
		a.Start, a.Finish = describeTimes(m.Model, f, int32(i), start, finish)
		result.Activities[i] = a
	}
}

func projects(m *portfolio.Indexed, f *forecast.Forecast) []*pb.ProjectResult {
	results := make([]*pb.ProjectResult, len(m.Projects))
	for k, last := range lastFinished(m.Model) {
		results[k] = &pb.ProjectResult{Id: m.Projects[k].ID, Finish: describeFinish(m.Model, f.Finish(int32(k)), m.Axis.FinishDate)}
		if last >= 0 { // replications begin at the data date, and know nothing before it
			_, results[k].Finish = describeTimes(m.Model, f, last, nil, nil)
		}
	}
	return results
}

// milestones gives nil for those that the forecast did not follow.
func milestones(m *portfolio.Indexed, f *forecast.Forecast) []*pb.ProjectResult {
	results := make([]*pb.ProjectResult, len(m.Milestones))
	for k, milestone := range m.Milestones {
		scope := int32(len(m.Projects) + k)
		finish := f.Finish(scope)
		if finish == nil {
			continue
		}
		_, date := datesOf(m.Model, milestone.Activity)
		results[k] = &pb.ProjectResult{Id: m.Activities[milestone.Activity].ID}
		if !milestone.Dated { // there may be many, and none has a date to draw a histogram against
			results[k].Finish = describe(m.Model, finish, date)
			continue
		}
		results[k].Finish, results[k].Probability = describeFinish(m.Model, finish, date), Probability(f.MilestoneProbability(k))
		setDeadline(m, results[k], scope, milestone.Deadline)
	}
	return results
}

func setDeadline(m *portfolio.Indexed, result *pb.ProjectResult, scope int32, deadline model.Tick) {
	result.Deadline, result.DeadlineDate = new(m.Axis.Time(float64(deadline))), m.Axis.DeadlineDate(deadline)
	var given *float64
	if milestone := int(scope) - len(m.Projects); milestone >= 0 {
		given = m.Source.GetActivities()[m.Milestones[milestone].Activity].Deadline
	} else {
		given = m.Source.GetProjects()[scope].Deadline
	}
	// A deadline need not fall on a tick, so the user's own figure is the one to repeat.
	if given != nil && m.Axis.Deadline(*given) == deadline {
		result.Deadline = new(*given)
	}
}

// lastFinished returns, for each project whose activities are all finished, the one that finished
// last; and −1 for the other projects.
func lastFinished(m *model.Model) []int32 {
	last := slices.Repeat([]int32{-1}, len(m.Projects))
	open := make([]bool, len(m.Projects))
	for i := range m.Activities {
		switch a := &m.Activities[i]; {
		case a.Project == model.Everything || open[a.Project]:
		case a.Progress != model.Finished:
			open[a.Project], last[a.Project] = true, -1
		case last[a.Project] < 0 || a.ActualFinish > m.Activities[last[a.Project]].ActualFinish:
			last[a.Project] = int32(i)
		}
	}
	return last
}

// describeTimes describes an activity's series, with its actual dates in place of those it has.
func describeTimes(m *model.Model, f *forecast.Forecast, i int32, start, finish *series.Series) (from, to *pb.Series) {
	a := &m.Activities[i]
	startDate, finishDate := datesOf(m, i)
	if a.Progress != model.NotStarted {
		start = only(a.ActualStart)
	}
	if a.Progress == model.Finished {
		finish = only(a.ActualFinish)
	}
	from, to = describe(m, start, startDate), describe(m, finish, finishDate)
	from.Replications, to.Replications = uint32(f.Replications), uint32(f.Replications)
	return from, to
}

// datesOf returns how to date an activity's starts and finishes. The model knows which one date a
// milestone has, and the actual dates of finished work.
func datesOf(m *model.Model, i int32) (start, finish func(model.Tick) string) {
	a := &m.Activities[i]
	if a.Progress == model.UnderWay || slices.ContainsFunc(a.Modes, func(mode model.Mode) bool { return mode.Longest > 0 }) {
		return m.Axis.StartDate, m.Axis.FinishDate
	}
	start = func(t model.Tick) string { date, _ := m.Dates(i, t, t); return date }
	finish = func(t model.Tick) string { _, date := m.Dates(i, t, t); return date }
	return start, finish
}

func only(t model.Tick) *series.Series {
	s := series.New(series.Coarse)
	s.Add([]model.Tick{t})
	return s
}

func describeFinish(m *model.Model, s *series.Series, date func(model.Tick) string) *pb.Series {
	axis, out := &m.Axis, describe(m, s, date)
	for _, bar := range s.Histogram(histogramBars) {
		out.Histogram = append(out.Histogram, &pb.Bin{
			Low: axis.Time(float64(bar.Low)), High: axis.Time(float64(bar.High)), Count: uint32(bar.Count),
			LowDate: date(bar.Low), HighDate: date(bar.High),
		})
	}
	return out
}

// describe states a series of ticks.
func describe(m *model.Model, s *series.Series, date func(model.Tick) string) *pb.Series {
	return summarise(s, deviation(m, s), func(tick float64) (float64, string) {
		return m.Axis.Time(tick), date(model.Tick(math.Round(tick)))
	})
}

// deviation is in the user's days. Where the axis is not the default calendar's working time, no one
// factor turns ticks into them: it depends on which nights and weekends the series takes in.
func deviation(m *model.Model, s *series.Series) float64 {
	days := model.Derived(m, func(m *model.Model) *model.DayCounter { return new(m.Axis.DayCounter()) })
	if days.Even() {
		return m.Axis.Span(s.Deviation())
	}
	return s.DeviationOn(func(t model.Tick) float64 { return days.Days(s.Min(), t) })
}

// summarise states a series, given what each of its values is to the user, and its date if it has one.
func summarise(s *series.Series, deviation float64, at func(value float64) (float64, string)) *pb.Series {
	var q [5]float64
	s.Quantiles([]float64{0.1, 0.5, 0.8, 0.9, 0.95}, q[:])
	out := &pb.Series{Deviation: deviation, Replications: uint32(s.Count())}
	out.Mean, out.MeanDate = at(s.Mean())
	out.Min, out.MinDate = at(float64(s.Min()))
	out.Max, out.MaxDate = at(float64(s.Max()))
	out.P10, out.P10Date = at(q[0])
	out.P50, out.P50Date = at(q[1])
	out.P80, out.P80Date = at(q[2])
	out.P90, out.P90Date = at(q[3])
	out.P95, out.P95Date = at(q[4])
	return out
}
