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
