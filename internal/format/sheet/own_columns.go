package sheet

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The tags that come from a table's outline.
const (
	wbsTag     = "wbs"
	wbsCodeTag = "wbs code"
)

// cutAnyPrefix returns what follows the first of the prefixes that the text has, in any letter case.
func cutAnyPrefix(text string, prefixes ...string) (string, bool) {
	for _, prefix := range prefixes {
		if len(text) > len(prefix) && strings.EqualFold(text[:len(prefix)], prefix) {
			return strings.TrimSpace(text[len(prefix):]), true
		}
	}
	return text, false
}

// tagKey returns the tag that a header such as "tag: Area" or "where: Area" names.
func tagKey(header string) (string, bool) {
	return cutAnyPrefix(header, "tag:", "tags.", "where:", "where.")
}

// settleOwnColumns gives a role to the columns that no field has: demands where a resource heads
// them, and otherwise tags.
func (r *reader) settleOwnColumns(t *table, known *draft.Names) {
	r.settlePriority(t)
	r.settleCosts(t)
	if c := t.column("calendar"); c >= 0 && !t.all(c, func(cell cells.Cell) bool { _, ok := r.known.calendars[cell.Text]; return ok }) {
		t.withdraw("calendar", origin{unfit: "no table describes these calendars, so the default one is used"})
	}
	if c := t.column("resources"); len(t.columns["resources"]) == 1 && !t.has("units", "as exported") && t.all(c, func(cell cells.Cell) bool {
		_, isKnown := known.Find(cell.Text)
		return isWhole(cell.Text) && !isKnown && !r.Overlay
	}) {
		t.assign(demandPrefix+cmp.Or(t.labels[c].text, "resources"), c, origin{evidence: "its cells are amounts, not names"})
	}
	for c, f := range t.roles() {
		l := t.labels[c]
		id, named := cutAnyPrefix(l.text, "demands.", "demand:", "demand_", "demand ", "resource:")
		_, isKnown := known.Find(id)
		switch key, isTag := tagKey(l.text); {
		case f != "" || t.count(c) == 0 || l.text == "":
		case !isTag && (named || isKnown):
			t.columns[demandPrefix+known.ID(id)] = append(t.columns[demandPrefix+known.ID(id)], c)
		case isTag || r.isLabel(t, c):
			if !isTag && outlineWords.has(l.key()) {
				key = wbsTag
			}
			t.columns[tagPrefix+strings.Join(strings.Fields(key), " ")] = []int{c}
		}
	}
	t.byColumn = t.roles()
}

// isLabel reports whether a column with no role could serve to pick activities. Computed figures,
// dates and what an overlay repeats of its schedule could not.
func (r *reader) isLabel(t *table, c int) bool {
	l, p := t.labels[c], r.profile(t, c)
	switch {
	case l.isPeriod(), p.mostly(p.dates), r.Overlay && (t.origins[c].unfit != "" || outlineWords.has(l.key())):
		return false
	case derivedWords.match(l) && p.mostly(p.numbers+p.percents) && t.origins[c].unfit == "" && l.key() != "level":
		t.origins[c] = origin{unfit: "its figures follow from a schedule"}
		return false
	}
	return true
}

func (e *entry) readTags() {
	for c, cell := range e.row.Cells {
		key, isTag := strings.CutPrefix(e.table.byColumn[c], tagPrefix)
		if isTag && cell.Text != "" && (!isDash(cell.Text) || e.given("as exported")) {
			e.tag(key, idIn(cell))
		}
	}
}

func (e *entry) tag(key, value string) {
	if e.activity.Tags == nil {
		e.activity.Tags = map[string]string{}
	}
	e.activity.Tags[key] = value
}

// priorityWords are ordered from the lowest up. The middle ones are the default, 0.
var priorityWords = [...]*wordList{
	wordsList("lowest|very low"), wordsList("low|niedrig|basse|baja|baixa|низкий"), wordsList("medium|normal|mittel|moyenne|media|средний"),
	wordsList("high|hoch|haute|alta|высокий"), wordsList("highest|very high|critical|urgent|top"),
}

func priorityNamed(text string) (int32, bool) {
	rank := slices.IndexFunc(priorityWords[:], func(w *wordList) bool { return w.has(keyOf(text)) })
	return int32(rank - len(priorityWords)/2), rank >= 0
}

// projectsDefaultPriority is MS Project's, in its scale of 0 to 1000.
const projectsDefaultPriority = 500

// settlePriority keeps a column of priorities only where it is plain which go first. Small numbers
// from 1 are as often ranks, in which 1 is first, as they are weights.
func (r *reader) settlePriority(t *table) {
	const highestRank = 99
	c := t.column("priority")
	if c < 0 || t.has("as exported") {
		return
	}
	p := r.profile(t, c)
	values := withoutNaN(p.values)
	switch {
	case t.all(c, func(cell cells.Cell) bool { _, ok := priorityNamed(cell.Text); return ok }):
	case p.numbers < p.filled || len(values) == 0:
		t.withdraw("priority", origin{unfit: "its cells are neither numbers nor words such as High"})
	case r.Assume["priority"] != "" || slices.Min(values) < 1 || slices.Max(values) > highestRank:
	case r.Overlay || t.origins[c].option:
		r.doubt(t.place(), "a priority of 1 could go first or last",
			assumeChoice("priority", "lowest-first", "1 goes first"), assumeChoice("priority", "highest-first", "the highest number goes first"))
	default:
		t.withdraw("priority", origin{unfit: "a priority of 1 could go first or last", harmless: true})
		r.notes.Add("columns of priorities are not used, since 1 could go first or last; give --assume priority=lowest-first or highest-first", t.labels[c].text)
	}
}

// readPromise reads the row's priority and deadline. A date in a planner's own sheet is one to report
// on. It joins the promise where the user has asked for that: in an overlay, a workbook of tstar's,
// a column that an option names, or with a confidence beside it.
func (e *entry) readPromise() {
	a, t := e.activity, e.table
	if e.given("priority") {
		a.Priority = e.priority()
	}
	if !e.given("deadline") {
		return
	}
	deadline, date := e.moment("deadline")
	asked := e.Overlay || t.has("as exported") || e.given("confidence") || t.origins[t.column("deadline")].option
	if date != "" && !e.known.dated && !e.Overlay {
		e.notes.Add("activities have a date to meet that is not used, since there is no start date; give --start", e.title())
	} else if date != "" && !asked {
		a.Constraints = append(a.Constraints, &pb.Constraint{Type: pb.Constraint_FINISH_ON_OR_BEFORE, Date: date})
		e.notes.Add("activities have deadlines that are reported on, and join the promise only under --promise", e.title())
	} else {
		a.Deadline, a.DeadlineDate, a.Confidence = deadline, date, e.number("confidence")
	}
}

func (e *entry) priority() int32 {
	if named, ok := priorityNamed(e.cell("priority").Text); ok {
		return named
	}
	x := valueOf(e.number("priority"))
	if x != math.Trunc(x) || math.Abs(x) > math.MaxInt32/2 {
		e.fault("priority", "%g is not a whole number of ordinary size", x)
		return 0
	}
	switch p := e.profile(e.table, e.table.column("priority")); {
	case e.table.has("as exported"):
	case e.Assume["priority"] == "lowest-first": // rows with no priority stay behind all that have one
		return int32(slices.Max(append(withoutNaN(p.values), x)) + 1 - x)
	case slices.Contains(p.values, projectsDefaultPriority):
		x -= projectsDefaultPriority
	}
	return int32(x)
}
