package stochastic

import "github.com/tstar/tstar/internal/model"

// Refit returns the plan at other levels, with each mode that no longer fits replaced by the
// quickest that does. It returns nil if some activity has none.
func Refit(m *model.Model, plan *model.Plan, levels []model.Units) *model.Plan {
	return rechoose(m, plan, levels, func(current *model.Mode) bool { return !current.Fits(levels) })
}

// Rescale is like Refit, but crews change in proportion to their resource's level.
func Rescale(m *model.Model, plan *model.Plan, levels []model.Units) *model.Plan {
	rescaled := Refit(m, plan, levels)
	if rescaled == nil {
		return nil
	}
	d := newDecoder(m)
	g := d.encode(plan)
	g.Levels = levels
	rescaled.Modes = d.decode(&g).Modes
	reanchor(m, rescaled)
	return rescaled
}

// Relax returns the plan with some resources made ample, and the activities that can use them in
// their quickest modes.
func Relax(m *model.Model, plan *model.Plan, relaxed func(resource int32) bool) *model.Plan {
	levels := append([]model.Units(nil), plan.Levels...)
	for s := range levels {
		if relaxed(int32(s)) {
			levels[s] = max(levels[s], m.Resources[s].Ample)
		}
	}
	return rechoose(m, plan, levels, func(current *model.Mode) bool {
		for _, d := range current.Demands {
			if relaxed(d.Resource) {
				return true
			}
		}
		return len(current.Demands) == 0
	})
}

func rechoose(m *model.Model, plan *model.Plan, levels []model.Units, replace func(*model.Mode) bool) *model.Plan {
	plan = plan.Clone()
	plan.Levels = levels
	for i := range m.Activities {
		if !replace(m.Mode(plan, int32(i))) {
			continue
		}
		modes, quickest := m.Activities[i].Modes, -1
		for k := range modes {
			if modes[k].Fits(levels) && (quickest < 0 || modes[k].Mean < modes[quickest].Mean) {
				quickest = k
			}
		}
		if quickest < 0 {
			return nil
		}
		plan.Modes[i] = int32(quickest)
	}
	reanchor(m, plan)
	return plan
}

// reanchor replaces the releases that were set for other modes.
func reanchor(m *model.Model, plan *model.Plan) {
	for i := range plan.Releases {
		if m.Activities[i].HasFinishLink() {
			plan.Releases[i] = 0
		}
	}
	m.Anchor(plan)
}

// LeastFitting returns the lowest levels, raised until every activity has a mode that fits them all.
func LeastFitting(m *model.Model) []model.Units {
	d := newDecoder(m)
	return d.decode(&genome{Genes: make([]float64, d.genes), Levels: m.LowestLevels()}).Levels
}
