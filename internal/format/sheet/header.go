package sheet

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
)

// mostHeaderColumns bounds the cells of a row that are tried as headers.
const mostHeaderColumns = 512

// A label is the text above one column, from one row or two.
type label struct {
	text    string
	keys    []string // the ways to read it, the most complete first
	unit    unit
	percent bool
}

func labelOf(text string) label {
	l := label{text: text}
	words := wordsOf(text)
	if len(words) == 0 {
		return l
	}
	l.keys = []string{join(words)}
	var bare, essential []string
	for _, word := range words {
		if u, ok := unitOf(word); ok && !u.elapsed && (len(word) > 1 || len(bare) > 0 && word != "m") {
			l.unit = u
		} else if word == "%" {
			l.percent = true
		} else if !strings.Contains(" working work business ", " "+word+" ") || len(bare) == 0 {
			if bare = append(bare, word); !strings.Contains(fillers, " "+word+" ") {
				essential = append(essential, word)
			}
		}
	}
	l.keys = append(l.keys, join(bare), join(essential))
	if at := strings.IndexAny(text, "([（"); at > 0 && !isAboutMoney(words) {
		l.keys = append(l.keys, labelOf(text[:at]).keys...)
	} else if at > 0 {
		l.keys = append(l.keys, keyOf(text[:at])+"cost", keyOf(text[:at])+moneyMark)
	}
	if len(essential) == 0 && l.unit.minutes > 0 { // a column headed only "Days"
		l.keys = append(l.keys, "d")
	}
	return l
}

// moneyMark ends the key of a header that names money in brackets. Only a cost may have it.
const moneyMark = "$"

func isAboutMoney(words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		return strings.Contains(" cost costs price budget usd eur gbp kosten cout coste costo custo стоимость ", " "+word+" ")
	})
}

// under returns the label as read beneath the name of a group of columns.
func (l label) under(group string) label {
	if group == "" {
		return l
	}
	both, above := labelOf(group+" "+l.text), labelOf(group)
	if _, isUnit := unitOf(keyOf(l.text)); isUnit || l.text == "" {
		both.keys = append(both.keys, above.keys...)
		return both
	}
	if !isAboutMoney(wordsOf(group)) { // "min" under "cost" is no duration
		both.keys = append(both.keys, l.keys...)
	}
	both.text = l.text
	return both
}

func labelsOf(row cells.Row) []label {
	labels := make([]label, min(len(row.Cells), mostHeaderColumns))
	for c := range labels {
		labels[c] = labelOf(row.Cells[c].Text)
	}
	return labels
}

// labelsOver reads two rows as one header. A group's name reaches over the empty cells to its right,
// as that of merged cells does.
func labelsOver(upper, lower cells.Row) []label {
	labels := make([]label, min(max(len(upper.Cells), len(lower.Cells)), mostHeaderColumns))
	isTitle := filled(upper) == 1 && upper.At(firstFilled(lower)).Text != ""
	group := ""
	for c := range labels {
		if above := upper.At(c).Text; !isTitle && (above != "" || lower.At(c).Text == "") {
			group = above
		}
		labels[c] = labelOf(lower.At(c).Text).under(group)
	}
	return labels
}

// isBracketed recognises a remark in a row of units, such as (text) or a dash.
func isBracketed(text string) bool {
	return isDash(text) || strings.HasPrefix(text, "(") || strings.HasPrefix(text, "[")
}

func filled(row cells.Row) (count int) {
	for _, cell := range row.Cells {
		if cell.Text != "" {
			count++
		}
	}
	return count
}

func firstFilled(row cells.Row) int {
	return slices.IndexFunc(row.Cells, func(c cells.Cell) bool { return c.Text != "" })
}

// A header says which columns hold the fields of one kind of table.
type header struct {
	kind    kind
	labels  []label
	columns map[field][]int // more than one only for a list, or where the header is ambiguous
	score   int             // 0 if the row is no header
}

func (h *header) has(fields ...field) bool {
	return slices.ContainsFunc(fields, func(f field) bool { return len(h.columns[f]) > 0 })
}

func (h *header) hasLaw(quantity field) bool {
	return h.has(quantity, quantity+" min", quantity+" likely", quantity+" max", quantity+" mean")
}

func isList(f field) bool {
	return f == "predecessors" || f == "successors" || f == "resources" || f == "activities"
}

// bestHeader reads the labels as each kind of header, and returns the one that explains most.
func (r *reader) bestHeader(labels []label, sheetName string) header {
	var best header
	for k := range kinds {
		h := r.match(k, labels)
		if !h.has("id") || !r.isSignedAs(&h) {
			continue
		}
		if h.score += len(h.columns); among(keyOf(sheetName), sheetNames[k]) {
			h.score += 2
		}
		if h.score > best.score {
			best = h
		}
	}
	return best
}

// isSignedAs reports whether the header has a column that sets its kind apart.
func (r *reader) isSignedAs(h *header) bool {
	switch h.kind {
	case activities:
		return h.hasLaw("duration") || h.hasLaw("work") || h.has("predecessors", "crew min", "crew max") || r.Overlay && h.has("resources", "project")
	case resources:
		return h.has("cost", "level", "min level", "max level")
	case projects:
		return h.has("deadline", "confidence", "release")
	case risks: // a register that only rates its risks as high or low is not one to simulate
		return h.hasLaw("delay") || h.hasLaw("factor") || r.Overlay && h.has("probability")
	default:
		return h.has("value", "shifts")
	}
}

