package cost

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// The random quantities of this package, clear of those that dispatch draws. To each, the index of
// an activity or a risk is added.
const (
	activityQuantity = (0x40 + iota) << 32
	modeQuantity
	riskQuantity
)

// amountSteps is the number of whole steps on which the random part of an amount is drawn.
const amountSteps = 1 << 30

// An amount is a cost that may be random: least + step × a whole value of the variate.
type amount struct {
	least   model.Quanta
	step    float64 // in the currency; 0 if it is not random
	variate sample.Variate
}

func (p *shared) amountOf(law sample.Law, quantity uint64) amount {
	a := amount{least: p.money.Quanta(law.Offset)}
	if law.Family == sample.Fixed {
		return a
	}
	law.Offset = 0
	a.step = law.Ceiling() / amountSteps
	a.variate = p.laws.Variate(law.Times(1/a.step), quantity, amountSteps)
	return a
}

// fixedCosts holds the costs of the activities and of their chosen modes.
type fixedCosts struct {
	projects []projectCosts // by project + 1
	variates []sample.Variate
	owners   []int32 // by variate: its activity
	rows     []int32 // by variate: the draws of the batch last priced
	width    int
}

type projectCosts struct {
	least, mean model.Quanta
	random      []use // of variates
}

func (f *fixedCosts) load(p *shared, plan *model.Plan) {
	anyInModes := slices.ContainsFunc(p.money.ModeCosts, func(costs []sample.Law) bool { return costs != nil })
	if f.projects != nil && !anyInModes {
		return
	}
	f.projects, f.variates, f.owners = make([]projectCosts, len(p.model.Projects)+1), f.variates[:0], f.owners[:0]
	add := func(activity int32, law sample.Law, quantity uint64) {
		if law == (sample.Law{}) {
			return
		}
		a, project := p.amountOf(law, quantity+uint64(activity)), &f.projects[p.model.Activities[activity].Project+1]
		project.least, project.mean = project.least+a.least, project.mean+p.money.Quanta(law.Mean())
		if a.step > 0 {
			project.random = append(project.random, use{row: int64(len(f.variates)), weight: a.step})
			f.variates, f.owners = append(f.variates, a.variate), append(f.owners, activity)
		}
	}
	for i, mode := range plan.Modes {
		add(int32(i), p.money.Fixed[i], activityQuantity)
		add(int32(i), p.money.ModeCost(int32(i), mode), modeQuantity)
	}
}

func (p *Pricer) chargeFixed(luck *dispatch.Batch) {
	f := &p.fixed
	if luck != nil {
		f.width = p.rowWidth()
		f.rows = slices.Grow(f.rows[:0], len(f.variates)*f.width)[:len(f.variates)*f.width]
		sample.Fill(p.path, f.rows, f.width, f.variates, luck.Keys())
	}
	for k := range f.projects {
		costs, project := &f.projects[k], int32(k-1)
		known := costs.least
		if luck == nil {
			known = costs.mean
		}
		if known > 0 {
			p.addSame(Fixed, project, known)
		}
		if luck != nil && len(costs.random) > 0 {
			var drawn tally
			job := tallyJob{width: f.width, durations: f.rows}
			job.run(p.path, costs.random, false, &drawn)
			p.ledger.addToProject(project, p.add(Fixed, p.round(&drawn.sum, 1)))
		}
	}
}

// rowWidth is the number of lanes, in whole groups, that holds the batch.
func (p *Pricer) rowWidth() int { return (p.count + sample.Group - 1) / sample.Group * sample.Group }

// A riskCost is a risk that costs money when it happens.
type riskCost struct {
	amount
	risk    int
	mean    model.Quanta // over all replications, whether it happens or not
	project int32
}

func (p *shared) listRisks() {
	for k := range p.model.Risks {
		risk := &p.model.Risks[k]
		p.measures += p.money.Quanta(risk.Price)
		if law := risk.Cost; law.Ceiling() > 0 {
			p.risks = append(p.risks, riskCost{
				amount: p.amountOf(law, riskQuantity+uint64(k)), risk: k,
				mean: p.money.Quanta(risk.Probability * law.Mean()), project: p.model.ProjectOf(risk.Activities),
			})
		}
	}
}

// chargeRisks pays each over the work of the first activity that it strikes, or with none, over the
// whole job.
func (p *Pricer) chargeRisks(b replications, luck *dispatch.Batch) {
	for k := range p.risks {
		r := &p.risks[k]
		if luck == nil {
			p.addSame(Risks, r.project, r.mean)
			continue
		}
		from, to := &p.origins, &p.finish
		var starts, finishes times
		if struck := p.model.Risks[r.risk].Activities; len(struck) > 0 && p.curves != nil {
			copy(starts[:], b.Starts(struck[0]))
			copy(finishes[:], b.Finishes(struck[0]))
			from, to = &starts, &finishes
		}
		term, happened := p.drawRisk(r, luck.Keys()), luck.Struck(r.risk)
		for lane := range term {
			term[lane] &= -model.Quanta(happened >> lane & 1)
		}
		p.charge(Risks, r.project, term, from, to)
	}
}

// drawRisk returns what the risk costs in each lane if it happens.
func (p *Pricer) drawRisk(r *riskCost, keys *sample.Keys) []model.Quanta {
	term := p.term[:p.count]
	fill(term, r.least)
	if r.step > 0 {
		var row [sample.Lanes]int32
		sample.Fill(p.path, row[:], p.rowWidth(), []sample.Variate{r.variate}, keys)
		for lane := range term {
			term[lane] += p.money.Quanta(r.step * float64(row[lane]))
		}
	}
	return term
}
