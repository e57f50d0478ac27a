package portfolio

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
)

// addUncertainty multiplies each single-valued duration by the factor of the last range that picks
// its activity, or else by the profile's factor for one activity. It also correlates the ranges.
func (b *builder) addUncertainty() {
	ranges := b.Source.GetRanges()
	byProfile := ActivityFactor(b.Source.GetProfile().GetActivityDeviation())
	b.meanFactors = make([]float64, len(b.Activities))
	for i, k := range b.picker.Winners(ranges) {
		a, factor := &b.Activities[i], byProfile
		if k != NoRange && ranges[k].GetFactor() != nil {
			factor = LawOf(ranges[k].GetFactor())
		}
		fixedTime := b.Source.GetActivities()[i].GetRate().GetFixedTime()
		for n := range a.Modes {
			// As under the spread option, a rate's fixed time stays fixed.
			if law := &a.Modes[n].Duration; law.Family == sample.Fixed && law.Offset > fixedTime && factor != (sample.Law{Offset: 1}) {
				*law = factor.Times(law.Offset - fixedTime)
				law.Offset, b.meanFactors[i] = law.Offset+fixedTime, factor.Mean()
			}
		}
		if varies(a) && k != NoRange {
			a.Range, a.Correlation = k, ranges[k].GetCorrelation()
		}
		b.Random = b.Random || varies(a)
	}
}

// varies reports whether the activity's duration is random before risks.
func varies(a *model.Activity) bool {
	return slices.ContainsFunc(a.Modes, func(mode model.Mode) bool { return mode.Duration.Family != sample.Fixed })
}

// ActivityFactor returns the law with a median of 1 whose logarithm has the given deviation.
func ActivityFactor(deviation float64) sample.Law {
	if deviation == 0 {
		return sample.Law{Offset: 1}
	}
	return sample.Law{Family: sample.Lognormal, A: deviation, Scale: portable.Exp(deviation * deviation / 2)}
}
