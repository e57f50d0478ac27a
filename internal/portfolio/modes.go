package portfolio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// LawOf returns the law of a valid distribution, in the distribution's own units.
func LawOf(d *pb.Distribution) sample.Law {
	l := sample.Law{Offset: d.GetMin(), Scale: d.GetMax() - d.GetMin()}
	switch d.GetLaw() {
	case pb.Distribution_EXPONENTIAL:
		l = sample.Law{Family: sample.Exponential, Scale: d.GetMean()}
	case pb.Distribution_LOGNORMAL:
		if d.GetDeviation() == 0 || d.GetMean() == 0 {
			return sample.Law{Offset: d.GetMean()}
		}
		ratio := d.GetDeviation() / d.GetMean()
		l = sample.Law{Family: sample.Lognormal, Scale: d.GetMean(), A: math.Sqrt(portable.Log(1 + float64(ratio*ratio)))}
	case pb.Distribution_UNIFORM:
		l.Family = sample.Uniform
	case pb.Distribution_BETA:
		l.Family, l.A, l.B = sample.Beta, d.GetAlpha(), d.GetBeta()
	case pb.Distribution_TRIANGULAR:
		l.Family, l.A = sample.Triangular, (d.GetLikely()-l.Offset)/l.Scale
	default:
		l.Family = sample.Paper
		if d != nil && d.Likely != nil {
			l.Family, l.A = sample.Pert, (d.GetLikely()-l.Offset)/l.Scale
		}
	}
	if l.Scale == 0 {
		return sample.Law{Offset: l.Offset}
	}
	return l
}

// remainingModes returns the ways of doing what is left of an activity.
func (b *builder) remainingModes(a *pb.Activity, plannedRate float64) []model.Mode {
	if progressOf(a) == model.Finished {
		return []model.Mode{{}}
	}
	modes := b.modesOf(a, plannedRate)
	if len(modes) > 1 && progressOf(a) == model.UnderWay {
		b.notes.Add("activities under way cannot change how they work, and keep their first mode or smallest crew", a.GetId())
		return modes[:1]
	}
	return modes
}

// modesOf returns the ways of doing an activity, with durations in the portfolio's units.
// plannedRate is a crew that must be among them, or 0.
func (b *builder) modesOf(a *pb.Activity, plannedRate float64) []model.Mode {
	if len(a.GetModes()) > 0 {
		modes := make([]model.Mode, len(a.GetModes()))
		for k, mode := range a.GetModes() {
			modes[k] = model.Mode{Duration: LawOf(mode.GetDuration()), Demands: b.demandsOf(mode.GetDemands())}
		}
		return modes
	}
	demands := b.demandsOf(a.GetDemands())
	rate := a.GetRate()
	if rate == nil {
		return []model.Mode{{Duration: LawOf(a.GetDuration()), Demands: demands}}
	}
	resource, work := b.resourceIndex[rate.GetResource()], LawOf(rate.GetWork())
	crews := b.crewsOf(a, stepOf(b.Source.GetResources()[resource]), plannedRate)
	modes := make([]model.Mode, len(crews))
	for k, crew := range crews {
		pace := portable.Pow(crew, cmp.Or(rate.GetExponent(), 1))
		duration := work
		duration.Offset, duration.Scale = rate.GetFixedTime()+work.Offset/pace, work.Scale/pace
		modes[k] = model.Mode{Duration: duration, Rate: crew, Demands: withDemand(demands, model.Demand{Resource: resource, Units: model.DemandUnits(crew)})}
	}
	return modes
}

// crewsOf lists the allowed rates in rising order. Past b.mostCrews it keeps a geometric selection,
// since what a further unit gains falls with the size of the crew.
func (b *builder) crewsOf(a *pb.Activity, step, planned float64) []float64 {
	low, high := a.GetRate().GetMin(), a.GetRate().GetMax()
	first, last := math.Floor(low/step+1e-9)+1, math.Ceil(high/step-1e-9)-1
	growth := 1.0
	if last-first >= float64(b.mostCrews) {
		growth = portable.Pow(last/first, 1/float64(b.mostCrews))
		b.notes.Add(fmt.Sprintf("activities allow more than %d crew sizes; about that many, spread over the range, are tried", b.mostCrews), a.GetId())
	}
	crews := []float64{low, high}
	for k := first; k <= last; k = math.Max(k+1, math.Floor(k*growth)) {
		crews = append(crews, math.Round(k*step*1e12)/1e12)
	}
	if low < planned && planned < high && math.Abs(math.Remainder(planned, step)) < 1e-6 {
		crews = append(crews, planned)
	}
	slices.Sort(crews)
	return slices.Compact(crews)
}

func (b *builder) demandsOf(byID map[string]float64) []model.Demand {
	demands := make([]model.Demand, 0, len(byID))
	for id, units := range byID {
		if units > 0 {
			demands = append(demands, model.Demand{Resource: b.resourceIndex[id], Units: model.DemandUnits(units)})
		}
	}
	slices.SortFunc(demands, func(x, y model.Demand) int { return cmp.Compare(x.Resource, y.Resource) })
	return demands
}

// withDemand returns a copy of the sorted demands with one more added in.
func withDemand(demands []model.Demand, d model.Demand) []model.Demand {
	demands = append(make([]model.Demand, 0, len(demands)+1), demands...)
	at, found := slices.BinarySearchFunc(demands, d, func(x, y model.Demand) int { return cmp.Compare(x.Resource, y.Resource) })
	if found {
		demands[at].Units += d.Units
		return demands
	}
	return slices.Insert(demands, at, d)
}
