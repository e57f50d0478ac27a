package stochastic

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// An arrival is the moment from which something is paid by the day: a hired resource, or a span. The
// later it comes, the closer together the work is kept. Its gene is a delay in typical durations,
// before which none of that work starts.
type arrival struct {
	members []int32 // it is paid from the first start of these
	closers []int32 // until the last finish of these
	entries []int32 // the members that can be the first to start
}

// A trigger is the start or the finish from which an arrival's delay counts, so that the arrival
// follows the work on site and not a date. The zero trigger counts from the beginning of the work.
type trigger struct {
	Set      bool
	Activity int32
	Type     model.LinkType // SS for its start, FS for its finish
}

// affordableLinkVisits bounds the passes through the network that find entries. Only the dearest
// arrivals within it get a gene.
const affordableLinkVisits = 20_000_000

// findArrivals lists those that a plan can still put off, dearest first.
func findArrivals(m *model.Model) (arrivals []arrival) {
	if !CostDependsOnSchedule(m) {
		return nil
	}
	type payee struct {
		dayCost          float64
		members, closers []int32
	}
	payees, visits := make([]payee, len(m.Resources)), len(m.Activities)
	for i := range int32(len(m.Activities)) {
		visits += len(m.Activities[i].In)
		for _, mode := range m.Activities[i].Modes {
			for _, d := range mode.Demands {
				p, hire := &payees[d.Resource], &m.Money.Hire[d.Resource]
				if mode.Mean == 0 || hire.Throughout || m.Money.Unlimited {
					continue
				}
				p.dayCost = max(p.dayCost, hire.IdleRate*model.Amount(d.Units))
				if len(p.members) == 0 || p.members[len(p.members)-1] != i {
					p.members = append(p.members, i)
					p.closers = p.members
				}
			}
		}
	}
	for _, span := range m.Money.Spans {
		if !span.Begun && len(span.Finishers) > 0 {
			payees = append(payees, payee{span.DayCost, span.Starters, span.Finishers})
		}
	}
	begun := func(i int32) bool { return m.Activities[i].Progress != model.NotStarted }
	payees = slices.DeleteFunc(payees, func(p payee) bool {
		return p.dayCost == 0 || len(p.members) == 0 || slices.ContainsFunc(p.members, begun)
	})
	slices.SortStableFunc(payees, func(a, b payee) int { return cmp.Compare(b.dayCost, a.dayCost) })
	for _, p := range payees[:min(len(payees), max(1, affordableLinkVisits/visits))] {
		arrivals = append(arrivals, arrival{p.members, p.closers, entriesOf(m, p.members)})
	}
	return arrivals
}

// entriesOf returns the members that no chain of FS and SS links puts behind another member.
func entriesOf(m *model.Model, members []int32) (entries []int32) {
	covered := make([]bool, len(m.Activities)) // is a member, or starts no earlier than one
	for _, i := range members {
		covered[i] = true
	}
	for _, i := range m.Order {
		behind := slices.ContainsFunc(m.Activities[i].In, func(l model.Link) bool { return !l.Type.ToFinish() && covered[l.From] })
		if covered[i] && !behind {
			entries = append(entries, i)
		}
		covered[i] = covered[i] || behind
	}
	return entries
}

func (a *arrival) appendHolds(holds []model.Hold, t trigger, lag model.Tick) []model.Hold {
	if !t.Set {
		return holds
	}
	for _, i := range a.entries {
		holds = append(holds, model.Hold{From: t.Activity, To: i, Type: t.Type, Lag: lag})
	}
	return holds
}

func (g *genome) trigger(arrival int) trigger {
	if g.Triggers == nil {
		return trigger{}
	}
	return g.Triggers[arrival]
}

// delayArrivals adds to the plan the releases and holds that the arrivals' genes ask for.
func (d *decoder) delayArrivals(g *genome) {
	m, p := d.model, &d.plan
	for k := range d.arrivals {
		a, t := &d.arrivals[k], g.trigger(k)
		delay := max(0, g.Genes[d.arrivalsAt+k]) * d.unit
		switch {
		case t.Set:
			day := m.HoldCalendar(model.Hold{From: t.Activity}).Day
			p.Holds = a.appendHolds(p.Holds, t, model.Tick(math.Round(d.roundTime(delay/day)*day)))
		case delay > 0:
			if p.Releases == nil {
				p.Releases = d.releases
				clear(p.Releases)
			}
			release := m.Axis.Release(d.roundTime(m.Axis.Time(float64(d.origin)) + m.Axis.Work(delay)))
			for _, i := range a.entries {
				p.Releases[i] = max(p.Releases[i], release)
			}
		}
	}
}

// roundTime returns a time that people can follow: whole days where a typical activity takes four or
// more, and otherwise halves, quarters and so on, as far as it takes to have four to an activity.
func (e *encoding) roundTime(time float64) float64 {
	grain := 1.0
	for grain > e.model.Axis.Work(e.unit)/4 {
		grain /= 2
	}
	return math.Round(time/grain) * grain
}

// delayGene returns the gene of an arrival that comes at the given time, when its trigger does so at
// another. Both are ticks of the axis.
func (e *encoding) delayGene(from, at float64) float64 {
	axis := &e.model.Axis
	return (axis.Time(at) - axis.Time(from)) / axis.Work(e.unit)
}
