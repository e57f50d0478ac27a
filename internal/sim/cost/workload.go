package cost

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/simd"
)

// A workload measures how much each hired resource works, and from when to when. It also measures
// the pay for each project's work, as if the project were a resource whose units are money a day.
type workload struct {
	groups []group // the resources that are paid by the day, then the projects
	place  []int32 // by resource: its group, or −1
	hired  int
	// entries holds the uses of all groups, by rising activity.
	entries []entry
}

// A group is some weighted uses, by rising activity, and their tally in the batch last measured.
type group struct {
	uses  []use
	timed bool // whether its time on site follows its work
	tally
}

type entry struct {
	use
	group int32
}

func (w *workload) load(m *model.Model, plan *model.Plan) {
	if w.place == nil {
		w.place = slices.Repeat([]int32{-1}, len(m.Resources))
		for s, hire := range m.Money.Hire {
			if hire.DayRate > 0 || hire.IdleRate > 0 {
				w.place[s] = int32(w.hired)
				w.hired++
			}
		}
		w.groups = make([]group, w.hired+len(m.Projects))
		for s, g := range w.place {
			if g >= 0 {
				w.groups[g].timed = !m.Money.Unlimited && m.Money.Hire[s].IdleRate > 0 && !m.Money.Hire[s].Throughout
			}
		}
	}
	for g := range w.groups {
		w.groups[g].uses = w.groups[g].uses[:0]
	}
	w.entries = w.entries[:0]
	add := func(g int32, u use) {
		w.groups[g].uses, w.entries = append(w.groups[g].uses, u), append(w.entries, entry{u, g})
	}
	for i := range int32(len(m.Activities)) {
		mode := m.Mode(plan, i)
		if mode.Longest == 0 { // work of no duration calls nobody
			continue
		}
		for _, d := range mode.Demands {
			if g := w.place[d.Resource]; g >= 0 {
				add(g, use{row: int64(i), weight: model.Amount(d.Units)})
			}
		}
		if project := m.Activities[i].Project; project != model.Everything && len(mode.Demands) > 0 {
			add(int32(w.hired)+project, use{row: int64(i), weight: dayPay(m.Money, mode)})
		}
	}
}

// dayPay returns what the mode's resources are paid for one day of its work.
func dayPay(money *model.Money, mode *model.Mode) (pay float64) {
	for _, d := range mode.Demands {
		pay += float64(money.Hire[d.Resource].DayRate * model.Amount(d.Units))
	}
	return pay
}

// ofResource returns nil for a resource that is not paid by the day.
func (w *workload) ofResource(resource int) *group {
	if w.place[resource] < 0 {
		return nil
	}
	return &w.groups[w.place[resource]]
}

func (w *workload) ofProject(project int) *tally { return &w.groups[w.hired+project].tally }

// measure tallies the resources, and the projects if asked.
func (w *workload) measure(path simd.Path, b replications, byProject bool) {
	groups := w.groups
	if !byProject {
		groups = groups[:w.hired]
	}
	if rows, ok := b.Rows(); ok {
		job := tallyJob{width: rows.Width, starts: rows.Starts, ends: rows.Ends, durations: rows.Work}
		for g := range groups {
			job.run(path, groups[g].uses, groups[g].timed, &groups[g].tally)
		}
		return
	}
	for g := range groups {
		groups[g].resetTimes(b.Len(), math.MaxInt64)
		clear(groups[g].sum[:b.Len()])
	}
	var starts, ends, durations []model.Tick
	fetched := int64(-1)
	for _, e := range w.entries {
		if int(e.group) >= len(groups) {
			continue
		}
		if e.row != fetched {
			i := int32(e.row)
			fetched, starts, ends, durations = e.row, b.Starts(i), b.WorkEnds(i), b.Durations(i)
		}
		t := &groups[e.group].tally
		for lane, duration := range durations {
			t.cover(lane, starts[lane], ends[lane])
			t.sum[lane] += float64(e.weight * float64(duration))
		}
	}
	for g := range groups {
		groups[g].setLengths(b.Len())
	}
}
