package solve

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// schedule is problem AI: the shortest schedule on mean durations.
func (s *solver) schedule() error {
	s.runner.Phase("scheduling")
	plan, found, err := deterministic.Shortest(s.runner, s.start, s.budget(1))
	if err != nil {
		return err
	}
	s.statePlan(plan)
	s.result.Calendar = s.calendarProto(found)
	s.result.Status = s.status(found.Lateness == 0)
	return nil
}

func (s *solver) calendarProto(found *deterministic.Schedule) *pb.Calendar {
	m, makespan := s.model, found.Makespan
	time := func(t model.Tick) float64 { return m.Axis.Time(float64(t)) }
	calendar := &pb.Calendar{Makespan: time(makespan), MakespanDate: m.Axis.FinishDate(makespan)}
	for i := range m.Activities {
		a := &m.Activities[i]
		start, finish := found.Starts[i], found.Finishes[i]
		if a.Progress == model.Finished {
			start, finish = a.ActualStart, a.ActualFinish
		}
		entry := &pb.CalendarEntry{Id: a.ID, Start: time(start), Finish: time(finish)}
		entry.StartDate, entry.FinishDate = m.Dates(int32(i), start, finish)
		calendar.Activities = append(calendar.Activities, entry)
	}
	return calendar
}
