package solve

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// schedule is problem AI: the shortest schedule on mean durations.
func (s *solver) schedule() error {
	m := s.model
	s.runner.Phase("scheduling")
	plan, found, err := deterministic.Shortest(s.runner, s.start, s.budget(1))
	if err != nil {
		return err
	}
	s.statePlan(plan)
	s.result.Calendar = s.calendarProto(found)
	inTime := true
	for i, due := range m.DueTimes(m.Goals, slices.Max(found.Finishes)) {
		inTime = inTime && found.Finishes[i] <= due
	}
	s.result.Status = s.status(inTime)
	return nil
}

func (s *solver) calendarProto(found *deterministic.Schedule) *pb.Calendar {
	m, makespan := s.model, slices.Max(found.Finishes)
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
