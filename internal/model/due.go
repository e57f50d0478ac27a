package model

import "slices"

// DueTimes returns for each activity the earliest deadline that covers it, or else the fallback.
// No deadline covers finished work, which passes a delay on but does not finish again.
func (m *Model) DueTimes(goals []Goal, fallback Tick) []Tick {
	const none Tick = -1
	byProject := slices.Repeat([]Tick{none}, len(m.Projects)+1)
	for _, g := range goals {
		if int(g.Project) < len(m.Projects) {
			byProject[g.Project+1] = g.Deadline
		}
	}
	due := make([]Tick, len(m.Activities))
	for i := range due {
		whole, own := byProject[0], byProject[m.Activities[i].Project+1]
		switch {
		case whole == none && own == none, m.Activities[i].Progress == Finished:
			due[i] = fallback
		case whole == none || own == none:
			due[i] = max(whole, own)
		default:
			due[i] = min(whole, own)
		}
	}
	for _, g := range goals {
		if k := int(g.Project) - len(m.Projects); k >= 0 {
			i := m.Milestones[k].Activity
			if covered := byProject[0] != none || byProject[m.Activities[i].Project+1] != none; !covered || g.Deadline < due[i] {
				due[i] = g.Deadline
			}
		}
	}
	return due
}
