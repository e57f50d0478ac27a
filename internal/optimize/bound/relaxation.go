package bound

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/network"
)

// A relaxation is one set of durations with the resources left out and every activity at its
// quickest. Its windows contain those of any schedule that meets the deadlines.
type relaxation struct {
	m        *model.Model
	premises []premise
	pools    []pool

	durations [][]model.Tick // by activity and mode
	quickest  []model.Tick
	finishes  []model.Tick // the earliest, on the axis

	// These count each activity's own ticks of work since time 0, if it uses any resource.
	start  []model.Tick // the earliest
	latest []latest     // by premise
}

// latest holds the latest times under one premise.
type latest struct {
	start, end []model.Tick
	missed     []bool // by project + 1, with the whole premise first: whether no schedule can meet it
}

func newRelaxation(m *model.Model, goals []model.Goal) *relaxation {
	n, modes := len(m.Activities), 0
	ticks := func() []model.Tick { return make([]model.Tick, n) }
	x := &relaxation{m: m, premises: premisesFor(m, goals), pools: poolsOf(m), durations: make([][]model.Tick, n), quickest: ticks(), start: ticks()}
	for i := range m.Activities {
		modes += len(m.Activities[i].Modes)
	}
	room := make([]model.Tick, modes)
	for i := range m.Activities {
		modes = len(m.Activities[i].Modes)
		x.durations[i], room = room[:modes], room[modes:]
	}
	for range x.premises {
		x.latest = append(x.latest, latest{ticks(), ticks(), make([]bool, len(m.Projects)+1)})
	}
	return x
}

// onMeans returns the relaxation of the mean durations.
func onMeans(m *model.Model, goals []model.Goal) *relaxation {
	x := newRelaxation(m, goals)
	for i, durations := range x.durations {
		for k := range durations {
			durations[k] = m.Activities[i].Modes[k].Mean
		}
	}
	x.update()
	return x
}

// update works out the windows from the durations.
func (x *relaxation) update() {
	for i, durations := range x.durations {
		x.quickest[i] = slices.Min(durations)
	}
	early := model.Derived(x.m, newNetworks).whole.Dispatched(x.quickest, nil)
	x.finishes = early.Finishes
	x.toWork(x.start, early.Starts)
	for k, p := range x.premises {
		late, times := &x.latest[k], p.network.Latest(x.quickest, p.due)
		x.toWork(late.start, times.Starts)
		x.toWork(late.end, times.Finishes)
		clear(late.missed)
		for i, finish := range early.Finishes {
			if finish > p.due[i] {
				late.missed[0], late.missed[x.m.Activities[i].Project+1] = true, true
			}
		}
	}
}

func (x *relaxation) toWork(work, times []model.Tick) {
	if copy(work, times); !x.m.Clocked {
		return
	}
	for i, t := range times {
		if a := &x.m.Activities[i]; len(a.Modes[0].Demands) > 0 && t < never/2 {
			work[i] = network.Between(a.Clock, 0, t)
		}
	}
}

// energy returns the least units × ticks that the users hold from one time to another, and the
// least level that gives each a mode that is quick enough. Both are +Inf if one has no such mode.
func (x *relaxation) energy(late *latest, users []user, from, to model.Tick) (energy, level float64) {
	for _, u := range users {
		i := u.activity
		least, smallest := math.Inf(1), math.Inf(1)
		for k, duration := range x.durations[i] {
			if x.start[i]+duration > late.end[i] || u.units[k] > math.MaxFloat64 {
				continue
			}
			// The overlap is least with the work at one end of its window.
			overlap := max(0, min(to-from, duration, x.start[i]+duration-from, to-min(late.start[i], late.end[i]-duration)))
			if held := float64(u.units[k] * float64(overlap)); held < least {
				least = held
			}
			if u.units[k] < smallest {
				smallest = u.units[k]
			}
		}
		if energy += least; smallest > level {
			level = smallest
		}
	}
	return energy, level
}
