package sheet

import (
	"slices"

	"github.com/tstar/tstar/internal/format/cells"
)

// optionalFields are those whose headers are so usual that they often stand for something else. Such a
// column keeps its role only if its cells fit.
var optionalFields = []struct {
	fields []field
	unfit  string
	fits   func(r record, cell cells.Cell) bool
}{
	{[]field{"start", "finish", "actual start", "actual finish", "baseline start", "baseline finish", "constraint date"}, "its cells are not dates",
		func(_ record, cell cells.Cell) bool { return isDate(cell) || isSerial(cell) || isNoDate(cell) }},
	{[]field{"cost", "cost min", "cost likely", "cost max"}, "its cells are not amounts of money",
		func(r record, cell cells.Cell) bool {
			_, err := r.amountIn(cell)
			return isReadable(err) || r.arePoints(cell)
		}},
	{[]field{"remaining", "baseline duration", "deadline", "outline level"}, "its cells are not numbers",
		func(r record, cell cells.Cell) bool {
			_, _, err := r.parseTime(cell)
			return isReadable(err) || isDate(cell)
		}},
	{[]field{"percent complete", "confidence"}, "its cells are not percentages",
		func(r record, cell cells.Cell) bool { _, _, err := r.numberIn(cell); return isReadable(err) }},
	{[]field{"unit"}, "its cells are not units of time", func(_ record, cell cells.Cell) bool { _, ok := unitIn(cell.Text); return ok }},
	{[]field{"active", "inactive", "summary", "milestone"}, "its cells are not yes or no",
		func(_ record, cell cells.Cell) bool {
			return yesWords.has(keyOf(cell.Text)) || noWords.has(keyOf(cell.Text))
		}},
	{[]field{"mode"}, "its cells do not number modes", func(_ record, cell cells.Cell) bool { return isDigit(cell.Text[0]) }},
}

// scheduleFields are those that an overlay leaves to the schedule.
var scheduleFields = []field{
	"start", "finish", "actual start", "actual finish", "baseline start", "baseline finish", "baseline duration", "percent complete",
	"constraint type", "constraint date", "outline level", "parent", "milestone", "active", "inactive", "calendar", "status",
}

// withdrawUnfit takes its role from each optional column that is empty, or whose cells do not fit.
func (r *reader) withdrawUnfit(t *table) {
	for _, o := range optionalFields {
		for _, f := range o.fields {
			if t.has(f) && !r.fits(t, f, o.fits) {
				t.withdraw(f, origin{unfit: o.unfit, harmless: f == "mode"})
			}
		}
	}
	if r.Overlay {
		for _, f := range scheduleFields {
			t.withdraw(f, origin{unfit: "the schedule's own is kept"})
		}
	}
	if !t.has("constraint type") || !t.has("constraint date") {
		t.withdraw("constraint type", origin{unfit: "there are no dates beside it"})
		t.withdraw("constraint date", origin{unfit: "there are no types of constraint beside it"})
	}
	if t.has("cost min") != t.has("cost max") {
		t.withdraw("cost min", origin{unfit: "there is no highest cost beside it"})
		t.withdraw("cost max", origin{unfit: "there is no lowest cost beside it"})
	}
	if !t.has("deadline") {
		t.withdraw("confidence", origin{unfit: "there is no deadline beside it"})
	}
	for _, c := range slices.Clone(t.columns["predecessors"]) { // "Dependency" may head the kinds of link
		if len(t.columns["predecessors"]) > 1 && t.all(c, func(cell cells.Cell) bool { _, ok := linkTypeNamed(cell.Text); return ok }) {
			t.assign("link type", c, origin{evidence: "its cells are kinds of link"})
		}
	}
}

func (r *reader) fits(t *table, f field, fits func(record, cells.Cell) bool) bool {
	column, given, fitting := t.column(f), 0, 0
	for _, row := range t.rows {
		cell := row.At(column)
		if cell.Text == "" || isTotal(row) {
			continue
		}
		if fits(record{r, t, row}, cell) {
			given, fitting = given+1, fitting+1
		} else if !isNone(cell.Text) {
			given++
		}
		if given == sampledRows {
			break
		}
	}
	return fitting > 0 && float64(fitting) >= agreement*float64(given)
}
