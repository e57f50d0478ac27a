package model

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/diag"
)

// A Plan is what dispatch follows. Every chosen mode fits the levels, and holds close no cycle.
type Plan struct {
	Levels   []Units // by resource
	Modes    []int32 // by activity
	Order    []int32 // the activities, highest priority first
	Releases []Tick  // by activity, on top of the portfolio's own; nil for none
	Holds    []Hold
}

// Clone returns a copy that shares nothing with the plan.
func (p *Plan) Clone() *Plan {
	return &Plan{slices.Clone(p.Levels), slices.Clone(p.Modes), slices.Clone(p.Order), slices.Clone(p.Releases), slices.Clone(p.Holds)}
}

// Mode returns the chosen mode of an activity.
func (m *Model) Mode(p *Plan, activity int32) *Mode {
	return &m.Activities[activity].Modes[p.Modes[activity]]
}

// Release returns the time before which neither the portfolio nor the plan lets the activity start.
func (m *Model) Release(p *Plan, activity int32) Tick {
	if p.Releases == nil {
		return m.Activities[activity].Release
	}
	return max(m.Activities[activity].Release, p.Releases[activity])
}

// DefaultMode returns the highest rate, or the first mode, that fits the levels; −1 if none does.
func (a *Activity) DefaultMode(levels []Units) int32 {
	for k := range a.Modes {
		if a.Modes[0].Rate > 0 {
			k = len(a.Modes) - 1 - k
		}
		if a.Modes[k].Fits(levels) {
			return int32(k)
		}
	}
	return -1
}

// DefaultModes returns each activity's default mode at the given levels, or its first if none fits.
func (m *Model) DefaultModes() []int32 {
	levels, modes := m.GivenLevels(), make([]int32, len(m.Activities))
	for i := range modes {
		modes[i] = max(0, m.Activities[i].DefaultMode(levels))
	}
	return modes
}

// DefaultPlan returns the default modes in latest-finish-time order.
func (m *Model) DefaultPlan(levels []Units) (*Plan, error) {
	p := &Plan{Levels: levels, Modes: make([]int32, len(m.Activities))}
	var faults diag.FaultList
	for i := range m.Activities {
		if p.Modes[i] = m.Activities[i].DefaultMode(levels); p.Modes[i] >= 0 {
			continue
		}
		for _, d := range m.Activities[i].Modes[0].Demands {
			if r := &m.Resources[d.Resource]; d.Units > levels[d.Resource] {
				faults.Add(m.Place(int32(i)), "needs %g of %q, whose level is %g", Amount(d.Units), r.ID, r.Amount(levels[d.Resource]))
			}
		}
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	p.Order = OrderBy(m, m.LatestFinishes(p.Modes))
	m.Anchor(p)
	return p, nil
}

// OrderBy returns the priority order of rising keys, with ties by file order. Work that has begun
// goes before all else, and the planner's own priorities before the keys.
func OrderBy[K cmp.Ordered](m *Model, keys []K) []int32 {
	order := make([]int32, len(keys))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(i, j int32) int {
		return cmp.Or(m.ComparePrecedence(i, j), cmp.Compare(keys[i], keys[j]), cmp.Compare(i, j))
	})
	return order
}

// ComparePrecedence is negative if activity i must come before j in a priority order, positive if
// after, and 0 if a search may choose.
func (m *Model) ComparePrecedence(i, j int32) int {
	a, b := &m.Activities[i], &m.Activities[j]
	return cmp.Or(a.Progress.Compare(b.Progress), cmp.Compare(b.Priority, a.Priority))
}

// Compare orders finished work before work under way, and that before work that has not started.
func (p Progress) Compare(q Progress) int {
	place := [...]int{Finished: 0, UnderWay: 1, NotStarted: 2}
	return place[p] - place[q]
}
