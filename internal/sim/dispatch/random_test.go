package dispatch

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A maker makes random portfolios and plans. Each portfolio has only some of the features, so that
// every engine gets cases that it can run.
type maker struct{ *rand.Rand }

func (r maker) chance(p float64) bool { return r.Float64() < p }

// sometimes returns p for about half of the portfolios, and 0 for the rest.
func (r maker) sometimes(p float64) float64 { return p * float64(r.IntN(2)) }

func pick[T any](r maker, choices ...T) T { return choices[r.IntN(len(choices))] }

func (r maker) distribution(fixed, zero float64) *pb.Distribution {
	low := float64(1 + r.IntN(6))
	d := &pb.Distribution{Min: low, Max: low + float64(1+r.IntN(9))}
	switch {
	case r.chance(zero):
		d.Min, d.Max = 0, 0
	case r.chance(fixed):
		d.Max = d.Min
	case r.chance(0.2):
		d.Likely, d.Law = new(low+r.Float64()), pick(r, pb.Distribution_UNSPECIFIED, pb.Distribution_TRIANGULAR)
	case r.chance(0.1):
		d.Law = pb.Distribution_UNIFORM
	case r.chance(0.05):
		d = &pb.Distribution{Law: pb.Distribution_EXPONENTIAL, Mean: low}
	}
	return d
}

func (r maker) portfolio(n int) *pb.Portfolio {
	p := &pb.Portfolio{}
	unit := pick(r, 1, 1, 1, 0.25, 37, 1.0/3)
	for s := range pick(r, 0, 1, 2, 4, 4, 7, 30) {
		p.Resources = append(p.Resources, &pb.Resource{Id: strconv.Itoa(s)})
	}
	for k := range r.IntN(4) {
		p.Projects = append(p.Projects, &pb.Project{Id: strconv.Itoa(k), Release: r.sometimes(float64(r.IntN(40)))})
	}
	fixed, zero, released := pick(r, 0, 0.5, 1), r.sometimes(0.2), r.sometimes(0.2)
	typed, lagged, leads := r.sometimes(0.4), r.sometimes(0.4), r.IntN(2)
	if r.chance(0.15) { // what the plain scan takes
		released, typed, lagged, p.Projects = 0, 0, 0, nil
	}
	types := []pb.Link_Type{pb.Link_SS, pb.Link_FF, pb.Link_SF}[:pick(r, 1, 3)]
	links, uses, largest := pick(r, 1, 3, 5), pick(r, 1, 2, 6), pick(r, 1, 10, 10, 300)
	ids := r.Perm(n) // so that file order is not the order of the links
	p.Activities = make([]*pb.Activity, n)
	for i, id := range ids {
		a := &pb.Activity{Id: strconv.Itoa(id)}
		if len(p.Projects) > 0 && r.chance(0.9) {
			a.Project = pick(r, p.Projects...).Id
		}
		if r.chance(released) {
			a.Release = float64(r.IntN(60))
		}
		for range 1 + r.IntN(2) {
			mode := &pb.Mode{Duration: r.distribution(fixed, zero), Demands: map[string]float64{}}
			for k := 0; len(p.Resources) > 0 && k < uses && r.chance(0.9); k++ {
				mode.Demands[pick(r, p.Resources...).Id] = unit * float64(1+r.IntN(largest))
			}
			a.Modes = append(a.Modes, mode)
		}
		count := r.IntN(links + 1)
		if i == n-1 && r.chance(0.3) {
			count = n
		}
		for _, from := range r.Perm(i)[:min(i, count)] {
			l := &pb.Link{Id: strconv.Itoa(ids[from])}
			if r.chance(typed) {
				l.Type = pick(r, types...)
			}
			if r.chance(lagged) {
				l.Lag = float64(r.IntN(8) - 4*leads)
			}
			a.Predecessors = append(a.Predecessors, l)
		}
		p.Activities[id] = a
	}
	for k := range pick(r, 0, 0, 3) {
		risk := &pb.Risk{Id: strconv.Itoa(k), Probability: new(0.5), Delay: r.distribution(fixed, 0.3), Factor: r.distribution(0.2, 0.1)}
		for range 3 {
			risk.Activities = append(risk.Activities, pick(r, p.Activities...).Id)
		}
		p.Risks = append(p.Risks, risk)
	}
	return p
}

