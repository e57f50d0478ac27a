package model

import (
	"slices"

	"github.com/tstar/tstar/internal/model/network"
)

// HasFinishLink reports whether an FF or SF link holds back the activity's finish.
func (a *Activity) HasFinishLink() bool {
	return a.EarliestFinish > 0 || slices.ContainsFunc(a.In, func(l Link) bool { return l.Type.ToFinish() })
}

// Anchors keep work whose start an FF or SF link sets from drifting to day one, without pinning it
// to a date. They depend on the modes alone.
type Anchors struct {
	Holds    []Hold
	Releases []Tick // by activity; nil for none
}

// Anchor gives the plan the anchors of its modes, in place of those of other modes.
func (m *Model) Anchor(p *Plan) { m.AnchorsOf(p.Modes).Apply(p) }

// AnchorsOf takes the critical path on mean durations. Where an FF or SF link sets the start of
// work that has not begun, it holds that work behind the nearest activity that drives it and starts
// no later, by the lag between the two starts. Only where there is none does it set a release.
func (m *Model) AnchorsOf(modes []int32) (anchors Anchors) {
	var path network.Path
	for i := range int32(len(m.Activities)) {
		a := &m.Activities[i]
		if a.Progress != NotStarted || !a.HasFinishLink() || a.Modes[modes[i]].Mean == 0 {
			continue
		}
		if path.Starts == nil {
			path = m.Network().CriticalPath(m.MeanDurations(modes))
		}
		start, driver := path.Starts[i], path.Drivers[i]
		if released, _ := a.Work(a.Release, 0); start == released || driver != nil && !driver.Type.ToFinish() {
			continue
		}
		for driver != nil && (path.Starts[driver.From] > start || m.Activities[driver.From].Progress == Finished) {
			driver = path.Drivers[driver.From]
		}
		if driver != nil {
			hold := Hold{From: driver.From, To: i, Type: SS, Anchor: true}
			hold.Lag = network.Between(m.HoldCalendar(hold).Clock, path.Starts[hold.From], start)
			anchors.Holds = append(anchors.Holds, hold)
			continue
		}
		if anchors.Releases == nil {
			anchors.Releases = make([]Tick, len(m.Activities))
		}
		anchors.Releases[i] = start
	}
	return anchors
}

// Apply adds the anchors to the plan, where its own holds do not already ask as much, and drops
// the holds of earlier anchors. It leaves the plan's old slice of holds as it was.
func (anchors Anchors) Apply(p *Plan) {
	if anchors.Releases != nil && p.Releases == nil {
		p.Releases = make([]Tick, len(anchors.Releases))
	}
	for i, release := range anchors.Releases {
		p.Releases[i] = max(p.Releases[i], release)
	}
	var holds []Hold
	longest := map[[2]int32]Tick{}
	for _, h := range p.Holds {
		if h.Anchor {
			continue
		}
		holds = append(holds, h)
		if ends := [2]int32{h.From, h.To}; h.Type == SS && h.Calendar == 0 && h.Lag >= longest[ends] {
			longest[ends] = h.Lag
		}
	}
	for _, h := range anchors.Holds {
		if lag, held := longest[[2]int32{h.From, h.To}]; !held || lag < h.Lag {
			holds = append(holds, h)
		}
	}
	p.Holds = holds
}
