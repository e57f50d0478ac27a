package importer

import (
	"cmp"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An ownSchedule is the schedule that the planner sees: the stored dates of the remaining work, and
// the critical path's where the file stores none.
type ownSchedule struct {
	*portfolio.Indexed
	dates        []Dates // by activity; the zero value for finished work
	end          worktime.Instant
	forecastsEnd worktime.Instant // of the critical path on the portfolio's own inputs
}

// ownSchedule returns nil if the portfolio is faulty: whoever validates it later reports why.
func (s *Schedule) ownSchedule() *ownSchedule {
	if validate.Portfolio(s.Portfolio, nil) != nil {
		return nil
	}
	m, err := portfolio.Build(s.Portfolio, nil)
	if err != nil {
		return nil
	}
	own := &ownSchedule{Indexed: m, dates: make([]Dates, len(m.Activities)), end: s.start, forecastsEnd: s.start}
	starts, finishes := m.CriticalPath(m.MeanDurations(m.DefaultModes()))
	for i, source := range s.Activities {
		if m.Activities[i].Progress == model.Finished {
			continue
		}
		from, to := m.Instants(int32(i), starts[i], finishes[i])
		own.forecastsEnd = max(own.forecastsEnd, to)
		if stored, err := worktime.Parse(source.GetStored().GetStartDate()); err == nil {
			from = stored
		}
		if stored, err := worktime.ParseEnd(source.GetStored().GetFinishDate()); err == nil {
			to = stored
		}
		own.dates[i], own.end = Dates{from, to}, max(own.end, to)
	}
	return own
}

// start returns from when an activity makes a span run. For work that has begun, that is its data date.
func (own *ownSchedule) start(a *pb.Activity) worktime.Instant {
	i, _ := own.ActivityIndex(a.GetId())
	if a.GetActualStartDate() == "" {
		return own.dates[i].From
	}
	date := own.Source.GetDataDate()
	if k := own.Activities[i].Project; k != model.Everything {
		date = cmp.Or(own.Source.GetProjects()[k].GetDataDate(), date)
	}
	t, _ := worktime.Parse(max(date, own.Source.GetStartDate())) // the importer wrote both
	return t
}

func (own *ownSchedule) finish(a *pb.Activity) worktime.Instant {
	i, _ := own.ActivityIndex(a.GetId())
	return own.dates[i].To
}
