package mspdi

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/format/importer"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The values of FixedCostAccrual, beside which a cost is paid in step with progress.
const (
	paidAtStart = 1
	paidAtEnd   = 2
)

// currencyOf prefers the code, unless it is the default and the symbol has been changed.
func currencyOf(root *element) string {
	code, symbol := root.Text("CurrencyCode"), root.Text("CurrencySymbol")
	if code == "USD" && symbol != "" && symbol != "$" {
		code = ""
	}
	return importer.Text(cmp.Or(code, symbol))
}

// readWorkAndCosts books each row's assignments and costs, once the tasks have their durations.
func (r *reader) readWorkAndCosts() {
	r.readStoredTotal()
	for _, t := range r.rows {
		fixed, hired := r.readFixedCost(t), 0.0
		for _, a := range t.assignments {
			if cost := r.readAssignment(t, a); t.summary && a.resource.works() {
				hired += cost
			} else {
				fixed += cost
			}
		}
		if !t.summary {
			r.Charge(t.Activity, fixed)
		} else if fixed != 0 || hired != 0 {
			r.chargeSummary(t, fixed, hired)
		}
	}
}

// readStoredTotal adds up the outermost rows that have a cost: the project's summary, if there is one.
func (r *reader) readStoredTotal() {
	var counted *task
	for _, t := range r.rows {
		if counted != nil && t.level > counted.level {
			continue
		}
		counted = nil
		if cost, _ := amountOf(t.source, "Cost"); cost != 0 {
			r.AddToStoredTotal(cost)
			counted = t
		}
	}
}

// readFixedCost books what has been paid of a row's own cost, and returns the rest.
func (r *reader) readFixedCost(t *task) float64 {
	cost, _ := amountOf(t.source, "FixedCost")
	if cost == 0 && !t.summary && !slices.ContainsFunc(t.assignments, assignment.costs) {
		cost, _ = amountOf(t.source, "Cost") // other programs write only the total
	}
	paid := shareDone(t)
	switch t.source.Integer("FixedCostAccrual", 0) {
	case paidAtStart:
		if paid > 0 || t.started() {
			paid = 1
		}
	case paidAtEnd:
		if paid < 1 {
			paid = 0
		}
	}
	r.Pay(float64(cost * paid))
	return float64(cost * (1 - paid))
}

// costs reports whether the assignment has a cost, in the file or by its resource's rates.
func (a assignment) costs() bool {
	return a.source.Number("Cost", 0) != 0 || a.resource != nil && (a.resource.Price != 0 || a.resource.source.Number("CostPerUse", 0) != 0)
}

func shareDone(t *task) float64 {
	if t.finished() {
		return 1
	}
	return percentOf(t.source) / 100
}

// readAssignment books an assignment's actual cost and its demand. It returns the remaining cost
// that no day rate accounts for.
func (r *reader) readAssignment(t *task, a assignment) float64 {
	actual, _ := amountOf(a.source, "ActualCost")
	total, priced := amountOf(a.source, "Cost")
	remaining, given := amountOf(a.source, "RemainingCost")
	if priced = priced || given; !given || actual+remaining == 0 {
		remaining = total - actual
	}
	if t.finished() {
		actual, remaining = actual+remaining, 0
	}
	perUse, atRates := r.costAtRates(t, a)
	if !priced {
		actual, remaining = float64(atRates*shareDone(t)), float64(atRates*(1-shareDone(t)))
		if t.started() {
			actual += perUse
		} else {
			remaining += perUse
		}
	}
	r.Pay(actual)
	if !a.working || t.GetDuration().GetMax() == 0 {
		return remaining
	}
	if t.started() {
		perUse = 0
	} else if priced {
		perUse = min(perUse, max(0, remaining))
	}
	x := r.demandOf(t, a, t.remaining)
	x.Cost, x.Priced = remaining-perUse, priced
	r.Assign(t.Activity, t.remaining, x)
	return perUse
}

// costAtRates prices all of an assignment by its resource's rates: once for its use, and for its
// hours or its quantity. Each unit of a work resource is a use.
func (r *reader) costAtRates(t *task, a assignment) (perUse, byAmount float64) {
	if a.resource == nil {
		return 0, 0
	}
	perUse, _ = amountOf(a.resource.source, "CostPerUse")
	units := a.source.Number("Units", 1)
	if !a.resource.works() {
		return perUse, units * a.resource.Price
	}
	hours := units * importer.Hours(t.duration)
	if work, _ := durationOf(a.source, "Work", r.dayLength); work > 0 {
		hours = importer.Hours(work)
	}
	return perUse * units, hours * a.resource.Price
}

// chargeSummary makes the work on a summary a span over its activities. Its fixed cost does not grow
// with time, and goes to the first of them that is open.
func (r *reader) chargeSummary(summary *task, fixed, hired float64) {
	var covered []*pb.Activity
	for _, t := range r.tasks[summary.first:summary.end] {
		covered = append(covered, t.Activity)
	}
	if at := slices.IndexFunc(r.tasks[summary.first:summary.end], func(t *task) bool { return !t.finished() }); at < 0 {
		r.Pay(fixed + hired)
	} else {
		r.Charge(covered[at], fixed)
		r.AddEffort(importer.Effort{ID: summary.GetId(), Name: summary.GetName(), Cost: hired, Starts: covered, Finishes: covered})
	}
}
