package explain

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/dispatch"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A cause is one source of uncertainty.
type cause struct {
	Kind pb.Driver_Kind
	// Index is that of the activity, or of the model's risk. For a range it is that of one of its activities.
	Index int32
}

// causesOf lists all that is random under the plan.
func causesOf(m *model.Model, plan *model.Plan) (causes []cause) {
	members := map[int32]int{}
	for i := range int32(len(m.Activities)) {
		a := &m.Activities[i]
		if m.Mode(plan, i).Duration.Family == sample.Fixed {
			continue
		}
		causes = append(causes, cause{pb.Driver_ACTIVITY, i})
		if a.Correlation > 0 {
			if members[a.Range]++; members[a.Range] == 2 {
				causes = append(causes, cause{pb.Driver_RANGE, i})
			}
		}
	}
	for k := range int32(len(m.Risks)) {
		switch risk := &m.Risks[k]; {
		case !risk.Varies():
		case risk.OfProfile:
			causes = append(causes, cause{pb.Driver_PROJECT, k})
		default:
			causes = append(causes, cause{pb.Driver_RISK, k})
		}
	}
	return causes
}

func (c cause) id(m *portfolio.Indexed) string {
	switch c.Kind {
	case pb.Driver_ACTIVITY:
		return m.Activities[c.Index].ID
	case pb.Driver_RANGE:
		return portfolio.WhereText(m.Source.GetRanges()[m.Activities[c.Index].Range].GetWhere())
	default:
		return m.Risks[c.Index].ID
	}
}

// makeSafe changes a variant of the model so that a risk does not happen, or anything else is at its
// best case. An activity still suffers its risks.
func (c cause) makeSafe(variant *model.Model) {
	switch c.Kind {
	case pb.Driver_ACTIVITY:
		a := &variant.Activities[c.Index]
		a.Modes = slices.Clone(a.Modes)
		for k := range a.Modes {
			if law := &a.Modes[k].Duration; law.Family != sample.Fixed {
				*law = sample.Law{Offset: max(1, math.Round(law.BestCase()))}
			}
		}
	case pb.Driver_RANGE:
		for i := range variant.Activities {
			if a := &variant.Activities[i]; a.Correlation > 0 && a.Range == variant.Activities[c.Index].Range {
				a.RangeAtBest = true
			}
		}
	case pb.Driver_PROJECT:
		variant.Risks[c.Index].Factor = sample.Law{Offset: variant.Risks[c.Index].Factor.BestCase()}
	default:
		variant.Risks[c.Index].Probability = 0
	}
}

// A gauge reads from a batch how each cause turned out.
type gauge struct {
	model  *model.Model
	plan   *model.Plan
	struck []float64 // by risk: the mean durations of its activities, summed
	values [sample.Lanes]float64
}

func newGauge(m *model.Model, plan *model.Plan) *gauge {
	g := &gauge{model: m, plan: plan, struck: make([]float64, len(m.Risks))}
	for k := range m.Risks {
		for _, i := range m.Risks[k].Activities {
			g.struck[k] += m.Mode(plan, i).Duration.Mean()
		}
	}
	return g
}

// departures returns how far above its mean the cause is in each lane, until the next call. For an
// activity that is its duration before risks, and for a risk the time that it adds to mean durations.
func (g *gauge) departures(c cause, b *dispatch.Batch) []float64 {
	values := g.values[:b.Len()]
	switch c.Kind {
	case pb.Driver_ACTIVITY:
		mean := g.model.Mode(g.plan, c.Index).Duration.Mean()
		for lane, duration := range b.OwnDurations(c.Index) {
			values[lane] = float64(duration) - mean
		}
	case pb.Driver_RANGE:
		for lane, score := range b.CommonScores(c.Index) {
			values[lane] = float64(score)
		}
	default:
		risk := &g.model.Risks[c.Index]
		added := func(factor, delay float64) float64 {
			return float64((factor-1)*g.struck[c.Index]) + float64(delay*float64(len(risk.Activities)))
		}
		mean := float64(risk.Probability * added(risk.Factor.Mean(), risk.Delay.Mean()))
		factors, delays := b.Risk(int(c.Index))
		for lane := range values {
			values[lane] = added(factors[lane], float64(delays[lane])) - mean
		}
	}
	return values
}
