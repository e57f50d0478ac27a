package adjust

import (
	"math"
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// spread gives a range to each of the activity's single-valued durations, and to single-valued work.
func spread(a *pb.Activity, f *pb.Factors) {
	a.Duration = widened(a.GetDuration(), f)
	if a.GetRate() != nil {
		a.Rate = shallowCopy(a.GetRate())
		a.Rate.Work = widened(a.GetRate().GetWork(), f)
	}
	a.Modes = slices.Clone(a.GetModes())
	for k, mode := range a.GetModes() {
		a.Modes[k] = &pb.Mode{Duration: widened(mode.GetDuration(), f), Demands: mode.GetDemands(), Cost: mode.GetCost()}
	}
}

func widened(d *pb.Distribution, f *pb.Factors) *pb.Distribution {
	x := singleValue(d)
	if !(x > 0) || math.IsInf(x, 0) {
		return d
	}
	return &pb.Distribution{Min: f.GetLow() * x, Max: f.GetHigh() * x}
}

// singleValue returns the one value that a well-formed law can take, or else 0.
func singleValue(d *pb.Distribution) float64 {
	if d == nil || d.GetMin() != d.GetMax() || d.GetDeviation() != 0 || d.Likely != nil && d.GetLikely() != d.GetMin() {
		return 0
	}
	shaped := d.GetAlpha() != 0 || d.GetBeta() != 0
	switch {
	case shaped != (d.GetLaw() == pb.Distribution_BETA), d.GetLaw() == pb.Distribution_EXPONENTIAL:
	case d.GetLaw() == pb.Distribution_LOGNORMAL:
		if d.GetMin() == 0 {
			return d.GetMean()
		}
	case d.GetMean() == 0:
		return d.GetMin()
	}
	return 0
}
