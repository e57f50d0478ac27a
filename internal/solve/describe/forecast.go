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

// Forecast sets the result's probability, makespan and projects, and its activities if they were measured.
func Forecast(m *portfolio.Indexed, f *forecast.Forecast, result *pb.Result) {
	result.Makespan = describeFinish(&m.Axis, f.Finish(model.Everything))
	result.Projects = make([]*pb.ProjectResult, len(m.Projects))
	for k, last := range lastFinished(m.Model) {
		project := &pb.ProjectResult{Id: m.Projects[k].ID, Finish: describeFinish(&m.Axis, f.Finish(int32(k)))}
		if last >= 0 { // replications begin at the data date, and know nothing before it
			_, project.Finish = describeTimes(m.Model, f, last, nil, nil)
		}
		result.Projects[k] = project
	}
	for g, goal := range f.Goals {
		if goal.Project == model.Everything {
			result.Probability = Probability(f.Probability(g))
			continue
		}
		project := result.Projects[goal.Project]
		project.Probability, project.Confidence = Probability(f.Probability(g)), goal.Confidence
		project.Deadline, project.DeadlineDate = new(m.Axis.Time(float64(goal.Deadline))), m.Axis.DeadlineDate(goal.Deadline)
		// A deadline need not fall on a tick, so the user's own figure is the one to repeat.
		if given := m.Source.GetProjects()[goal.Project].Deadline; given != nil && m.Axis.Deadline(*given) == goal.Deadline {
			project.Deadline = new(*given)
		}
	}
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
	startDate, finishDate := m.Axis.StartDate, m.Axis.FinishDate
	if a.Progress != model.NotStarted {
		start = only(a.ActualStart)
	}
	if a.Progress == model.Finished {
		finish = only(a.ActualFinish)
	}
	// The model knows which one date a milestone has, and the actual dates of finished work.
	if takesTime := func(mode model.Mode) bool { return mode.Longest > 0 }; a.Progress != model.UnderWay && !slices.ContainsFunc(a.Modes, takesTime) {
		startDate = func(t model.Tick) string { date, _ := m.Dates(i, t, t); return date }
		finishDate = func(t model.Tick) string { _, date := m.Dates(i, t, t); return date }
	}
	from, to = describe(&m.Axis, start, startDate), describe(&m.Axis, finish, finishDate)
	from.Replications, to.Replications = uint32(f.Replications), uint32(f.Replications)
	return from, to
}

func only(t model.Tick) *series.Series {
	s := series.New(series.Coarse)
	s.Add([]model.Tick{t})
	return s
}

func describeFinish(axis *model.Axis, s *series.Series) *pb.Series {
	out := describe(axis, s, axis.FinishDate)
	for _, bar := range s.Histogram(histogramBars) {
		out.Histogram = append(out.Histogram, &pb.Bin{
			Low: axis.Time(float64(bar.Low)), High: axis.Time(float64(bar.High)), Count: uint32(bar.Count),
			LowDate: axis.FinishDate(bar.Low), HighDate: axis.FinishDate(bar.High),
		})
	}
	return out
}

func describe(axis *model.Axis, s *series.Series, date func(model.Tick) string) *pb.Series {
	at := func(tick float64) (float64, string) { return axis.Time(tick), date(model.Tick(math.Round(tick))) }
	var q [5]float64
	s.Quantiles([]float64{0.1, 0.5, 0.8, 0.9, 0.95}, q[:])
	out := &pb.Series{Deviation: axis.Span(s.Deviation()), Replications: uint32(s.Count())}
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
