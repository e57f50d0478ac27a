package primavera

import (
	"cmp"
	"math"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
)

type assignment struct {
	importer.Assignment
	resource *resource
	seconds  int64 // its work over its units, to the minute
}

func (r *reader) readAssignments() {
	resources, roles := r.readResources("RSRC", "RSRCRATE", "rsrc"), r.readResources("ROLES", "ROLERATE", "role")
	for _, source := range r.rows("TASKRSRC") {
		res := resources[source.text("rsrc_id")]
		if source.text("rsrc_id") == "" {
			res = roles[source.text("role_id")]
		}
		regular, _ := source.number("act_reg_cost")
		overtime, _ := source.number("act_ot_cost")
		t, cost, priced := r.readCosts(source, regular+overtime)
		if t == nil {
			continue
		}
		if res != nil && res.hours == nil && !t.finished() {
			res.hours = t.own.Calendar
			r.readRates(res)
			if res.material {
				r.Remarks.Add("resources are materials, which set no capacity; only their cost is kept", res.ID)
			}
		}
		x := assignment{Assignment: importer.Assignment{Cost: cost, Priced: priced}, resource: res}
		working := !t.effort && !t.finished() && t.remaining > 0 && source.text("act_end_date") == ""
		if working && res == nil {
			r.Remarks.Add("assignments name a resource or role that is not in the file; only their cost is kept", t.GetId())
		}
		if working && res != nil && !res.material && x.measure(t, source) {
			r.assign(t, x, source)
			continue
		}
		if quantity, _ := source.number("remain_qty"); !priced && res != nil && !t.finished() {
			cost = quantity * res.Price
			r.Differ(importer.PricedAtRate, cost)
		}
		r.charge(t, cost)
	}
}

// measure reads an assignment's units and work, and reports whether any remains.
func (x *assignment) measure(t *task, source row) bool {
	work, hasWork := source.number("remain_qty")
	units, hasUnits := source.number("remain_qty_per_hr")
	if !hasWork && !hasUnits {
		work, hasWork = source.number("target_qty")
		units, _ = source.number("target_qty_per_hr")
	}
	if units <= 0 {
		units = work / importer.Hours(t.remaining)
	}
	if hasWork && work <= 0 || units <= 0 {
		return false
	}
	x.Resource, x.Units, x.Hours, x.seconds = &x.resource.Resource, units, work, t.remaining
	if hasWork {
		x.seconds = int64(math.Round(min(work/units, mostHours)*60)) * worktime.Minute
	}
	return true
}

func (r *reader) assign(t *task, x assignment, source row) {
	res := x.resource
	t.assigned = append(t.assigned, x)
	if price, _ := source.number("cost_per_qty"); res.Price <= 0 {
		res.Price = price
	}
	if source.text("curv_id") != "" {
		r.Remarks.Add("assignments follow a curve; their units are held evenly throughout", res.ID+" on "+t.GetId())
	}
	if res.row.table.name != "RSRC" || r.calendarRows[res.row.text("clndr_id")].table == nil {
		return
	}
	own := r.calendar(res.row.text("clndr_id"), 0)
	if t.row.is("task_type", "TT_Rsrc") {
		lag, _ := source.hours("relag_drtn_hr_cnt")
		t.crew = append(t.crew, importer.Member{ID: res.ID, Calendar: own.Calendar, Seconds: lag + x.seconds})
	} else if dates := t.remainingDates(); !own.assumed && own.Between(dates.From, dates.To) < t.own.Between(dates.From, dates.To) {
		r.IgnoreAbsence(res.ID, t.GetId())
	}
}

// addDemands comes once durations are settled. Assignments are measured against the stored duration,
// since that is the one for which the file priced them.
func (r *reader) addDemands() {
	for _, t := range r.tasks {
		seconds := t.remaining
		if stored := t.GetStored(); stored != nil && stored.Duration != nil {
			seconds = t.calendar.Seconds(stored.GetDuration())
		}
		for _, x := range t.assigned {
			r.Assign(t.Activity, seconds, x.Assignment)
		}
	}
}

func (r *reader) readExpenses() {
	for _, source := range r.rows("PROJCOST") {
		actual, _ := source.number("act_cost")
		if t, cost, _ := r.readCosts(source, actual); t != nil {
			r.charge(t, cost)
		}
	}
}

// readCosts books the actual cost of an assignment or an expense. It returns the task, or nil if
// that is left out, with the cost that remains and whether the file gives one.
func (r *reader) readCosts(source row, actual float64) (t *task, remaining float64, priced bool) {
	t, listed := r.taskByID[source.text("task_id")]
	if listed && t == nil {
		return nil, 0, false
	}
	if remaining, priced = source.number("remain_cost"); !priced && (t == nil || !t.finished()) {
		remaining, priced = source.number("target_cost")
		remaining = max(0, remaining-actual)
	}
	r.AddToStoredTotal(actual + remaining)
	if t == nil {
		r.Remarks.Add("assignments or expenses belong to an activity that is not in the file, and are left out", source.label("task_id"))
		r.Differ("costs of activities that are not in the file are left out", -actual-remaining)
	} else {
		r.Pay(actual)
	}
	return t, remaining, priced
}

// charge adds a remaining cost that no day rate accounts for.
func (r *reader) charge(t *task, amount float64) {
	if t.effort && !t.finished() {
		t.effortCost += amount
	} else {
		r.Charge(t.Activity, amount)
	}
}

// remainingDates returns when the file has a task's remaining work.
func (t *task) remainingDates() importer.Dates {
	from, fromErr := worktime.Parse(cmp.Or(t.row.isoDate("restart_date"), t.row.isoDate("early_start_date")))
	to, toErr := worktime.Parse(cmp.Or(t.row.isoEnd("reend_date"), t.row.isoEnd("early_end_date")))
	if fromErr != nil || toErr != nil || from > to {
		return importer.Dates{}
	}
	return importer.Dates{From: from, To: to}
}
