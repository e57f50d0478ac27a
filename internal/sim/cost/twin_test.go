package cost_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/cost"
	"github.com/tstar/tstar/internal/sim/dispatch"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func fixed(x float64) *pb.Distribution { return &pb.Distribution{Min: x, Max: x} }

// The kinds of axis that a portfolio can have.
const (
	undated          = iota
	defaultCalendar  // the axis is its working time
	anotherCalendar  // all work follows one calendar, which is not the default
	severalCalendars // the axis is the wall clock
	axisKinds
)

// randomPortfolio has every kind of money. Its amounts are fixed, so that the twin can know them.
// With dates, the default calendar works from 08:00 to 16:00, Monday to Friday.
func randomPortfolio(rng *rand.Rand, axis int) *pb.Portfolio {
	amount := func() float64 { return float64(rng.IntN(3)) * float64(rng.IntN(100_000)) / 100 }
	p := &pb.Portfolio{Deadline: new(12.0), Overhead: 1 + amount(), Penalty: amount(), Spent: amount()}
	p.Projects = []*pb.Project{{Id: "0", Deadline: new(6.0), Penalty: amount()}, {Id: "1"}}
	for s := range 3 {
		r := &pb.Resource{Id: fmt.Sprint(s), Cost: amount(), DayRate: amount(), Level: new(float64(2 + rng.IntN(9))), PaidThroughout: rng.IntN(4) == 0}
		if rng.IntN(2) == 0 {
			r.IdleRate = new(amount())
		}
		p.Resources = append(p.Resources, r)
	}
	n := 4 + rng.IntN(8)
	for i := range n {
		a := &pb.Activity{Id: fmt.Sprint(i), Project: []string{"0", "1", ""}[i%3], Cost: fixed(amount())}
		mode := &pb.Mode{Duration: &pb.Distribution{Min: 1, Max: float64(1 + rng.IntN(6))}, Demands: map[string]float64{}, Cost: fixed(amount())}
		if rng.IntN(5) == 0 {
			mode.Duration = fixed(0)
		}
		for s := range 3 {
			mode.Demands[fmt.Sprint(s)] = float64(rng.IntN(5)*rng.IntN(2)) / 2
		}
		for from := range i {
			if rng.IntN(4) == 0 {
				a.Predecessors = append(a.Predecessors, &pb.Link{Id: fmt.Sprint(from), Type: pb.Link_Type(1 + rng.IntN(4)), Lag: float64(rng.IntN(3))})
			}
		}
		if axis == anotherCalendar || axis == severalCalendars && rng.IntN(2) == 0 {
			a.Calendar = "long"
		}
		a.Modes = []*pb.Mode{mode}
		p.Activities = append(p.Activities, a)
	}
	pick := func() []string { return []string{fmt.Sprint(rng.IntN(n))} }
	p.Spans = []*pb.Span{{Id: "both", DayCost: amount(), Activities: pick(), FinishesWith: pick()}, {Id: "ends", DayCost: amount(), StartsWith: pick(), FinishesWith: pick()}}
	p.Risks = []*pb.Risk{{Id: "r", Probability: new(0.4), Activities: pick(), Delay: fixed(2), Cost: fixed(amount())}}
	if axis == undated {
		return p
	}
	weekdays := []pb.WorkDays_Day{pb.WorkDays_MON, pb.WorkDays_TUE, pb.WorkDays_WED, pb.WorkDays_THU, pb.WorkDays_FRI}
	p.StartDate, p.DataDate = "2027-03-01T08:00:00", "2027-03-03T10:00:00"
	p.Calendars = []*pb.WorkCalendar{
		{Id: "office", Week: []*pb.WorkDays{{Days: weekdays, Shifts: []string{"08:00-16:00"}}}},
		{Id: "long", Week: []*pb.WorkDays{{Days: append(weekdays, pb.WorkDays_SAT), Shifts: []string{"09:00-19:00"}}}},
	}
	if axis == anotherCalendar { // so that the data date and the deadlines fall in its working time
		p.Deadline, p.DeadlineDate = nil, "2027-03-16T15:00:00"
		p.Projects[0].Deadline, p.Projects[0].DeadlineDate = nil, "2027-03-09T15:00:00"
	}
	p.Activities[0].ActualStartDate = "2027-03-02T09:00:00"
	return p
}

