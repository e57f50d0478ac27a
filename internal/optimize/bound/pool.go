package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// A pool is the users of one resource that work on one clock. Its arguments count time in that
// clock's ticks of work, so that nights and weekends are no room for work.
type pool struct {
	resource int32
	users    []user // in order of project
}

// A user is an activity with its demand on one resource in each mode; +Inf where the mode fits no
// allowed levels.
type user struct {
	activity, project int32
	units             []float64
}

// poolsOf returns the pools of the resources whose levels are open.
func poolsOf(m *model.Model) []pool { return model.Derived(m, newPools) }

func newPools(m *model.Model) (pools []pool) {
	type key struct {
		resource int32
		clock    model.Clock
	}
	index, highest := map[key]int{}, m.HighestLevels()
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
			at, known := index[key{d.Resource, a.Clock}]
			if !known {
				at, pools = len(pools), append(pools, pool{resource: d.Resource})
				index[key{d.Resource, a.Clock}] = at
			}
			pools[at].users = append(pools[at].users, u)
		}
	}
	for _, p := range pools {
		slices.SortStableFunc(p.users, func(u, v user) int { return cmp.Compare(u.project, v.project) })
	}
	return pools
}

func modesOf(users []user) (modes int) {
	for _, u := range users {
		modes += len(u.units)
	}
	return modes
}
