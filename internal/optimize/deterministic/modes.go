package deterministic

import "github.com/tstar/tstar/internal/model"

// changeMode gives the activity a neighbouring mode, which for a rate is a similar crew, or any.
func (b *breeder) changeMode(modes []int32, activity int32) {
	count := int32(len(b.m.Activities[activity].Modes))
	step := 1 + b.rng.Int32N(count-1)
	if b.rng.IntN(3) > 0 {
		step = []int32{1, count - 1}[b.rng.IntN(2)]
	}
	modes[activity] = (modes[activity] + step) % count
}

// weighModes chooses every open mode by one random balance of speed against use of resources.
func (b *breeder) weighModes(modes []int32, levels []model.Units) {
	// From 4, at which only speed counts, down to a thousandth, at which only the resources do.
	speedWeight := b.rng.Float64() * 4 / float64(int(1)<<b.rng.IntN(12))
	for _, i := range b.open {
		if k := leanestMode(&b.m.Activities[i], levels, float64(speedWeight*(0.5+float64(b.rng.Float64())))); k >= 0 {
			modes[i] = k
		}
	}
}

// speedOnly is a weight of speed at which only the duration counts.
const speedOnly = 1e18

// leanestMode returns the mode that fits and has the least duration × (speedWeight + the shares of the
// levels that it holds); −1 if none fits.
func leanestMode(a *model.Activity, levels []model.Units, speedWeight float64) int32 {
	best, least := int32(-1), 0.0
	for k := range a.Modes {
		mode := &a.Modes[k]
		if !mode.Fits(levels) {
			continue
		}
		weight := speedWeight
		for _, d := range mode.Demands {
			weight += float64(d.Units) / float64(levels[d.Resource])
		}
		if weight *= float64(mode.Mean); best < 0 || weight < least {
			best, least = int32(k), weight
		}
	}
	return best
}

// fitModes replaces each mode that exceeds the levels with the quickest that does not, and reports
// whether there always was one.
func (d *decoder) fitModes(modes []int32, levels []model.Units) bool {
	for _, i := range d.open {
		if a := &d.m.Activities[i]; !a.Modes[modes[i]].Fits(levels) {
			if modes[i] = leanestMode(a, levels, speedOnly); modes[i] < 0 {
				return false
			}
		}
	}
	return true
}
