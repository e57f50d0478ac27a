package dispatch

import (
	"math/bits"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// draws makes the durations of a batch. What activities share is drawn first, once for each lane;
// their variates point at it, so that filling their rows is one pass of a vector kernel.
type draws struct {
	*shared
	*exposures
	keys     sample.Keys
	count    int
	variates []sample.Variate // by activity
	risks    []risk
	impacts  []sample.Impact     // by class
	touched  []uint64            // by class: the lanes in which its impact changes anything
	commons  []*sample.Common    // like exposures.ranges
	own      [sample.Lanes]int32 // for OwnDurations
}

// A risk holds what a risk of the model does in each lane.
type risk struct {
	factor, delay sample.Variate
	factors       [sample.Lanes]float64
	delays        [sample.Lanes]Tick
	struck        uint64 // a bit for each lane
}

// Quantities below 2^32 are the durations of activities. To each of these, the index of a risk, an
// activity or a range is added.
const (
	strikeQuantity = (iota + 1) << 32
	factorQuantity
	delayQuantity
	deliveryQuantity
	rangeQuantity
)

func (d *draws) init(p *shared) {
	m := p.model
	d.shared, d.exposures = p, model.Derived(m, newExposures)
	d.variates = make([]sample.Variate, len(m.Activities))
	d.risks = make([]risk, len(m.Risks))
	for k := range d.risks {
		r := &d.risks[k]
		r.factor = p.laws.Variate(m.Risks[k].Factor, factorQuantity+uint64(k), 0)
		r.delay = p.laws.Variate(m.Risks[k].Delay, delayQuantity+uint64(k), 0)
		for lane := range r.factors {
			r.factors[lane] = 1
		}
	}
	d.impacts, d.touched = make([]sample.Impact, len(d.classes)), make([]uint64, len(d.classes))
	for _, member := range d.ranges {
		d.commons = append(d.commons, sample.NewCommon(member.Correlation))
	}
}

func (d *draws) load(plan *loaded) {
	for _, a := range plan.changed {
		d.variates[a] = d.variate(a, plan.mode(a))
	}
}

// variate returns the activity's duration in a mode, with its correlation and its risks.
func (d *draws) variate(a int32, mode *model.Mode) (v sample.Variate) {
	longest := int32(mode.Longest)
	if k := d.rangeOf[a]; k != unexposed {
		v = d.laws.Correlated(mode.Duration, uint64(a), longest, d.commons[k])
	} else {
		v = d.laws.Variate(mode.Duration, uint64(a), longest)
	}
	if k := d.classOf[a]; k != unexposed {
		return v.Under(&d.impacts[k], longest)
	}
	return v
}

// begin moves to count replications from first on, and draws what their activities share.
func (d *draws) begin(stream sample.Stream, first, count int) {
	d.count = count
	d.keys.Set(stream, first, count)
	for k, member := range d.ranges {
		if member.RangeAtBest {
			d.commons[k].SetBestCase()
		} else {
			d.commons[k].Draw(&d.keys, count, rangeQuantity+uint64(member.Range))
		}
	}
	for k := range d.risks {
		d.drawRisk(k)
	}
	for k := range d.classes {
		d.combineRisks(k)
	}
}

func (d *draws) drawRisk(k int) {
	r, source := &d.risks[k], &d.model.Risks[k]
	struck := d.keys.Happens(d.count, strikeQuantity+uint64(k), source.Probability)
	for lanes := r.struck &^ struck; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		r.factors[lane], r.delays[lane] = 1, 0
	}
	r.struck = struck
	for lanes := struck; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		r.factors[lane] = d.value(&source.Factor, &r.factor, lane)
		if r.factors[lane] <= 0 && !source.CanCancel() {
			r.factors[lane] = leastFactor
		}
		r.delays[lane] = Tick(min(d.value(&source.Delay, &r.delay, lane)+0.5, float64(model.LongestDuration)))
	}
}

// leastFactor stands for a positive factor that has rounded to 0, which must not cancel work.
const leastFactor = 1e-12

func (d *draws) value(law *sample.Law, v *sample.Variate, lane int) float64 {
	return max(0, law.Offset+float64(law.Scale*v.Standard(&d.keys, lane)))
}

// combineRisks sets a class's impact: the product of its risks' factors, and the sum of their delays.
func (d *draws) combineRisks(class int) {
	member, impact := d.classes[class], &d.impacts[class]
	var struck uint64
	for _, k := range member.Risks {
		struck |= d.risks[k].struck
	}
	if d.touched[class]&^struck != 0 {
		impact.Clear()
	}
	d.touched[class] = struck
	for lanes := struck; lanes != 0; lanes &= lanes - 1 {
		lane, factor, delay, cancelled := bits.TrailingZeros64(lanes), 1.0, Tick(0), false
		for _, k := range member.Risks {
			r := &d.risks[k]
			factor, delay, cancelled = factor*r.factors[lane], delay+r.delays[lane], cancelled || r.factors[lane] == 0
		}
		if factor = max(factor, leastFactor); cancelled {
			factor = 0
		}
		impact.Set(lane, factor, Tick(member.InOwnDays(float64(delay))+0.5))
	}
}

// fill writes a row of the given width for each activity from first up to end. Lanes past the
// batch's count get valid durations of no meaning.
func (d *draws) fill(path simd.Path, rows []int32, width int, first, end int32) {
	sample.Fill(path, rows, width, d.variates[first:end], &d.keys)
}

// Keys returns the random bits of the batch's replications.
func (b *Batch) Keys() *sample.Keys { return &b.simulator.draws.keys }

// Struck returns the lanes in which the risk with the given index happened, as bits.
func (b *Batch) Struck(risk int) uint64 { return b.simulator.draws.risks[risk].struck }

// OwnDurations returns the activity's durations before its risks, until the next call.
func (b *Batch) OwnDurations(activity int32) []int32 {
	d := &b.simulator.draws
	width := (b.count + sample.Group - 1) / sample.Group * sample.Group
	sample.Fill(b.simulator.path, d.own[:], width, []sample.Variate{d.variates[activity].Under(nil, 0)}, &d.keys)
	return d.own[:b.count]
}

// CommonScores returns the normal score that a correlated activity shares with the rest of its range.
func (b *Batch) CommonScores(activity int32) []float32 {
	d := &b.simulator.draws
	return d.commons[d.rangeOf[activity]].Scores()[:b.count]
}

// DrawModes shows the durations that Run would draw for each activity in each of its modes, in up to
// sample.Lanes replications from first on. The durations are valid only during the visit.
func DrawModes(m *model.Model, stream sample.Stream, first, count int, visit func(activity, mode int32, durations []int32)) {
	s := Borrow(m)
	defer s.Release()
	s.draws.begin(stream, first, count)
	row, variate := make([]int32, sample.Lanes), make([]sample.Variate, 1)
	for a := range int32(len(m.Activities)) {
		for k := range m.Activities[a].Modes {
			variate[0] = s.draws.variate(a, &m.Activities[a].Modes[k])
			sample.Fill(s.path, row, len(row), variate, &s.draws.keys)
			visit(a, int32(k), row[:count])
		}
	}
}
