package bound

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
)

// draws samples the duration of every mode at once, which dispatch never needs. An activity's modes
// share one random number. Values are rounded down, so that rounding cannot raise a bound.
type draws struct {
	m *model.Model
	// variates has, by activity, one variate for each run of modes with the same standard law.
	variates        [][]sample.Variate
	factors, delays []sample.Variate // by risk
}

// Quantities below these are the activities.
const (
	strikeQuantity = (iota + 1) << 32
	factorQuantity
	delayQuantity
)

func newDraws(m *model.Model) *draws {
	var laws sample.Catalogue
	d := &draws{m: m, variates: make([][]sample.Variate, len(m.Activities))}
	for i := range m.Activities {
		modes := m.Activities[i].Modes
		for k := range modes {
			if startsRun(modes, k) {
				d.variates[i] = append(d.variates[i], laws.Variate(modes[k].Duration, uint64(i), 0))
			}
		}
	}
	for k, risk := range m.Risks {
		d.factors = append(d.factors, laws.Variate(risk.Factor, factorQuantity+uint64(k), 0))
		d.delays = append(d.delays, laws.Variate(risk.Delay, delayQuantity+uint64(k), 0))
	}
	return d
}

func startsRun(modes []model.Mode, k int) bool {
	if k == 0 {
		return true
	}
	a, b := &modes[k-1].Duration, &modes[k].Duration
	return a.Family != b.Family || a.A != b.A || a.B != b.B
}

// fill writes one replication's durations, by activity and mode.
func (d *draws) fill(durations [][]model.Tick, stream sample.Stream, replication int) {
	var keys sample.Keys
	keys.Set(stream, replication, 1)
	value := func(law *sample.Law, standard float64) float64 { return law.Offset + float64(law.Scale*standard) }
	for i := range d.m.Activities {
		a := &d.m.Activities[i]
		factor, delay := 1.0, model.Tick(0)
		for _, k := range a.Risks {
			if risk := &d.m.Risks[k]; keys.Chance(0, strikeQuantity+uint64(k)) < risk.Probability {
				factor = float64(factor * value(&risk.Factor, d.factors[k].Standard(&keys, 0)))
				delay += model.Tick(value(&risk.Delay, d.delays[k].Standard(&keys, 0)))
			}
		}
		variates, standard := d.variates[i], 0.0
		for k := range a.Modes {
			if startsRun(a.Modes, k) {
				standard, variates = variates[0].Standard(&keys, 0), variates[1:]
			}
			drawn := model.Tick(value(&a.Modes[k].Duration, standard))
			durations[i][k] = min(a.Modes[k].Longest, model.Tick(float64(drawn)*factor)+delay)
		}
	}
}
