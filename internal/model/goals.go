package model

import "sync"

// WithGoals returns the same portfolio under other deadlines.
func (m *Model) WithGoals(goals []Goal) *Model {
	other := *m
	other.Goals, other.derived = goals, new(sync.Map)
	return &other
}

// Origin returns the time before which no work is left to do.
func (m *Model) Origin() Tick {
	first := Tick(-1)
	for i := range m.Activities {
		if a := &m.Activities[i]; a.Progress != Finished && (first < 0 || a.Release < first) {
			first = a.Release
		}
	}
	return max(0, first)
}

// A Milestone is an open activity whose own finish is reported: it takes no time, or has a date to
// meet. The date is part of the promise only where a Goal has the milestone as its scope.
type Milestone struct {
	Activity int32
	Deadline Tick
	Dated    bool // whether it has a Deadline
}

// A scope is the work whose last finish a goal or a forecast is about. Scopes are numbered:
// Everything, then each project by its index, then each milestone.

// Scopes returns the number of scopes, which is the length of a table indexed by scope + 1.
func (m *Model) Scopes() int { return 1 + len(m.Projects) + len(m.Milestones) }

// MilestoneScope returns the scope of the milestone with the given index.
func (m *Model) MilestoneScope(milestone int) int32 { return int32(len(m.Projects) + milestone) }

// MilestoneAt returns the activity that a milestone's scope consists of. It reports false for other scopes.
func (m *Model) MilestoneAt(scope int32) (activity int32, ok bool) {
	if k := int(scope) - len(m.Projects); k >= 0 {
		return m.Milestones[k].Activity, true
	}
	return 0, false
}

// Covers reports whether the activity belongs to the scope.
func (m *Model) Covers(scope, activity int32) bool {
	if own, ok := m.MilestoneAt(scope); ok {
		return own == activity
	}
	return scope == Everything || scope == m.Activities[activity].Project
}

type membership [][]int32

// Members returns the activities of a scope in file order. The caller must not change them.
func (m *Model) Members(scope int32) []int32 {
	return Derived(m, func(m *Model) membership {
		members := make(membership, m.Scopes())
		for i := range int32(len(m.Activities)) {
			members[0] = append(members[0], i)
			if project := m.Activities[i].Project; project != Everything {
				members[project+1] = append(members[project+1], i)
			}
		}
		for k, milestone := range m.Milestones {
			members[m.MilestoneScope(k)+1] = []int32{milestone.Activity}
		}
		return members
	})[scope+1]
}

// ScopeRelease returns a time before which no work that leads to the scope's finish need start: a
// project's release, and 0 for the other scopes.
func (m *Model) ScopeRelease(scope int32) Tick {
	if _, ok := m.MilestoneAt(scope); ok || scope == Everything {
		return 0
	}
	return m.Projects[scope].Release
}
