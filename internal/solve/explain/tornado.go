package explain

import (
	"cmp"
	"math"
	"slices"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const (
	// mostDrivers is as many as a tornado chart can show, and mostContrary how many of those may be
	// causes whose removal would lose time.
	mostDrivers, mostContrary = 15, 3
	// The likeliest leads get a trial: as many as can have wantedReplications each, within these bounds.
	leastTried, mostTried = 16, 128
	wantedReplications    = 1000
	// A gain counts if it is this many of its standard errors from 0.
	significance = 2.5
	// A gain below this share of the greatest is too small to act on, or to see in the chart.
	leastShare = 0.005
)

// tornado makes the likeliest causes safe, one at a time, and lists them by what that gains.
func (e *explainer) tornado(leads []lead) ([]*pb.Driver, error) {
	if len(leads) == 0 {
		return nil, nil
	}
	leads = slices.Clone(leads)
	slices.SortStableFunc(leads, func(a, b lead) int { return cmp.Compare(b.guess, a.guess) })
	if tried := max(leastTried, min(mostTried, tornadoBudget.work/(e.open*wantedReplications))); tried < len(leads) {
		// Tracing cannot see work that helps by being slow, so the one that most seems to is tried too.
		contrary := slices.MinFunc(leads[tried:], func(a, b lead) int { return cmp.Compare(a.correlation, b.correlation) })
		leads = append(leads[:tried], contrary)
	}
	trials := make([]trial, 1, 1+len(leads))
	for _, l := range leads {
		trials[0].Watched = append(trials[0].Watched, l.cause)
		trials = append(trials, trial{Safe: []cause{l.cause}})
	}
	outcomes, err := e.runTrials(trials, e.affordable(tornadoBudget, len(trials)))
	if err != nil {
		return nil, err
	}
	var drivers []*pb.Driver
	for k, l := range leads {
		if d := e.driver(l, outcomes[0].Finishes, outcomes[k+1].Finishes, outcomes[0].Worse[k]); d != nil {
			drivers = append(drivers, d)
		}
	}
	return strongest(drivers), nil
}

// strongest returns the drivers to show, by falling gain.
func strongest(drivers []*pb.Driver) []*pb.Driver {
	slices.SortStableFunc(drivers, func(a, b *pb.Driver) int { return cmp.Compare(b.GetGain(), a.GetGain()) })
	var gaining, contrary []*pb.Driver
	for _, d := range drivers {
		switch {
		case math.Abs(d.GetGain()) < leastShare*drivers[0].GetGain():
		case d.GetGain() > 0:
			gaining = append(gaining, d)
		default:
			contrary = append(contrary, d)
		}
	}
	contrary = contrary[max(0, len(contrary)-mostContrary):]
	return append(gaining[:min(len(gaining), mostDrivers-len(contrary))], contrary...)
}

// driver compares the makespans as they are with those where the lead is safe. The difference in
// each replication is the lead's own doing, whatever it shares with others. It returns nil if the
// mean difference could be chance.
func (e *explainer) driver(l lead, asIs, safe []int64, worse []bool) *pb.Driver {
	var sum, squares, sumIfWorse, timesWorse float64
	for k := range asIs {
		gain := float64(asIs[k] - safe[k])
		sum, squares = sum+gain, squares+float64(gain*gain)
		if worse[k] {
			sumIfWorse, timesWorse = sumIfWorse+gain, timesWorse+1
		}
	}
	n, axis := float64(len(asIs)), &e.model.Axis
	gain := sum / n
	if standardError := math.Sqrt(max(0, squares/n-float64(gain*gain)) / n); math.Abs(gain) <= significance*standardError {
		return nil
	}
	d := &pb.Driver{Kind: l.Kind, Id: l.id(e.model), Correlation: l.correlation, Gain: axis.Span(gain), OrderOfWork: gain < 0}
	if 0 < timesWorse && timesWorse < n {
		d.LowShift, d.HighShift = axis.Span((sum-sumIfWorse)/(n-timesWorse)-gain), axis.Span(sumIfWorse/timesWorse-gain)
		d.OrderOfWork = gain < 0 || d.GetHighShift() < 0
	}
	return d
}
