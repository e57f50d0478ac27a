package cost

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
)

// A Grid is the times From, From + Step, and so on: Count of them.
type Grid struct {
	From, Step model.Tick
	Count      int
}

// At returns the time with the given index.
func (g Grid) At(index int) model.Tick { return g.From + model.Tick(index)*g.Step }

// reaching returns the index of the first time that is not before t, or Count.
func (g Grid) reaching(t model.Tick) int {
	return int(min(model.Tick(g.Count), (max(0, t-g.From)+g.Step-1)/g.Step))
}

// curves adds up the money paid by each time of a grid. What is paid evenly between two times is
// a straight line in the index between them and a constant after, so it changes the line's
// coefficients at two places only.
type curves struct {
	Grid
	changes [][sample.Lanes]line // by index, with a last one that is never read
}

type line struct{ constant, slope float64 }

func (c *curves) pay(lane int, amount float64, from, to model.Tick) {
	if amount == 0 {
		return
	}
	first, last := c.reaching(from), c.reaching(to)
	end := &c.changes[last][lane]
	end.constant += amount
	if first < last {
		perTick := amount / float64(to-from)
		rising := line{float64(perTick * float64(c.From-from)), float64(perTick * float64(c.Step))}
		begin := &c.changes[first][lane]
		begin.constant, begin.slope = begin.constant+rising.constant, begin.slope+rising.slope
		end.constant, end.slope = end.constant-rising.constant, end.slope-rising.slope
	}
}

// Spend is Drawn, and also shows visit the money paid by each time of the grid, in rising order.
// An activity's work and fixed costs are paid evenly while it works.
func (p *Pricer) Spend(b *dispatch.Batch, grid Grid, visit func(index int, paid []model.Quanta)) (totals []model.Quanta) {
	c := &curves{Grid: grid, changes: make([][sample.Lanes]line, grid.Count+1)}
	p.curves = c
	totals = p.Drawn(b)
	p.curves = nil
	if !p.pastCounting() {
		p.payActivities(b, c)
	}
	var lines [sample.Lanes]line
	for index := range grid.Count {
		paid := p.term[:p.count]
		for lane := range paid {
			l, change := &lines[lane], c.changes[index][lane]
			l.constant, l.slope = l.constant+change.constant, l.slope+change.slope
			paid[lane] = min(totals[lane], model.Quanta(max(0, l.constant+float64(l.slope*float64(index)))+0.5))
		}
		visit(index, paid)
	}
	return totals
}

func (p *Pricer) payActivities(b *dispatch.Batch, c *curves) {
	m, f, perUnit := p.model, &p.fixed, p.money.PerUnit()
	steps := make([]float64, len(f.variates))
	for k := range f.projects {
		for _, u := range f.projects[k].random {
			steps[u.row] = u.weight
		}
	}
	next := 0 // variates are by rising activity
	for i := range int32(len(m.Activities)) {
		a := &m.Activities[i]
		perTick := m.Axis.Work(dayPay(p.money, &a.Modes[p.modes[i]]))
		least := p.money.Fixed[i].Offset + p.money.ModeCost(i, p.modes[i]).Offset
		first := next
		for next < len(f.owners) && f.owners[next] == i {
			next++
		}
		if perTick == 0 && least == 0 && first == next {
			continue
		}
		starts, ends, durations := b.Starts(i), b.WorkEnds(i), b.Durations(i)
		for lane, start := range starts {
			amount := least + float64(perTick*float64(durations[lane]))
			for v := first; v < next; v++ {
				amount += float64(steps[v] * float64(f.rows[v*f.width+lane]))
			}
			c.pay(lane, float64(amount*perUnit), start, ends[lane])
		}
	}
}
