// Package cost prices replications: every part of the total cost, as docs/money.md defines it.
//
// Each term is worked out in floating point, in an order that only the portfolio and the plan fix,
// and rounded to whole quanta. Terms then add up as integers. So a replication costs the same bits
// in any batch and on any path, and sums do not depend on their order.
package cost

import (
	"slices"
	"sync"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// A Pricer prices the replications of one plan at a time, on one goroutine.
type Pricer struct {
	*shared
	path simd.Path

	// What Load sets.
	modes      []int32
	levels     []float64
	deadlines  []model.Goal // the goals that have a penalty
	forLevels  model.Quanta
	dearestDay float64
	work       workload
	fixed      fixedCosts

	// Where the terms go besides the totals. Each may be nil.
	ledger *Ledger
	curves *curves

	// The batch last priced.
	count  int
	totals [sample.Lanes]model.Quanta
	idle   [][sample.Lanes]model.Quanta // by resource
	same   model.Quanta                 // what is still to be added to every total
	finish times
	// running is the days for which overhead runs.
	running, onSite values
	pay             payJob
	term            [sample.Lanes]model.Quanta
}

type (
	times  = [sample.Lanes]model.Tick
	values = [sample.Lanes]float64
)

// shared is what the pricers of one model have in common.
type shared struct {
	model    *model.Model
	money    *model.Money
	laws     sample.Catalogue
	origins  times // money.Origin in every lane
	risks    []riskCost
	measures model.Quanta // the prices of those taken
	pool     sync.Pool
}

func newShared(m *model.Model) *shared {
	p := &shared{model: m, money: m.Money}
	for lane := range p.origins {
		p.origins[lane] = m.Money.Origin
	}
	p.listRisks()
	return p
}

// Borrow returns a pricer, with no plan loaded, for a model that has Money.
func Borrow(m *model.Model) *Pricer {
	common := model.Derived(m, newShared)
	if p, ok := common.pool.Get().(*Pricer); ok {
		return p
	}
	path, _ := simd.Chosen()
	return &Pricer{shared: common, path: path, levels: make([]float64, len(m.Resources)), idle: make([][sample.Lanes]model.Quanta, len(m.Resources))}
}

// Release gives the pricer back. It and all that it returned must not be used again.
func (p *Pricer) Release() {
	p.ledger = nil
	p.pool.Put(p)
}

// Load sets the plan that the batches follow, and the goals whose deadlines penalties count from.
func (p *Pricer) Load(plan *model.Plan, goals []model.Goal) {
	p.forLevels = 0
	for s, level := range plan.Levels {
		r := &p.model.Resources[s]
		p.levels[s] = r.Amount(level)
		p.forLevels = min(model.MostQuanta, p.forLevels+p.money.Quanta(r.Cost*p.levels[s]))
	}
	p.dearestDay = p.money.DearestDay(plan.Levels)
	p.deadlines = p.deadlines[:0]
	for _, goal := range goals {
		if int(goal.Project) < len(p.model.Projects) && p.money.Penalties[goal.Project+1] > 0 { // milestones have none
			p.deadlines = append(p.deadlines, goal)
		}
	}
	if !slices.Equal(p.modes, plan.Modes) {
		p.modes = append(p.modes[:0], plan.Modes...)
		p.work.load(p.model, plan)
		p.fixed.load(p.shared, plan)
	}
}

// Expected returns the total cost of each replication, with random amounts and the costs of risks
// at their means. That is all that a search for the least mean needs, with less noise. The result
// lasts until the next batch is priced.
func (p *Pricer) Expected(b *dispatch.Batch) []model.Quanta { return p.price(b, nil) }

// Drawn is like Expected, but draws every amount.
func (p *Pricer) Drawn(b *dispatch.Batch) []model.Quanta { return p.price(b, b) }

// Idle returns what the resource's idle time cost in each replication of the batch last priced.
func (p *Pricer) Idle(resource int32) []model.Quanta { return p.idle[resource][:p.count] }

// OnSite returns the start of a resource's first work and the end of its last, in each replication
// of the batch last priced. Where it has no work, first is after last. Both are nil for a resource
// whose pay does not depend on them.
func (p *Pricer) OnSite(resource int32) (first, last []model.Tick) {
	if t := p.work.ofResource(int(resource)); t != nil && t.timed {
		return t.first[:p.count], t.last[:p.count]
	}
	return nil, nil
}

// replications is what pricing reads of a dispatch.Batch.
type replications interface {
	Len() int
	Finish(project int32) []model.Tick
	Starts(activity int32) []model.Tick
	Finishes(activity int32) []model.Tick
	Durations(activity int32) []model.Tick
	WorkEnds(activity int32) []model.Tick
	Rows() (dispatch.Rows, bool)
}

// price takes random amounts from luck, or at their means if that is nil.
func (p *Pricer) price(b replications, luck *dispatch.Batch) []model.Quanta {
	p.count = b.Len()
	totals := p.totals[:p.count]
	copy(p.finish[:], b.Finish(model.Everything))
	if p.pastCounting() {
		fill(totals, model.MostQuanta)
		return totals
	}
	clear(totals)
	p.days(&p.origins, &p.finish, &p.running)

	p.chargeAtOrigin()
	p.chargeResources(b)
	p.chargeFixed(luck)
	p.chargeRisks(b, luck)
	if p.money.Overhead > 0 {
		p.charge(Overhead, model.Everything, p.round(&p.running, p.money.Overhead), &p.origins, &p.finish)
	}
	p.chargeSpans(b)
	p.chargePenalties(b)
	for lane := range totals {
		totals[lane] += p.same
	}
	return totals
}

// pastCounting reports a batch that could overflow. Only a given plan can be so much dearer than
// the model foresaw, by its levels or releases.
func (p *Pricer) pastCounting() bool {
	latest := p.model.Axis.Work(float64(slices.Max(p.finish[:p.count])))
	return p.forLevels+p.money.Quanta(p.dearestDay*latest) >= model.MostQuanta
}

// chargeAtOrigin comes first among the amounts that are the same in each lane.
func (p *Pricer) chargeAtOrigin() {
	p.same = 0
	p.addSame(Levels, model.Everything, p.forLevels)
	p.addSame(Spent, model.Everything, p.money.Quanta(p.money.Spent))
	p.addSame(Risks, model.Everything, p.measures)
	for lane := 0; p.curves != nil && lane < p.count; lane++ {
		p.curves.pay(lane, float64(p.same), p.money.Origin, p.money.Origin)
	}
}

// chargeResources charges day_rate × W and idle_rate × (level × time on site − W), where W is the
// sum of units × days of work.
func (p *Pricer) chargeResources(b replications) {
	byProject := p.ledger != nil
	p.work.measure(p.path, b, byProject)
	dayShare, perUnit := p.model.Axis.Work(1), p.money.PerUnit()
	job := &p.pay
	job.count, job.workDay, job.totals = p.count, dayShare, &p.totals
	for s, hire := range p.money.Hire {
		g := p.work.ofResource(s)
		if g == nil {
			continue
		}
		job.work, job.level, job.idlePay = &g.sum, p.levels[s], &p.idle[s]
		if job.dayRate, job.idleRate = hire.DayRate*perUnit, hire.IdleRate*perUnit; p.money.Unlimited {
			job.idleRate = 0
		}
		from, to := &g.first, &g.last
		switch {
		case !g.timed:
			from, to, job.onSite, job.siteDay = &p.origins, &p.finish, &p.running, 1
		case p.money.Even():
			job.onSite, job.siteDay = &g.length, dayShare
		default:
			p.days(from, to, &p.onSite)
			job.onSite, job.siteDay = &p.onSite, 1
		}
		work, idle := job.run(p.path)
		p.ledger.addToResource(s, work, idle)
		p.spread(p.idle[s][:p.count], from, to)
	}
	for k := 0; byProject && k < len(p.model.Projects); k++ {
		p.ledger.addToProject(int32(k), sum(p.round(&p.work.ofProject(k).sum, dayShare)))
	}
}

func (p *Pricer) chargeSpans(b replications) {
	var from, to times
	var days values
	for k := range p.money.Spans {
		span := &p.money.Spans[k]
		if fill(from[:p.count], model.FarthestTick); span.Begun {
			fill(from[:p.count], span.From)
		}
		for _, i := range span.Starters {
			for lane, start := range b.Starts(i) {
				from[lane] = min(from[lane], start)
			}
		}
		clear(to[:p.count])
		for _, i := range span.Finishers {
			for lane, finish := range b.Finishes(i) {
				to[lane] = max(to[lane], finish)
			}
		}
		p.days(&from, &to, &days)
		p.charge(Spans, span.Project, p.round(&days, span.DayCost), &from, &to)
	}
}

func (p *Pricer) chargePenalties(b replications) {
	var from, to times
	var days values
	for _, goal := range p.deadlines {
		fill(from[:p.count], goal.Deadline)
		if to = p.finish; goal.Project != model.Everything {
			copy(to[:], b.Finish(goal.Project))
		}
		p.days(&from, &to, &days)
		p.charge(Penalties, goal.Project, p.round(&days, p.money.Penalties[goal.Project+1]), &from, &to)
	}
}

func (p *Pricer) days(from, to *times, days *values) {
	p.money.DaysOf(from[:p.count], to[:p.count], days[:p.count])
}

// round returns rate × quantity in each lane, in quanta. The result lasts until the next term.
func (p *Pricer) round(quantities *values, rate float64) []model.Quanta {
	term, perOne := p.term[:p.count], float64(rate*p.money.PerUnit())
	for lane := range term {
		term[lane] = toQuanta(float64(quantities[lane] * perOne))
	}
	return term
}

// addSame charges an amount that is the same in each lane.
func (p *Pricer) addSame(part Part, project int32, amount model.Quanta) {
	p.same += amount
	p.ledger.add(int(part), amount*model.Quanta(p.count))
	p.ledger.addToProject(project, amount*model.Quanta(p.count))
}

// add puts a term into the totals, and returns its sum over the lanes.
func (p *Pricer) add(part Part, term []model.Quanta) (all model.Quanta) {
	totals := p.totals[:len(term)]
	for lane, amount := range term {
		totals[lane] += amount
		all += amount
	}
	p.ledger.add(int(part), all)
	return all
}

// charge is add for a term that a project may bear, and that is paid evenly between two times.
func (p *Pricer) charge(part Part, project int32, term []model.Quanta, from, to *times) {
	p.ledger.addToProject(project, p.add(part, term))
	p.spread(term, from, to)
}

// spread enters a term in the spending over time, if that is being measured.
func (p *Pricer) spread(term []model.Quanta, from, to *times) {
	for lane := 0; p.curves != nil && lane < len(term); lane++ {
		p.curves.pay(lane, float64(term[lane]), from[lane], to[lane])
	}
}

func sum(term []model.Quanta) (all model.Quanta) {
	for _, amount := range term {
		all += amount
	}
	return all
}

func fill(lanes []int64, value int64) {
	for lane := range lanes {
		lanes[lane] = value
	}
}
