package sheet

import (
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// readAssignments gives activities the resources that tables of their own list, one to a row. Such a
// row replaces what the activity's own says of that resource.
func (r *reader) readAssignments(n *network, o *outline, known *draft.Names) {
	for _, t := range n.assignments {
		t.byColumn = t.roles()
		byName := map[string][]int{}
		for i, e := range o.entries {
			if name := strings.ToLower(e.activity.GetName()); name != "" {
				byName[name] = append(byName[name], i)
			}
		}
		given, last := map[assignment]bool{}, 0
		for _, row := range t.rows {
			rec := record{r, t, row}
			if !rec.given("resources") || !rec.given("id") || isTotal(row) {
				continue
			}
			i, ok := o.names.Exact(rec.id("id"))
			if namesakes := byName[strings.ToLower(rec.id("id"))]; len(namesakes) > 1 && !ok {
				i, ok = rec.pickNamesake(o, namesakes, last, given), true
			} else if !ok {
				i, ok = o.names.Find(rec.id("id"))
			}
			if !ok {
				rec.fault("id", "unknown activity %.60q", rec.id("id"))
				continue
			}
			given[assignment{i, rec.id("resources")}], last = true, i
			rec.assign(&o.entries[i], known)
		}
	}
	r.priceUses(o)
}

type assignment struct {
	entry    int
	resource string
}

// pickNamesake chooses among activities of one name. MS Project lists assignments in the order of its
// tasks, so it is the first from the last one on that lacks the resource, and if possible is work.
func (r record) pickNamesake(o *outline, namesakes []int, last int, given map[assignment]bool) int {
	const mostTried = 50
	r.notes.Add("assignments name several activities, and are given out in the order of the rows", r.id("id"))
	chosen, tried := -1, 0
	from, _ := slices.BinarySearch(namesakes, last)
	for _, i := range namesakes[from:] {
		if given[assignment{i, r.id("resources")}] {
			continue
		}
		if chosen < 0 || o.isSummary(chosen) && i < o.entries[chosen].end {
			chosen = i
		}
		if tried++; !o.isSummary(chosen) || tried == mostTried {
			break
		}
	}
	if chosen < 0 {
		return namesakes[len(namesakes)-1]
	}
	return chosen
}

// assign reads the units of an assignment, which without a column of their own are its work over the
// activity's duration.
func (r record) assign(e *entry, known *draft.Names) {
	a := e.activity
	if material, ok := r.materials[strings.ToLower(r.id("resources"))]; ok {
		quantity, _, _ := r.numberIn(r.cell("work"))
		if !r.given("work") {
			quantity, _, _ = r.numberIn(r.cell("units"))
		}
		addCost(a, float64(quantity*material.price)+material.perUse)
		return
	}
	for id, units := range r.demands(known) {
		if work := r.time("work"); !r.given("units") && work != nil && e.length() > 0 {
			units = *work / e.length()
		}
		if a.Demands == nil {
			a.Demands = map[string]float64{}
		}
		a.Demands[id] = units
		if i, ok := known.Exact(id); ok && !e.inactive {
			r.raiseLimit(r.Portfolio.GetResources()[i], units)
		}
	}
}

// raiseLimit lets a planning tool's export through where it has left a limit below one assignment.
func (r *reader) raiseLimit(resource *pb.Resource, units float64) {
	if resource.Level == nil || resource.MaxLevel != nil || resource.GetLevel() >= units {
		return
	}
	if resource.StoredLevel == nil {
		resource.StoredLevel = resource.Level
		r.notes.Add("resources have a limit below a single assignment, and it is raised to that", resource.GetId())
	}
	resource.Level = &units
}
