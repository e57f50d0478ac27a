package stochastic

import (
	"slices"

	"github.com/tstar/tstar/internal/model"
)

// clearance is how far, in typical durations, a key is moved past its rival's.
const clearance = 0.2

// promote moves a waiter just ahead of the activity that overtook it, or that one just behind it.
func (p *proposer) promote() (mv move) {
	w, ok := p.take(&p.overtaken)
	if !ok || !p.canOvertake(w) {
		return mv
	}
	gap := p.keyGap(w)
	if p.rng.IntN(2) == 0 {
		mv.shift(p.keysAt+int(w.waiter), -gap)
	} else {
		mv.shift(p.keysAt+int(w.blocker), gap)
	}
	return mv
}

// canOvertake reports whether the waiter is behind its blocker in the order, and need not be.
func (p *proposer) canOvertake(w wait) bool {
	return p.classes[w.waiter] == p.classes[w.blocker] && slices.Index(p.plan.Order, w.waiter) > slices.Index(p.plan.Order, w.blocker)
}

func (p *proposer) keyGap(w wait) float64 {
	return p.key(p.genome.Genes, int(w.waiter)) - p.key(p.genome.Genes, int(w.blocker)) + clearance
}

// promoteLeadUp moves forward a waiter and the work that leads up to it, by about the time that its
// blocker takes, so that it is ready before the blocker starts.
func (p *proposer) promoteLeadUp() (mv move) {
	const most = 24 // the nearest predecessors; those further back matter less
	if len(p.forestalled) == 0 {
		return mv
	}
	w := pick(p.rng, p.forestalled)
	by := vary(float64(p.model.Mode(p.plan, w.blocker).Mean)/p.unit, p.rng.Float64())
	leadUp := []int32{w.waiter}
	for k := 0; k < len(leadUp) && k < most; k++ {
		mv.shift(p.keysAt+int(leadUp[k]), -by)
		for _, l := range p.model.Activities[leadUp[k]].In {
			if p.model.Activities[l.From].Progress == model.NotStarted && !slices.Contains(leadUp, l.From) {
				leadUp = append(leadUp, l.From)
			}
		}
	}
	return mv
}

// promoteCritical moves every critical activity forward by the given number of typical durations.
func (p *proposer) promoteCritical(by float64) (mv move) {
	for _, i := range slices.Compact(slices.Sorted(slices.Values(p.critical))) {
		mv.shift(p.keysAt+int(i), -by)
	}
	return mv
}

// balanceProjects shifts priority to the projects that are later than the others. One score speaks of
// every project, so this needs no trials, however many projects there are. One that is further ahead
// of the latest than mostAhead concedes no faster.
func (e *encoding) balanceProjects(targets []target, lateness []float64, gain, mostAhead float64, genes []float64) (mv move) {
	const nearlyLatest = 0.02 // projects within this of the latest gain priority, and the others concede it
	if len(targets) < 2 {
		return mv
	}
	worst := slices.Max(lateness)
	for g, t := range targets {
		if _, isMilestone := e.model.MilestoneAt(t.Scope); isMilestone || t.Scope == model.Everything {
			continue
		}
		gene, span := e.projectsAt+int(t.Scope), t.Span/e.axisUnit
		shifted := genes[gene] + float64(gain*span*(min(mostAhead, worst-lateness[g])-nearlyLatest))
		mv.shift(gene, max(-span, min(span, shifted))-genes[gene])
	}
	return mv
}

// favourUsers moves the activities that use a resource forward, in proportion to their demands: by the
// given typical durations for the mean demand. Large demands placed first leave gaps that small ones fill.
func (e *encoding) favourUsers(resource int, by float64) (mv move) {
	const mostMeans = 3 // a demand counts for no more than so many times the mean
	total := 0.0
	mv.Genes = make([]geneChange, 0, len(e.middleModes))
	for i, mode := range e.middleModes {
		if a := &e.model.Activities[i]; a.Progress == model.NotStarted {
			demand := model.Amount(a.Modes[mode].Demand(int32(resource)))
			mv.shift(e.keysAt+i, -demand)
			total += demand
		}
	}
	for k := range mv.Genes {
		mv.Genes[k].By = max(-mostMeans, mv.Genes[k].By*float64(len(mv.Genes))/total) * by
	}
	return mv
}
