package explain

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/trace"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// use holds what resources did, summed over replications.
type use struct {
	Held, Waiting []float64 // by resource: units × ticks, and ticks
	// Charts has one chart for each charted replication: the mean units in use, by resource and
	// then by period.
	Charts [][]float32
}

func (u *use) merge(other *use) {
	addInto(u.Held, other.Held)
	addInto(u.Waiting, other.Waiting)
	u.Charts = append(u.Charts, other.Charts...)
}

func periodLength(from model.Tick, in tracePart) model.Tick {
	return max(1, (in.Horizon-from+model.Tick(in.Periods)-1)/model.Tick(in.Periods))
}

// A meter adds replications to a use.
type meter struct {
	*use
	model          *model.Model
	plan           *model.Plan
	periods        int
	origin, period model.Tick
	byStart        []int32
	inUse          []model.Units
}

func newMeter(m *model.Model, in tracePart, into *use) *meter {
	into.Held, into.Waiting = make([]float64, len(m.Resources)), make([]float64, len(m.Resources))
	from := m.Origin()
	return &meter{use: into, model: m, plan: in.Plan, periods: in.Periods, origin: from, period: periodLength(from, in), inUse: make([]model.Units, len(m.Resources))}
}

func (t *meter) add(run *trace.Run, chart bool) {
	t.byStart = append(t.byStart[:0], run.ByEnd()...)
	slices.SortFunc(t.byStart, func(a, b int32) int { return cmp.Or(cmp.Compare(run.Starts[a], run.Starts[b]), cmp.Compare(a, b)) })
	for _, i := range t.byStart {
		for _, d := range t.model.Mode(t.plan, i).Demands {
			t.Held[d.Resource] += float64(model.Amount(d.Units) * float64(run.End(i)-run.Starts[i]))
		}
	}
	t.addWaits(run)
	if chart {
		t.addChart(run)
	}
}

// addWaits charges each wait, in equal parts, to the resources that were short just before it ended.
func (t *meter) addWaits(run *trace.Run) {
	clear(t.inUse)
	hold := func(i int32, sign model.Units) {
		for _, d := range t.model.Mode(t.plan, i).Demands {
			t.inUse[d.Resource] += sign * d.Units
		}
	}
	started, ended := t.byStart, run.ByEnd()
	var short []int32
	for _, i := range t.byStart {
		wait := run.Starts[i] - run.Ready(i)
		if wait <= 0 {
			continue
		}
		// Ends during a break free nothing until work resumes, so look back to the last working tick.
		moment := model.After(t.model.Activities[i].Clock, run.Starts[i], -1)
		for ; len(started) > 0 && run.Starts[started[0]] <= moment; started = started[1:] {
			hold(started[0], 1)
		}
		for ; len(ended) > 0 && run.End(ended[0]) <= moment; ended = ended[1:] {
			hold(ended[0], -1)
		}
		short = short[:0]
		for _, d := range t.model.Mode(t.plan, i).Demands {
			if t.inUse[d.Resource]+d.Units > t.plan.Levels[d.Resource] {
				short = append(short, d.Resource)
			}
		}
		for _, s := range short {
			t.Waiting[s] += float64(wait) / float64(len(short))
		}
	}
}

func (t *meter) addChart(run *trace.Run) {
	chart := make([]float32, len(t.model.Resources)*t.periods)
	for _, i := range t.byStart {
		from, to := max(0, run.Starts[i]-t.origin), run.End(i)-t.origin
		for p := from / t.period; p < model.Tick(t.periods) && p*t.period < to; p++ {
			share := float64(min(to, (p+1)*t.period)-max(from, p*t.period)) / float64(t.period)
			for _, d := range t.model.Mode(t.plan, i).Demands {
				chart[int(d.Resource)*t.periods+int(p)] += float32(share * model.Amount(d.Units))
			}
		}
	}
	t.Charts = append(t.Charts, chart)
}

func (u *use) fill(m *model.Model, in tracePart, replications int, out *pb.Explanation) {
	from := m.Origin()
	for p := range model.Tick(in.Periods + 1) {
		edge := from + p*periodLength(from, in)
		out.Periods = append(out.Periods, m.Axis.Time(float64(edge)))
		if date := m.Axis.StartDate(edge); date != "" {
			out.PeriodsDate = append(out.PeriodsDate, date)
		}
	}
	n, values := float64(replications), make([]float32, len(u.Charts))
	percentile := func(share float64) float64 {
		return math.Round(float64(values[int(share*float64(len(values)))])*1e4) / 1e4
	}
	for s := range m.Resources {
		resource := &pb.ResourceUse{Id: m.Resources[s].ID, Waiting: m.Axis.Span(u.Waiting[s] / n)}
		if capacity := model.Amount(in.Plan.Levels[s]) * (in.MeanMakespan - float64(from)); capacity > 0 {
			resource.Utilisation = min(1, u.Held[s]/n/capacity)
		}
		for p := range in.Periods {
			for k, chart := range u.Charts {
				values[k] = chart[s*in.Periods+p]
			}
			slices.Sort(values)
			resource.Usage = append(resource.Usage, &pb.UsageBand{P10: percentile(0.1), P50: percentile(0.5), P90: percentile(0.9)})
		}
		out.Resources = append(out.Resources, resource)
	}
}
