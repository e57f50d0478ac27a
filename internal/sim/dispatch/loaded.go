package dispatch

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// loaded is a plan in the form that all engines start from. Slices are by activity unless they
// say otherwise.
type loaded struct {
	*shared
	// version counts loads, and linksVersion changes of the holds, so that an engine prepares only
	// what is new to it. Both are 0 before the first load.
	version, linksVersion int

	modes    []int32
	needs    [][]need
	traits   []traits
	changed  []int32 // the activities whose modes differ from those of the load before
	releases []Tick  // with the deliveries
	scatter  scatter
	// order is the priority order, but with the activities that need no resource first.
	order, rank []int32
	// levels is by the resource's number, in grains, and slack where the level cannot make anything wait.
	levels []int64
	bound  bool // whether any level is not slack

	holds      []model.Hold // by rising From
	givenHolds []model.Hold
	startLinks []int32 // how many links and holds govern the start
	roots      []int32 // the activities with none, by rising release
}

const slack = -1

// traits is what the engines ask of an activity's duration at every load. It lies closer together
// than the model does.
type traits struct {
	mean, longest int32
	mayBeZero     bool
}

// A need is a demand in grains.
type need struct {
	resource int32
	grains   int64
}

func (p *loaded) load(plan *model.Plan, earliest, latest []Tick) {
	if p.version++; p.version == 1 {
		p.allocate()
	}
	p.bound = false
	for s, level := range plan.Levels {
		own := &p.levels[p.resourceNumber[s]]
		if *own = slack; level < p.model.Resources[s].Ample {
			*own, p.bound = level/p.grain[s], true
		}
	}
	p.loadModes(plan.Modes)
	p.loadOrder(plan.Order)
	copy(p.releases, p.ownReleases)
	for _, times := range [][]Tick{plan.Releases, earliest} {
		for i, t := range times {
			p.releases[i] = max(p.releases[i], t)
		}
	}
	p.scatter.load(p.releases, earliest, latest)
	if p.version == 1 || !slices.Equal(plan.Holds, p.givenHolds) {
		p.loadHolds(plan.Holds)
	}
	slices.SortFunc(p.roots, func(a, b int32) int { return cmp.Compare(p.releases[a], p.releases[b]) })
}

func (p *loaded) allocate() {
	n := len(p.model.Activities)
	p.modes = slices.Repeat([]int32{-1}, n)
	p.levels, p.releases = make([]int64, len(p.model.Resources)), make([]Tick, n)
	p.order, p.rank, p.startLinks = make([]int32, n), make([]int32, n), make([]int32, n)
	p.traits = make([]traits, n)
	p.changed, p.roots = make([]int32, 0, n), make([]int32, 0, n)

	room, total := make([]int, n), 0
	for i := range room {
		for k := range p.model.Activities[i].Modes {
			room[i] = max(room[i], len(p.model.Activities[i].Modes[k].Demands))
		}
		total += room[i]
	}
	all := make([]need, total)
	p.needs = make([][]need, n)
	for i, size := range room {
		p.needs[i], all = all[:0:size], all[size:]
	}
}

func (p *loaded) binds(d need) bool { return p.levels[d.resource] != slack }

// latestRelease returns the latest time before which the plan can keep anything from starting.
func (p *loaded) latestRelease() Tick {
	if !p.scatter.inUse() {
		return slices.Max(p.releases)
	}
	if slices.Max(p.scatter.shifts) > 0 {
		return never // the delays themselves are past 30 bits
	}
	return slices.Max(p.scatter.latest)
}

// horizon returns a time that few replications pass, unless levels delay them much.
func (p *loaded) horizon() Tick {
	if !p.model.Clocked {
		return 0
	}
	origin, means := p.model.Origin(), p.model.Network().Dispatched(p.model.MeanDurations(p.modes), p.releases)
	return origin + firstHorizon*(slices.Max(means.Finishes)-origin+1)
}

func (p *loaded) mode(activity int32) *model.Mode {
	return &p.model.Activities[activity].Modes[p.modes[activity]]
}

func (p *loaded) loadModes(modes []int32) {
	p.changed = p.changed[:0]
	for i, k := range modes {
		if p.modes[i] == k {
			continue
		}
		p.modes[i], p.needs[i], p.changed = k, p.needs[i][:0], append(p.changed, int32(i))
		mode := p.mode(int32(i))
		p.traits[i] = traits{int32(mode.Mean), int32(mode.Longest), mayBeZero(p.model, &p.model.Activities[i], mode)}
		for _, d := range mode.Demands {
			p.needs[i] = append(p.needs[i], need{p.resourceNumber[d.Resource], d.Units / p.grain[d.Resource]})
		}
		slices.SortFunc(p.needs[i], func(x, y need) int { return cmp.Compare(x.resource, y.resource) })
	}
}

func (p *loaded) loadOrder(order []int32) {
	var unhindered int32
	for _, needs := range p.needs {
		if len(needs) == 0 {
			unhindered++
		}
	}
	next := [2]int32{0, unhindered}
	for _, a := range order {
		place := &next[min(1, len(p.needs[a]))]
		p.order[*place], p.rank[a] = a, *place
		*place++
	}
}

func (p *loaded) loadHolds(holds []model.Hold) {
	p.linksVersion++
	p.givenHolds, p.holds = append(p.givenHolds[:0], holds...), append(p.holds[:0], holds...)
	slices.SortFunc(p.holds, func(x, y model.Hold) int { return cmp.Compare(x.From, y.From) })
	clear(p.startLinks)
	for _, h := range holds {
		p.startLinks[h.To]++
	}
	p.roots = p.roots[:0]
	for i := range p.startLinks {
		in := p.model.Activities[i].In
		for k := range in {
			if !in[k].Type.ToFinish() {
				p.startLinks[i]++
			}
		}
		if p.startLinks[i] == 0 {
			p.roots = append(p.roots, int32(i))
		}
	}
}

// eachSource calls visit for each activity in turn, with the links and holds that leave it. The
// buffer is for visit's argument, and is returned for use next time.
func (p *loaded) eachSource(buffer []model.Link, visit func(activity int32, out []model.Link)) []model.Link {
	holds := p.holds
	for _, i := range p.indexes {
		out := p.model.Activities[i].Out
		if len(holds) > 0 && holds[0].From == i {
			buffer = append(buffer[:0], out...)
			for ; len(holds) > 0 && holds[0].From == i; holds = holds[1:] {
				buffer = append(buffer, p.model.HoldLink(holds[0]))
			}
			out = buffer
		}
		visit(i, out)
	}
	return buffer
}
