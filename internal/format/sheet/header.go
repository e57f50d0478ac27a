package sheet

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
)

// A header says which columns hold the fields of one kind of table.
type header struct {
	kind    kind
	labels  []label
	columns map[field][]int // more than one only for a list, or where the header is ambiguous
	origins map[int]origin
	// namesKind says that the header or the sheet's name says what the rows are, as "Task ID" does.
	namesKind bool
	score     int // 0 if the row is no header
}

// An origin says how a column came by its role, where that was not by its header, or why it has none.
type origin struct {
	option   bool
	evidence string
	unfit    string
	harmless bool // nothing is lost by leaving it out
}

// A row is read as the kind of header that scores most: a point for each field, and these.
const (
	namedKindPoints = 1 // "Resource" or "Resource ID" is among its headers
	leadsPoints     = 2 // and comes first
	sheetNamePoints = 3
	networkPoints   = 3  // it has durations or links, which only activities have
	rangePoints     = 10 // it has a column that only ranges have, though the rest look like estimates
)

// Of two columns for one field, the lower rank wins. A header's place in the vocabulary is below
// all of these.
const (
	optionRank  = -1 << 24
	partialRank = 1 << 20 // only part of the header is known
	percentRank = 1 << 21 // it is derived, where another column has the times themselves
	emptyRank   = 1 << 22
)

func (h *header) has(fields ...field) bool {
	return slices.ContainsFunc(fields, func(f field) bool { return len(h.columns[f]) > 0 })
}

func (h *header) hasLaw(quantity field) bool { return h.has(partsOf(quantity).values[:]...) }

// column returns the first column of a field, or −1.
func (h *header) column(f field) int {
	if columns := h.columns[f]; len(columns) > 0 {
		return columns[0]
	}
	return -1
}

func (h *header) label(f field) label {
	if c := h.column(f); c >= 0 {
		return h.labels[c]
	}
	return label{text: f}
}

// roles returns the field of each column.
func (h *header) roles() []field {
	roles := make([]field, len(h.labels))
	for f, columns := range h.columns {
		for _, c := range columns {
			if roles[c] == "" || roles[c] == "id" { // the id may also be the name or an event
				roles[c] = f
			}
		}
	}
	if c := h.column("id"); c >= 0 && roles[c] == "name" {
		roles[c] = "id"
	}
	return roles
}

// assign gives a column its role, in place of any other.
func (h *header) assign(f field, column int, why origin) {
	for other, columns := range h.columns {
		if slices.Contains(columns, column) && (other != "id" || f != "name") {
			h.columns[other] = slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return c == column })
		}
	}
	if f != ignored && (!isList(f) || !h.origins[h.column(f)].option) {
		h.columns[f] = nil
	}
	h.columns[f], h.origins[column] = append(h.columns[f], column), why
}

// withdraw takes a field's columns from it, unless the options gave them.
func (h *header) withdraw(f field, why origin) {
	if h.origins[h.column(f)].option {
		return
	}
	for _, c := range h.columns[f] {
		h.origins[c] = why
	}
	delete(h.columns, f)
}

func isList(f field) bool {
	return slices.Contains([]field{"predecessors", "successors", "resources", "activities", "starts with", "finishes with", ignored}, f)
}

// bestHeader reads the labels as each kind of header, and returns the one that explains most.
func (r *reader) bestHeader(labels []label, sheetName string) header {
	var best header
	for k := range kinds {
		h := r.match(k, labels)
		named := sheetNames[k].has(keyOf(sheetName))
		if h.namesKind = h.namesKind || named; !r.isTable(&h) {
			continue
		}
		h.score += len(h.columns)
		if named {
			h.score += sheetNamePoints
		}
		if k == activities && h.has("duration", "duration likely", "predecessors") {
			h.score += networkPoints
		} else if k == ranges && (named || h.has("correlation")) {
			h.score += rangePoints
		}
		if h.score > best.score {
			best = h
		}
	}
	return best
}

// isTable reports whether the header has an id, and a column that sets its kind apart.
func (r *reader) isTable(h *header) bool {
	switch {
	case h.kind == ranges:
		return h.has("correlation") || h.hasLaw("factor") && (h.has("where") || h.namesKind || r.Overlay && factorWords.matchAny(h.labels))
	case h.kind == calendars && h.has("holiday"):
		return true
	case !h.has("id"):
		return false
	}
	switch h.kind {
	case activities:
		return h.hasLaw("duration") || h.hasLaw("work") || h.has("predecessors", "successors", "crew min", "crew max") ||
			h.has("start") && h.has("finish") || h.namesKind && h.has("resources") ||
			r.Overlay && (h.has("resources", "project", "priority") || h.namesKind && (h.hasLaw("cost") || h.has("deadline")))
	case resources:
		return h.has("cost", "level", "min level", "max level", "day rate", "idle rate")
	case projects:
		return h.has("deadline", "confidence", "release", "penalty")
	case risks:
		return (h.hasLaw("delay") || h.hasLaw("factor")) && (h.namesKind || h.has("probability", "activities", "where")) ||
			h.has("probability") && (r.Overlay || h.namesKind && h.has("activities", "where"))
	case spans:
		return h.has("day cost") && (h.namesKind || h.has("activities"))
	default:
		return h.has("value", "shifts")
	}
}

