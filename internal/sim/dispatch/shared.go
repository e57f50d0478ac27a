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

	indexes []int32 // 0, 1, 2, …: one for each activity
	// closers lists the activities that can be the last to finish: of the whole portfolio, then of
	// each project.
	closers     [][]int32
	ownReleases []Tick // by activity
	atRisk      []int32
	// grain is, by resource, the greatest common divisor of its demands. Engines count in grains,
	// which keeps their numbers small.
	grain []model.Units
}

func newShared(m *model.Model) *shared {
	p := &shared{model: m, closers: make([][]int32, len(m.Projects)+1), grain: make([]model.Units, len(m.Resources))}
	for i := range int32(len(m.Activities)) {
		a := &m.Activities[i]
		p.indexes, p.ownReleases = append(p.indexes, i), append(p.ownReleases, a.Release)
		if len(a.Risks) > 0 {
			p.atRisk = append(p.atRisk, i)
		}
		if !slices.ContainsFunc(a.Out, outlasts) {
			p.closers[0] = append(p.closers[0], i)
		}
		inProject := func(l model.Link) bool { return outlasts(l) && m.Activities[l.To].Project == a.Project }
		if a.Project != model.Everything && !slices.ContainsFunc(a.Out, inProject) {
			p.closers[a.Project+1] = append(p.closers[a.Project+1], i)
		}
		for k := range a.Modes {
			for _, d := range a.Modes[k].Demands {
				p.grain[d.Resource] = gcd(d.Units, p.grain[d.Resource])
			}
		}
	}
	return p
}

// outlasts reports whether the link's successor never finishes before its predecessor.
func outlasts(l model.Link) bool { return !l.Type.FromStart() && l.Lag >= 0 }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
