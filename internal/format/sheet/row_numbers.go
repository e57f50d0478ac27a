package sheet

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// wholeNumbersIn returns the ids in a row's links, if they are all whole numbers.
func wholeNumbersIn(row cells.Row, columns []int) (numbers []int, ok bool) {
	for _, item := range itemsIn(row, columns, noNames, neverDecimal) {
		for word := range strings.FieldsFuncSeq(item, func(r rune) bool { return r == '&' }) {
			word = strings.TrimSpace(word)
			digits := word[:len(word)-len(strings.TrimLeft(word, "0123456789"))]
			n, err := strconv.Atoi(digits)
			if rest := word[len(digits):]; err != nil || strings.HasPrefix(rest, ".") && rest != ".0" {
				return nil, false
			}
			numbers = append(numbers, n)
		}
	}
	return numbers, true
}

var noNames = draft.NamesOf([]rowName{})

func (r *reader) areRowNumbers(t *table, column int) bool {
	return len(r.numberings(t, []int{column})) > 0
}

// A numbering is one way in which links may count rows, as MS Project and Smartsheet do.
type numbering struct {
	answer, label string
	of            func(position int, row cells.Row) int
}

// numberings returns the ways of counting under which every link names another row.
func (r *reader) numberings(t *table, columns []int) (valid []numbering) {
	first := 1
	if top := (record{r, t, t.rows[0]}); top.id("id") == "0" || top.cell("outline level").Text == "0" { // the project's own summary
		first = 0
	}
	for _, n := range []numbering{
		{"rows", "rows below the header, empty ones too", func(_ int, row cells.Row) int { return row.Number - t.lastNumber - 1 + first }},
		{"positions", "rows below the header that are not empty", func(position int, _ cells.Row) int { return position + first }},
		{"sheet-rows", "the sheet's own row numbers", func(_ int, row cells.Row) int { return row.Number }},
	} {
		if assumed := r.Assume["links"]; assumed == n.answer || assumed == "" && t.isNumberedBy(n, columns) {
			valid = append(valid, n)
		}
	}
	return valid
}

func (t *table) isNumberedBy(n numbering, columns []int) bool {
	exists, some := make(map[int]bool, len(t.rows)), false
	for k, row := range t.rows {
		exists[n.of(k, row)] = true
	}
	for k, row := range t.rows {
		numbers, ok := wholeNumbersIn(row, columns)
		if !ok && !t.remarks[row.Line] || slices.ContainsFunc(numbers, func(x int) bool { return x != 0 && !exists[x] || x == n.of(k, row) && x != 0 }) {
			return false
		}
		some = some || slices.ContainsFunc(numbers, func(x int) bool { return x != 0 })
	}
	return some
}

// numberingOf returns how the table's links count rows, or nil if they name ids. They count rows
// where the ids are not whole numbers, and the links are.
func (r *reader) numberingOf(t *table) *numbering {
	links := slices.Concat(t.columns["predecessors"], t.columns["successors"])
	if len(links) == 0 || r.Overlay || t.has("as exported") || r.Assume["links"] == "ids" ||
		r.Assume["links"] == "" && t.all(t.column("id"), func(c cells.Cell) bool {
			return isWhole(draft.WithoutPointZero(c.Text)) || isProse(c.Text) && t.has("name")
		}) {
		return nil
	}
	valid := r.numberings(t, links)
	if len(valid) == 0 {
		return nil
	}
	if r.Assume["links"] != "" {
		return &valid[0]
	}
	var choices []*pb.Choice
	last := len(t.rows) - 1
	byID := r.referencesIn(t, links, t.namesIn(t.column("id"), t.column("name")))
	switch {
	case byID.resolved() == 1 && !t.all(t.column("id"), func(c cells.Cell) bool { return isDigit(c.Text[0]) }):
		return nil
	case byID.resolved() == 1 && !t.differsFromIDs(valid[0], links):
		return nil
	case byID.resolved() == 1:
		choices = []*pb.Choice{assumeChoice("links", "ids", "the ids"), assumeChoice("links", valid[0].answer, valid[0].label)}
	case len(valid) > 1 && valid[1].answer == "positions" && valid[0].of(last, t.rows[last]) != valid[1].of(last, t.rows[last]) && t.differ(valid[0], valid[1], links):
		choices = []*pb.Choice{assumeChoice("links", "rows", valid[0].label), assumeChoice("links", "positions", valid[1].label)}
	}
	if choices != nil {
		r.doubt(t.place(), "the numbers in the links could count in two ways", choices...)
	}
	r.notes.Add("tables have links that name no id, and are taken to count "+valid[0].label+"; --assume links= gives another way", t.title())
	return &valid[0]
}

// differ reports whether some link names one row under the first numbering and another under the second.
func (t *table) differ(x, y numbering, columns []int) bool {
	same := map[int]bool{0: true}
	for k, row := range t.rows {
		same[x.of(k, row)] = x.of(k, row) == y.of(k, row)
	}
	return slices.ContainsFunc(t.rows, func(row cells.Row) bool {
		numbers, _ := wholeNumbersIn(row, columns)
		return slices.ContainsFunc(numbers, func(n int) bool { return !same[n] })
	})
}

// differsFromIDs reports whether counting rows is a rival to links that all name ids. It is one only
// where they all name summaries, which is how row numbers meet WBS codes such as 2 by chance.
func (t *table) differsFromIDs(n numbering, columns []int) bool {
	id, summaries := t.column("id"), map[string]bool{}
	for _, row := range t.rows {
		if whole, _, dotted := strings.Cut(idIn(row.At(id)), "."); dotted {
			summaries[whole] = true
		}
	}
	for _, row := range t.rows {
		numbers, _ := wholeNumbersIn(row, columns)
		if slices.ContainsFunc(numbers, func(x int) bool { return !summaries[strconv.Itoa(x)] }) {
			return false
		}
	}
	byID := numbering{of: func(_ int, row cells.Row) int { x, _ := strconv.Atoi(row.At(id).Text); return x }}
	return t.differ(n, byID, columns)
}