// meaningOf looks a label up in the options, and then in the vocabulary.
func (r *reader) meaningOf(k kind, l label) (meaning, bool) {
	if len(l.whole) == 0 {
		return meaning{}, false
	}
	keys := slices.Concat(l.whole, l.partial)
	for n, key := range keys {
		if f, ok := r.mapping.byHeader[k][key]; ok && (n == 0 || f != ignored) {
			return meaning{f, optionRank + n}, true
		}
	}
	if _, isTag := tagKey(l.text); isTag {
		return meaning{}, false
	}
	v := vocabularies()[k]
	for n, key := range keys {
		m, ok := v.lookUp(key)
		if n >= len(l.whole) && l.money && !isMoney(m.field) {
			m, ok = v[key+"cost"]
		}
		if !ok || r.mapping.off[k][m.field] {
			continue
		}
		if n >= len(l.whole) {
			m.rank += partialRank
		}
		if m.field == "cost" && len(l.words) == 2 && l.words[1] == "o" { // cost_o, not the Spanish costo
			m.field = "cost min"
		}
		if m.field == "cost" && k == resources && l.unit.minutes > 0 { // Cost (per day)
			m.field = "day rate"
		}
		return m, true
	}
	if m := v[stemOf(strings.TrimRight(l.key(), "0123456789"))]; isList(m.field) && !r.mapping.off[k][m.field] { // Predecessor 2
		return m, true
	}
	return meaning{}, false
}

// match reads the labels as the header of one kind of table.
func (r *reader) match(k kind, labels []label) header {
	h := header{kind: k, labels: labels, columns: map[field][]int{}, origins: map[int]origin{}}
	ranks := map[field]int{}
	for c, l := range labels {
		m, ok := r.meaningOf(k, l)
		if l.percent {
			m.rank += percentRank
		}
		if l.empty {
			m.rank += emptyRank
		}
		switch rank, taken := ranks[m.field]; {
		case !ok:
		case !taken || m.rank < rank && m.field != ignored:
			h.columns[m.field], ranks[m.field] = []int{c}, m.rank
		case m.rank == rank || m.field == ignored:
			h.columns[m.field] = append(h.columns[m.field], c)
		}
	}
	for f, columns := range h.columns {
		for _, c := range columns {
			h.origins[c] = origin{option: ranks[f] < 0}
		}
	}
	h.scoreNoun()
	h.fallBack("id", "noun", "name", "description")
	h.fallBack("name", "noun", "description")
	delete(h.columns, "noun")
	delete(h.columns, "description")
	if k == activities {
		h.settleActivityColumns()
	}
	return h
}

// scoreNoun credits a header that names its kind, as "Resource" or "Resource ID" does.
func (h *header) scoreNoun() {
	for _, f := range [...]field{"noun", "id", "name"} {
		if c := h.column(f); c >= 0 && nouns[h.kind].match(h.labels[c]) {
			h.namesKind, h.score = true, max(h.score, namedKindPoints)
			if c == slices.IndexFunc(h.labels, func(l label) bool { return l.text != "" }) {
				h.score = namedKindPoints + leadsPoints
			}
		}
	}
}

// fallBack lets the first of the other fields that the header has stand in for a missing one.
func (h *header) fallBack(f field, others ...field) {
	for _, other := range others {
		if !h.has(f) && h.has(other) {
			h.columns[f] = h.columns[other]
			delete(h.columns, other)
		}
	}
}

// typed returns the key of a field's header, or "" if the options gave the field its column.
func (h *header) typed(f field) string {
	if !h.has(f) || h.origins[h.column(f)].option {
		return ""
	}
	return h.label(f).key()
}

