package windows

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// groups sorts the activities into those that move along a path together: one group for each goal,
// with the same index, and a last one for the activities that no deadline covers.
type groups struct {
	of     []int    // by activity
	covers [][]int  // by group: the goals that cover any of its activities, and its own
	active []period // by group: when it is at work
}

type period struct{ from, to model.Tick }

func (p *period) include(from, to model.Tick) { p.from, p.to = min(p.from, from), max(p.to, to) }

// newGroups puts an activity with the first promised milestone that it leads to; failing that, with
// its project's goal; failing that, with the portfolio's.
func newGroups(m *model.Model, p Problem, earliest []model.Tick) *groups {
	rest := len(m.Goals)
	g := &groups{
		of: slices.Repeat([]int{rest}, len(m.Activities)), covers: make([][]int, rest+1),
		active: slices.Repeat([]period{{from: math.MaxInt64, to: -1}}, rest+1),
	}
	members := make([][]int32, rest)
	for k, goal := range m.Goals { // the wider goals come first
		members[k], g.covers[k] = m.Members(goal.Project), []int{k}
		for _, i := range members[k] {
			g.of[i] = k
		}
	}
	g.joinMilestones(m)
	for k := range members {
		for _, i := range members[k] {
			if covers := &g.covers[g.of[i]]; !slices.Contains(*covers, k) {
				*covers = append(*covers, k)
			}
		}
	}
	for i, due := range m.DueTimes(m.Goals, 0) {
		g.active[g.of[i]].include(earliest[i], max(due, p.LastStarts[i]))
		// A link between groups lets an earlier one delay a later, however far apart they are.
		for _, l := range m.Activities[i].In {
			g.active[g.of[l.From]].include(earliest[i], earliest[i])
		}
	}
	return g
}

func (g *groups) joinMilestones(m *model.Model) {
	isMilestone := func(group int) bool {
		if group == len(m.Goals) {
			return false
		}
		_, is := m.MilestoneAt(m.Goals[group].Project)
		return is
	}
	for _, i := range slices.Backward(m.Order) {
		for _, l := range m.Activities[i].Out {
			own, next := g.of[i], g.of[l.To]
			if isMilestone(next) && (own == len(m.Goals) || m.Goals[next].Deadline < m.Goals[own].Deadline) {
				g.of[i] = next
			}
		}
	}
}

func (g *groups) count() int { return len(g.active) }

// A blame says which groups must go back when a goal is missed. It widens when the goal stays
// missed with its own group as far back as it may go.
type blame uint8

const (
	coveredGroups    blame = iota // those with activities that the goal covers
	concurrentGroups              // also those at work beside them, which compete for resources
	earlierGroups                 // also all that begin before they end, whose delay comes down a queue
)

func (b blame) wider() blame { return min(b+1, earlierGroups) }

// goalsOf returns the goals for which a group answers. The last group has none of its own, so it
// always answers for those beside it.
func (g *groups) goalsOf(group int, blames []blame) []int {
	goals, own := slices.Clone(g.covers[group]), g.active[group]
	for goal, b := range blames {
		if b == coveredGroups && group == len(blames) {
			b = concurrentGroups
		}
		beginsBefore, endsAfter := own.from <= g.active[goal].to, own.to >= g.active[goal].from
		if b == earlierGroups && beginsBefore || b == concurrentGroups && beginsBefore && endsAfter {
			goals = append(goals, goal)
		}
	}
	return goals
}

func (g *groups) empty(group int) bool { return g.active[group].to < 0 }
