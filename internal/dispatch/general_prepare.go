package dispatch

import "github.com/tstar/tstar/internal/model"

// usage is how a plan uses one resource.
type usage struct {
	users int
	most  int64
	sieve int // its place in a pack, or −1
}

// prepare brings the engine up to date with the plan.
func (g *general) prepare(plan *loaded) {
	if g.version == plan.version {
		return
	}
	g.plan, g.version = plan, plan.version
	if g.linksVersion != plan.linksVersion {
		g.linksVersion = plan.linksVersion
		g.prepareLinks()
	}
	g.prepareResources()

	m := plan.model
	var total, longest Tick
	for _, a := range plan.indexes {
		s, next := &g.steps[a], &g.steps[a+1]
		s.plain = s.links == next.links && s.claims == next.claims &&
			(len(g.finishLinks) == 0 || g.finishLinks[a] == 1) && (!m.Clocked || m.Activities[a].Clock == nil)
		mode := plan.mode(a)
		total, longest = total+mode.Mean, max(longest, mode.Longest)
	}
	// The wheel reaches past most durations, but a few very long ones must not crowd its slots.
	ahead := min(longest, 8*total/Tick(len(plan.indexes)))
	if m.Clocked {
		ahead *= 4 // work takes longer than its ticks
	}
	g.agenda.prepare(len(plan.indexes), ahead)
}

func (g *general) prepareLinks() {
	m := g.plan.model
	n := len(m.Activities)
	if g.steps == nil {
		g.steps, g.unmet, g.demands = make([]step, n+1), make([]int32, n), make([]pack, n)
		g.countFinishLinks()
	}
	g.successors, g.links = g.successors[:0], g.links[:0]
	g.linkBuffer = g.plan.eachSource(g.linkBuffer, func(a int32, out []model.Link) {
		endsWithWork := len(g.finishLinks) == 0 || g.finishLinks[a] == 1
		for k := range out {
			if l := &out[k]; l.Type == model.FS && l.Lag == 0 && endsWithWork {
				g.successors = append(g.successors, l.To)
			} else {
				g.links = append(g.links, *l)
			}
		}
		g.steps[a+1].successors, g.steps[a+1].links = int32(len(g.successors)), int32(len(g.links))
	})
}

func (g *general) countFinishLinks() {
	activities := g.plan.model.Activities
	counts, found := make([]int32, len(activities)), false
	for i := range activities {
		counts[i] = 1
		for _, l := range activities[i].In {
			if l.Type.ToFinish() {
				counts[i]++
				found = true
			}
		}
	}
	if found {
		g.finishLinks, g.unmetFinishes, g.settled = counts, make([]int32, len(counts)), make([]int32, 0, len(counts))
	}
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
				demand |= pack(d.grains) << (16 * sieve)
			} else if plan.levels[d.resource] != slack {
				g.queues.claims = append(g.queues.claims, claim{resource: d.resource, grains: d.grains})
			}
		}
		s := &g.steps[a]
		s.demand, s.rank, g.demands[plan.rank[a]] = demand, plan.rank[a], demand
		g.steps[a+1].claims = int32(len(g.queues.claims))
	}
	g.ready.prepare(g.demands, most)
	g.queues.prepare(plan.levels, int32(len(plan.order)), func(rank int32) []claim { return g.claimsOf(plan.order[rank]) })
}

// chooseSieves picks the most used resources among those whose numbers are small enough, and
// returns their largest demands.
func (g *general) chooseSieves() (most [sieves]int) {
	g.usage = sized(g.usage, len(g.plan.levels))
	for s := range g.usage {
		g.usage[s] = usage{sieve: -1}
	}
	for _, needs := range g.plan.needs {
		for _, d := range needs {
			u := &g.usage[d.resource]
			u.users, u.most = u.users+1, max(u.most, d.grains)
		}
	}
	g.levels = 0
	for sieve := range sieves {
		best, users := -1, 0
		for s, u := range g.usage {
			if level := g.plan.levels[s]; u.sieve < 0 && u.users > users && u.most < mostSieveRows && level != slack && level <= mostSieved {
				best, users = s, u.users
			}
		}
		if best < 0 {
			break
		}
		g.usage[best].sieve, most[sieve] = sieve, int(g.usage[best].most)
		g.levels |= pack(g.plan.levels[best]) << (16 * sieve)
	}
	return most
}