// addProgress gives the portfolio dates, calendars, and work that has begun, some of it out of sequence.
func (r maker) addProgress(p *pb.Portfolio) {
	p.StartDate, p.DataDate = dateOfMinute(0), dateOfMinute(10*minutesInDay)
	p.ProgressRule = pick(r, pb.Portfolio_UNSPECIFIED, pb.Portfolio_PROGRESS_OVERRIDE)
	for k := range 1 + r.IntN(3) {
		_, calendar := r.rota("c" + strconv.Itoa(k))
		p.Calendars = append(p.Calendars, calendar)
	}
	for _, a := range p.Activities {
		a.Calendar = pick(r, p.Calendars...).Id
		if began := r.IntN(9 * minutesInDay); r.chance(0.3) {
			if a.ActualStartDate = dateOfMinute(began); r.chance(0.6) {
				a.ActualFinishDate = dateOfMinute(began + r.IntN(minutesInDay))
			}
		}
	}
}

func (r maker) model(t testing.TB, n int) *model.Model {
	p := r.portfolio(n)
	dated := r.chance(0.25)
	if dated {
		r.addProgress(p)
	}
	m := build(t, p).WithGoals(nil) // nothing is derived from it yet
	if dated {
		return m
	}
	for i, floors := 0, r.sometimes(0.1); i < n; i++ {
		if r.chance(floors) {
			m.Activities[i].EarliestFinish = m.Axis.Release(float64(r.IntN(60)))
		}
	}
	if r.chance(0.2) {
		m.Clocked = true
		day := m.Axis.Release(1)
		clocks := []model.Clock{nil, shifts{2 * day, 3 * day}, shifts{5 * day, 7 * day}}
		for i := range m.Activities {
			a := &m.Activities[i]
			a.Clock = pick(r, clocks...)
			for k := range a.In {
				a.In[k].Clock = clocks[a.In[k].From%3]
			}
			for k := range a.Out {
				a.Out[k].Clock = clocks[i%3]
			}
		}
	}
	return m
}

func build(t testing.TB, p *pb.Portfolio) *model.Model {
	t.Helper()
	m, err := portfolio.Build(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m.Model
}

func (r maker) plan(m *model.Model) (plan *model.Plan, delivery []Tick) {
	n := len(m.Activities)
	plan = &model.Plan{Levels: make([]model.Units, len(m.Resources))}
	for i, a := range r.Perm(n) {
		plan.Order = append(plan.Order, int32(a))
		plan.Modes = append(plan.Modes, r.Int32N(int32(len(m.Activities[i].Modes))))
		for _, d := range m.Mode(plan, int32(i)).Demands {
			plan.Levels[d.Resource] = max(plan.Levels[d.Resource], d.Units)
		}
	}
	ample := pick(r, 0, 0, 0.3, 1)
	for s, least := range plan.Levels {
		if plan.Levels[s] += r.Int64N(1 + least*pick[int64](r, 0, 1, 4)); r.chance(ample) {
			plan.Levels[s] = m.Resources[s].Ample
		}
	}
	times := func() []Tick {
		if r.chance(0.6) {
			return nil
		}
		out := make([]Tick, n)
		for i := range out {
			out[i] = m.Axis.Release(r.sometimes(float64(r.IntN(30))))
		}
		return out
	}
	plan.Releases = times()
	for range pick(r, 0, 0, 5) {
		ends := []int{r.IntN(n), r.IntN(n)}
		if slices.Sort(ends); ends[0] != ends[1] {
			plan.Holds = append(plan.Holds, model.Hold{From: m.Order[ends[0]], To: m.Order[ends[1]], Type: pick(r, model.FS, model.SS),
				Lag: m.Axis.Release(r.sometimes(4)) * pick[Tick](r, 1, 1, -1)})
		}
	}
	return plan, times()
}

// shifts is a clock that works for the first ticks of every period.
type shifts struct{ working, period Tick }

// done returns the work before t. Adding some periods keeps the divisions away from negatives.
func (c shifts) done(t Tick) Tick {
	t += 100 * c.period
	return t/c.period*c.working + min(t%c.period, c.working)
}

// resuming returns the working tick that has the given work before it.
func (c shifts) resuming(done Tick) Tick { return (done/c.working-100)*c.period + done%c.working }

func (c shifts) Grid() (first, step Tick) { return 0, gcd(c.working, c.period) }
func (c shifts) Next(t Tick) Tick         { return c.resuming(c.done(t)) }
func (c shifts) Between(a, b Tick) Tick   { return c.done(b) - c.done(a) }

func (c shifts) Add(t, d Tick) Tick {
	switch {
	case d > 0:
		return c.resuming(c.done(t)+d-1) + 1
	case d < 0:
		return c.resuming(c.done(t) + d)
	}
	return t
}
