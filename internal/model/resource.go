package model

import (
	"cmp"
	"math"
	"slices"
)

// Units counts billionths of a resource's unit.
type Units = int64

// OneUnit is one whole unit of a resource.
const OneUnit Units = 1e9

// plenty is beyond every sum of demands that matters, and leaves room to add to it.
const plenty Units = 1 << 62

// DemandUnits rounds down, and LevelUnits up, so that three demands of ⅔ fit in a level of 2.
// The thousandth absorbs the error of writing a decimal in binary.
func DemandUnits(x float64) Units {
	if x <= 0 {
		return 0
	}
	whole, part := math.Modf(x)
	return max(1, Units(whole)*OneUnit+Units(float64(part*1e9)+1e-3))
}

// LevelUnits converts a level; see DemandUnits.
func LevelUnits(x float64) Units {
	whole, part := math.Modf(min(x, float64(plenty/OneUnit)))
	return Units(whole)*OneUnit + Units(math.Ceil(float64(part*1e9)-1e-3))
}

// Amount converts back to the user's units.
func Amount(u Units) float64 { return float64(u) / 1e9 }

// A Resource has a level that is given or chosen.
type Resource struct {
	ID   string
	Cost float64 // of one whole unit
	Step Units
	// Given is the level for the tasks that do not choose one.
	Given Units
	// Lowest and Highest are the ends of the levels worth choosing. Both are allowed levels.
	// At Lowest each activity has a mode that fits this resource; above Highest nothing is gained.
	Lowest, Highest Units
	// Ample is a level at which the resource never makes anything wait.
	Ample Units
	// UnderWay is the most that work under way holds at once. Lowest covers it, if it is allowed to.
	UnderWay Units

	step   float64
	limits Limits
	named  []float64 // the level and bounds as given: allowed although they may be off the step
}

// Amount returns a level as the user would write it.
func (r *Resource) Amount(level Units) float64 {
	for _, x := range r.named {
		if LevelUnits(x) == level {
			return x
		}
	}
	return Amount(level)
}

func (r *Resource) multiple(k int64) Units {
	if r.Step%1000 == 0 {
		return k * r.Step
	}
	return LevelUnits(float64(k) * r.step)
}

// stepsIn returns the greatest k with multiple(k) ≤ u.
func (r *Resource) stepsIn(u Units) int64 {
	k := int64(Amount(u) / r.step)
	for r.multiple(k) > u {
		k--
	}
	for r.multiple(k+1) <= u && r.multiple(k+1) > r.multiple(k) {
		k++
	}
	return k
}

// AtMost returns the greatest level worth choosing that does not exceed u, or else Lowest.
func (r *Resource) AtMost(u Units) Units {
	if u >= r.Highest {
		return r.Highest
	}
	best := max(r.Lowest, r.multiple(r.stepsIn(max(u, 0))))
	for _, x := range r.named {
		if level := LevelUnits(x); best < level && level <= u {
			best = level
		}
	}
	return best
}

// AtLeast returns the least level worth choosing that reaches u, or else Highest.
func (r *Resource) AtLeast(u Units) Units {
	if u <= r.Lowest {
		return r.Lowest
	}
	return min(r.Highest, r.allowedFrom(u))
}

// allowedFrom returns the least multiple of the step, or named value, that reaches u.
func (r *Resource) allowedFrom(u Units) Units {
	if u <= 0 {
		return 0
	}
	best := r.multiple(r.stepsIn(u-1) + 1)
	for _, x := range r.named {
		if level := LevelUnits(x); u <= level && level < best {
			best = level
		}
	}
	return best
}

// Below returns the next lower level worth choosing; at Lowest, that level itself.
func (r *Resource) Below(level Units) Units { return r.AtMost(level - 1) }

// Above returns the next higher level worth choosing; at Highest, that level itself.
func (r *Resource) Above(level Units) Units { return r.AtLeast(level + 1) }

// Limits are what the user says of a resource's level. Each may be nil.
type Limits struct{ Level, Min, Max *float64 }

// NewResource returns a resource whose range of levels Model.BoundLevels has yet to work out.
func NewResource(id string, cost, step float64, limits Limits) Resource {
	r := Resource{ID: id, Cost: cost, Step: max(1, LevelUnits(step)), step: step, limits: limits}
	for _, x := range []*float64{limits.Level, limits.Min, limits.Max} {
		if x != nil {
			r.named = append(r.named, *x)
		}
	}
	return r
}

// bound sets the range of levels, once Ample and the least level that every activity can live
// with are known.
func (r *Resource) bound(needed Units, unlimited bool) {
	p, low, high := r.limits, Units(0), plenty
	if p.Min != nil {
		low = LevelUnits(*p.Min)
	}
	switch {
	case unlimited:
		r.named = nil
		low = r.allowedFrom(r.Ample)
	case p.Max != nil:
		high = LevelUnits(*p.Max)
	case p.Level != nil && p.Min == nil:
		low = LevelUnits(*p.Level)
		high = low
	}
	r.Lowest = min(high, max(low, r.allowedFrom(needed)))
	r.Highest = min(high, max(r.Lowest, r.allowedFrom(r.Ample)))
	switch {
	case unlimited || p.Level == nil && p.Max == nil:
		r.Given = r.Highest
	case p.Level != nil:
		r.Given = LevelUnits(*p.Level)
	default:
		r.Given = high
	}
}

