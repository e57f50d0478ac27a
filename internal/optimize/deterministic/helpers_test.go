package deterministic_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type tick = model.Tick

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(text string) *model.Model {
	return build(must(format.Read([]format.Source{{Name: "test.yaml", Data: []byte(text)}}, format.ReadOptions{})))
}

func read(path string) *model.Model {
	return build(must(format.Read([]format.Source{must(format.ReadFile(path, nil))}, format.ReadOptions{})))
}

func build(p *pb.Portfolio) *model.Model { return must(portfolio.Build(p, nil)).Model }

func runner(t testing.TB, m *model.Model) *task.Runner { return runnerWith(t, m, 1, task.Hooks{}) }

func runnerWith(t testing.TB, m *model.Model, threads int, hooks task.Hooks) *task.Runner {
	return must(task.NewRunner(t.Context(), m, task.Pool{Model: m, Threads: threads}, hooks))
}

func defaultPlan(m *model.Model) *model.Plan { return must(m.DefaultPlan(m.GivenLevels())) }

// A shape says what a random portfolio may have.
type shape struct {
	activities, resources, modes         int
	random, clocks, progress, milestones bool
}

// shifts works for the first ticks of every period.
type shifts struct{ on, period tick }

func (c shifts) worked(t tick) tick {
	periods := (t + c.period<<20) / c.period
	return periods*c.on + min(c.on, (t+c.period<<20)%c.period)
}

func (c shifts) opening(work tick) tick { return work/c.on*c.period + work%c.on - c.period<<20 }
func (c shifts) Next(t tick) tick       { return c.opening(c.worked(t)) }
func (c shifts) Between(a, b tick) tick { return c.worked(b) - c.worked(a) }

func (c shifts) Add(t, d tick) tick {
	switch {
	case d == 0:
		return t
	case d > 0:
		return c.opening(c.worked(t)+d-1) + 1
	}
	return c.opening(c.worked(t) + d)
}

// randomModel has whole times. A third of the models are plain, so that they take the fast path.
func randomModel(seed int, s shape) *model.Model {
	rng := rand.New(rand.NewPCG(uint64(seed), 7))
	whole := func(low, high int) float64 { return float64(low + rng.IntN(high-low+1)) }
	plain, unit, n := seed%3 == 0, []float64{1, 0.25}[rng.IntN(2)], s.activities
	p := &pb.Portfolio{Deadline: new(whole(n+3, 2*n+6))}
	for r := range s.resources {
		p.Resources = append(p.Resources, &pb.Resource{
			Id: fmt.Sprint("r", r), Cost: whole(0, 3), Step: new(unit), Level: new(unit * whole(3, 4)), MinLevel: new(0.0), MaxLevel: new(unit * 5),
		})
	}
	if !plain {
		p.Projects = []*pb.Project{{Id: "0", Deadline: new(whole(n, 2*n+2))}, {Id: "1", Release: whole(0, 2)}}
	}
	p.Activities = make([]*pb.Activity, n)
	ids := rng.Perm(n)
	for i, id := range ids {
		a := &pb.Activity{Id: fmt.Sprint(id), Release: max(0, whole(-12, 3))}
		if !plain {
			a.Project = fmt.Sprint(rng.IntN(2))
		}
		for range 1 + rng.IntN(s.modes) {
			duration := whole(min(1, rng.IntN(12)), 4)
			mode := &pb.Mode{Duration: &pb.Distribution{Min: duration, Max: duration}, Demands: map[string]float64{}}
			if s.random {
				mode.Duration.Min, mode.Duration.Max = 0.6*duration, 1.6*duration
			}
			for k := 0; k < 2 && duration > 0; k++ {
				mode.Demands[fmt.Sprint("r", rng.IntN(s.resources))] = unit * whole(0, 3)
			}
			a.Modes = append(a.Modes, mode)
		}
		for k := 0; k < 2 && i > 0; k++ {
			l := &pb.Link{Id: fmt.Sprint(ids[i-1-rng.IntN(min(i, 12))])}
			if !plain {
				l.Type, l.Lag = pb.Link_FS+pb.Link_Type(rng.IntN(4)), whole(-3, 3)*whole(0, 1)
			}
			if rng.IntN(5) < 2 {
				a.Predecessors = append(a.Predecessors, l)
			}
		}
		if s.milestones && !plain && rng.IntN(4) == 0 {
			a.Deadline = new(whole(3, 2*n))
		}
		p.Activities[id] = a
	}
	m := build(p)
	if s.clocks && !plain {
		addClocks(m)
	}
	for i := range m.Activities {
		if a := &m.Activities[i]; s.progress && len(a.Modes) == 1 && rng.IntN(8) == 0 {
			a.Progress = model.UnderWay
		}
	}
	return m
}

func addClocks(m *model.Model) {
	day := m.Axis.Release(1)
	clocks := []model.Clock{nil, shifts{2 * day, 3 * day}, shifts{5 * day, 7 * day}}
	m.Clocked = true
	for i := range m.Activities {
		a := &m.Activities[i]
		a.Clock = clocks[i%3]
		for _, links := range [][]model.Link{a.In, a.Out} {
			for k := range links {
				links[k].Clock = clocks[links[k].From%3]
			}
		}
	}
}

// timing follows method.md's rules for links, plainly and apart from the generator.
type timing struct {
	m                           *model.Model
	start, end, finish, settled []tick
}

func newTiming(m *model.Model) *timing {
	ticks := func() []tick { return make([]tick, len(m.Activities)) }
	return &timing{m, ticks(), ticks(), ticks(), ticks()}
}

