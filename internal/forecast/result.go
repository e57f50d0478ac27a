package forecast

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/series"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const histogramBars = 40

// Fill sets the result's probability, makespan and projects, and its activities if they were measured.
func (f *Forecast) Fill(m *model.Model, result *pb.Result) {
	result.Makespan = describeFinish(&m.Axis, f.Finish(model.Everything))
	result.Projects = make([]*pb.ProjectResult, len(m.Projects))
	for k, project := range m.Projects {
		result.Projects[k] = &pb.ProjectResult{Id: project.ID, Finish: describeFinish(&m.Axis, f.Finish(int32(k)))}
	}
	for g, goal := range f.Goals {
		if goal.Project == model.Everything {
			result.Probability = f.Probability(g)
			continue
		}
		project := result.Projects[goal.Project]
		project.Probability, project.Confidence = f.Probability(g), goal.Confidence
		project.Deadline, project.DeadlineDate = new(m.Axis.Time(float64(goal.Deadline))), m.Axis.DeadlineDate(goal.Deadline)
		// A deadline need not fall on a tick, so the user's own figure is the one to repeat.
		if given := m.Source.GetProjects()[goal.Project].Deadline; given != nil && m.Axis.Deadline(*given) == goal.Deadline {
			project.Deadline = new(*given)
		}
	}
	if len(f.activities) == 0 {
		return
	}
	result.Activities = make([]*pb.ActivityResult, len(m.Activities))
	for i := range m.Activities {
		result.Activities[i] = f.describeActivity(m, int32(i))
	}
}

func (f *Forecast) describeActivity(m *model.Model, i int32) *pb.ActivityResult {
	a := &m.Activities[i]
	start, finish := f.Activity(i)
	if a.Progress != model.NotStarted {
		start = only(a.ActualStart)
	}
	if a.Progress == model.Finished {
		finish = only(a.ActualFinish)
	}
	result := &pb.ActivityResult{
		Id:     a.ID,
		Start:  describe(&m.Axis, start, m.Axis.StartDate),
		Finish: describe(&m.Axis, finish, m.Axis.FinishDate),
	}
	result.Start.Replications, result.Finish.Replications = uint32(f.Replications), uint32(f.Replications)
	return result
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
