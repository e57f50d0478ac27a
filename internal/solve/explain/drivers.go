package explain

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/sim/dispatch"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// mostDrivers is as many as a tornado chart can show.
const mostDrivers = 15

// drivers holds the sums for correlating x, the duration of an activity or the impact of a risk,
// with y, the makespan. Both are counted from their means. Activities come first, then risks.
type drivers struct {
	Y, YY           float64
	X, XX, XY       []float64
	Above, YIfAbove []float64 // over the replications in which x is above its mean
}

func newDrivers(m *model.Model) drivers {
	sums := func() []float64 { return make([]float64, len(m.Activities)+len(m.Risks)) }
	return drivers{X: sums(), XX: sums(), XY: sums(), Above: sums(), YIfAbove: sums()}
}

func (d *drivers) add(m *model.Model, request Request, b *dispatch.Batch) {
	ys := make([]float64, b.Len())
	for lane, t := range b.Finish(model.Everything) {
		ys[lane] = float64(t) - request.MeanMakespan
		d.Y += ys[lane]
		d.YY += float64(ys[lane] * ys[lane])
	}
	for i := range m.Activities {
		mode := m.Mode(request.Plan, int32(i))
		if mode.Duration.Scale == 0 {
			continue // whatever moves it is a risk, which is counted as such
		}
		for lane, duration := range b.Durations(int32(i)) {
			d.pair(i, float64(duration-mode.Mean), ys[lane])
		}
	}
	for k := range m.Risks {
		risk := &m.Risks[k]
		// The impact of a risk is the time that it adds to the mean durations of its activities.
		struck, count := 0.0, float64(len(risk.Activities))
		for _, i := range risk.Activities {
			struck += m.Mode(request.Plan, i).Duration.Mean()
		}
		impact := func(factor, delay float64) float64 { return float64((factor-1)*struck) + float64(delay*count) }
		mean := float64(risk.Probability * impact(risk.Factor.Mean(), risk.Delay.Mean()))
		factors, delays := b.Risk(k)
		for lane, y := range ys {
			d.pair(len(m.Activities)+k, impact(factors[lane], float64(delays[lane]))-mean, y)
		}
	}
}

func (d *drivers) pair(k int, x, y float64) {
	d.X[k] += x
	d.XX[k] += float64(x * x)
	d.XY[k] += float64(x * y)
	if x > 0 {
		d.Above[k]++
		d.YIfAbove[k] += y
	}
}

func (d *drivers) merge(other *drivers) {
	d.Y += other.Y
	d.YY += other.YY
	addInto(d.X, other.X)
	addInto(d.XX, other.XX)
	addInto(d.XY, other.XY)
	addInto(d.Above, other.Above)
	addInto(d.YIfAbove, other.YIfAbove)
}

// strongest lists the drivers whose correlation stands clear of what chance would give the
// luckiest of so many.
func (d *drivers) strongest(m *model.Model, replications int) []*pb.Driver {
	n := float64(replications)
	chance := (math.Sqrt(2*portable.Log(float64(len(d.X)))) + 2) / math.Sqrt(n)
	var found []*pb.Driver
	for k, above := range d.Above {
		if above == 0 || above == n {
			continue
		}
		correlation := (d.XY[k] - d.X[k]*d.Y/n) / math.Sqrt((d.XX[k]-d.X[k]*d.X[k]/n)*(d.YY-d.Y*d.Y/n))
		if !(math.Abs(correlation) > chance) || math.IsInf(correlation, 0) {
			continue
		}
		driver := &pb.Driver{
			Kind:        pb.Driver_ACTIVITY,
			Correlation: max(-1, min(1, correlation)),
			LowShift:    m.Axis.Span((d.Y-d.YIfAbove[k])/(n-above) - d.Y/n),
			HighShift:   m.Axis.Span(d.YIfAbove[k]/above - d.Y/n),
		}
		if k < len(m.Activities) {
			driver.Id = m.Activities[k].ID
		} else {
			driver.Kind, driver.Id = pb.Driver_RISK, m.Risks[k-len(m.Activities)].ID
		}
		found = append(found, driver)
	}
	slices.SortStableFunc(found, func(a, b *pb.Driver) int {
		return cmp.Compare(math.Abs(b.GetCorrelation()), math.Abs(a.GetCorrelation()))
	})
	return found[:min(mostDrivers, len(found))]
}
