package windows

import "github.com/tstar/tstar/internal/model"

// groups sorts activities into those that move along a path together: one group for each goal of a
// project, and one for all the rest.
type groups struct {
	of    []int // by activity; the group of a project's goal has that goal's index
	goals []model.Goal
	// The time in which each group is at work, and from which to which each goal's activities are.
	active, covered []period
	// queued says that work waits for resources from one project to the next, so that a late delivery
	// delays projects that begin long after its own has ended.
	queued bool
}

type period struct{ from, to model.Tick }

var noPeriod = period{from: unbounded, to: -1}

func (p *period) include(from, to model.Tick) { p.from, p.to = min(p.from, from), max(p.to, to) }

func newGroups(m *model.Model, p Problem) *groups {
	rest := len(m.Goals)
	g := &groups{goals: m.Goals, of: make([]int, len(m.Activities)), active: make([]period, rest+1)}
	byProject := map[int32]int{}
	for k, goal := range m.Goals {
		if goal.Project != model.Everything {
			byProject[goal.Project] = k
		}
	}
	for k := range g.active {
		g.active[k] = noPeriod
	}
	due := m.DueTimes(m.Goals, 0)
	for i := range m.Activities {
		group, own := byProject[m.Activities[i].Project]
		if !own {
			group = rest
		}
		g.of[i] = group
		g.active[group].include(p.Earliest[i], max(due[i], p.LastSeen[i]))
	}
	g.covered = append(g.covered, g.active[:rest]...)
	for k, goal := range m.Goals {
		if goal.Project == model.Everything {
			g.covered[k] = period{0, unbounded}
		}
	}
	// A link between projects lets an earlier one delay a later, however far apart they are.
	for i := range m.Activities {
		for _, l := range m.Activities[i].In {
			if from := g.of[l.From]; from != g.of[i] {
				g.active[from].include(p.Earliest[i], p.Earliest[i])
			}
		}
	}
	return g
}

func (g *groups) count() int { return len(g.active) }

func (g *groups) asQueued() *groups {
	queued := *g
	queued.queued = true
	return &queued
}

// owns reports whether the goal is a deadline of the group's activities, or of work queued behind them.
func (g *groups) owns(group, goal int) bool {
	return group == goal || g.goals[goal].Project == model.Everything || g.queued && g.touches(group, goal)
}

// touches reports whether the group's deliveries may bear on the goal.
func (g *groups) touches(group, goal int) bool {
	return g.active[group].from <= g.covered[goal].to && (g.queued || g.covered[goal].from <= g.active[group].to)
}
