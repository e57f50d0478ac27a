package xer

import (
	"cmp"
	"math"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
)

// A resource is also a role, for assignments that name no resource.
type resource struct {
	importer.Resource
	row      row
	material bool
	varies   bool // whether its limit changes after today
	used     bool
}

type assignment struct {
	resource *resource
	seconds  int64 // its work over its units, to the minute
}

// readResources returns the resources or roles of a table, with the limit and price in force today.
func (r *reader) readResources(table, rateTable, prefix string, today worktime.Instant) map[string]*resource {
	byKey, rates := map[string]*resource{}, map[string][]row{}
	for _, rate := range r.rows(rateTable) {
		rates[rate.text(prefix+"_id")] = append(rates[rate.text(prefix+"_id")], rate)
	}
	for _, source := range r.rows(table) {
		key, name := source.text(prefix+"_id"), source.text(prefix+"_name")
		if byKey[key] != nil {
			continue
		}
		res := &resource{row: source, material: table == "RSRC" && source.is("rsrc_type", "RT_Mat")}
		res.ID, res.Name = cmp.Or(source.text(prefix+"_short_name"), name, prefix+" "+source.label(prefix+"_id")), name
		res.readRates(rates[key], today)
		r.AddResource(&res.Resource)
		byKey[key] = res
	}
	return byKey
}

// readRates takes the last rate that has begun by today, or else the first to come.
func (res *resource) readRates(rates []row, today worktime.Instant) {
	var current row
	var since worktime.Instant
	for _, rate := range rates {
		from, _ := rate.date("start_date")
		if current.table == nil || from <= today && (from > since || since > today) || from > today && from < since {
			current, since = rate, from
		}
	}
	res.Limit, _ = current.number("max_qty_per_hr")
	res.Price, _ = current.number("cost_per_qty")
	for _, rate := range rates {
		from, _ := rate.date("start_date")
		limit, _ := rate.number("max_qty_per_hr")
		res.varies = res.varies || from > since && limit != res.Limit
	}
}

func (r *reader) readAssignments() {
	today := worktime.Earliest
	for _, p := range r.projects {
		dataDate, _ := p.row.date("last_recalc_date")
		planned, _ := p.row.date("plan_start_date")
		if !p.outside && len(p.activities) > 0 {
			today = max(today, dataDate, planned)
		}
	}
	resources, roles := r.readResources("RSRC", "RSRCRATE", "rsrc", today), r.readResources("ROLES", "ROLERATE", "role", today)
	for _, source := range r.rows("TASKRSRC") {
		t, res := r.taskByID[source.text("task_id")], resources[source.text("rsrc_id")]
		if source.text("rsrc_id") == "" {
			res = roles[source.text("role_id")]
		}
		switch {
		case t == nil || t.finished() || t.remaining == 0 || source.text("act_end_date") != "":
		case res == nil:
			r.Remarks.Add("assignments name a resource or role that is not in the file, and are left out", t.GetId())
		case res.material:
			if !res.used {
				r.Remarks.Add("resources are materials, which set no capacity, and are left out", res.ID)
			}
			res.used = true
		default:
			r.assign(t, res, source)
		}
	}
}

func (r *reader) assign(t *task, res *resource, source row) {
	work, hasWork := source.number("remain_qty")
	units, hasUnits := source.number("remain_qty_per_hr")
	if !hasWork && !hasUnits {
		work, hasWork = source.number("target_qty")
		units, _ = source.number("target_qty_per_hr")
	}
	hours := float64(t.remaining) / float64(worktime.Hour)
	switch {
	case hasWork && work <= 0:
		return
	case units <= 0:
		units = work / hours
	}
	if units <= 0 {
		return
	}
	res.Assign(t.Activity, units)
	seconds := int64(math.Round(min(work/units, mostHours)*60)) * worktime.Minute
	t.assigned = append(t.assigned, assignment{res, seconds})
	if price, _ := source.number("cost_per_qty"); res.Price <= 0 {
		res.Price = price
	}
	if res.varies && !res.used {
		r.Remarks.Add("resources have a limit that changes with the date; the one in force at the data date is used", res.ID)
	}
	res.used = true
	if hasWork && math.Abs(work-float64(units*hours)) > float64(0.05*units*hours)+0.5 || source.text("curv_id") != "" {
		r.Remarks.Add("assignments cover only part of their activity or follow a curve; their units are held evenly throughout", res.ID+" on "+t.GetId())
	}
	if t.row.is("task_type", "TT_Rsrc") && res.row.table.name == "RSRC" && r.calendarRows[res.row.text("clndr_id")].table != nil {
		lag, _ := source.hours("relag_drtn_hr_cnt")
		t.follow(r.calendar(res.row.text("clndr_id"), 0).Calendar, lag+seconds)
	}
}

// follow makes a resource-dependent task work in the hours of one more resource.
func (t *task) follow(calendar *importer.Calendar, seconds int64) {
	if t.staffed == nil {
		t.staffed = calendar
	}
	t.mixed = t.mixed || !t.staffed.SameHours(calendar)
	t.staffed, t.staffedFor = t.staffed.Or(calendar), max(t.staffedFor, seconds)
}
