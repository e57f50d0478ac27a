package portfolio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func (m *Indexed) holdProto(h model.Hold) *pb.Hold {
	out := &pb.Hold{Id: m.Activities[h.From].ID, Type: pb.Link_FS + pb.Link_Type(h.Type)}
	if h.Lag != 0 {
		calendar := m.HoldCalendar(h)
		if out.Lag = float64(h.Lag)/calendar.Day + m.lagSpent(h); h.Calendar != 0 {
			out.Calendar = calendar.ID
		}
	}
	return out
}

// lagSpent returns the days of a hold's lag that have passed by the data date. A plan counts an SS lag
// from the actual start of work under way; the model counts what is left of it from the restart.
func (m *Indexed) lagSpent(h model.Hold) float64 {
	from, date := &m.Activities[h.From], m.Source.GetDataDate()
	if from.Progress != model.UnderWay || h.Type != model.SS {
		return 0
	}
	if from.Project != model.Everything {
		date = cmp.Or(m.Source.GetProjects()[from.Project].GetDataDate(), date)
	}
	dataDate, err := worktime.Parse(date)
	if err != nil { // with no data date, the work resumes at its actual start
		return 0
	}
	c := m.calendars()[m.HoldCalendar(h).ID]
	return float64(max(0, c.Between(from.Began, dataDate))) / float64(c.DayLength())
}

func (m *Indexed) calendars() Calendars {
	return model.Derived(m.Model, func(*model.Model) Calendars { return CalendarsOf(m.Source) })
}

// readHold adds to the plan a hold of the given activity.
func (m *Indexed) readHold(in *pb.Hold, activity int32, p *model.Plan) error {
	from, known := m.ActivityIndex(in.GetId())
	h := model.Hold{From: from, To: activity, Type: TypeOf(in.GetType())}
	calendar := slices.IndexFunc(m.Calendars, func(c model.Calendar) bool { return c.ID == in.GetCalendar() })
	switch {
	case !known:
		return fmt.Errorf("is held for unknown activity %q", in.GetId())
	case h.Type != model.FS && h.Type != model.SS:
		return fmt.Errorf("a hold is FS or SS, not %s", in.GetType())
	case in.GetCalendar() != "" && calendar < 0:
		return fmt.Errorf("its hold for %q names the calendar %q, which the portfolio does not have", in.GetId(), in.GetCalendar())
	case !m.Axis.Holds(math.Abs(in.GetLag())) || m.Axis.Dated() && math.Abs(in.GetLag()) > model.FarthestDay:
		return fmt.Errorf("its hold for %q has a lag of %g, which is out of range", in.GetId(), in.GetLag())
	}
	if source := &m.Activities[from]; source.Progress == model.Finished && in.GetLag() != 0 {
		// The plan is older than the progress: the lag counts from what has happened.
		happened := source.Ended
		if h.Type == model.SS {
			happened = source.Began
		}
		c := m.calendars()[cmp.Or(in.GetCalendar(), m.Source.GetActivities()[from].GetCalendar())]
		p.Releases[activity] = max(p.Releases[activity], m.Axis.TickAt(c.Add(happened, c.Seconds(in.GetLag()))))
		return nil
	}
	h.Calendar = int32(max(0, calendar))
	lag := in.GetLag()
	if lag > 0 {
		lag = max(0, lag-m.lagSpent(h))
	}
	h.Lag = model.Tick(math.Round(lag * m.HoldCalendar(h).Day))
	p.Holds = append(p.Holds, h)
	return nil
}
