package serial

import "github.com/tstar/tstar/internal/model"

// Peaks lowers each of the levels that Forward last ran under to the most that it used.
func (g *Generator) Peaks(levels []model.Units) {
	for s, l := range g.lanes {
		if l.bank == unbounded {
			levels[s] = min(levels[s], g.Model.Resources[s].Ample)
			continue
		}
		spare := l.read(g.capacity[l.bank])
		for _, step := range g.timelines[l.bank].steps {
			spare = min(spare, l.read(step.free))
		}
		levels[s] = l.read(g.capacity[l.bank]) - spare
	}
}

// CouldStartEarlier reports, after Forward, whether dispatch in order of start might begin the
// activity before its time: at some moment since it became ready its demands are free. One that
// outranks that order may also take what was given to others.
func (g *Generator) CouldStartEarlier(activity int32, outranks bool) bool {
	t, start := g.Ready(activity), g.Start[activity]
	if t, _ = g.span(activity, t); outranks {
		return t < start
	}
	for looks := 0; t < start && looks < scanLimit; looks++ {
		blocked := t
		for _, n := range g.needs[activity] {
			l := &g.timelines[n.bank]
			if l.hint = l.find(t); (l.steps[l.hint].free-n.word)&l.guard != l.guard {
				l.hint++
				blocked = max(blocked, l.steps[l.hint].at)
			}
		}
		if blocked == t {
			break
		}
		t = blocked
	}
	return t < start
}
