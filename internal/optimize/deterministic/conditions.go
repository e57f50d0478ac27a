package deterministic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// A Condition must hold for any calendar on mean durations to meet a deadline.
type Condition struct {
	Goal              model.Goal
	Resource          string  // whose mean work must fit in level × time; "" for the critical path
	Needed, Available float64 // in the portfolio's units
	Holds             bool
}

// Conditions returns, for each deadline, what any calendar of the plan needs: the critical path
// lies within it, and level × deadline covers the mean work of each resource that has some.
// With several calendars, the time is that of the user that works most.
func Conditions(m *model.Model, plan *model.Plan) []Condition {
	durations := m.MeanDurations(plan.Modes)
	_, finishes := m.CriticalPath(durations)
	var conditions []Condition
	work, open := make([]float64, len(m.Resources)), make([]model.Tick, len(m.Resources))
	for _, goal := range m.Goals {
		var path model.Tick
		var used []int32
		for _, i := range m.Members(goal.Project) {
			if m.Activities[i].Progress == model.Finished {
				continue
			}
			path = max(path, finishes[i])
			working := goal.Deadline
			if clock := m.Activities[i].Clock; clock != nil {
				working = clock.Between(0, goal.Deadline)
			}
			for _, d := range m.Mode(plan, i).Demands {
				if durations[i] == 0 {
					break
				}
				if work[d.Resource] == 0 {
					used = append(used, d.Resource)
				}
				open[d.Resource] = max(open[d.Resource], working)
				work[d.Resource] += float64(model.Amount(d.Units) * float64(durations[i]))
			}
		}
		conditions = append(conditions, Condition{
			Goal: goal, Needed: m.Axis.Time(float64(path)), Available: m.Axis.Time(float64(goal.Deadline)), Holds: path <= goal.Deadline,
		})
		slices.Sort(used)
		for _, s := range used {
			const rounding = 1 + 1e-12
			needed, available := m.Axis.Work(work[s]), m.Resources[s].Amount(plan.Levels[s])*m.Axis.Work(float64(open[s]))
			conditions = append(conditions, Condition{
				Goal: goal, Resource: m.Resources[s].ID, Needed: needed, Available: available, Holds: needed <= available*rounding,
			})
			work[s], open[s] = 0, 0
		}
	}
	return conditions
}
