package model

import "slices"

// DueTimes returns for each activity the earliest deadline that covers it, or else the fallback.
// No deadline covers finished work, which passes a delay on but does not finish again.
func (m *Model) DueTimes(goals []Goal, fallback Tick) []Tick {
	const none Tick = -1
	due := slices.Repeat([]Tick{none}, len(m.Activities))
	for _, g := range goals {
		for _, i := range m.Members(g.Project) {
			if due[i] == none || g.Deadline < due[i] {
				due[i] = g.Deadline
			}
		}
	}
	for i := range due {
		if due[i] == none || m.Activities[i].Progress == Finished {
			due[i] = fallback
		}
	}
	return due
}
