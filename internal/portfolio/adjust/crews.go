package adjust

import (
	"cmp"
	"math"
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostCrewModes bounds the crew sizes offered, beside its own, to an activity that needs modes.
const mostCrewModes = 7

// slack absorbs the error of writing decimals in binary.
const slack = 1e-9

func stepsOf(p *pb.Portfolio) map[string]float64 {
	steps := make(map[string]float64, len(p.GetResources()))
	for _, r := range p.GetResources() {
		steps[r.GetId()] = cmp.Or(r.GetStep(), 1)
	}
	return steps
}

// varyCrew lets a fixed crew be chosen, with units × duration constant for each of its resources.
// The largest demand moves in whole steps of its resource, so that one crane does not become half
// a crane, and the others follow in proportion.
func varyCrew(a *pb.Activity, f *pb.Factors, steps map[string]float64) {
	d := a.GetDuration()
	if a.GetRate() != nil || len(a.GetModes()) > 0 || !(d.GetMax() > 0 || d.GetMean() > 0) {
		return
	}
	for id, units := range a.GetDemands() {
		if !(units >= 0 && steps[id] > 0) || math.IsInf(units, 0) {
			return
		}
	}
	lead := LargestDemand(a.GetDemands())
	units := a.GetDemands()[lead]
	if units == 0 {
		return
	}
	step := steps[lead]
	low, high := f.GetLow()*units, f.GetHigh()*units
	first, last := max(1, math.Ceil(low/step-slack)), math.Floor(high/step+slack)
	stepped := first <= last && math.Abs(math.Remainder(units/step, 1)) < slack
	if stepped && len(a.GetDemands()) == 1 {
		a.Rate = &pb.Rate{Resource: lead, Min: tidy(first * step), Max: tidy(last * step), Work: Scaled(d, units)}
		a.Duration, a.Demands = nil, nil
		return
	}

	var crews []float64
	if !stepped {
		crews = append(crews, tidy(low), tidy(high))
	}
	for k, n := 0.0, min(last-first+1, float64(mostCrewModes-len(crews))); k < n; k++ {
		crews = append(crews, tidy((first+math.Round(k*(last-first)/max(1, n-1)))*step))
	}
	slices.Sort(crews)
	// The crew as given comes first, since the first mode that fits is the default.
	if f.GetLow() <= 1 && 1 <= f.GetHigh() {
		a.Modes = []*pb.Mode{{Duration: d, Demands: a.GetDemands()}}
		crews = slices.DeleteFunc(crews, func(crew float64) bool { return math.Abs(crew-units) < slack })
	}
	for _, crew := range slices.Compact(crews) {
		mode := &pb.Mode{Duration: Scaled(d, units/crew), Demands: map[string]float64{}}
		for id, u := range a.GetDemands() {
			mode.Demands[id] = tidy(u * crew / units)
		}
		a.Modes = append(a.Modes, mode)
	}
	a.Duration, a.Demands = nil, nil
}

// tidy removes the noise that binary arithmetic leaves on a decimal.
func tidy(x float64) float64 { return math.Round(x*1e12) / 1e12 }

// Scaled returns the law of k times the quantity.
func Scaled(d *pb.Distribution, k float64) *pb.Distribution {
	scaled := &pb.Distribution{
		Law: d.GetLaw(), Alpha: d.GetAlpha(), Beta: d.GetBeta(),
		Min: k * d.GetMin(), Max: k * d.GetMax(), Mean: k * d.GetMean(), Deviation: k * d.GetDeviation(),
	}
	if d != nil && d.Likely != nil {
		scaled.Likely = new(k * d.GetLikely())
	}
	return scaled
}

// LargestDemand returns the resource of which the most is held, the first by id among equals, or ""
// if none is.
func LargestDemand(demands map[string]float64) (resource string) {
	most := 0.0
	for id, units := range demands {
		if units > most || units == most && id < resource {
			resource, most = id, units
		}
	}
	return resource
}