// settleActivityColumns decides the headers that mean something only beside others.
func (h *header) settleActivityColumns() {
	if h.typed("to event") == "to" && h.typed("duration max") == "tp" { // PERT's to, tm and tp
		h.fallBack("duration min", "to event")
	}
	if !h.has("duration min") || !h.has("duration max") { // a, m and b are estimates only together
		for _, f := range [...]field{"duration min", "duration likely", "duration max"} {
			if len(h.typed(f)) == 1 {
				delete(h.columns, f)
			}
		}
	}
	if words := h.label("duration min").words; len(words) > 1 && words[len(words)-1] == "min" && !h.has("duration", "duration likely", "duration max") {
		h.labels = slices.Clone(h.labels)
		h.labels[h.column("duration min")].unit = minute // Duration (min)
		h.fallBack("duration", "duration min")
	}
	h.fallBack("duration", "remaining")
	timed := h.hasLaw("duration") || h.hasLaw("work")
	switch {
	case !h.has("from event") || !h.has("to event") || h.typed("from event") == "from" && h.has("predecessors"):
		delete(h.columns, "from event")
		delete(h.columns, "to event")
	case !timed && (!h.has("id") || h.has("link type", "lag")): // a table of links, From and To
		h.columns["id"] = nil
		h.fallBack("predecessors", "from event")
		h.fallBack("id", "to event")
	case !h.has("id"):
		h.columns["id"] = h.columns["from event"]
	}
	if !timed && h.has("predecessors") && h.has("successors") && (!h.has("id") || h.has("link type", "lag")) {
		h.columns["id"], h.columns["name"] = nil, nil
		h.fallBack("id", "successors")
	}
}

// couldBeHeader is a quick test: a header begins with words, not numbers.
func couldBeHeader(row cells.Row) bool {
	const wordsBeforeChart = 3 // further right, numbers and dates may head the columns of a bar chart
	words := 0
	for _, cell := range row.Cells {
		switch {
		case cell.Text == "":
		case !isValue(cell):
			if words++; words == wordsBeforeChart {
				return true
			}
		default:
			return false
		}
	}
	return words > 0
}

// isValue reports whether the cell holds a number or a date.
func isValue(cell cells.Cell) bool {
	return cell.Text != "" && (cell.Kind != cells.Text || isDigit(cell.Text[0]))
}

// headerAt tries one row, and that row with the next, as a header. It returns the rows taken.
func (r *reader) headerAt(rows []cells.Row, sheetName string) (header, int) {
	if !couldBeHeader(rows[0]) {
		return header{}, 0
	}
	one := r.bestHeader(labelsOf(rows[0]), sheetName)
	if len(rows) < 2 || rows[1].AfterGap || !couldBeHeader(rows[1]) {
		return one, 1
	}
	if areDatabaseNames(rows[0]) {
		if captions := r.bestHeader(labelsOf(rows[1]), sheetName); captions.score > 0 {
			return captions, 2
		}
	}
	if one.score > 0 && one.areUnits(rows[1]) {
		for c := range one.labels {
			below := labelOf("x " + rows[1].At(c).Text)
			one.labels[c].unit, one.labels[c].percent = cmp.Or(below.unit, one.labels[c].unit), below.percent || one.labels[c].percent
		}
		return one, 2
	}
	if two := r.bestHeader(labelsOver(rows[0], rows[1]), sheetName); two.score > one.score && two.isFreeOfValues(rows[1]) {
		return two, 2
	}
	return one, 1
}

// areDatabaseNames recognises the row of names such as task_code that Primavera puts above its headers.
func areDatabaseNames(row cells.Row) bool {
	return slices.ContainsFunc(row.Cells, func(c cells.Cell) bool {
		return c.Text == "task_code" || c.Text == "pred_task_id" || c.Text == "rsrc_id" || c.Text == "rsrc_short_name"
	})
}

// areUnits reports whether the row gives a unit where a number is due, or only remarks in brackets.
func (h *header) areUnits(row cells.Row) bool {
	for f, columns := range h.columns {
		if !isNumeric(f) || len(columns) == 0 {
			continue
		}
		text := row.At(columns[0]).Text
		if _, isUnit := unitIn(text); isUnit && keyOf(text) != "min" || keyOf(text) == "%" {
			return true
		}
	}
	return !slices.ContainsFunc(row.Cells, func(c cells.Cell) bool {
		return c.Text != "" && !isDash(c.Text) && !strings.HasPrefix(c.Text, "(") && !strings.HasPrefix(c.Text, "[")
	})
}

// isFreeOfValues tells a header from a row of data that happens to hold a header's words. A header
// has numbers only to the right of several known columns, above a bar chart.
func (h *header) isFreeOfValues(row cells.Row) bool {
	roles, known := h.roles(), 0
	for c, cell := range row.Cells[:min(len(row.Cells), len(roles))] {
		if roles[c] != "" {
			known++
		} else if isValue(cell) && known < 2 {
			return false
		} else if isValue(cell) {
			return known > 2 || isValue(row.At(c+1)) || isValue(row.At(c+2))
		}
	}
	return true
}
