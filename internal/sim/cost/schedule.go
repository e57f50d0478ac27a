package cost

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// OfSchedule prices one schedule of a model that has Money, with random amounts and the costs of
// risks at their means. The times are by activity. Of the plan it reads the levels and modes.
func OfSchedule(m *model.Model, plan *model.Plan, starts, finishes, durations []model.Tick) Split {
	s := &schedule{starts: starts, finishes: finishes, durations: durations, latest: make([]model.Tick, len(m.Projects)+1)}
	for i := range m.Activities {
		a, finish := &m.Activities[i], finishes[i]
		if a.Progress == model.Finished {
			finish = a.Release
		}
		s.ends = append(s.ends, model.After(a.Clock, starts[i], durations[i]))
		s.latest[0], s.latest[a.Project+1] = max(s.latest[0], finish), max(s.latest[a.Project+1], finish)
	}
	p, ledger := Borrow(m), NewLedger(m)
	defer p.Release()
	p.Load(plan, m.Goals)
	p.Record(ledger)
	p.price(s, nil)
	return ledger.Split(m, plan.Levels, 1)
}

// A schedule is a batch of one replication.
type schedule struct {
	starts, ends, finishes, durations []model.Tick
	latest                            []model.Tick // by project + 1
}

func (s *schedule) Len() int                              { return 1 }
func (s *schedule) Finish(project int32) []model.Tick     { return s.latest[project+1:][:1] }
func (s *schedule) Starts(activity int32) []model.Tick    { return s.starts[activity:][:1] }
func (s *schedule) Finishes(activity int32) []model.Tick  { return s.finishes[activity:][:1] }
func (s *schedule) Durations(activity int32) []model.Tick { return s.durations[activity:][:1] }
func (s *schedule) WorkEnds(activity int32) []model.Tick  { return s.ends[activity:][:1] }
func (s *schedule) Rows() (dispatch.Rows, bool)           { return dispatch.Rows{}, false }