// effect returns when a link takes effect and when it is met.
func (x *timing) effect(l *model.Link) (known, met tick) {
	if l.Type.FromStart() {
		return x.start[l.From], l.Due(x.start[l.From], 0)
	}
	return x.settled[l.From], l.Due(x.start[l.From], x.finish[l.From])
}

func (x *timing) ready(i int32) (t tick) {
	for _, l := range x.m.Activities[i].In {
		if known, met := x.effect(&l); !l.Type.ToFinish() {
			t = max(t, known, met)
		}
	}
	return t
}

func (x *timing) set(i int32, t, duration tick) {
	x.start[i], x.end[i] = x.m.Activities[i].Work(t, duration)
	x.finish[i], x.settled[i] = max(x.end[i], x.m.Activities[i].EarliestFinish), x.start[i]
	for _, l := range x.m.Activities[i].In {
		if known, met := x.effect(&l); l.Type.ToFinish() {
			x.finish[i], x.settled[i] = max(x.finish[i], met), max(x.settled[i], known)
		}
	}
}

// overloaded reports whether the given activities need more than a level at the time.
func (x *timing) overloaded(plan *model.Plan, among []int32, t tick) bool {
	used := make([]model.Units, len(plan.Levels))
	for _, j := range among {
		if x.start[j] <= t && t < x.end[j] {
			for _, d := range x.m.Mode(plan, j).Demands {
				if used[d.Resource] += d.Units; used[d.Resource] > plan.Levels[d.Resource] {
					return true
				}
			}
		}
	}
	return false
}

// outcome is the lateness and the makespan.
type outcome [2]tick

func (o outcome) before(p outcome) bool { return slices.Compare(o[:], p[:]) < 0 }

func outcomeOf(m *model.Model, among []int32, finishes []tick) (o outcome) {
	for _, g := range m.Goals {
		late := tick(0)
		for _, i := range among {
			if m.Covers(g.Project, i) {
				late = max(late, finishes[i]-g.Deadline)
			}
		}
		o[0] += late
	}
	for _, i := range among {
		o[1] = max(o[1], finishes[i])
	}
	return o
}

func wantFeasible(t *testing.T, m *model.Model, plan *model.Plan, s *deterministic.Schedule) {
	t.Helper()
	x := newTiming(m)
	for _, i := range m.Order {
		x.set(i, max(s.Starts[i], x.ready(i), m.Release(plan, i)), m.Mode(plan, i).Mean)
		if x.start[i] != s.Starts[i] || x.finish[i] != s.Finishes[i] {
			t.Fatalf("activity %d runs from %d to %d; its links and release give %d to %d", i, s.Starts[i], s.Finishes[i], x.start[i], x.finish[i])
		}
	}
	for _, h := range plan.Holds {
		if known, met := x.effect(new(m.HoldLink(h))); s.Starts[h.To] < max(known, met) {
			t.Fatalf("hold %v is broken", h)
		}
	}
	for _, start := range slices.Compact(slices.Sorted(slices.Values(s.Starts))) {
		if x.overloaded(plan, m.Order, start) {
			t.Fatalf("a level is exceeded at %d", start)
		}
	}
}

func dispatched(m *model.Model, plan *model.Plan) *deterministic.Schedule {
	s := dispatch.Borrow(m)
	defer s.Release()
	s.Load(plan, nil)
	starts, finishes := s.Replay(m.MeanDurations(plan.Modes))
	return &deterministic.Schedule{Starts: slices.Clone(starts), Finishes: slices.Clone(finishes)}
}

// everySchedule tries each whole start time of each activity up to the horizon, in the plan's
// modes. It extends only the partial schedules that are promising, and calls found on whole ones.
func everySchedule(m *model.Model, plan *model.Plan, horizon tick, promising func(x *timing, placed []int32) bool, found func(*timing)) {
	x, day := newTiming(m), m.Axis.Release(1)
	var extend func(count int)
	extend = func(count int) {
		if count == len(m.Order) {
			found(x)
			return
		}
		i, placed := m.Order[count], m.Order[:count+1]
		ready := max(x.ready(i), m.Release(plan, i))
		for _, h := range plan.Holds { // anchors, which follow the links
			if h.To == i {
				_, met := x.effect(new(m.HoldLink(h)))
				ready = max(ready, met)
			}
		}
		for t := ready; t <= horizon; t += day {
			if x.set(i, t, m.Mode(plan, i).Mean); !promising(x, placed) {
				return
			}
			if !slices.ContainsFunc(placed, func(j int32) bool { return x.overloaded(plan, placed, x.start[j]) }) {
				extend(count + 1)
			}
		}
	}
	extend(0)
}

// bestOutcome returns the best outcome over all modes and starts, if that is better than the limit.
func bestOutcome(m *model.Model, levels []model.Units, limit outcome) outcome {
	modes := make([]int32, len(m.Activities))
	var choose func(i int)
	choose = func(i int) {
		if i == len(modes) {
			plan := &model.Plan{Levels: levels, Modes: modes}
			m.Anchor(plan)
			everySchedule(m, plan, m.Axis.Release(60),
				func(x *timing, placed []int32) bool { return outcomeOf(m, placed, x.finish).before(limit) },
				func(x *timing) { limit = outcomeOf(m, m.Order, x.finish) })
			return
		}
		for k, mode := range m.Activities[i].Modes {
			if modes[i] = int32(k); mode.Fits(levels) {
				choose(i + 1)
			}
		}
	}
	choose(0)
	return limit
}
