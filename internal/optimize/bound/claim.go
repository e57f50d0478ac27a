package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// A claim is one argument for a resource's level. Claims are chosen on mean durations, so that the
// samples that test them have had no say in them.
type claim struct {
	Resource    int32
	First, Last int // the users that it counts, from the resource's
	Scope       scope
	Project     int32   // under ownProject; else Everything
	Confidence  float64 // that the scope's deadlines are met
	Intervals   []interval

	// A pooled claim has these instead: one fixed interval, in which several projects each have a share.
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

// A share is a project's energy in a pooled claim, on mean durations.
type share struct {
	First, Last        int
	Project            int32
	Confidence, Energy float64
}

func (x *relaxation) time(late *latest, k mark) model.Tick {
	switch i := k.Activity; {
	case k.Late && k.End:
		return late.finishBy[i]
	case k.Late:
		return min(late.startBy[i], late.start[i])
	case k.End:
		return x.end[i]
	default:
		return x.start[i]
	}
}

// need returns the level that the durations need if the claim's deadlines are to be met.
func (x *relaxation) need(c *claim) (need float64) {
	late, users := x.latest[c.Scope], x.users[c.Resource][c.First:c.Last]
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

// claims returns the strongest claims on the present durations, and what each needs there.
func (x *relaxation) claims() (claims []claim, needs []float64) {
	const affordable = 6e7 // looks at a mode
	looks := 1
	for _, users := range x.users {
		looks += modesOf(users)
	}
	if x.m.Random {
		looks *= 4 * len(x.latest)
	}
	marks := int(min(64, max(2, math.Sqrt(affordable/float64(looks)))))
	confidence := make([]float64, len(x.m.Projects)+1)
	for _, g := range x.goals {
		confidence[g.Project+1] = g.Confidence
	}
	for s, users := range x.users {
		var found []claim
		add := func(c claim) {
			if c.Resource = int32(s); x.latest[c.Scope] != nil && c.Last > c.First {
				c.Intervals = x.densest(&c, marks)
				found = append(found, c)
			}
		}
		var shares []share
		for first, last := 0, 0; first < len(users); first = last {
			for last < len(users) && users[last].project == users[first].project {
				last++
			}
			if p := users[first].project; p != model.Everything && confidence[p+1] > 0 {
				add(claim{First: first, Last: last, Scope: ownProject, Project: p, Confidence: confidence[p+1]})
				shares = append(shares, share{First: first, Last: last, Project: p, Confidence: confidence[p+1]})
			}
		}
		found = strongest(found, 2, x.need)
		add(claim{Last: len(users), Scope: wholeGoal, Project: model.Everything, Confidence: confidence[0]})
		add(claim{Last: len(users), Scope: allGoals, Project: model.Everything, Confidence: x.jointConfidence()})
		for k := range found {
			claims, needs = append(claims, found[k]), append(needs, x.need(&found[k]))
		}
		if len(shares) > 1 && x.latest[ownProject] != nil {
			claims, needs = append(claims, x.pooled(int32(s), shares, marks)), append(needs, 0)
		}
	}
	return claims, needs
}

func modesOf(users []user) (modes int) {
	for _, u := range users {
		modes += len(u.units)
	}
	return modes
}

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
	late, users := x.latest[c.Scope], x.users[c.Resource][c.First:c.Last]
	all := x.intervals(late, users, marks)
	best := strongest(all, 3, func(in *interval) float64 {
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
			if late.finishBy[u.activity] < never {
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

// pooled returns the claim for the interval in which the projects need most together, each weighed
// by its confidence.
func (x *relaxation) pooled(resource int32, shares []share, marks int) claim {
	late, users := x.latest[ownProject], x.users[resource]
	c := claim{Resource: resource, Last: len(users), Scope: ownProject, Shares: shares, To: 1}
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

// shortfall returns by how much the projects of a pooled claim need less than their shares, in all.
// One that cannot meet its deadline falls short of nothing.
func (x *relaxation) shortfall(c *claim) (sum float64) {
	late := x.latest[ownProject]
	for _, s := range c.Shares {
		if s.Energy > 0 && !late.missed[s.Project+1] {
			energy, _ := x.energy(late, x.users[c.Resource][s.First:s.Last], c.From, c.To)
			sum += max(0, s.Energy-energy)
		}
	}
	return sum
}