// Cost returns Σ cost × level.
func (m *Model) Cost(levels []Units) float64 {
	cost := 0.0
	for s := range m.Resources {
		r := &m.Resources[s]
		cost += float64(r.Cost * r.Amount(levels[s]))
	}
	return cost
}

// GivenLevels returns the levels for the tasks that do not choose them.
func (m *Model) GivenLevels() []Units { return m.levels(func(r *Resource) Units { return r.Given }) }

// LowestLevels returns the lowest level worth choosing of each resource.
func (m *Model) LowestLevels() []Units { return m.levels(func(r *Resource) Units { return r.Lowest }) }

// HighestLevels returns the highest level worth choosing of each resource.
func (m *Model) HighestLevels() []Units {
	return m.levels(func(r *Resource) Units { return r.Highest })
}

func (m *Model) levels(pick func(*Resource) Units) []Units {
	levels := make([]Units, len(m.Resources))
	for s := range levels {
		levels[s] = pick(&m.Resources[s])
	}
	return levels
}

// Fits reports whether the mode's demands are within the levels.
func (mode *Mode) Fits(levels []Units) bool {
	return !slices.ContainsFunc(mode.Demands, func(d Demand) bool { return d.Units > levels[d.Resource] })
}

// Demand returns the units of the resource that the mode holds.
func (mode *Mode) Demand(resource int32) Units {
	if at, found := slices.BinarySearchFunc(mode.Demands, resource, func(d Demand, s int32) int { return int(d.Resource - s) }); found {
		return mode.Demands[at].Units
	}
	return 0
}

// BoundLevels works out, for each resource, the levels worth choosing.
func (m *Model) BoundLevels(unlimited bool) {
	type user struct {
		activity int32
		most     Units
	}
	users := make([][]user, len(m.Resources))
	underWay := m.heldUnderWay()
	needed := slices.Clone(underWay)
	links := len(m.Activities)
	for _, i := range m.Order {
		a := &m.Activities[i]
		links += len(a.In)
		for k := range a.Modes {
			for _, d := range a.Modes[k].Demands {
				list := users[d.Resource]
				if len(list) == 0 || list[len(list)-1].activity != i {
					list = append(list, user{activity: i})
				}
				list[len(list)-1].most = max(list[len(list)-1].most, d.Units)
				users[d.Resource] = list
			}
		}
		for _, d := range a.Modes[0].Demands {
			least := d.Units
			for k := range a.Modes {
				least = min(least, a.Modes[k].Demand(d.Resource))
			}
			needed[d.Resource] = max(needed[d.Resource], least)
		}
	}
	const affordableSteps = 50e6
	peak := make([]Units, len(m.Activities))
	for s := range m.Resources {
		r := &m.Resources[s]
		for _, u := range users[s] {
			r.Ample = min(plenty, r.Ample+u.most)
		}
		if r.Ample < plenty && links*len(m.Resources) <= affordableSteps {
			clear(peak)
			for _, u := range users[s] {
				peak[u.activity] = u.most
			}
			r.Ample = m.unitsHandedOn(peak)
		}
		r.UnderWay = underWay[s]
		r.bound(needed[s], unlimited)
	}
}

// unitsHandedOn returns how many units serve all the demands when each activity takes over what it
// can from predecessors that must have finished. Any such flow bounds the units in use at once.
// It overwrites its argument with the units left at each activity.
func (m *Model) unitsHandedOn(units []Units) (total Units) {
	for _, i := range m.Order {
		demand, taken := units[i], Units(0)
		for _, l := range m.Activities[i].In {
			if l.Type != FS || l.Lag < 0 {
				continue
			}
			// A predecessor's last successor takes all, so that units reach activities further on.
			take := units[l.From]
			if out := m.Activities[l.From].Out; out[len(out)-1].To != i {
				take = min(take, max(0, demand-taken))
			}
			units[l.From] -= take
			taken += take
		}
		total += max(0, demand-taken)
		units[i] = max(demand, taken)
	}
	return total
}

// heldUnderWay returns, by resource, the most units that work under way holds at once on mean
// durations. Work that waits for a predecessor before it resumes is left out.
func (m *Model) heldUnderWay() []Units {
	type change struct {
		time Tick
		Demand
	}
	var changes []change
	for i := range m.Activities {
		a := &m.Activities[i]
		if a.Progress != UnderWay || slices.ContainsFunc(a.In, func(l Link) bool { return l.Type == FS }) {
			continue
		}
		start, end := a.Work(a.Release, a.Modes[0].Mean)
		for _, d := range a.Modes[0].Demands {
			changes = append(changes, change{start, d}, change{end, Demand{d.Resource, -d.Units}})
		}
	}
	slices.SortFunc(changes, func(x, y change) int { return cmp.Or(cmp.Compare(x.time, y.time), cmp.Compare(x.Units, y.Units)) })
	held, most := make([]Units, len(m.Resources)), make([]Units, len(m.Resources))
	for _, c := range changes {
		held[c.Resource] = min(plenty, held[c.Resource]+c.Units)
		most[c.Resource] = max(most[c.Resource], held[c.Resource])
	}
	return most
}