// A twin prices one replication straight from the portfolio's message, as docs/money.md words it.
type twin struct {
	*portfolio.Indexed
	starts, finishes, durations []model.Tick
	struck                      bool
}

// day returns the days from time 0 to a tick: to its beginning for a start, else to the end of the
// tick before. With dates it counts the office's hours, day by day.
func (w *twin) day(t model.Tick, start bool) float64 {
	if !w.Axis.Dated() {
		return w.Axis.Time(float64(t))
	}
	date := w.Axis.FinishDate(t)
	if start {
		date = w.Axis.StartDate(t)
	}
	end, _ := time.Parse("2006-01-02T15:04:05", date)
	var hours float64
	for opening := time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC); opening.Before(end); opening = opening.AddDate(0, 0, 1) {
		if opening.Weekday() != time.Saturday && opening.Weekday() != time.Sunday {
			hours += min(8, end.Sub(opening).Hours())
		}
	}
	return hours / 8
}

func (w *twin) price() float64 {
	p, now := w.Source, 0.0
	if w.Axis.Dated() {
		now = 2.25
	}
	last := map[string]float64{}
	total := p.GetSpent()
	for i, a := range p.GetActivities() {
		total += a.GetCost().GetMin() + a.GetModes()[0].GetCost().GetMin()
		finish := w.day(w.finishes[i], false)
		last["all"], last[a.GetProject()] = max(last["all"], finish), max(last[a.GetProject()], finish)
	}
	total += p.GetOverhead() * (last["all"] - now)
	total += p.GetPenalty() * max(0, last["all"]-w.day(w.Goals[0].Deadline, true))
	total += p.GetProjects()[0].GetPenalty() * max(0, last["0"]-w.day(w.Goals[1].Deadline, true))
	if w.struck {
		total += p.GetRisks()[0].GetCost().GetMin()
	}
	for _, r := range p.GetResources() {
		total += w.priceResource(r, last["all"]-now)
	}
	for _, span := range p.GetSpans() {
		from, to := math.Inf(1), 0.0
		for i, a := range p.GetActivities() {
			if slices.Contains(slices.Concat(span.GetActivities(), span.GetStartsWith()), a.GetId()) {
				if from = min(from, w.day(w.starts[i], true)); a.GetActualStartDate() != "" {
					from = now
				}
			}
			if slices.Contains(slices.Concat(span.GetActivities(), span.GetFinishesWith()), a.GetId()) {
				to = max(to, w.day(w.finishes[i], false))
			}
		}
		total += span.GetDayCost() * max(0, to-from)
	}
	return total
}

func (w *twin) priceResource(r *pb.Resource, running float64) float64 {
	work, arrives, leaves := 0.0, math.Inf(1), 0.0
	for i, a := range w.Source.GetActivities() {
		if units := a.GetModes()[0].GetDemands()[r.GetId()]; units > 0 && w.durations[i] > 0 {
			_, end := w.Activities[i].Work(w.starts[i], w.durations[i])
			work += units * w.Axis.Work(float64(w.durations[i]))
			arrives, leaves = min(arrives, w.day(w.starts[i], true)), max(leaves, w.day(end, false))
		}
	}
	onSite, idleRate := max(0, leaves-arrives), r.GetDayRate()
	if r.GetPaidThroughout() {
		onSite = running
	}
	if r.IdleRate != nil {
		idleRate = r.GetIdleRate()
	}
	return r.GetCost()*r.GetLevel() + r.GetDayRate()*work + idleRate*max(0, r.GetLevel()*onSite-work)
}

func twinOf(m *portfolio.Indexed, b *dispatch.Batch, lane int) *twin {
	w := &twin{Indexed: m, struck: b.Struck(0)>>lane&1 == 1}
	for i := range int32(len(m.Activities)) {
		w.starts, w.finishes = append(w.starts, b.Starts(i)[lane]), append(w.finishes, b.Finishes(i)[lane])
		w.durations = append(w.durations, b.Durations(i)[lane])
	}
	return w
}

