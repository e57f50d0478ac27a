package bound

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/task"
)

// A claim is one argument for a resource's level. Claims are chosen on mean durations, so that the
// samples that test them have had no say in them.
type claim struct {
	Pool, Premise int
	First, Last   int     // the users that it counts, from the pool's
	Project       int32   // under the premise of each project on its own; else Everything
	Confidence    float64 // that its deadlines are met
	Need          float64 // the level that it shows
	Intervals     []interval

	// A shared claim has these instead: one fixed interval, in which several projects each have a share.
	From, To model.Tick
	Shares   []share
}

// An interval runs between two marks, so that it follows the drawn durations.
type interval struct{ From, To mark }

// A mark is the earliest or the latest time of an end of an activity's work.
type mark struct {
	Activity  int32
	Late, End bool
}

// A share is a project's energy in a shared claim, on mean durations.
type share struct {
	First, Last        int
	Project            int32
	Confidence, Energy float64
}

func (x *relaxation) time(late *latest, k mark) model.Tick {
	switch i := k.Activity; {
	case k.Late && k.End:
		return late.end[i]
	case k.Late:
		return late.start[i]
	case k.End:
		return x.start[i] + x.quickest[i]
	default:
		return x.start[i]
	}
}

// need returns the level that the durations need if the claim's deadlines are to be met.
func (x *relaxation) need(c *claim) (need float64) {
	late, users := &x.latest[c.Premise], x.usersOf(c)
	if late.missed[c.Project+1] {
		return math.Inf(1)
	}
	for _, in := range c.Intervals {
		from, to := x.time(late, in.From), x.time(late, in.To)
		energy, level := x.energy(late, users, from, to)
		need = max(need, level, energy/float64(max(1, to-from)))
	}
	return need
}

// findClaims returns the strongest claims on mean durations, each with what it needs there.
func findClaims(r *task.Runner) ([]claim, error) {
	pools := len(poolsOf(r.Model))
	inputs := make([]claimsInput, min(pools, tuning.tasks))
	for k := range inputs {
		inputs[k] = claimsInput{r.Model.Goals, k, len(inputs)}
	}
	found, err := task.Map(r, claimsTask, inputs)
	return slices.Concat(found...), err
}

// A claimsInput asks for the claims on every Stride-th pool.
type claimsInput struct {
	Goals         []model.Goal
	First, Stride int
}

var claimsTask = task.Define("bound.claims", func(ctx context.Context, m *model.Model, in claimsInput) (claims []claim, _ error) {
	x, looks := onMeans(m, in.Goals), 1
	for _, p := range x.pools {
		looks += modesOf(p.users)
	}
	if m.Random { // leave most of the time to sampling
		looks *= 12
	}
	marks := int(min(tuning.mostMarks, max(2, math.Sqrt(tuning.looks/float64(looks)))))
	for pool := in.First; pool < len(x.pools) && ctx.Err() == nil; pool += in.Stride {
		for k, p := range x.premises {
			c := claim{Pool: pool, Last: len(x.pools[pool].users), Premise: k, Project: model.Everything, Confidence: p.confidence}
			if p.byProject() {
				claims = append(claims, x.projectClaims(c, in.Goals, marks)...)
			} else {
				claims = append(claims, x.withIntervals(c, marks))
			}
		}
	}
	return claims, ctx.Err()
})

// projectClaims splits a claim on a whole pool: into those of the projects that need most, and one
// that all the projects share.
func (x *relaxation) projectClaims(whole claim, goals []model.Goal, marks int) (claims []claim) {
	confidence := make([]float64, x.m.Scopes())
	for _, g := range goals {
		confidence[g.Project+1] = g.Confidence
	}
	users := x.pools[whole.Pool].users
	for first, last := 0, 0; first < len(users); first = last {
		for last < len(users) && users[last].project == users[first].project {
			last++
		}
		if p := users[first].project; p != model.Everything && confidence[p+1] > 0 {
			own := claim{Pool: whole.Pool, First: first, Last: last, Premise: whole.Premise, Project: p, Confidence: confidence[p+1]}
			claims = append(claims, x.withIntervals(own, marks))
			whole.Shares = append(whole.Shares, share{First: first, Last: last, Project: p, Confidence: confidence[p+1]})
		}
	}
	claims = strongest(claims, tuning.projectClaims, func(c *claim) float64 { return c.Need })
	if len(whole.Shares) > 1 {
		claims = append(claims, x.withSharedInterval(whole, marks))
	}
	return claims
}

