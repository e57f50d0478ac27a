package portfolio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func (m *Indexed) holdProto(h model.Hold) *pb.Hold {
	out := &pb.Hold{Id: m.Activities[h.From].ID, Type: pb.Link_FS + pb.Link_Type(h.Type)}
	if h.Lag != 0 {
		calendar := m.HoldCalendar(h)
		if out.Lag = float64(h.Lag) / calendar.Day; h.Calendar != 0 {
			out.Calendar = calendar.ID
		}
	}
	return out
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
		c := CalendarsOf(m.Source)[cmp.Or(in.GetCalendar(), m.Source.GetActivities()[from].GetCalendar())]
		p.Releases[activity] = max(p.Releases[activity], m.Axis.TickAt(c.Add(happened, c.Seconds(in.GetLag()))))
		return nil
	}
	h.Calendar = int32(max(0, calendar))
	h.Lag = model.Tick(math.Round(in.GetLag() * m.HoldCalendar(h).Day))
	p.Holds = append(p.Holds, h)
	return nil
}