// load returns a simulator and a pricer with the portfolio's default plan.
func load(t testing.TB, p *pb.Portfolio) (*portfolio.Indexed, *model.Plan, *dispatch.Simulator, *cost.Pricer) {
	t.Helper()
	m, err := portfolio.Build(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := m.DefaultPlan(m.GivenLevels())
	if err != nil {
		t.Fatal(err)
	}
	simulator, pricer := dispatch.Borrow(m.Model), cost.Borrow(m.Model)
	simulator.Load(plan, nil)
	pricer.Load(plan, m.Goals)
	return m, plan, simulator, pricer
}

func TestAReplicationCostsWhatItsTwinSays(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 200 {
		p := randomPortfolio(rng, trial%axisKinds)
		m, plan, simulator, pricer := load(t, p)
		simulator.Run(sample.Stream{Seed: 1}, 0, 35, func(b *dispatch.Batch) {
			for lane, quanta := range pricer.Drawn(b) {
				w := twinOf(m, b, lane)
				want := w.price()
				if got := m.Money.Amount(float64(quanta)); math.Abs(got-want) > 1e-4 {
					t.Fatalf("trial %d, replication %d costs %v, and its twin %v:\n%v", trial, b.First()+lane, got, want, p)
				}
				if w.struck {
					want -= p.GetRisks()[0].GetCost().GetMin()
				}
				want += 0.4 * p.GetRisks()[0].GetCost().GetMin()
				if split := cost.OfSchedule(m.Model, plan, w.starts, w.finishes, w.durations); math.Abs(split.Total()-want) > 1e-4 {
					t.Fatalf("trial %d: as one schedule it costs %v, and its twin %v", trial, split.Total(), want)
				}
			}
		})
	}
}

// Small batches go to another engine than large ones, and take another way through the pricer.
func TestTheCostDoesNotDependOnTheBatch(t *testing.T) {
	const replications = 130
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range 40 {
		p := randomPortfolio(rng, trial%axisKinds)
		p.Activities[1].Cost, p.Activities[2].Modes[0].Cost = &pb.Distribution{Min: 5, Max: 900}, &pb.Distribution{Law: pb.Distribution_EXPONENTIAL, Mean: 70}
		p.Risks[0].Cost = &pb.Distribution{Min: 1, Likely: new(20.0), Max: 300}
		_, _, simulator, pricer := load(t, p)
		var whole, singly []model.Quanta
		simulator.Run(sample.Stream{}, 0, replications, func(b *dispatch.Batch) { whole = append(whole, pricer.Drawn(b)...) })
		for first := range replications {
			simulator.Run(sample.Stream{}, first, 1, func(b *dispatch.Batch) { singly = append(singly, pricer.Drawn(b)...) })
		}
		if !slices.Equal(whole, singly) {
			t.Fatalf("trial %d: %v together, and %v one by one", trial, whole, singly)
		}
	}
}

func TestSpendingRisesToTheTotal(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range 40 {
		p := randomPortfolio(rng, trial%axisKinds)
		p.Activities[1].Cost = &pb.Distribution{Min: 5, Max: 900}
		m, _, simulator, pricer := load(t, p)
		simulator.Run(sample.Stream{}, 0, 20, func(b *dispatch.Batch) {
			const periods, rounding = 9, 50
			grid := cost.Grid{From: m.Money.Origin, Step: (slices.Max(b.Finish(model.Everything))-m.Money.Origin)/periods + 1, Count: periods + 1}
			before := make([]model.Quanta, b.Len())
			totals := pricer.Spend(b, grid, func(index int, paid []model.Quanta) {
				for lane, amount := range paid {
					if amount < before[lane]-rounding {
						t.Fatalf("trial %d: the money paid falls from %d to %d at time %d", trial, before[lane], amount, index)
					}
				}
				copy(before, paid)
			})
			for lane, total := range totals {
				if before[lane] < total-rounding {
					t.Fatalf("trial %d: %d of %d is paid in the end", trial, before[lane], total)
				}
			}
		})
	}
}
