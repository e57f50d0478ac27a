package dispatch

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// draws makes the durations of a batch.
type draws struct {
	*shared
	keys     sample.Keys
	count    int
	variates []sample.Variate // by activity
	traits   []traits         // those of the loaded plan
	risks    []risk
}

// A risk holds what a risk of the model does in each lane.
type risk struct {
	factor, delay sample.Variate
	factors       [sample.Lanes]float64
	delays        [sample.Lanes]Tick
	struck        uint64 // a bit for each lane
}

// Keys returns the random bits of the batch's replications.
func (b *Batch) Keys() *sample.Keys { return &b.simulator.draws.keys }

// Struck returns the lanes in which the risk with the given index happened, as bits.
func (b *Batch) Struck(risk int) uint64 { return b.simulator.draws.risks[risk].struck }

// Quantities below 2^32 are the durations of activities. To each of these, the index of a risk or an
// activity is added.
const (
	strikeQuantity = (iota + 1) << 32
	factorQuantity
	delayQuantity
	deliveryQuantity
)

func (d *draws) init(p *shared) {
	m := p.model
	d.shared = p
	d.variates = make([]sample.Variate, len(m.Activities))
	d.risks = make([]risk, len(m.Risks))
	for k := range d.risks {
		d.risks[k].factor = p.laws.Variate(m.Risks[k].Factor, factorQuantity+uint64(k), 0)
		d.risks[k].delay = p.laws.Variate(m.Risks[k].Delay, delayQuantity+uint64(k), 0)
	}
}

func (d *draws) load(plan *loaded) {
	d.traits = plan.traits
	for _, a := range plan.changed {
		d.variates[a] = d.laws.Variate(plan.mode(a).Duration, uint64(a), d.traits[a].longest)
	}
}

// begin moves to count replications from first on, and draws their risks.
func (d *draws) begin(stream sample.Stream, first, count int) {
	d.count = count
	d.keys.Set(stream, first, count)
	for k := range d.risks {
		r, source := &d.risks[k], &d.model.Risks[k]
		r.struck = 0
		for lane := range count {
			r.factors[lane], r.delays[lane] = 1, 0
			if d.keys.Chance(lane, strikeQuantity+uint64(k)) < source.Probability {
				r.struck |= 1 << lane
				r.factors[lane] = d.value(&source.Factor, &r.factor, lane)
				r.delays[lane] = Tick(min(d.value(&source.Delay, &r.delay, lane)+0.5, float64(model.LongestDuration)))
			}
		}
	}
}

func (d *draws) value(law *sample.Law, v *sample.Variate, lane int) float64 {
	return law.Offset + float64(law.Scale*v.Standard(&d.keys, lane))
}

// fill writes a row of the given width for each activity from first up to end. Lanes past the
// batch's count get valid durations of no meaning.
func (d *draws) fill(path simd.Path, rows []int32, width int, first, end int32) {
	sample.Fill(path, rows, width, d.variates[first:end], &d.keys)
	from, _ := slices.BinarySearch(d.atRisk, first)
	for _, a := range d.atRisk[from:] {
		if a >= end {
			break
		}
		d.applyRisks(a, rows[int(a-first)*width:][:d.count], Tick(d.traits[a].longest))
	}
}

// applyRisks turns drawn durations into drawn duration × factors + delays.
func (d *draws) applyRisks(activity int32, row []int32, longest Tick) {
	var work [sample.Lanes]float64
	var delays [sample.Lanes]Tick
	for lane, drawn := range row {
		work[lane] = float64(drawn)
	}
	for _, k := range d.model.Activities[activity].Risks {
		r := &d.risks[k]
		for lane := range row {
			work[lane] = float64(work[lane] * r.factors[lane])
			delays[lane] += r.delays[lane]
		}
	}
	for lane := range row {
		whole := Tick(0)
		if x := work[lane]; x > 0 { // positive work never rounds to none
			whole = max(1, Tick(min(x+0.5, math.MaxInt32)))
		}
		row[lane] = int32(min(whole+delays[lane], longest))
	}
}

// DrawModes shows the durations that Run would draw for each activity in each of its modes, in up to
// sample.Lanes replications from first on. The durations are valid only during the visit.
func DrawModes(m *model.Model, stream sample.Stream, first, count int, visit func(activity, mode int32, durations []int32)) {
	s := Borrow(m)
	defer s.Release()
	d := &s.draws
	d.begin(stream, first, count)
	var row [sample.Lanes]int32
	for a := range int32(len(m.Activities)) {
		for k := range m.Activities[a].Modes {
			mode := &m.Activities[a].Modes[k]
			variate := d.laws.Variate(mode.Duration, uint64(a), int32(mode.Longest))
			sample.Fill(s.path, row[:], len(row), []sample.Variate{variate}, &d.keys)
			if len(m.Activities[a].Risks) > 0 {
				d.applyRisks(a, row[:count], mode.Longest)
			}
			visit(a, int32(k), row[:count])
		}
	}
}
