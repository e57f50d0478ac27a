package dispatch

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// A replication is all that a batch tells of one lane.
type replication struct {
	durations, starts, finishes []Tick
	projects                    []Tick // the makespan first
}

func observe(t *testing.T, s *Simulator, stream sample.Stream, first, count int) []replication {
	var all []replication
	s.Run(stream, first, count, func(b *Batch) {
		if b.First() != first+len(all) {
			t.Fatalf("a batch begins at %d, want %d", b.First(), first+len(all))
		}
		lanes := make([]replication, b.Len())
		for _, a := range s.indexes {
			durations, starts, finishes := b.Durations(a), b.Starts(a), b.Finishes(a)
			for k := range lanes {
				r := &lanes[k]
				r.durations, r.starts, r.finishes = append(r.durations, durations[k]), append(r.starts, starts[k]), append(r.finishes, finishes[k])
			}
		}
		for project := range int32(len(s.model.Projects) + 1) {
			for k, finish := range b.Finish(project - 1) {
				lanes[k].projects = append(lanes[k].projects, finish)
			}
		}
		checkRows(t, s.model, b)
		all = append(all, lanes...)
	})
	if len(all) != count {
		t.Fatalf("%d replications were visited, want %d", len(all), count)
	}
	return all
}

func checkRows(t *testing.T, m *model.Model, b *Batch) {
	rows, ok := b.Rows()
	for a := 0; ok && a < len(m.Activities); a++ {
		starts, ends := b.Starts(int32(a)), b.WorkEnds(int32(a))
		for lane, duration := range b.Durations(int32(a)) {
			if at := a*rows.Width + lane; duration > 0 && (Tick(rows.Starts[at]) != starts[lane] || Tick(rows.Ends[at]) != ends[lane]) {
				t.Fatalf("the rows have activity %d work from %d to %d, want %d to %d", a, rows.Starts[at], rows.Ends[at], starts[lane], ends[lane])
			}
		}
	}
}

func (r *replication) equal(o *replication) bool {
	return slices.Equal(r.durations, o.durations) && slices.Equal(r.starts, o.starts) &&
		slices.Equal(r.finishes, o.finishes) && slices.Equal(r.projects, o.projects)
}

func byRule(m *model.Model, plan *model.Plan, delivery, durations []Tick) *replication {
	r := &replication{durations: durations, projects: make([]Tick, len(m.Projects)+1)}
	r.starts, r.finishes = followRule(m, plan, delivery, durations)
	for a, finish := range r.finishes {
		if m.Activities[a].Progress == model.Finished {
			finish = m.Activities[a].Release
		}
		for _, k := range []int32{0, m.Activities[a].Project + 1} {
			r.projects[k] = max(r.projects[k], finish)
		}
	}
	return r
}

func simulators(m *model.Model) (all []*Simulator) {
	for path := range simd.Best() + 1 {
		all = append(all, newSimulator(model.Derived(m, newShared), path))
	}
	return all
}

// deliveries returns those of one replication.
func deliveries(s *Simulator, stream sample.Stream, replication int, earliest []Tick) []Tick {
	if !s.plan.scatter.inUse() {
		return earliest
	}
	var keys sample.Keys
	keys.Set(stream, replication, 1)
	times, rows := slices.Clone(s.plan.releases), make([]int32, len(earliest)*sample.Group)
	sample.Fill(simd.Go, rows, sample.Group, s.plan.scatter.variates, &keys)
	for a := range times {
		times[a] += Tick(rows[a*sample.Group]) << s.plan.scatter.shifts[a]
	}
	return times
}

// engineOf names what ran the last batch.
func engineOf(s *Simulator) string {
	switch l, g := &s.lanes, &s.lockstep; {
	case s.batch.outcome == l && l.scan.plain && l.job.width > sample.Group:
		return fmt.Sprint(s.path, " plain scan")
	case s.batch.outcome == l:
		return fmt.Sprint(s.path, " scan ", l.job.width, " form ", l.scan.packing.form())
	case s.batch.outcome == &s.general:
		return "general"
	case g.hasEvents():
		return fmt.Sprint(s.path, " events")
	default:
		return fmt.Sprint(s.path, " sweep ", g.kernels.width)
	}
}

func TestEveryPathFollowsTheRule(t *testing.T) {
	engines := map[string]int{}
	defer func() {
		// The general engine and the plain sweep; then the events, the plain scan, and two widths of a sweep and three scans.
		if want := 2 + 10*int(simd.Best()); len(engines) != want && !t.Failed() {
			t.Errorf("the cases reached only these engines, of %d: %v", want, engines)
		}
	}()
	for seed := range uint64(400) {
		r := maker{rand.New(rand.NewPCG(seed, 1))}
		m := r.model(t, 1+r.IntN(pick(r, 8, 40, 40, 200)))
		all := simulators(m)
		for range 3 { // later plans meet what earlier ones left behind
			plan, delivery := r.plan(m)
			stream, first, count := sample.Stream{Seed: r.Uint64()}, r.IntN(1000), 1+r.IntN(100)
			var latest []Tick
			if delivery != nil && r.chance(0.4) {
				for a, earliest := range delivery {
					if latest = append(latest, earliest); m.Activities[a].Progress != model.Finished {
						latest[a] += m.Axis.Release(r.sometimes(10))
					}
				}
			}
			var want []replication
			for _, s := range all {
				s.LoadScattered(plan, delivery, latest)
				skip := r.IntN(count) * min(1, int(s.path)) * r.IntN(2) // batches are cut differently on each path
				got := observe(t, s, stream, first+skip, count-skip)
				engines[engineOf(s)]++
				if want == nil {
					want = got
				}
				for k := range got {
					if !got[k].equal(&want[skip+k]) {
						t.Fatalf("seed %d, replication %d: %v gives\n%v, but plain Go\n%v", seed, k, s.path, got[k], want[skip+k])
					}
				}
			}
			for _, k := range []int{0, count - 1} {
				got, s := &want[k], all[len(all)-1]
				delivery := deliveries(s, stream, first+k, delivery)
				if rule := byRule(m, plan, delivery, got.durations); !got.equal(rule) {
					t.Fatalf("seed %d: got\n%v, but the rule gives\n%v", seed, got, rule)
				}
				if links, _ := m.NetworkWith(plan.Holds); !s.plan.bound && latest == nil {
					if pass := links.Dispatched(got.durations, s.plan.releases); !slices.Equal(pass.Starts, got.starts) || !slices.Equal(pass.Finishes, got.finishes) {
						t.Fatalf("seed %d: got\n%v, but the forward pass gives\n%v", seed, got, pass)
					}
				}
				if starts, finishes := s.Replay(got.durations); latest == nil && (!slices.Equal(starts, got.starts) || !slices.Equal(finishes, got.finishes)) {
					t.Fatalf("seed %d: Replay differs from Run", seed)
				}
			}
		}
	}
}
