package dispatch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The naive twin is too slow for portfolios that fill many lines of the ready set. There the engines,
// which share no logic, are held to each other, and each schedule to the rule's consequences.
func TestLargePortfoliosAgreeOnEveryPath(t *testing.T) {
	for _, shape := range []shape{
		{"staggered", 12, 3, 4, 4, 50, true},
		{"together", 12, 12, 6, 3, 60, false},
		{"trades", 12, 4, 30, 1, 10, true},
		{"past one word of lines", 280, 2, 2, 2, 40, false},
		{"queues alone", 280, 2, 3, 1, 25, false},
	} {
		m, plan := shape.load(t)
		var want []replication
		for _, s := range simulators(m) {
			s.Load(plan, nil)
			got := observe(t, s, sample.Stream{}, 0, []int{2, 2, sample.Group}[s.path])
			if want == nil {
				want = got
				checkGreedy(t, m, plan, &got[0])
			}
			if !got[0].equal(&want[0]) || !got[1].equal(&want[1]) {
				t.Errorf("%s: %s differs from plain Go", shape.name, engineOf(s))
			}
		}
	}
}

// checkGreedy checks that no level is exceeded, and that nothing waits while it is ready and fits.
func checkGreedy(t *testing.T, m *model.Model, plan *model.Plan, r *replication) {
	t.Helper()
	var times []Tick
	for a, start := range r.starts {
		times = append(times, start, start+r.durations[a])
	}
	slices.Sort(times)
	times = slices.Compact(times)
	during := func(from, to Tick) (int, int) {
		i, _ := slices.BinarySearch(times, from)
		j, _ := slices.BinarySearch(times, to)
		return i, j
	}
	free := make([][]model.Units, len(times))
	for k := range free {
		free[k] = slices.Clone(plan.Levels)
	}
	for a, start := range r.starts {
		for k, end := during(start, start+r.durations[a]); k < end; k++ {
			for _, d := range m.Mode(plan, int32(a)).Demands {
				if free[k][d.Resource] -= d.Units; free[k][d.Resource] < 0 {
					t.Fatalf("resource %d is over its level at %d", d.Resource, times[k])
				}
			}
		}
	}
	links, _ := m.NetworkWith(plan.Holds)
	for a, start := range r.starts {
		ready := m.Release(plan, int32(a))
		for _, l := range links.Nodes[a].In {
			if !l.Type.ToFinish() {
				ready = max(ready, l.Due(r.starts[l.From], r.finishes[l.From]))
			}
		}
		if start < ready {
			t.Fatalf("activity %d starts at %d, before it is ready at %d", a, start, ready)
		}
		for k, end := during(ready, start); k < end; k++ {
			if m.Mode(plan, int32(a)).Fits(free[k]) {
				t.Fatalf("activity %d waits at %d although it fits", a, times[k])
			}
		}
	}
}

func TestTimesPast32BitsFollowTheRule(t *testing.T) {
	for seed := range uint64(40) {
		r := maker{rand.New(rand.NewPCG(seed, 2))}
		m := r.model(t, 20)
		plan, _ := r.plan(m)
		// Just short of what some engine can hold, so that it overflows on the way.
		delivery := slices.Repeat([]Tick{1<<(26+r.IntN(7)) - m.Axis.Release(5)}, len(m.Activities))
		for _, s := range simulators(m) {
			s.Load(plan, delivery)
			got := &observe(t, s, sample.Stream{Seed: seed}, 0, 40)[0]
			if want := byRule(m, plan, delivery, got.durations); !got.equal(want) {
				t.Fatalf("seed %d: %v gives\n%v, but the rule\n%v", seed, s.path, got, want)
			}
		}
	}
}

func TestRunningAndLoadingDoNotAllocate(t *testing.T) {
	for _, shape := range shapes[:4] {
		m, plan := shape.load(t)
		other := plan.Clone()
		other.Holds = []model.Hold{{From: m.Order[0], To: m.Order[50]}}
		for _, s := range simulators(m) {
			allocations := testing.AllocsPerRun(2, func() {
				for _, p := range []*model.Plan{plan, other} {
					s.Load(p, nil)
					s.Run(sample.Stream{}, 0, 67, readMakespan)
				}
			})
			if allocations > 0 {
				t.Errorf("%s on %v: %g allocations", shape.name, s.path, allocations)
			}
		}
	}
}

