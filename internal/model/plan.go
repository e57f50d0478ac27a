package model

import (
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

// A Hold makes To wait for From, as an FS or SS link with no lag would.
type Hold struct {
	From, To int32
	Type     LinkType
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

// HasFinishLink reports whether an FF or SF link leads into the activity.
func (a *Activity) HasFinishLink() bool {
	return slices.ContainsFunc(a.In, func(l Link) bool { return l.Type.ToFinish() })
}

// Anchor releases each activity that has an FF or SF link no earlier than its critical-path start
// on mean durations, so that its work does not drift to day one. Work under way is left alone.
func (m *Model) Anchor(p *Plan) {
	var starts []Tick
	for i := range m.Activities {
		if a := &m.Activities[i]; a.Progress != NotStarted || !a.HasFinishLink() {
			continue
		}
		if starts == nil {
			starts, _ = m.CriticalPath(m.MeanDurations(p.Modes))
		}
		if p.Releases == nil {
			p.Releases = make([]Tick, len(m.Activities))
		}
		p.Releases[i] = max(p.Releases[i], starts[i])
	}
}
