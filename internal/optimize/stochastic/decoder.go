package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
)

// A decoder builds plans from vectors, reusing one plan's memory.
type decoder struct {
	*encoding
	plan      model.Plan
	anchored  bool // some activity has an FF or SF link
	logLevels []float64
	sorting   []uint64
}

func newDecoder(m *model.Model) *decoder {
	n := len(m.Activities)
	return &decoder{
		encoding:  encodingOf(m),
		plan:      model.Plan{Levels: make([]model.Units, len(m.Resources)), Modes: make([]int32, n), Order: make([]int32, n)},
		anchored:  slices.ContainsFunc(m.Activities, func(a model.Activity) bool { return a.HasFinishLink() }),
		logLevels: make([]float64, len(m.Resources)),
		sorting:   make([]uint64, n),
	}
}

// decode returns the plan of a vector, valid until the next call. Given levels replace the
// vector's; with nil they are the vector's own.
func (d *decoder) decode(x []float64, levels []model.Units, holds []model.Hold) *model.Plan {
	p := &d.plan
	for s := range p.Levels {
		if levels != nil {
			p.Levels[s] = levels[s]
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
	p.Holds = holds
	if d.anchored {
		clear(p.Releases)
		d.model.Anchor(p)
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

// order sorts words that hold the progress, the key and the activity, in falling significance.
func (d *decoder) order(x []float64) {
	const activityBits, keyBits, keyFraction = 18, 43, 1 << 12
	for i := range d.sorting {
		a, key := &d.model.Activities[i], d.key(x, i)
		whole := uint64(max(0, min(1<<keyBits-1, float64(key*keyFraction)+1<<(keyBits-1))))
		d.sorting[i] = uint64(model.Finished-a.Progress)<<(keyBits+activityBits) | whole<<activityBits | uint64(i)
	}
	slices.Sort(d.sorting)
	for rank, word := range d.sorting {
		d.plan.Order[rank] = int32(word & (1<<activityBits - 1))
	}
}
