package bound

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// timeCosts are the parts of the cost that depend on when things finish; or lower bounds on their means.
type timeCosts struct {
	Days    float64 // for which overhead runs
	Charges float64 // penalties, and the spans that have begun
}

// timeCosts returns the least that any schedule of the relaxation's durations incurs.
func (x *relaxation) timeCosts(goals []model.Goal) (c timeCosts) {
	m, money := x.m, x.m.Money
	lastFinish := func(activities []int32) (last model.Tick) {
		for _, i := range activities {
			if a := &m.Activities[i]; a.Progress == model.Finished {
				last = max(last, a.Release)
			} else {
				last = max(last, x.finishes[i])
			}
		}
		return last
	}
	c.Days = money.Days(money.Origin, lastFinish(m.Members(model.Everything)))
	for _, goal := range goals {
		if _, milestone := m.MilestoneAt(goal.Project); !milestone && money.Penalties[goal.Project+1] > 0 {
			c.Charges += float64(money.Penalties[goal.Project+1] * money.Days(goal.Deadline, lastFinish(m.Members(goal.Project))))
		}
	}
	for k := range money.Spans {
		if span := &money.Spans[k]; span.Begun {
			c.Charges += float64(span.DayCost * money.Days(span.From, lastFinish(span.Finishers)))
		}
	}
	return c
}

// timeCostsOnMeans returns bounds that need no sampling. A finish is a maximum of sums of
// durations, so its mean is at least its value on mean durations. Breaks spoil that argument.
func timeCostsOnMeans(m *model.Model) timeCosts {
	if m.Money == nil || m.Random && !evenTime(m) {
		return timeCosts{}
	}
	c := onMeans(m, nil).timeCosts(m.Goals)
	if evenTime(m) { // each resource must also get through its work, at its highest level
		least, _ := workRanges(m)
		for s, work := range least {
			if level := model.Amount(m.Resources[s].Highest); !m.Money.Unlimited && level > 0 {
				c.Days = max(c.Days, work/level)
			}
		}
	}
	return c
}

// evenTime reports whether every tick is one of work, and is paid alike.
func evenTime(m *model.Model) bool { return !m.Clocked && m.Money.Even() }

// otherMoney returns a lower bound on the mean of all but cost × level, for plans of at least the
// given levels. Each part is at its own least, so the sum is no more than any one plan pays.
func otherMoney(m *model.Model, levels []model.Units, times timeCosts) float64 {
	money := m.Money
	if money == nil {
		return 0
	}
	sum := money.Spent + float64(money.Overhead*times.Days) + times.Charges + spansNotBegun(m)
	for k := range m.Risks {
		sum += m.Risks[k].Price + float64(m.Risks[k].Probability*m.Risks[k].Cost.Mean())
	}
	highest := m.HighestLevels()
	for i := range int32(len(m.Activities)) {
		sum += money.Fixed[i].Mean() + cheapestMode(m, i, highest)
	}
	_, most := workRanges(m)
	for s, hire := range money.Hire {
		if hire.Throughout && !money.Unlimited {
			sum += float64(hire.IdleRate * max(0, float64(model.Amount(levels[s])*times.Days)-most[s]))
		}
	}
	return sum
}

// cheapestMode returns the least mean cost of an activity's mode and its work.
func cheapestMode(m *model.Model, activity int32, levels []model.Units) float64 {
	least := math.Inf(1)
	for k := range m.Activities[activity].Modes {
		mode := &m.Activities[activity].Modes[k]
		cost, days := m.Money.ModeCost(activity, int32(k)).Mean(), m.Axis.Work(leastMean(mode))
		for _, d := range mode.Demands {
			cost += float64(m.Money.Hire[d.Resource].DayRate * model.Amount(d.Units) * days)
		}
		if mode.Fits(levels) {
			least = min(least, cost)
		}
	}
	if math.IsInf(least, 1) {
		return 0
	}
	return least
}

// leastMean returns a mode's mean duration, less the tick to which a random one is rounded.
func leastMean(mode *model.Mode) float64 {
	if mode.Longest > mode.Mean {
		return float64(max(0, mode.Mean-1))
	}
	return float64(mode.Mean)
}

// workRanges returns, by resource, the least and the most mean units × days that any modes ask of it.
func workRanges(m *model.Model) (least, most []float64) {
	least, most = make([]float64, len(m.Resources)), make([]float64, len(m.Resources))
	for i := range m.Activities {
		modes := m.Activities[i].Modes
		var used []int32
		for k := range modes {
			for _, d := range modes[k].Demands {
				used = append(used, d.Resource)
			}
		}
		slices.Sort(used)
		for _, s := range slices.Compact(used) {
			low, high := math.Inf(1), 0.0
			for k := range modes {
				units := model.Amount(modes[k].Demand(s))
				low, high = min(low, units*leastMean(&modes[k])), max(high, units*float64(modes[k].Mean))
			}
			least[s], most[s] = least[s]+m.Axis.Work(low), most[s]+m.Axis.Work(high)
		}
	}
	return least, most
}

// spansNotBegun bounds the spans whose start a plan may put off. Each lasts at least the longest
// path from the activities that can start it to those that end it, which only even time can tell
// without knowing that start.
func spansNotBegun(m *model.Model) (sum float64) {
	const mostLooks = 20_000_000 // at an activity; the spans beyond count for nothing
	if len(m.Money.Spans) == 0 || !evenTime(m) {
		return 0
	}
	x, releases := onMeans(m, nil), make([]model.Tick, len(m.Activities))
	for _, span := range m.Money.Spans[:min(len(m.Money.Spans), mostLooks/len(releases))] {
		if span.Begun {
			continue
		}
		clear(releases)
		for _, i := range span.Starters {
			releases[i] = never // so late that nothing else drives
		}
		finishes, last := m.Network().Dispatched(x.quickest, releases).Finishes, never
		for _, i := range span.Finishers {
			last = max(last, finishes[i])
		}
		sum += float64(span.DayCost * m.Money.Days(0, last-never))
	}
	return sum
}
