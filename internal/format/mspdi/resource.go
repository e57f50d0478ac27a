package mspdi

import (
	"cmp"

	"github.com/tstar/tstar/internal/format/importer"
)

const (
	workResource = 1 // a resource's Type
	contoured    = 8 // the WorkContour of an assignment that is split or edited by the day
	unassigned   = "-65535"
)

type resource struct {
	importer.Resource
	source *element
	used   bool
}

type assignment struct {
	resource *resource
	units    float64
}

func (r *reader) readAssignments(root *element) {
	resources := map[string]*resource{}
	for _, e := range root.all("Resources", "Resource") {
		uid, name := e.text("UID"), importer.Text(e.text("Name"))
		if e.flag("IsNull", false) || uid == "0" && name == "" {
			continue
		}
		res := &resource{source: e, Resource: importer.Resource{
			ID: cmp.Or(name, "resource "+uid), Name: name, Limit: e.number("MaxUnits", 1), Price: e.number("StandardRate", 0),
		}}
		if r.idField != "" {
			res.ID = cmp.Or(e.text("Code"), res.ID)
		}
		r.AddResource(&res.Resource)
		resources[uid] = res
	}
	for _, e := range root.all("Assignments", "Assignment") {
		t, uid := r.byUID[e.text("TaskUID")], e.text("ResourceUID")
		res := resources[uid]
		if t == nil {
			continue
		}
		// A split shows only in the task's assignments, even in one that names no resource.
		t.uneven = t.uneven || e.integer("WorkContour", 0) == contoured || e.number("Delay", 0) > 0 || e.number("LevelingDelay", 0) > 0
		switch {
		case res == nil && uid != unassigned && uid != "0" && uid != "" && uid != "-1":
			r.Remarks.Add("assignments name a resource that is not in the file, and are left out", t.GetId())
		case res == nil || e.text("ActualFinish") != "":
		case res.source.integer("Type", workResource) != workResource || res.source.flag("IsCostResource", false):
			if !res.used {
				r.Remarks.Add("resources are materials or costs, which set no capacity, and are left out", res.ID)
			}
			res.used = true
		case t.summary:
			r.Remarks.Add("assignments are on summary tasks, which take their dates from others, and are left out", res.ID+" on "+t.GetId())
		case e.number("Units", 1) > 0:
			r.assign(t, res, e.number("Units", 1))
		}
	}
}

func (r *reader) assign(t *task, res *resource, units float64) {
	e := t.source
	t.assignments = append(t.assignments, assignment{res, units})
	if !res.used && len(res.source.all("AvailabilityPeriods", "AvailabilityPeriod")) > 1 {
		r.Remarks.Add("resources have a limit that changes with the date; the one shown as their maximum units is used", res.ID)
	}
	res.used = true

	hasOwn := r.calendar(e.text("CalendarUID"), 0) != nil
	if e.integer("Type", 0) == fixedDuration || hasOwn && e.flag("IgnoreResourceCalendar", false) {
		return
	}
	hours := t.own
	if c := r.calendar(res.source.text("CalendarUID"), 0); c != nil && hasOwn {
		hours = t.own.And(c.Calendar)
	} else if c != nil && !c.SameHours(t.own) {
		hours = c.Calendar
	}
	if t.staffed == nil {
		t.staffed = hours
	}
	t.uneven, t.staffed = t.uneven || !t.staffed.SameHours(hours), t.staffed.Or(hours)
}
