package mspdi

import (
	"cmp"
	"math"
	"slices"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
)

const (
	workResource = 1 // a resource's Type
	contoured    = 8 // the WorkContour of an assignment that is split or edited by the day
	unassigned   = "-65535"
)

// MS Project writes these days for "NA", the open end of a period: 1 January 1984 and 31 December 2049.
const firstDay, lastDay = 5113, 29219

type resource struct {
	importer.Resource
	source *element
	used   bool
}

func (res *resource) works() bool {
	return res != nil && res.source.Integer("Type", workResource) == workResource && !res.source.Flag("IsCostResource", false)
}

type assignment struct {
	source   *element
	resource *resource // nil if it names none
	working  bool      // whether it has yet to hold the resource
}

func (r *reader) readResources(root *element) map[string]*resource {
	byUID := map[string]*resource{}
	for _, e := range root.All("Resources", "Resource") {
		uid, name := e.Text("UID"), importer.Text(e.Text("Name"))
		if e.Flag("IsNull", false) || uid == "0" && name == "" {
			continue
		}
		res := &resource{source: e, Resource: importer.Resource{
			ID: cmp.Or(name, "resource "+uid), Name: name, Limit: e.Number("MaxUnits", 1), Price: e.Number("StandardRate", 0),
		}}
		if r.idField != "" {
			res.ID, res.UnitCost = cmp.Or(e.Text("Code"), res.ID), customField(e, unitCostField.FieldID).Number("Value", 0)/hundredths
		}
		res.readAvailability()
		r.AddResource(&res.Resource)
		byUID[uid] = res
	}
	return byUID
}

// readAvailability reads the table of periods, or else the resource's own dates. MaxUnits is only
// the limit on the day when the file was saved.
func (res *resource) readAvailability() {
	periods := res.source.All("AvailabilityPeriods", "AvailabilityPeriod")
	if len(periods) == 0 {
		periods = []*element{res.source}
	}
	for _, e := range periods {
		p := importer.Period{First: importer.FirstDay, Last: importer.LastDay, Units: e.Number("AvailableUnits", res.Limit)}
		if from, ok := e.Date("AvailableFrom"); ok && worktime.DayOf(from) > firstDay {
			p.First = worktime.DayOf(from)
		}
		if to, ok := e.Date("AvailableTo"); ok && firstDay < worktime.DayOf(to) && worktime.DayOf(to) < lastDay {
			p.Last = worktime.DayOf(to)
		}
		res.Periods = append(res.Periods, p)
	}
	slices.SortStableFunc(res.Periods, func(a, b importer.Period) int { return cmp.Compare(a.First, b.First) })
	if only := res.Periods[0]; only.First == importer.FirstDay && only.Last == importer.LastDay {
		res.Limit, res.Periods = only.Units, nil
	}
}

func (r *reader) readAssignments(root *element) {
	resources := r.readResources(root)
	for _, e := range root.All("Assignments", "Assignment") {
		t, uid := r.byUID[e.Text("TaskUID")], e.Text("ResourceUID")
		if t == nil {
			continue
		}
		a := assignment{source: e, resource: resources[uid]}
		// A split shows only in the task's assignments, even in one that names no resource.
		t.uneven = t.uneven || e.Integer("WorkContour", 0) == contoured || e.Number("Delay", 0) > 0 || e.Number("LevelingDelay", 0) > 0
		switch res := a.resource; {
		case res == nil && uid != unassigned && uid != "0" && uid != "" && uid != "-1":
			r.Remarks.Add("assignments name a resource that is not in the file; only their cost is kept", t.GetId())
		case res == nil || e.Text("ActualFinish") != "" && !plannedAsActual(t.source):
		case !res.works():
			if !res.used {
				r.Remarks.Add("resources are materials or costs, which set no capacity; only their cost is kept", res.ID)
			}
			res.used = true
		case t.summary:
			r.Remarks.Add("assignments are on summary tasks, which take their dates from others; they hold no resources, and only their cost is kept", res.ID+" on "+t.GetId())
		case e.Number("Units", 1) > 0 || r.remainingHours(t, a) > 0:
			a.working = true
			r.joinCrew(t, a)
		}
		t.assignments = append(t.assignments, a)
	}
}

// remainingHours returns the work that remains of an assignment in ordinary hours, or 0 if the file does not say.
func (r *reader) remainingHours(t *task, a assignment) float64 {
	seconds := func(name string) int64 {
		work, _ := durationOf(a.source, name, r.dayLength)
		return work
	}
	switch {
	case seconds("RemainingWork") > 0:
		return importer.Hours(max(0, seconds("RemainingWork")-seconds("RemainingOvertimeWork")))
	case seconds("ActualWork") > 0 && !plannedAsActual(t.source):
		return importer.Hours(max(0, seconds("Work")-seconds("ActualWork")))
	}
	return importer.Hours(max(0, seconds("Work")-seconds("OvertimeWork"))) * (1 - percentOf(t.source)/100)
}

// joinCrew makes a task follow a resource's calendar, unless the task says otherwise.
func (r *reader) joinCrew(t *task, a assignment) {
	e, hours := t.source, t.own
	hasOwn := r.calendar(e.Text("CalendarUID"), 0) != nil
	if hasOwn && e.Flag("IgnoreResourceCalendar", false) {
		return
	}
	c := r.calendar(a.resource.source.Text("CalendarUID"), 0)
	if e.Integer("Type", 0) == fixedDuration {
		if c != nil && t.dated && c.Between(t.start, t.finish) < t.own.Between(t.start, t.finish) {
			r.IgnoreAbsence(a.resource.ID, t.GetId())
		}
		return
	}
	if c != nil && hasOwn {
		hours = t.own.And(c.Calendar)
	} else if c != nil && !c.SameHours(t.own) {
		hours = c.Calendar
	}
	member := importer.Member{ID: a.resource.ID, Calendar: hours, Seconds: t.duration}
	if work, units := r.remainingHours(t, a), a.source.Number("Units", 1); work > 0 && units > 0 {
		member.Seconds = int64(math.Round(min(work/units*float64(worktime.Hour), float64(t.duration))))
	}
	t.crew = append(t.crew, member)
}

// demandOf returns what an assignment holds of its resource, on a task with the given seconds left.
// Since Project 2010 Units is only the figure that was first typed. Where the work is more than that
// gives, the units are the work over the duration.
func (r *reader) demandOf(t *task, a assignment, seconds int64) importer.Assignment {
	x := importer.Assignment{Resource: &a.resource.Resource, Units: a.source.Number("Units", 1), Hours: r.remainingHours(t, a)}
	const roundedAway = worktime.Minute
	if span := max(seconds, t.ownRemaining); span > 0 && x.Hours > x.Units*importer.Hours(span+roundedAway) {
		x.Units = x.Hours / importer.Hours(span)
		r.Remarks.Add("assignments have more work than their units give; the work over the duration is used", x.Resource.ID+" on "+t.GetId())
	}
	return x
}
