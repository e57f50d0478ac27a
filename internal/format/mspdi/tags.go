package mspdi

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// usualPriority is the middle of MS Project's range. It never levels a task at highestPriority.
const usualPriority, highestPriority = 500, 1000

// readLabels gives each activity its tags, its baseline and its priority.
func (r *reader) readLabels(root *element) {
	titles, lookups := fieldTitles(root), map[string]*element{}
	for _, value := range root.All("OutlineCodes", "OutlineCode", "Values", "Value") {
		lookups[value.Text("ValueID")] = value
	}
	for _, t := range r.tasks {
		importer.SetTag(t.Activity, importer.WBSTag, t.path)
		importer.SetTag(t.Activity, importer.RowTag, t.source.Text("ID"))
		for _, field := range t.source.Children {
			if field.Name == "ExtendedAttribute" || field.Name == "OutlineCode" {
				value := cmp.Or(importer.Text(field.Text("Value")), lookUp(lookups, field.Text("ValueID")))
				importer.SetTag(t.Activity, titles[field.Text("FieldID")], value)
			}
		}
		r.readBaseline(t)
		priority := min(max(t.source.Integer("Priority", usualPriority), 0), highestPriority)
		if r.Prioritise(t.Activity, int32(priority-usualPriority)); priority == highestPriority && len(t.GetDemands()) > 0 {
			r.Remarks.Add("tasks have a priority of 1000, which MS Project never levels; they go first, but still wait for work that has begun", t.GetId())
		}
	}
}

// fieldTitles returns the tag for each custom field that labels tasks: one that the planner has
// named, or any text or outline code. Estimates and tstar's own fields are not labels.
func fieldTitles(root *element) map[string]string {
	titles := map[string]string{}
	for _, field := range slices.Concat(root.All("OutlineCodes", "OutlineCode"), root.All("ExtendedAttributes", "ExtendedAttribute")) {
		id, alias, name := field.Text("FieldID"), importer.Text(field.Text("Alias")), importer.Text(field.Text("FieldName"))
		isOurs := slices.ContainsFunc(ownFields, func(f fieldXML) bool { return f.Alias == alias })
		isLabel := alias != "" || strings.HasPrefix(name, "Text") || strings.HasPrefix(name, "Outline Code")
		if isLabel && !isOurs && !slices.Contains(estimateFields[:], id) {
			titles[id] = importer.CodeTag(cmp.Or(alias, name))
		}
	}
	return titles
}

// lookUp returns the value of an outline code with those above it, as MS Project shows it: North.Hall.
func lookUp(lookups map[string]*element, id string) string {
	var levels []string
	for value := lookups[id]; value != nil && id != "" && len(levels) < deepestNesting; value = lookups[id] {
		levels, id = append(levels, shortText(value.Text("Value"))), value.Text("ParentValueID")
	}
	slices.Reverse(levels)
	return strings.Join(levels, ".")
}

// shortText cuts a text to MS Project's own limit, so that a long one is not copied into every task.
func shortText(text string) string {
	const longest = 255
	return importer.Text(strings.ToValidUTF8(text[:min(len(text), longest)], ""))
}

// readBaseline takes the baseline with the lowest number: the one called just Baseline, if it is set.
func (r *reader) readBaseline(t *task) {
	saved := slices.DeleteFunc(t.source.All("Baseline"), func(e *element) bool {
		return e.Text("Duration") == "" && e.Text("Start") == "" && e.Text("Finish") == ""
	})
	if len(saved) == 0 {
		return
	}
	e := slices.MinFunc(saved, func(a, b *element) int { return cmp.Compare(a.Integer("Number", 0), b.Integer("Number", 0)) })
	t.Baseline = &pb.Baseline{}
	if seconds, ok := durationOf(e, "Duration", r.dayLength); ok {
		t.Baseline.Duration = new(t.calendar.Days(seconds))
	}
	start, hasStart := e.Date("Start")
	if finish, ok := e.Date("Finish"); ok {
		start, t.Baseline.FinishDate = min(start, finish), worktime.Format(finish)
	}
	if hasStart {
		t.Baseline.StartDate = worktime.Format(start)
	}
}
