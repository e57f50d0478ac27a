package dispatch

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
)

// shared is what the simulators of one model have in common.
type shared struct {
	model *model.Model
	laws  sample.Catalogue
	idle  shelf

	indexes     []int32    // 0, 1, 2, …: one for each activity
	ownReleases []Tick     // by activity
	finished    []bool     // by activity
	takesTime   []bool     // by activity: whether any of its modes can have a duration
	drawn       [][2]int32 // the runs of activities that do, each from its first up to its end
	scopes      []scope
	// alike is, by activity, the first with the same single mode's demands; or else the activity itself.
	alike       []int32
	latestFloor Tick // the latest EarliestFinish

	// Engines number the resources so that those used together are neighbours, and count each in
	// grains, the greatest common divisor of its demands. Both keep the packed words few.
	resourceNumber []int32
	grain          []model.Units // by the model's index

	clocks *clockSet
	links  *graphBuilder // the graph of the model's own links
}

func newShared(m *model.Model) *shared {
	p := &shared{model: m, scopes: scopesOf(m), grain: make([]model.Units, len(m.Resources)), clocks: newClockSet(m)}
	for i := range int32(len(m.Activities)) {
		a := &m.Activities[i]
		p.indexes, p.ownReleases, p.takesTime = append(p.indexes, i), append(p.ownReleases, a.Release), append(p.takesTime, takesTime(a))
		p.finished, p.latestFloor = append(p.finished, a.Progress == model.Finished), max(p.latestFloor, a.EarliestFinish)
		if last := len(p.drawn) - 1; p.takesTime[i] && last >= 0 && p.drawn[last][1] == i {
			p.drawn[last][1]++
		} else if p.takesTime[i] {
			p.drawn = append(p.drawn, [2]int32{i, i + 1})
		}
		for k := range a.Modes {
			for _, d := range a.Modes[k].Demands {
				p.grain[d.Resource] = gcd(d.Units, p.grain[d.Resource])
			}
		}
	}
	p.alike = findAlike(m)
	p.resourceNumber, p.links = numberResources(m), newGraph(m, p.clocks, p.scopes)
	return p
}

func findAlike(m *model.Model) []int32 {
	alike, first := make([]int32, len(m.Activities)), map[uint64]int32{}
	for i := range m.Activities {
		modes, hash := m.Activities[i].Modes, uint64(0)
		if alike[i] = int32(i); len(modes) > 1 {
			continue
		}
		for _, d := range modes[0].Demands {
			hash = (hash+uint64(d.Resource))*0x9e3779b97f4a7c15 + uint64(d.Units)
		}
		if earlier, seen := first[hash]; !seen {
			first[hash] = int32(i)
		} else if slices.Equal(modes[0].Demands, m.Activities[earlier].Modes[0].Demands) {
			alike[i] = earlier
		}
	}
	return alike
}

func takesTime(a *model.Activity) bool {
	return slices.ContainsFunc(a.Modes, func(mode model.Mode) bool { return mode.Longest > 0 })
}

// mayBeZero reports whether the activity can take no time in the mode.
func mayBeZero(m *model.Model, a *model.Activity, mode *model.Mode) bool {
	cancels := func(risk int32) bool { return m.Risks[risk].CanCancel() }
	return mode.Duration.Family == sample.Fixed && mode.Duration.Offset == 0 || slices.ContainsFunc(a.Risks, cancels)
}

// A scope is a set of activities whose last finish a batch can give.
type scope struct {
	closers    []int32 // those that can be the last to finish
	lastActual Tick    // the finish of those that are already finished
}

// scopesOf returns the whole portfolio, then each project, then each milestone. Finished work passes
// a delay on, but does not finish again.
func scopesOf(m *model.Model) []scope {
	scopes := make([]scope, len(m.Projects)+1)
	for i := range m.Activities {
		a := &m.Activities[i]
		for _, project := range slices.Compact([]int32{model.Everything, a.Project}) {
			outlasts := func(l model.Link) bool {
				to := &m.Activities[l.To]
				return !l.Type.FromStart() && l.Lag >= 0 && to.Progress != model.Finished && (project == model.Everything || to.Project == project)
			}
			if s := &scopes[project+1]; a.Progress == model.Finished {
				s.lastActual = max(s.lastActual, a.Release)
			} else if !slices.ContainsFunc(a.Out, outlasts) {
				s.closers = append(s.closers, int32(i))
			}
		}
	}
	for _, milestone := range m.Milestones {
		scopes = append(scopes, scope{closers: []int32{milestone.Activity}})
	}
	return scopes
}

// mostResourcesToOrder bounds the quadratic cost of numberResources.
const mostResourcesToOrder = 256

// numberResources chains the resources: first the most used, and after each the one that shares the
// greatest part of its users with it.
func numberResources(m *model.Model) []int32 {
	count := len(m.Resources)
	numbers := make([]int32, count)
	for s := range numbers {
		numbers[s] = int32(s)
	}
	if count > mostResourcesToOrder {
		return numbers
	}
	common := make([]int, count*count)
	for i := range m.Activities {
		demands := m.Activities[i].Modes[0].Demands
		for _, x := range demands {
			for _, y := range demands {
				common[int(x.Resource)*count+int(y.Resource)]++
			}
		}
	}
	users := func(s int32) int { return common[int(s)*count+int(s)] }
	left := slices.Clone(numbers)
	slices.SortStableFunc(left, func(x, y int32) int { return users(y) - users(x) })
	for number, next := int32(0), 0; len(left) > 0; number++ {
		s, closest := left[next], 0.0
		numbers[s], left, next = number, slices.Delete(left, next, next+1), 0
		for k, other := range left {
			both := common[int(s)*count+int(other)]
			if overlap := float64(both) / float64(max(1, users(s)+users(other)-both)); overlap > closest {
				next, closest = k, overlap
			}
		}
	}
	return numbers
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
