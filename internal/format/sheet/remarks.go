//nolint:misspell // totals come in many languages
package sheet

import (
	"math"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
)

var (
	totalWords = wordsList("total|totals|totales|subtotal|sum|summe|gesamt*|totale|totaal|suma|soma|razem|jumlah|tong|toplam|итого|всего|合计|总计|总工期|合計|합계")
	// spanWords may stand in the name of a total, as in "Expected project duration".
	spanWords = wordsList("project|duration|time|length|overall|grand|sub|of|the|estimate|estimated|expected|effort|work|critical|path|cost|costs|completion|" +
		"duracion|duree|dauer|durata|duracao|durasi|del|du|do|proyecto|projet|projekt|projeto|general|cong|по|проекту")
	projectSpans = wordsList("project duration|project length|critical path|expected project duration|project completion time|summary")
	remarkTitles = wordsList("assumption|assumptions|note|notes|legend|key|remarks|comments|parameters|results|summary|annahmen|hypotheses|supuestos|notas|примечания")
)

// isTotalText reports whether the text only calls its row a sum, as "Total duration" does and
// "Total station survey" does not.
func isTotalText(text string) bool {
	const longest = 50
	if len(text) < len("sum") || len(text) > longest || isDigit(text[0]) {
		return false
	}
	words, says := wordsOf(text), false
	for _, word := range words {
		if !totalWords.has(word) && !spanWords.has(word) && !isUnitWord(word) && !workingWords.has(word) {
			return projectSpans.has(join(words)) && join(words) != "summary"
		}
		says = says || totalWords.has(word)
	}
	return says || projectSpans.has(join(words))
}

// isTotal reports whether the row's first words call it a sum of others.
func isTotal(row cells.Row) bool {
	first := max(firstFilled(row), 0)
	return slices.ContainsFunc(row.Cells[first:min(len(row.Cells), first+2)], func(c cells.Cell) bool { return isTotalText(c.Text) })
}

// findRemarks marks the rows that are not shaped like the activities around them, and that nothing
// links to: those with words or a repeated id where the others have a code, and no name beside it;
// and those in a block that is titled as notes.
func (t *table) findRemarks() {
	t.remarks = map[int]bool{}
	id, name := t.column("id"), t.column("name")
	codes, named := t.firstBlockHas(id, func(text string) bool { return !isProse(text) }), name >= 0 && t.firstBlockHas(name, func(text string) bool { return !isWhole(text) })
	seen := make(map[string]bool, len(t.rows))
	apart, titled := false, false
	var mentioned func(string) bool
	for k, row := range t.rows {
		text := idIn(row.At(id))
		if apart = apart || row.AfterGap && k > 0; k > 0 && (row.AfterGap || filled(row) == 1) {
			titled = filled(row) == 1 && remarkTitles.has(keyOf(row.At(firstFilled(row)).Text))
		}
		unnamed := named && (row.At(name).Text == "" || apart && isValue(row.At(name)) && !isProse(row.At(name).Text))
		odd := codes && isProse(text) && (unnamed || apart && (!t.holds(row, "duration", "duration likely", "duration max") || !named && !t.holds(row, "predecessors")))
		loose := !t.holds(row, "predecessors", "successors", "resources") && (!codes || text == "" || isProse(text))
		if loose && (titled || apart && codes && text == "" && !t.holds(row, "start")) || odd || apart && unnamed && (seen[text] || text == "" || row.At(name).Text != "") {
			if mentioned == nil {
				mentioned = t.mentions()
			}
			t.remarks[row.Line] = seen[text] || !mentioned(text)
		}
		seen[text] = text != ""
	}
	clear(t.profiles)
}

// firstBlockHas reports whether most values of a column pass the test, in the rows before the first gap.
func (t *table) firstBlockHas(column int, test func(string) bool) bool {
	values, passing := 0, 0
	for _, row := range t.sample() {
		if row.AfterGap && values > 1 {
			break
		}
		if text := row.At(column).Text; text != "" {
			if values++; test(text) {
				passing++
			}
		}
	}
	return 2*passing > values
}

func (t *table) holds(row cells.Row, fields ...field) bool {
	return slices.ContainsFunc(fields, func(f field) bool { return row.At(t.column(f)).Text != "" })
}

// mentions returns a test of whether some link names an id.
func (t *table) mentions() func(id string) bool {
	named := map[string]bool{}
	for _, row := range t.rows {
		for _, item := range itemsIn(row, slices.Concat(t.columns["predecessors"], t.columns["successors"]), noNames, neverDecimal) {
			named[strings.ToLower(item)], named[strings.ToLower(splitLink(item, noNames).id)] = true, true
		}
	}
	return func(id string) bool { return named[strings.ToLower(id)] }
}

// near reports whether two times are the same, but for a figure that was rounded.
func near(x, y float64) bool {
	const tolerance = 0.011
	return math.Abs(x-y) <= tolerance*max(x, y)
}

// markTotals finds the rows that add up others. Such a row has no links or resources, and either is
// called a total, or has no code of its own and equals the sum or the critical path of the rows above.
func (r *reader) markTotals(o *outline) {
	if r.Assume["totals"] == "work" {
		return
	}
	r.noteLooseEnd(o)
	var sum, section, end float64
	rows := 0
	for i := range o.entries {
		e := &o.entries[i]
		if e.heading || e.inactive || e.table.has("as exported") {
			section = 0
			continue
		}
		if !o.linked[i] && len(e.activity.GetDemands()) == 0 && o.isTotal(i, rows, sum, section, end) {
			e.total, section = true, 0
			r.leaveOut("rows add up others, and are not work; --assume totals=work keeps them", e.title())
			continue
		}
		if !o.isSummary(i) {
			sum, section, end, rows = sum+e.length(), section+e.length(), max(end, o.finish(i)), rows+1
		}
	}
}

// noteLooseEnd tells of the last rows of a network if a gap sets them apart, they have no codes and
// nothing links them, since they may be remarks that happen to have a number.
func (r *reader) noteLooseEnd(o *outline) {
	for i := len(o.entries) - 1; i > 0 && o.links > 0 && !o.linked[i] && isProse(o.entries[i].activity.GetId()); i-- {
		if !o.entries[i].row.AfterGap {
			continue
		}
		for _, e := range o.entries[i:] {
			if !e.heading && !isTotalText(e.activity.GetId()) {
				r.notes.Add("rows stand apart below the others with no links, and are taken for work; delete them if they are remarks", e.title())
			}
		}
		return
	}
}

func (o *outline) isTotal(i, rows int, sum, section, end float64) bool {
	const fewestAdded = 3 // before an equal sum is more than chance
	e := o.entries[i]
	a := e.activity
	if isTotalText(a.GetId()) || isTotalText(a.GetName()) && (!e.given("id") || !strings.EqualFold(a.GetName(), "summary")) {
		return true
	}
	last := i == len(o.entries)-1 || o.entries[i+1].heading || o.entries[i+1].row.AfterGap || isTotal(o.entries[i+1].row)
	switch adds := near(e.length(), sum) || near(e.length(), section); {
	case e.length() == 0:
		return false
	case totalWords.match(labelOf(e.title())):
		return rows > 1 && (adds || near(e.length(), end))
	case !e.given("id") && e.table.has("name"):
		return rows > 1 && last && (adds || near(e.length(), end))
	default:
		return rows >= fewestAdded && last && isProse(a.GetId()) && near(e.length(), sum) && o.links > 0
	}
}
