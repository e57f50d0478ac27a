package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic/serial"
)

const never = serial.Never

// A scope says which deadlines are taken to be met.
type scope uint8

const (
	allGoals   scope = iota
	wholeGoal        // the portfolio's alone
	ownProject       // for each activity, its project's alone
	scopes
)

// A relaxation is one set of durations with the resources left out and every activity at its
// quickest. Its windows contain those of any schedule that meets the deadlines.
type relaxation struct {
	m     *model.Model
	goals []model.Goal
	order localOrder
	users [][]user // by resource whose level is open, in order of project

	durations          [][]model.Tick // by activity and mode
	quickest           []model.Tick
	start, end, finish []model.Tick // the earliest: of the work, and with FF and SF links
	latest             [scopes]*latest
}

// A user is an activity with its demand on one resource in each mode; +Inf where the mode fits no
// allowed levels.
type user struct {
	activity, project int32
	units             []float64
}

// latest holds the latest times under one scope.
type latest struct {
	due, startBy, finishBy []model.Tick
	start                  []model.Tick // by finishBy alone, at the quickest
	missed                 []bool       // by project + 1, with the whole scope first
}

func newRelaxation(m *model.Model, goals []model.Goal) *relaxation {
	n := len(m.Activities)
	ticks := func() []model.Tick { return make([]model.Tick, n) }
	x := &relaxation{
		m: m, goals: goals, order: model.Derived(m, localOrderOf), users: model.Derived(m, usersOf), durations: make([][]model.Tick, n),
		quickest: ticks(), start: ticks(), end: ticks(), finish: ticks(),
	}
	for i := range m.Activities {
		x.durations[i] = make([]model.Tick, len(m.Activities[i].Modes))
	}
	for s := range scopes {
		if goals := x.goalsOf(s); len(goals) > 0 {
			x.latest[s] = &latest{m.DueTimes(goals, never), ticks(), ticks(), ticks(), make([]bool, len(m.Projects)+1)}
		}
	}
	return x
}

// goalsOf returns the goals of a scope; none where another scope says as much.
func (x *relaxation) goalsOf(s scope) []model.Goal {
	switch {
	case s == allGoals && x.jointConfidence() > 0:
		return x.goals
	case s == allGoals || !x.m.Random || len(x.goals) == 1:
		return nil
	}
	return slices.DeleteFunc(slices.Clone(x.goals), func(g model.Goal) bool { return (g.Project == model.Everything) != (s == wholeGoal) })
}

// jointConfidence returns the least probability that all the deadlines are met at once.
func (x *relaxation) jointConfidence() float64 {
	joint := 1.0
	for _, g := range x.goals {
		if x.m.Random {
			joint -= 1 - g.Confidence
		}
	}
	return joint
}

// localOrder has each activity after its predecessors, and otherwise follows the file. Model.Order
// jumps between projects, which on a large portfolio misses the cache at every step.
type localOrder []int32

func localOrderOf(m *model.Model) (order localOrder) {
	listed := make([]bool, len(m.Activities))
	var list func(i int32)
	list = func(i int32) {
		if !listed[i] {
			listed[i] = true
			for _, l := range m.Activities[i].In {
				list(l.From)
			}
			order = append(order, i)
		}
	}
	for i := range m.Activities {
		list(int32(i))
	}
	return order
}

type users [][]user

func usersOf(m *model.Model) users {
	byResource, highest := make(users, len(m.Resources)), m.HighestLevels()
	for i := range m.Activities {
		a := &m.Activities[i]
		for _, d := range a.Modes[0].Demands { // a demand that some mode lacks proves nothing
			if r := &m.Resources[d.Resource]; r.Lowest == r.Highest {
				continue
			}
			u := user{int32(i), a.Project, make([]float64, len(a.Modes))}
			for k := range a.Modes {
				if u.units[k] = float64(a.Modes[k].Demand(d.Resource)); !a.Modes[k].Fits(highest) {
					u.units[k] = math.Inf(1)
				}
			}
			byResource[d.Resource] = append(byResource[d.Resource], u)
		}
	}
	for _, list := range byResource {
		slices.SortStableFunc(list, func(u, v user) int { return cmp.Compare(u.project, v.project) })
	}
	return byResource
}

func (x *relaxation) setMeans() {
	for i, durations := range x.durations {
		for k := range durations {
			durations[k] = x.m.Activities[i].Modes[k].Mean
		}
	}
	x.update()
}

// update works out the windows from the durations.
func (x *relaxation) update() {
	for _, i := range x.order {
		a := &x.m.Activities[i]
		start, finish := a.Release, model.Tick(0)
		for k := range a.In {
			l := &a.In[k]
			if due := l.Due(x.start[l.From], x.finish[l.From]); l.Type.ToFinish() {
				finish = max(finish, due)
			} else {
				start = max(start, due)
			}
		}
		x.quickest[i] = slices.Min(x.durations[i])
		x.start[i], x.end[i] = a.Work(start, x.quickest[i])
		x.finish[i] = max(finish, x.end[i])
	}
	for s, late := range x.latest {
		if late != nil {
			x.countBack(late, scope(s) == ownProject)
		}
	}
}

func (x *relaxation) countBack(late *latest, withinProjects bool) {
	clear(late.missed)
	for _, i := range slices.Backward(x.order) {
		a := &x.m.Activities[i]
		startBy, finishBy := never, late.due[i]
		for k := range a.Out {
			l := &a.Out[k]
			if withinProjects && x.m.Activities[l.To].Project != a.Project {
				continue
			}
			limit := min(late.startBy[l.To], late.start[l.To])
			if l.Type.ToFinish() {
				limit = late.finishBy[l.To]
			}
			if source := before(l.Clock, limit, l.Lag); l.Type.FromStart() {
				startBy = min(startBy, limit, source)
			} else {
				startBy, finishBy = min(startBy, limit), min(finishBy, source)
			}
		}
		late.startBy[i], late.finishBy[i], late.start[i] = startBy, finishBy, before(a.Clock, finishBy, x.quickest[i])
		if x.finish[i] > late.due[i] {
			late.missed[0], late.missed[a.Project+1] = true, true
		}
	}
}

// before returns a time after which nothing can begin and have the span pass by the limit.
func before(clock model.Clock, limit, span model.Tick) model.Tick {
	switch {
	case limit >= never:
		return never
	case clock != nil && span < 0:
		return clock.Next(clock.Add(limit, 1-span))
	}
	return model.After(clock, limit, -span)
}

// energy returns the least units × ticks that the users hold from one time to another, and the
// least level that gives each a mode that is quick enough. Both are +Inf if one has no such mode.
func (x *relaxation) energy(late *latest, users []user, from, to model.Tick) (energy, level float64) {
	for _, u := range users {
		i := u.activity
		least, smallest := math.Inf(1), math.Inf(1)
		for k, duration := range x.durations[i] {
			slower := duration - x.quickest[i]
			if x.end[i]+slower > late.finishBy[i] || u.units[k] > math.MaxFloat64 {
				continue
			}
			overlap := max(0, min(to-from, duration, x.end[i]+slower-from, to-min(late.startBy[i], late.start[i]-slower)))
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
