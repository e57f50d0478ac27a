package stochastic

import (
	"math/bits"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
)

// A decoder builds plans from genomes, reusing one plan's memory.
type decoder struct {
	*encoding
	plan      model.Plan
	releases  []model.Tick // memory for the plan's
	logLevels []float64
	sorting   []uint64
	// anchors are those of anchoredModes. They cost a pass through the network, so they are kept.
	anchors       model.Anchors
	anchoredModes []int32
}

func newDecoder(m *model.Model) *decoder {
	n, e := len(m.Activities), encodingOf(m)
	return &decoder{
		encoding: e,
		plan:     model.Plan{Levels: make([]model.Units, len(m.Resources)), Modes: make([]int32, n), Order: make([]int32, n)},
		releases: make([]model.Tick, n), logLevels: make([]float64, len(m.Resources)), sorting: make([]uint64, n),
		anchors: e.middleAnchors, anchoredModes: e.middleModes,
	}
}

// decode returns the plan of a genome, valid until the next call.
func (d *decoder) decode(g *genome) *model.Plan {
	p, x := &d.plan, g.Genes
	for s := range p.Levels {
		if g.Levels != nil {
			p.Levels[s] = g.Levels[s]
		} else {
			r := &d.model.Resources[s]
			p.Levels[s] = r.AtMost(model.LevelUnits(portable.Exp(x[d.levelsAt+s])) + r.Step/2)
		}
		if len(d.choices) > 0 {
			d.logLevels[s] = logLevel(p.Levels[s])
		}
	}
	for k := range d.choices {
		c := &d.choices[k]
		p.Modes[c.activity] = d.chooseMode(c, x[d.speedsAt+k]+d.speedShift(x, c, d.logLevels))
	}
	d.order(x)
	p.Holds, p.Releases = append(p.Holds[:0], g.Holds...), nil
	d.delayArrivals(g)
	if d.hasFinishLinks {
		if !slices.Equal(p.Modes, d.anchoredModes) {
			d.anchors, d.anchoredModes = d.model.AnchorsOf(p.Modes), slices.Clone(p.Modes)
		}
		d.anchors.Apply(p)
	}
	return p
}

// chooseMode returns the mode nearest the speed that fits the levels. In a table, each resource's
// level may admit some mode while together they admit none: then the levels rise to fit.
func (d *decoder) chooseMode(c *choice, speed float64) int32 {
	at, _ := slices.BinarySearch(c.speeds, speed)
	if at == len(c.speeds) || at > 0 && speed-c.speeds[at-1] < c.speeds[at]-speed {
		at--
	}
	modes, levels := d.model.Activities[c.activity].Modes, d.plan.Levels
	for distance := range c.modes {
		for _, k := range [2]int{at - distance, at + distance} {
			if k >= 0 && k < len(c.modes) && modes[c.modes[k]].Fits(levels) {
				return c.modes[k]
			}
		}
	}
	mode := c.modes[at]
	if highest := d.model.HighestLevels(); !modes[mode].Fits(highest) {
		mode = d.model.Activities[c.activity].DefaultMode(highest)
	}
	for _, demand := range modes[mode].Demands {
		s := demand.Resource
		levels[s] = max(levels[s], d.model.Resources[s].AtLeast(demand.Units))
	}
	return mode
}

// order sorts the activities by class, then key, then index. One word holds all three, since sorting
// plain words is several times quicker than sorting by a function.
func (d *decoder) order(x []float64) {
	const keySteps = 1 << 12 // in a typical duration
	activityBits := bits.Len(uint(len(d.sorting)))
	keyBits := min(43, 64-activityBits-d.classBits)
	zero, highest := float64(uint64(1)<<(keyBits-1)), float64(uint64(1)<<keyBits-1)
	for i := range d.sorting {
		key := uint64(max(0, min(highest, float64(d.key(x, i)*keySteps)+zero)))
		d.sorting[i] = (uint64(d.classes[i])<<keyBits|key)<<activityBits | uint64(i)
	}
	slices.Sort(d.sorting)
	for rank, word := range d.sorting {
		d.plan.Order[rank] = int32(word & (1<<activityBits - 1))
	}
}
