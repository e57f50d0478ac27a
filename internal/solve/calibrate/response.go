package calibrate

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/portable"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/dispatch"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A response is a project's finish, seen from one stage, as a function of the factor that its work
// shares. With it a trial profile is scored without a simulation.
type response struct {
	standing portfolio.Standing
	// finishes has a curve for each draw of the activities' own factors, with a point for each step
	// of the shared factor's logarithm.
	finishes [ownDraws][logSteps + 1]float64
}

const (
	ownDraws = 16
	// The curves run from a factor of e^−1.5 to one of e^2.5.
	leastLog, logStep, logSteps = -1.5, 0.125, 32
	// sharedDraws is how many evenly spaced quantiles of the shared factor make up a forecast.
	sharedDraws = 64
)

// prepare computes the project's responses, with the given deviation for each activity's own factor.
func (p *project) prepare(deviation float64, stream sample.Stream) error {
	err := p.keepPlannedStarts()
	for stage := 0; stage < len(stages) && err == nil; stage++ {
		err = p.responses[stage].compute(p.rewind(stages[stage]), portfolio.ActivityFactor(deviation), stream)
	}
	if err != nil {
		return fmt.Errorf("%s, as it was planned: %w", p.plan.GetName(), err)
	}
	return nil
}

func (r *response) compute(then *pb.Portfolio, ownFactor sample.Law, stream sample.Stream) error {
	m, err := portfolio.Build(then, nil)
	if err != nil {
		return err
	}
	plan, err := m.DefaultPlan(m.GivenLevels())
	if err != nil {
		return err
	}
	r.standing = m.Standings()[0]
	simulator := dispatch.Borrow(m.Model)
	defer simulator.Release()
	simulator.Load(plan, nil)
	var keys sample.Keys
	var laws sample.Catalogue
	keys.Set(stream, 0, ownDraws)
	work, durations := make([]float64, len(m.Activities)), make([]model.Tick, len(m.Activities))
	for draw := range r.finishes {
		for i := range work {
			own := laws.Variate(ownFactor, uint64(i), 0)
			work[i] = float64(m.Activities[i].Modes[0].Mean) * (ownFactor.Offset + float64(ownFactor.Scale*own.Standard(&keys, draw)))
		}
		for step := range r.finishes[draw] {
			factor := portable.Exp(leastLog + float64(logStep*float64(step)))
			for i, x := range work {
				durations[i] = min(model.LongestDuration, model.Tick(math.Ceil(x*factor)))
			}
			_, finishes := simulator.Replay(durations)
			r.finishes[draw][step] = m.Axis.Time(float64(lastFinish(m.Model, finishes)))
		}
	}
	return nil
}

// lastFinish counts finished work at its actual finish, as forecasts do.
func lastFinish(m *model.Model, finishes []model.Tick) (last model.Tick) {
	for i, finish := range finishes {
		if a := &m.Activities[i]; a.Progress == model.Finished {
			finish = a.Release
		}
		last = max(last, finish)
	}
	return last
}

// quantiles holds a value for each of the percentiles.
type quantiles [len(percentiles)]float64

// forecast returns the quantiles of the finish under a profile's shared factor.
func (r *response) forecast(profile *pb.Profile) (q quantiles) {
	law := r.standing.ProjectFactor(profile)
	middle := portable.Log(law.Scale)
	var finishes [sharedDraws]float64
	for k, z := range normalQuantiles() {
		deviation := law.B
		if z < 0 {
			deviation = law.A
		}
		place := max(0, min(logSteps, (middle+float64(deviation*z)-leastLog)/logStep))
		step, curve := min(int(place), logSteps-1), &r.finishes[k%ownDraws]
		finishes[k] = curve[step] + float64((place-float64(step))*(curve[step+1]-curve[step]))
	}
	slices.Sort(finishes[:])
	for k, share := range percentiles {
		q[k] = quantile(finishes[:], share)
	}
	return q
}

// normalQuantiles returns the middles of equal shares of the standard normal law, found by bisection.
var normalQuantiles = sync.OnceValue(func() *[sharedDraws]float64 {
	var scores [sharedDraws]float64
	for k := range scores {
		for step := 4.0; step > 1e-9; step /= 2 {
			scores[k] += math.Copysign(step, float64((float64(k)+0.5)/sharedDraws)-portable.NormalCDF(scores[k]))
		}
	}
	return &scores
})

// loss is the mean pinball loss of a forecast, in planned lengths: a percentile q that is too early
// costs q times the miss, and one too late 1 − q times. True percentiles have the least loss.
func (p *project) loss(forecast quantiles) (loss float64) {
	for k, share := range percentiles {
		miss := (p.realFinish - forecast[k]) / p.plannedLength
		loss += max(float64(share*miss), float64((share-1)*miss))
	}
	return loss / float64(len(percentiles))
}