func (r *reader) meaningOf(k kind, l label) (meaning, bool) {
	v := vocabularies()[k]
	for _, key := range l.keys {
		if f, ok := r.mapped[k][key]; ok {
			return meaning{f, -1}, true
		}
	}
	for n, key := range l.keys {
		key, isMoney := strings.CutSuffix(key, moneyMark)
		if m, ok := v[key]; ok && key != "" && (!isMoney || m.field == "cost") && !r.overridden[k][m.field] {
			m.rank += n / 3 * len(v) // a header that is read whole beats one read in part
			return m, true
		}
	}
	if k == activities && len(l.keys) > 0 { // Predecessor 1, Predecessor 2
		if m := v[stemOf(strings.TrimRight(l.keys[0], "0123456789"))]; isList(m.field) && !r.overridden[k][m.field] {
			return m, true
		}
	}
	return meaning{}, false
}

func (r *reader) match(k kind, labels []label) header {
	h := header{kind: k, labels: labels, columns: map[field][]int{}}
	ranks := map[field]int{}
	for c, l := range labels {
		m, ok := r.meaningOf(k, l)
		switch rank, taken := ranks[m.field]; {
		case !ok:
		case !taken || m.rank < rank:
			h.columns[m.field], ranks[m.field] = []int{c}, m.rank
		case m.rank == rank:
			h.columns[m.field] = append(h.columns[m.field], c)
		}
	}
	if h.has("noun") || h.has("id") && k != activities && len(labels[h.columns["id"][0]].keys[0]) > len("code") {
		h.score++ // the header names its kind
	}
	h.fallBack("id", "noun", "name", "description")
	h.fallBack("name", "noun", "description")
	delete(h.columns, "noun")
	delete(h.columns, "description")
	if k == activities {
		h.settleActivityColumns(ranks)
	}
	return h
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

// settleActivityColumns decides the headers that mean something only beside others.
func (h *header) settleActivityColumns(ranks map[field]int) {
	key := func(f field) string {
		if !h.has(f) || ranks[f] < 0 {
			return ""
		}
		return h.labels[h.columns[f][0]].keys[0]
	}
	if key("to event") == "to" && key("duration max") == "tp" { // PERT's to, tm and tp
		h.fallBack("duration min", "to event")
	}
	if !h.has("from event") || !h.has("to event") || key("from event") == "from" && h.has("predecessors") {
		delete(h.columns, "from event")
		delete(h.columns, "to event")
	}
	if !h.has("duration min") || !h.has("duration max") {
		for _, f := range []field{"duration min", "duration likely", "duration max"} {
			if len(key(f)) == 1 {
				delete(h.columns, f)
			}
		}
	}
	if !h.has("duration", "duration likely", "duration max") && len(key("duration min")) > 3 && strings.HasSuffix(key("duration min"), "min") { // Duration (min)
		h.labels[h.columns["duration min"][0]].unit = unit{minutes: 1}
		h.fallBack("duration", "duration min")
	}
	if !h.has("predecessors") {
		delete(h.columns, "link type")
		delete(h.columns, "lag")
	}
	if !h.has("crew min", "crew max") && !h.hasLaw("work") {
		h.fallBack("resources", "crew")
		delete(h.columns, "crew")
	}
	if !h.has("resources", "crew") {
		delete(h.columns, "units")
	}
	if !h.has("id") && h.has("from event") {
		h.columns["id"] = h.columns["from event"]
	}
}

// couldBeHeader is a quick test: a header begins with words, not numbers.
func couldBeHeader(row cells.Row) bool {
	words := 0
	for _, cell := range row.Cells[:min(len(row.Cells), mostHeaderColumns)] {
		switch {
		case cell.Text == "":
		case cell.Kind != cells.Text || isDigit(cell.Text[0]):
			if words < 3 { // further right, they may head the columns of a bar chart
				return false
			}
		default:
			words++
		}
	}
	return words > 0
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
	if one.score > 0 && one.areUnits(rows[1]) {
		for c := range one.labels {
			below := labelOf("x " + rows[1].At(c).Text)
			one.labels[c].unit, one.labels[c].percent = cmp.Or(below.unit, one.labels[c].unit), below.percent || one.labels[c].percent
		}
		return one, 2
	}
	if two := r.bestHeader(labelsOver(rows[0], rows[1]), sheetName); two.score > one.score {
		return two, 2
	}
	return one, 1
}

// areUnits reports whether the row gives a unit where a number is due, or only remarks in brackets.
func (h *header) areUnits(row cells.Row) bool {
	for f, columns := range h.columns {
		text := row.At(columns[0]).Text
		if _, isUnit := unitOf(keyOf(text)); isNumeric(f) && (isUnit || keyOf(text) == "%") {
			return true
		}
	}
	return !slices.ContainsFunc(row.Cells, func(c cells.Cell) bool { return c.Text != "" && !isBracketed(c.Text) })
}
