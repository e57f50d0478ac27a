package network

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// A rota is a clock that counts tick by tick. It works where its pattern, repeated, has a '#'.
type rota string

func (r rota) works(t Tick) bool { return r[(t%Tick(len(r))+Tick(len(r)))%Tick(len(r))] == '#' }

func (r rota) Next(t Tick) Tick {
	for !r.works(t) {
		t++
	}
	return t
}

func (r rota) Add(t, d Tick) Tick {
	for ; d > 0; d-- {
		t = r.Next(t) + 1
	}
	for d < 0 {
		if t--; r.works(t) {
			d++
		}
	}
	return t
}

func (r rota) Between(a, b Tick) (work Tick) {
	for t := r.Next(a); t < b; t = r.Next(t + 1) {
		work++
	}
	return work
}

var clocks = []Clock{nil, rota("#####.."), rota(".##.###...."), rota("..#")}

func TestBeforeAndLatestStartAreTheInverses(t *testing.T) {
	for _, c := range clocks {
		for limit := Tick(-12); limit < 12; limit++ {
			for d := Tick(-8); d <= 8; d++ {
				if latest := Before(c, limit, d); After(c, latest, d) > limit || After(c, latest+1, d) <= limit {
					t.Fatalf("%v: %d is not the latest from which a lag of %d ends by %d", c, latest, d, limit)
				}
				duration, startBy := max(d, 0), limit+min(d, 0)
				inTime := func(from Tick) bool { start, end := Work(c, from, duration); return start <= startBy && end <= limit }
				if latest := LatestStart(c, startBy, limit, duration); !inTime(latest) || inTime(latest+1) {
					t.Fatalf("%v: %d is not the latest start by %d for work of %d to end by %d", c, latest, startBy, duration, limit)
				}
			}
		}
	}
}

func randomNetwork(r *rand.Rand) (n *Network, durations []Tick) {
	n = &Network{Nodes: make([]Node, 2+r.IntN(8))}
	var links []Link
	for i := range int32(len(n.Nodes)) {
		n.Nodes[i] = Node{Release: r.Int64N(3) * r.Int64N(9), EarliestFinish: r.Int64N(2) * r.Int64N(20), Clock: clocks[r.IntN(len(clocks))]}
		durations = append(durations, r.Int64N(6))
		for range min(i, 1+r.Int32N(3)) {
			links = append(links, Link{r.Int32N(i), i, LinkType(r.IntN(4)), r.Int64N(2) * (r.Int64N(9) - 4), clocks[r.IntN(len(clocks))]})
		}
	}
	n, _ = n.With(links)
	return n, durations
}

// keeps reports whether an activity may have a start and a finish, given the times of the others.
func keeps(a *Node, start, finish Tick, others Times) bool {
	return start >= a.Release && finish >= a.EarliestFinish && !slices.ContainsFunc(a.In, func(l Link) bool {
		due := l.Due(others.Starts[l.From], others.Finishes[l.From])
		return l.Type.ToFinish() && finish < due || !l.Type.ToFinish() && start < due
	})
}

func TestTheCriticalPathIsTheEarliestThatKeepsEveryLink(t *testing.T) {
	for seed := range uint64(2000) {
		n, durations := randomNetwork(rand.New(rand.NewPCG(seed, 0)))
		path := n.CriticalPath(durations)
		for i := range n.Nodes {
			a := &n.Nodes[i]
			start, end := Work(a.Clock, path.Starts[i], durations[i])
			// A finish in a break counts as the end of the work before it.
			if start != path.Starts[i] || !keeps(a, start, path.Finishes[i], path.Times) || path.Finishes[i] < end || Between(a.Clock, end, path.Finishes[i]) > 0 {
				t.Fatalf("seed %d: activity %d from %d to %d breaks a rule", seed, i, path.Starts[i], path.Finishes[i])
			}
			start, end = Work(a.Clock, After(a.Clock, start, -1), durations[i])
			if end, _ = Work(a.Clock, end, 0); keeps(a, start, end, path.Times) {
				t.Fatalf("seed %d: activity %d could start at %d, before %d", seed, i, start, path.Starts[i])
			}
		}
	}
}

func TestALatestStartIsTheLastThatMeetsTheDueTime(t *testing.T) {
	for seed := range uint64(2000) {
		n, durations := randomNetwork(rand.New(rand.NewPCG(seed, 1)))
		leadsFromHeldFinishes := slices.ContainsFunc(n.Nodes, func(a Node) bool {
			return slices.ContainsFunc(a.Out, func(l Link) bool { return l.Lag < 0 }) &&
				slices.ContainsFunc(a.In, func(l Link) bool { return l.Type.ToFinish() })
		})
		if leadsFromHeldFinishes { // they wait for the finish to be settled, which the backward pass does not know
			continue
		}
		due := slices.Max(n.Dispatched(durations, nil).Finishes) + 3
		latest := n.Latest(durations, slices.Repeat([]Tick{due}, len(durations)))
		for i, start := range latest.Starts {
			for _, late := range []bool{false, true} {
				releases := make([]Tick, len(durations))
				if releases[i] = start; late {
					releases[i]++
				}
				if missed := slices.Max(n.Dispatched(durations, releases).Finishes) > due; missed != late {
					t.Fatalf("seed %d: activity %d released at %d misses the due time: %v", seed, i, releases[i], missed)
				}
			}
		}
	}
}

func TestWithRefusesACycle(t *testing.T) {
	n, acyclic := (&Network{Nodes: make([]Node, 2)}).With([]Link{{From: 1, To: 0}})
	if !acyclic || !slices.Equal(n.Order, []int32{1, 0}) {
		t.Fatalf("the order is %v", n.Order)
	}
	if _, acyclic = n.With([]Link{{From: 0, To: 1, Type: SS}}); acyclic || len(n.Nodes[1].In) > 0 {
		t.Error("a cycle was accepted, or the network was changed")
	}
}
