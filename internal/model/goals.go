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
