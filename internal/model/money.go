package model

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model/sample"
)

// Quanta counts money in whole steps, so that amounts add up to the same bits in any order.
type Quanta = int64

// Money is all that a portfolio pays besides cost × level and the amounts of its Risks. Rates are
// for one day, as the DayCounter counts them.
type Money struct {
	DayCounter

	Overhead  float64
	Penalties []float64 // by project + 1
	Hire      []Hire    // by resource
	Spans     []Span

	Spent     float64
	Fixed     []sample.Law   // by activity; nothing for finished work
	ModeCosts [][]sample.Law // by activity and mode; nil for an activity whose modes have none

	Budget    float64 // +Inf where there is none
	Origin    Tick    // from when overhead runs: the start, or the data date
	Unlimited bool    // levels are ignored, so nothing is idle
	// Steers is false where every amount is the same under every plan, so that the least
	// cost × level is still the least total.
	Steers bool

	perUnit float64 // quanta in one unit of the currency: a power of ten
}

// Hire is how one unit of a resource is paid by the day.
type Hire struct {
	DayRate, IdleRate float64
	Throughout        bool // it is on site for as long as overhead runs
}

// A Span costs money from the first start of Starters to the last finish of Finishers.
type Span struct {
	DayCost float64
	// Starters have not started, and Finishers have not finished. Finishers is not empty.
	Starters, Finishers []int32
	// Begun says that work which begins the span has started. It then runs from From, the data date.
	Begun   bool
	From    Tick
	Project int32 // the one that it lies in, or Everything
}

// ModeCost returns what a mode costs, on top of its activity's fixed cost.
func (c *Money) ModeCost(activity, mode int32) sample.Law {
	if c.ModeCosts[activity] == nil {
		return sample.Law{}
	}
	return c.ModeCosts[activity][mode]
}

// The range of quanta. The step is chosen so that the dearest outcome foreseen is within
// foreseenQuanta: sums of squares over 10^9 replications then fit in 128 bits, and 10^13 is counted
// to a hundredth. Up to MostQuanta, a float64 holds every whole number.
const (
	foreseenQuanta        = 1 << 50
	MostQuanta     Quanta = 1 << 52
	finestDecimals        = 6
)

// PerUnit returns the quanta in one unit of the currency.
func (c *Money) PerUnit() float64 { return c.perUnit }

// Quanta rounds an amount that is not negative, up to MostQuanta.
func (c *Money) Quanta(amount float64) Quanta {
	return Quanta(min(float64(amount*c.perUnit)+0.5, float64(MostQuanta)))
}

// Amount converts back to the currency. It takes a float64 for means and quantiles.
func (c *Money) Amount(quanta float64) float64 { return quanta / c.perUnit }

// SetMoney gives the model its money, once its axis, goals and levels are settled.
func (m *Model) SetMoney(c *Money) {
	m.Money, c.DayCounter = c, m.Axis.DayCounter()
	hired := func(h Hire) bool { return h.DayRate > 0 || h.IdleRate > 0 }
	c.Steers = c.Overhead > 0 || slices.Max(c.Penalties) > 0 || len(c.Spans) > 0 || slices.ContainsFunc(c.Hire, hired) ||
		slices.ContainsFunc(c.ModeCosts, func(costs []sample.Law) bool { return len(costs) > 1 })
	decimals := finestDecimals
	for ceiling := m.costCeiling(); ceiling*math.Pow10(decimals) > foreseenQuanta; {
		decimals--
	}
	c.perUnit = math.Pow10(decimals)
}

// costCeiling is the total cost if every amount is at its highest, and every resource is on site
// at its highest level while the activities run one after another.
func (m *Model) costCeiling() float64 {
	c := m.Money
	latest, work := Tick(0), 0.0
	for _, goal := range m.Goals { // a delivery may come as late as a deadline
		latest = max(latest, goal.Deadline)
	}
	once := c.Spent
	for i := range m.Activities {
		a := &m.Activities[i]
		longest, dearest := Tick(0), 0.0
		for k := range a.Modes {
			longest, dearest = max(longest, a.Modes[k].Longest), max(dearest, c.ModeCost(int32(i), int32(k)).Ceiling())
		}
		for k := range a.In {
			longest += max(0, a.In[k].Lag)
		}
		latest, work, once = max(latest, a.Release), work+float64(longest), once+dearest+c.Fixed[i].Ceiling()
	}
	for k := range m.Risks {
		r := &m.Risks[k]
		dearest := r.Cost.Ceiling() + r.Price
		if other := r.Otherwise; other != nil {
			dearest = max(dearest, other.Cost.Ceiling()+other.Price)
		}
		once += dearest
	}
	levels := m.levels(func(r *Resource) Units { return max(r.Given, r.Highest) })
	const unforeseen = 16 // for nights and weekends, and for a given plan's own levels and releases
	return once + float64(unforeseen*(m.Cost(levels)+float64(c.DearestDay(levels)*m.Axis.Work(float64(latest)+work))))
}

// DearestDay returns the most that one day can cost at the given levels.
func (c *Money) DearestDay(levels []Units) float64 {
	cost := c.Overhead
	for _, penalty := range c.Penalties {
		cost += penalty
	}
	for k := range c.Spans {
		cost += c.Spans[k].DayCost
	}
	for s, h := range c.Hire {
		cost += float64((h.DayRate + h.IdleRate) * Amount(levels[s]))
	}
	return cost
}

// ProjectOf returns the project that holds all the activities, or Everything if none does.
func (m *Model) ProjectOf(activities []int32) int32 {
	if len(activities) == 0 {
		return Everything
	}
	project := m.Activities[activities[0]].Project
	if slices.ContainsFunc(activities, func(i int32) bool { return m.Activities[i].Project != project }) {
		return Everything
	}
	return project
}
