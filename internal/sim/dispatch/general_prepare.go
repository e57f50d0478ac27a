package dispatch

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// usage is how a plan uses one resource.
type usage struct {
	users int
	most  int64
	sieve int // its place in a pack, or −1
}

// longSearch is the number of activities past which the ready set can be slow to search. Queues are
// then the better way, provided that no activity can be sent from one to another.
const longSearch = 1 << 15

// prepare brings the engine up to date with the plan.
func (g *general) prepare(plan *loaded) {
	if g.version == plan.version {
		return
	}
	if g.plan, g.version = plan, plan.version; g.steps == nil {
		g.allocate()
	}
	if g.linksVersion != plan.linksVersion {
		g.linksVersion = plan.linksVersion
		g.prepareLinks()
	}
	g.prepareResources()

	m := plan.model
	var total, longest Tick
	for _, a := range plan.indexes {
		s, d, next := &g.steps[a], g.details[a], g.details[a+1]
		s.plainEnd = d.claims == next.claims && d.followers == next.followers
		s.plainStart = d.claims == next.claims && d.links == next.links && g.endsWithWork(a) && (!m.Clocked || m.Activities[a].Clock == nil)
		total, longest = total+Tick(plan.traits[a].mean), max(longest, Tick(plan.traits[a].longest))
	}
	// The wheel reaches past most durations, but a few very long ones must not crowd its slots.
	ahead := min(longest, 8*total/Tick(g.activities))
	if m.Clocked {
		ahead *= 4 // work takes longer than its ticks
	}
	g.agenda.prepare(g.steps, ahead)
}

func (g *general) allocate() {
	activities := g.plan.model.Activities
	n := len(activities)
	g.activities, g.steps, g.details, g.demands = n, make([]step, n+blanks), make([]detail, n+1), make([]pack, n)
	counts := slices.Repeat([]int32{1}, n)
	for i := range activities {
		for _, l := range activities[i].In {
			counts[i] += int32(flag(l.Type.ToFinish()))
		}
	}
	if slices.ContainsFunc(activities, func(a model.Activity) bool { return a.HasFinishLink() }) {
		g.finishLinks, g.unmetFinishes, g.finish, g.settled = counts, make([]int32, n), make([]Tick, n), make([]int32, 0, n)
	}
}

func (g *general) endsWithWork(a int32) bool {
	return len(g.finishLinks) == 0 || !g.plan.model.Activities[a].HasFinishLink()
}

func (g *general) prepareLinks() {
	g.followers, g.links = g.followers[:0], g.links[:0]
	g.linkBuffer = g.plan.eachSource(g.linkBuffer, func(a int32, out []model.Link) {
		s, placed := &g.steps[a], 0
		for k := range out {
			switch l := &out[k]; {
			case l.Type != model.FS || l.Lag != 0 || !g.endsWithWork(a):
				g.links = append(g.links, *l)
			case placed < blanks:
				s.followers[placed] = l.To
				placed++
			default:
				g.followers = append(g.followers, l.To)
			}
		}
		for ; placed < blanks; placed++ {
			s.followers[placed] = int32(g.activities + placed)
		}
		g.details[a+1].followers, g.details[a+1].links = int32(len(g.followers)), int32(len(g.links))
	})
}

// prepareResources gives each resource that can bind to a sieve or to a queue.
func (g *general) prepareResources() {
	plan := g.plan
	most := g.chooseSieves()
	g.queues.claims = g.queues.claims[:0]
	for a, needs := range plan.needs {
		var demand pack
		for _, d := range needs {
			if sieve := g.usage[d.resource].sieve; sieve >= 0 {
				demand |= pack(d.grains) << (16 * sieve % 64)
			} else if plan.levels[d.resource] != slack {
				g.queues.claims = append(g.queues.claims, claim{resource: d.resource, grains: d.grains})
			}
		}
		s := &g.steps[a]
		s.demand, s.rank, g.demands[plan.rank[a]] = demand, uint32(plan.rank[a]), demand
		g.details[a+1].claims = int32(len(g.queues.claims))
	}
	g.ready.prepare(g.demands, most)
	g.queues.prepare(len(plan.levels), int32(g.activities), func(rank int32) []claim { return g.claimsOf(plan.order[rank]) })
}

// chooseSieves picks the most used resources among those whose numbers are small enough, and
// returns their largest demands.
func (g *general) chooseSieves() (most pack) {
	g.usage = sized(g.usage, len(g.plan.levels))
	for s := range g.usage {
		g.usage[s] = usage{sieve: -1}
	}
	mostNeeds := 0
	for _, needs := range g.plan.needs {
		mostNeeds = max(mostNeeds, len(needs))
		for _, d := range needs {
			u := &g.usage[d.resource]
			u.users, u.most = u.users+1, max(u.most, d.grains)
		}
	}
	if g.levels = 0; mostNeeds == 1 && g.activities > longSearch {
		return 0
	}
	for sieve := range sieves {
		best, users := -1, 0
		for s, u := range g.usage {
			if level := g.plan.levels[s]; u.sieve < 0 && u.users > users && u.most < sieveRows && level != slack && level <= highestSieved {
				best, users = s, u.users
			}
		}
		if best < 0 {
			break
		}
		g.usage[best].sieve = sieve
		most |= pack(g.usage[best].most) << (16 * sieve)
		g.levels |= pack(g.plan.levels[best]) << (16 * sieve)
	}
	return most
}
