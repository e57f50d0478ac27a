package dispatch

import (
	"slices"

	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/model/simd"
)

// lockstep runs replications side by side on a plan's graph, in 32-bit time, with any calendars. It
// sweeps the graph as if no level bound. Where some do, that gives each contending activity a time
// before which it cannot be ready; the events then settle their starts; and a second sweep passes
// those on.
type lockstep struct {
	plan                  *loaded
	version, linksVersion int
	usable                bool // for this plan
	wiring                wiring
	grouping              grouping
	tables                *tableSet

	sweep sweep
	// The sweeps: of scattered deliveries to their activities' scales, the two above, and of
	// activities' times to the axis.
	deliveries, first, second, toAxis []sweepStep
	deliveryTerms, toAxisTerms        []term
	scattered                         bool // whether the steps are those for scattered deliveries

	events events
	groups int // the size of the agenda that has sufficed so far
	rest   int // batches to leave to the general engine, since waiting was too costly here

	kernels *kernels // those of the batch
	onAxis  bool     // whether its rows have been copied to the axis
}

// firstHorizon is how far the tables reach at first, as a multiple of the critical path. It affects
// only speed.
const firstHorizon = 2

// accepts reports whether to try count replications of the plan.
func (l *lockstep) accepts(plan *loaded, k *kernels, count int) bool {
	if plan.bound {
		if l.rest--; k.events == nil || l.rest >= 0 || count < fewestLanes(plan) {
			return false
		}
	}
	l.prepare(plan)
	return l.usable
}

func (l *lockstep) prepare(plan *loaded) {
	if l.version == plan.version {
		return
	}
	rewired, w := l.linksVersion != plan.linksVersion, &l.wiring
	l.plan, l.version, l.linksVersion = plan, plan.version, plan.linksVersion
	if l.tables == nil {
		l.tables = plan.clocks.reaching(plan.horizon())
	}
	if rewired {
		w.build(plan)
		l.listToAxis()
	}
	regrouped := l.grouping.update(plan, w, rewired)
	if regrouped {
		l.grouping.layOut(plan, w, &l.events)
	}
	if regrouped || l.scattered != plan.scatter.inUse() {
		l.listSteps()
	}
	l.setInitial()
	l.grouping.rank(plan, w, &l.events)
	l.usable = !w.longLags && max(plan.latestRelease(), slices.Max(l.sweep.initial)) < timeLimit &&
		(!l.hasEvents() || l.events.prepareResources(plan))
}

func (l *lockstep) hasEvents() bool { return len(l.events.contenders) > 0 }

func (l *lockstep) setInitial() {
	w := &l.wiring
	initial := sized(l.sweep.initial, len(w.conversions))
	for a, release := range l.plan.releases {
		initial[a] = l.tables.byConversion[conversionToWork(w.starts[a].clock)].convert(release)
	}
	for node := int(w.activities); node < len(initial); node++ {
		initial[node] = -Tick(flag(w.conversions[node] != noConversion)) // a lead may reach before the origin
	}
	for _, f := range w.floors {
		initial[f.node] = f.time
	}
	l.sweep.initial, l.sweep.toEnd, l.deliveryTerms = initial, w.rowOf(0, true), l.deliveryTerms[:0]
	for a := range l.plan.scatter.variates {
		l.deliveryTerms = append(l.deliveryTerms, term{l.plan.releases[a], w.rowOf(int32(a), false)})
	}
}

func (l *lockstep) listSteps() {
	w := &l.wiring
	l.scattered = l.plan.scatter.inUse()
	l.deliveries, l.first, l.second = l.deliveries[:0], l.first[:0], l.second[:0]
	for _, node := range w.order {
		own, end := int(w.firstTerm[node]), int(w.firstTerm[node+1])
		s := sweepStep{row: w.rowOf(node, false), node: node, terms: spanOf(w.terms, own+1, end), conversion: w.conversions[node]}
		if node < w.activities {
			if s.works = l.plan.takesTime[node]; l.scattered {
				s.terms = spanOf(w.terms, own, end)
				l.deliveries = append(l.deliveries, sweepStep{s.row, node, spanOf(w.terms, int(node), int(node)+1), conversionToWork(w.starts[node].clock), false})
			}
		}
		role := l.grouping.roles[node]
		if role&delayed == 0 || role&leading != 0 {
			l.first = append(l.first, s)
		}
		if role&contending != 0 {
			s.terms = spanOf(w.terms, own, own+1)
		}
		if role&delayed != 0 {
			l.second = append(l.second, s)
		}
	}
}

// run makes a batch that it accepts, and reports whether it got to the end.
func (l *lockstep) run(path simd.Path, k *kernels, d *draws) bool {
	s, activities := &l.sweep, int(l.wiring.activities)
	l.kernels, l.onAxis = k, false
	// Past the graph's rows come those for the copies on the axis; the first is also the spare arcs'.
	rows := l.wiring.rows() + 1
	if l.plan.model.Clocked {
		rows += 2 * activities
	}
	s.times, s.work = sized(s.times, rows*k.width), sized(s.work, activities*k.width)
	for _, run := range l.plan.drawn {
		d.fill(path, s.work[int(run[0])*k.width:], k.width, run[0], run[1])
	}
	for {
		sample.Fill(path, s.times, k.width, l.plan.scatter.variates, &d.keys)
		switch l.follow(d.count) {
		case settled:
			return true
		case agendaFull:
			if l.groups == mostGroups {
				l.rest = restBatches
				return false
			}
			l.groups = min(mostGroups, l.groups+l.groups/2)
		case pastLimit:
			if l.usable = l.extendTables(); !l.usable {
				return false
			}
		case outOfCredit:
			l.rest = restBatches
			return false
		}
	}
}

// follow takes the first count lanes through the plan, once their durations are in place, and the
// delays of any scattered deliveries are in the rows of the starts.
func (l *lockstep) follow(count int) stop {
	if !l.runSteps(l.deliveries, l.deliveryTerms) || !l.runSteps(l.first, l.wiring.terms) {
		return pastLimit
	}
	if e := &l.events; l.hasEvents() {
		e.times, e.work, e.tables = l.sweep.times, l.sweep.work, l.tables.byConversion
		e.unmet = sized(e.unmet, (l.wiring.rows()+1)*eventLanes)
		clear(e.unmet[l.wiring.rows()*eventLanes:])
		e.allowance = allowanceOf(l.plan)
		e.credit = e.allowance * int64(count*graceOf(len(e.contenders)))
		l.groups = max(l.groups, fewestGroups)
		e.begin(l.groups, count, l.grouping.roots)
		l.kernels.events(e)
		if e.tidy = e.stopped == settled; !e.tidy {
			return e.stopped
		}
	}
	if !l.runSteps(l.second, l.wiring.terms) {
		return pastLimit
	}
	return settled
}

// runSteps reports false on an overflow.
func (l *lockstep) runSteps(steps []sweepStep, terms []term) bool {
	if len(steps) == 0 {
		return true
	}
	l.sweep.steps, l.sweep.terms, l.sweep.tables = steps, terms, l.tables.byConversion
	l.kernels.sweep(&l.sweep)
	return !l.sweep.overflow
}

// extendTables reports false if the tables already reach as far as they may.
func (l *lockstep) extendTables() bool {
	near := l.tables
	l.tables = l.plan.clocks.reaching(horizonGrowth * near.horizon)
	return l.tables != near
}