// column collects one value from each of n replications, in the portfolio's units.
func column(s *Simulator, n int, read func(*Batch) []Tick) (values []float64) {
	s.Run(sample.Stream{Seed: 1}, 0, n, func(b *Batch) {
		for _, x := range read(b) {
			values = append(values, s.model.Axis.Time(float64(x)))
		}
	})
	return values
}

func loadDefault(t *testing.T, p *pb.Portfolio) (*Simulator, *model.Plan) {
	m := build(t, p)
	plan, err := m.DefaultPlan(m.GivenLevels())
	if err != nil {
		t.Fatal(err)
	}
	s := Borrow(m)
	t.Cleanup(s.Release)
	s.Load(plan, nil)
	return s, plan
}

func TestARiskStrikesItsActivitiesTogether(t *testing.T) {
	const n = 20_000
	ten := &pb.Distribution{Min: 10, Max: 10}
	s, _ := loadDefault(t, &pb.Portfolio{
		Activities: []*pb.Activity{{Id: "a", Duration: ten}, {Id: "b", Duration: ten}},
		Risks: []*pb.Risk{
			{Id: "flood", Probability: new(0.3), Activities: []string{"a", "b"}, Delay: &pb.Distribution{Min: 5, Max: 15}},
			{Id: "output", Activities: []string{"a", "b"}, Factor: &pb.Distribution{Law: pb.Distribution_UNIFORM, Min: 1, Max: 2}},
		},
	})
	durations := column(s, n, func(b *Batch) []Tick {
		_, delays := b.Risk(0)
		factors, _ := b.Risk(1)
		for k, d := range b.Durations(1) {
			if want := float64(s.model.Axis.Release(10))*factors[k] + float64(delays[k]); math.Abs(float64(d)-want) > 0.6 {
				t.Fatalf("a duration is %d, but its risks make %g", d, want)
			}
		}
		if !slices.Equal(b.Finishes(0), b.Durations(1)) {
			t.Fatal("the two activities differ")
		}
		return b.Durations(0)
	})
	// The delay has a mean of 9 and a variance of 4 when it strikes.
	const wantMean, wantVariance = 15 + 0.3*9, 100.0/12 + 0.3*(81+4) - 0.3*9*0.3*9
	if mean, variance := stat.MeanVariance(durations, nil); math.Abs(mean-wantMean) > 0.15 || math.Abs(variance/wantVariance-1) > 0.04 {
		t.Errorf("mean %g and variance %g, want %g and %g", mean, variance, wantMean, wantVariance)
	}
}

func TestEveryModeSeesTheSameLuck(t *testing.T) {
	s, plan := loadDefault(t, &pb.Portfolio{Activities: []*pb.Activity{{Id: "a", Modes: []*pb.Mode{
		{Duration: &pb.Distribution{Min: 4, Max: 9}}, {Duration: &pb.Distribution{Min: 8, Max: 18}},
	}}}})
	read := func(b *Batch) []Tick { return b.Durations(0) }
	quick := column(s, 100, read)
	plan.Modes[0] = 1
	s.Load(plan, nil)
	for k, slow := range column(s, 100, read) {
		if math.Abs(slow-2*quick[k]) > 1e-3 {
			t.Fatalf("replication %d takes %g, and %g in the mode that is twice as slow", k, quick[k], slow)
		}
	}
}

func TestScatteredDeliveriesAreEvenAndApartFromDurations(t *testing.T) {
	const n = 20_000
	s, plan := loadDefault(t, &pb.Portfolio{Activities: []*pb.Activity{{Id: "a", Release: 3, Duration: &pb.Distribution{Law: pb.Distribution_UNIFORM, Max: 9}}}})
	for _, latest := range []float64{10, 1e7} { // the second is past 32 bits
		s.LoadScattered(plan, []Tick{s.model.Axis.Release(2)}, []Tick{s.model.Axis.Release(latest)})
		starts := column(s, n, func(b *Batch) []Tick { return b.Starts(0) })
		durations := column(s, n, func(b *Batch) []Tick { return b.Durations(0) })
		if r := stat.Correlation(starts, durations, nil); math.Abs(r) > 4/math.Sqrt(n) {
			t.Errorf("deliveries and durations have a correlation of %g", r)
		}
		slices.Sort(starts)
		for k := 0; k < n; k += 99 {
			if want := max(3, 2+(latest-2)*float64(k)/n); math.Abs(starts[k]-want) > 0.015*latest || starts[k] < 3 || starts[k] > latest {
				t.Fatalf("the start of rank %d is %g, want %g", k, starts[k], want)
			}
		}
	}
}
