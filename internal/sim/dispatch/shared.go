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
	// each project, then of each milestone.
	closers     [][]int32
	lastActual  []Tick // like closers: the finish of the work that is already finished
	ownReleases []Tick // by activity
	atRisk      []int32
	// grain is, by resource, the greatest common divisor of its demands. Engines count in grains,
	// which keeps their numbers small.
	grain []model.Units
}

func newShared(m *model.Model) *shared {
	p := &shared{model: m, closers: make([][]int32, len(m.Projects)+1), grain: make([]model.Units, len(m.Resources))}
	p.lastActual = make([]Tick, len(p.closers))
	for i := range int32(len(m.Activities)) {
		a := &m.Activities[i]
		p.indexes, p.ownReleases = append(p.indexes, i), append(p.ownReleases, a.Release)
		if len(a.Risks) > 0 {
			p.atRisk = append(p.atRisk, i)
		}
		p.noteCloser(i, model.Everything)
		if a.Project != model.Everything {
			p.noteCloser(i, a.Project)
		}
		for k := range a.Modes {
			for _, d := range a.Modes[k].Demands {
				p.grain[d.Resource] = gcd(d.Units, p.grain[d.Resource])
			}
		}
	}
	for _, milestone := range m.Milestones {
		p.closers, p.lastActual = append(p.closers, []int32{milestone.Activity}), append(p.lastActual, 0)
	}
	return p
}

// noteCloser lists the activity if it can be the last of the project to finish. Finished work
// passes a delay on, but does not finish again.
func (p *shared) noteCloser(i, project int32) {
	a := &p.model.Activities[i]
	outlasts := func(l model.Link) bool {
		to := &p.model.Activities[l.To]
		return !l.Type.FromStart() && l.Lag >= 0 && to.Progress != model.Finished && (project == model.Everything || to.Project == project)
	}
	if a.Progress == model.Finished {
		p.lastActual[project+1] = max(p.lastActual[project+1], a.Release)
	} else if !slices.ContainsFunc(a.Out, outlasts) {
		p.closers[project+1] = append(p.closers[project+1], i)
	}
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