func (x *relaxation) withIntervals(c claim, marks int) claim {
	c.Intervals = x.densest(&c, marks)
	c.Need = x.need(&c)
	return c
}

func (x *relaxation) usersOf(c *claim) []user { return x.pools[c.Pool].users[c.First:c.Last] }

// strongest returns the items of highest value, at most count of them.
func strongest[T any](items []T, count int, value func(*T) float64) []T {
	values, order := make([]float64, len(items)), make([]int, len(items))
	for k := range items {
		values[k], order[k] = value(&items[k]), k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	var best []T
	for _, k := range order[:min(count, len(order))] {
		best = append(best, items[k])
	}
	return best
}

// densest returns the longest interval and the few in which the claim's users need most.
func (x *relaxation) densest(c *claim, marks int) []interval {
	late, users := &x.latest[c.Premise], x.usersOf(c)
	all := x.intervals(late, users, marks)
	best := strongest(all, tuning.intervals, func(in *interval) float64 {
		from, to := x.time(late, in.From), x.time(late, in.To)
		energy, _ := x.energy(late, users, from, to)
		return energy / float64(to-from)
	})
	if len(all) > 0 && !slices.Contains(best, all[0]) {
		best = append(best, all[0])
	}
	return best
}

// intervals returns intervals from the users' starts to their ends, the longest first.
func (x *relaxation) intervals(late *latest, users []user, marks int) []interval {
	spread := func(end bool) []mark {
		var all []mark
		for _, u := range users {
			if late.end[u.activity] < never/2 {
				all = append(all, mark{u.activity, false, end}, mark{u.activity, true, end})
			}
		}
		slices.SortStableFunc(all, func(a, b mark) int { return cmp.Compare(x.time(late, a), x.time(late, b)) })
		all = slices.CompactFunc(all, func(a, b mark) bool { return x.time(late, a) == x.time(late, b) })
		if len(all) <= marks {
			return all
		}
		for k := range marks {
			all[k] = all[k*(len(all)-1)/(marks-1)]
		}
		return all[:marks]
	}
	var intervals []interval
	ends := spread(true)
	for _, from := range spread(false) {
		for _, to := range slices.Backward(ends) {
			if x.time(late, from) < x.time(late, to) {
				intervals = append(intervals, interval{from, to})
			}
		}
	}
	return intervals
}

// withSharedInterval gives a shared claim the interval in which its projects need most together,
// each weighed by its confidence.
func (x *relaxation) withSharedInterval(c claim, marks int) claim {
	late, users, shares := &x.latest[c.Premise], x.usersOf(&c), c.Shares
	c.To = 1
	weigh := func(in *interval) (need float64) {
		c.From, c.To = x.time(late, in.From), x.time(late, in.To)
		for k := range shares {
			s := &shares[k]
			if s.Energy, _ = x.energy(late, users[s.First:s.Last], c.From, c.To); math.IsInf(s.Energy, 1) {
				s.Energy = 0
			}
			need += float64(s.Confidence * s.Energy)
		}
		return need / float64(c.To-c.From)
	}
	for _, best := range strongest(x.intervals(late, users, marks), 1, weigh) {
		weigh(&best)
	}
	return c
}

// shortfall returns by how much the projects of a shared claim need less than their shares, in all.
// One that cannot meet its deadline falls short of nothing.
func (x *relaxation) shortfall(c *claim) (sum float64) {
	late := &x.latest[c.Premise]
	for _, s := range c.Shares {
		if s.Energy > 0 && !late.missed[s.Project+1] {
			energy, _ := x.energy(late, x.usersOf(c)[s.First:s.Last], c.From, c.To)
			sum += max(0, s.Energy-energy)
		}
	}
	return sum
}
