package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
)

const (
	// preamble is how many rows of titles and remarks may come before the first header of a sheet.
	preamble = 60
	// earlyRows is how far below a header a better one shows the first to be part of the preamble.
	earlyRows = 10
	// mostTries bounds the cells of a file that are tried as headers, which is slow beside reading them.
	mostTries = 100_000
	// mostSideBySide bounds the tables that share a header row.
	mostSideBySide = 8
	// mostTurned bounds the rows of a sheet that is tried with its activities across the columns.
	mostTurned = 30
)

// A use is what becomes of a table's rows.
type use int

const (
	asItems       use = iota // activities, resources or whatever its kind is
	asColumns                // further columns for the activities of another table
	asLinks                  // links between those
	asAssignments            // their resources
	unused
)

// A table is a header with the rows below it.
type table struct {
	header
	use          use
	file         string // with its sheet, in a workbook
	sheet        string
	line, number int         // of the header's first row; 0 if it has none
	lastNumber   int         // of its last
	above, rows  []cells.Row // its header
	// width counts its own columns. Those of joined tables follow them.
	width    int
	counts   []int // of the values in each column
	profiles map[int]*profile
	// guessed says that no header was recognised, so only its cells can show it to be a table.
	guessed bool
	// byColumn holds the role of each column, once all are settled.
	byColumn []field
	remarks  map[int]bool // the lines of the rows that are headings or remarks, whatever they hold
	signed   map[field]bool
	timeline timeline
}

func (t *table) origin(row cells.Row) draft.Origin {
	return draft.Origin{File: t.file, Line: row.Line, Loose: true}
}

func (t *table) place() string { return draft.Origin{File: t.file, Line: t.line}.String() }

// title names the table for people.
func (t *table) title() string { return strings.TrimSpace(fmt.Sprintf("%s row %d", t.sheet, t.number)) }

func (t *table) count(column int) int {
	if column < 0 || column >= len(t.counts) {
		return 0
	}
	return t.counts[column]
}

// measure counts the values in each column, and gives a label to those that have none.
func (t *table) measure() {
	t.counts, t.profiles = make([]int, len(t.labels)), map[int]*profile{}
	for _, row := range t.rows {
		t.counts = append(t.counts, make([]int, max(0, len(row.Cells)-len(t.counts)))...)
		for c, cell := range row.Cells {
			if cell.Text != "" {
				t.counts[c]++
			}
		}
	}
	t.width = len(t.counts)
	t.labels = slices.Concat(t.labels, make([]label, t.width-len(t.labels)))
	for c := range t.labels {
		t.labels[c].empty = t.counts[c] == 0
	}
}

// tablesOf finds the tables of a file.
func (r *reader) tablesOf(sheets []cells.Sheet) (all []*table) {
	for _, s := range sheets {
		if s.Hidden {
			r.omit("sheets are hidden", s.Name)
		}
		if len(s.Rows) < 2 || s.Name == guideName {
			continue
		}
		tables := r.findTurned(s)
		if len(tables) == 0 {
			tables = r.findTables(s)
		}
		if len(tables) == 0 {
			tables = r.guessTable(s)
		}
		if len(tables) == 0 {
			r.leaveOut(noTableNote, s.Name)
		}
		for _, t := range tables {
			all = append(all, r.splitSideBySide(t)...)
		}
	}
	for _, t := range all {
		for _, l := range t.labels {
			for _, key := range slices.Concat(l.whole, l.partial) {
				delete(r.mapping.unseen, key)
			}
		}
	}
	return all
}

const noTableNote = "sheets have no table that is recognised"

func (r *reader) newTable(s cells.Sheet, h header, headerRows []cells.Row) *table {
	t := &table{header: h, file: r.File, sheet: s.Name}
	if s.Name != "" {
		t.file += "[" + s.Name + "]"
	}
	if n := len(headerRows); n > 0 {
		t.line, t.number, t.lastNumber = headerRows[0].Line, headerRows[0].Number, headerRows[n-1].Number
	}
	return t
}

// findTables splits a sheet from top to bottom. A later table begins after an empty row, or after a
// title that does.
func (r *reader) findTables(s cells.Sheet) (tables []*table) {
	var open *table
	var headerRow cells.Row
	above := 0
	for at := 0; at < len(s.Rows); at++ {
		row := s.Rows[at]
		if open != nil && sameTexts(row, headerRow) { // repeated on each printed page
			continue
		}
		afterTitle := at > 0 && s.Rows[at-1].AfterGap && filled(s.Rows[at-1]) == 1
		separate := open != nil && (row.AfterGap || afterTitle)
		early := at < preamble && (open == nil || len(tables) == 1 && len(open.rows) < earlyRows)
		if (early || separate) && r.tries < mostTries && couldBeHeader(row) {
			r.tries += filled(row)
			h, height := r.headerAt(s.Rows[at:], s.Name)
			if h.score > 0 && h.isFreeOfValues(s.Rows[at+height-1]) && (open == nil || separate || h.score > open.score) {
				if !separate {
					tables, above = nil, at
				} else if afterTitle && !row.AfterGap && len(open.rows) > 0 {
					open.rows = open.rows[:len(open.rows)-1]
				}
				open, headerRow = r.newTable(s, h, s.Rows[at:at+height]), row
				tables, at = append(tables, open), at+height-1
				continue
			}
		}
		if open != nil {
			open.rows = append(open.rows, row)
		}
	}
	tables = slices.DeleteFunc(tables, func(t *table) bool { return len(t.rows) == 0 })
	if open != nil && len(tables) == 0 && s.Name != "" {
		open.use = unused // a known table with no rows is not worth a word
		return []*table{open}
	}
	for k, t := range tables {
		if k == 0 {
			t.above = s.Rows[:above]
		}
		if s.Separator != 0 {
			r.checkWidths(t, t == open)
		}
	}
	return tables
}

func sameTexts(x, y cells.Row) bool {
	return slices.EqualFunc(x.Cells, y.Cells, func(a, b cells.Cell) bool { return a.Text == b.Text })
}

// findTurned finds a table whose headers are down its first column, as in textbooks.
func (r *reader) findTurned(s cells.Sheet) []*table {
	if len(s.Rows) > mostTurned {
		return nil
	}
	var columns []cells.Row
	for k, row := range s.Rows {
		for c, cell := range row.Cells {
			if c == len(columns) {
				columns = append(columns, cells.Row{Line: c + 1, Number: c + 1, Cells: make([]cells.Cell, len(s.Rows))})
			}
			columns[c].Cells[k] = cell
		}
	}
	columns = slices.DeleteFunc(columns, func(row cells.Row) bool { return filled(row) == 0 })
	h := r.bestHeader(labelsOf(columns[0]), s.Name)
	if len(columns) < 2 || h.score == 0 || h.kind != activities || !h.has("predecessors") || !h.hasLaw("duration") {
		return nil
	}
	t := r.newTable(s, h, columns[:1])
	t.rows = columns[1:]
	r.notes.Add("tables have an activity in each column, so what is said of rows is about columns", cmp.Or(s.Name, r.File))
	return []*table{t}
}

// guessTable takes a sheet with no known header for one table of activities. Its header is the row
// of words, about as wide as the rows below it, that has the most known ones.
func (r *reader) guessTable(s cells.Sheet) []*table {
	const rowsCompared, knownPoints = 5, 4
	best, bestScore := -1, 0
	for at, row := range s.Rows[:min(len(s.Rows)-1, preamble)] {
		if filled(row) < 2 || r.tries >= mostTries || !isAllWords(row) {
			continue
		}
		r.tries += filled(row)
		widest := filled(slices.MaxFunc(s.Rows[at+1:min(len(s.Rows), at+1+rowsCompared)], func(x, y cells.Row) int { return filled(x) - filled(y) }))
		score := knownPoints*len(r.match(activities, labelsOf(row)).columns) + min(filled(row), widest)
		if 2*filled(row) > widest && score > bestScore {
			best, bestScore = at, score
		}
	}
	var labels []label
	end := best + 1
	if best >= 0 {
		labels = labelsOf(s.Rows[best])
		if next := s.Rows[end]; end+1 < len(s.Rows) && filled(next) > 1 && isAllWords(next) && filled(s.Rows[best]) < filled(s.Rows[end+1]) {
			labels, end = labelsOver(s.Rows[best], next), end+1
		}
	}
	t := r.newTable(s, r.match(activities, labels), s.Rows[max(best, 0):end])
	t.above, t.rows, t.guessed = s.Rows[:max(best, 0)], s.Rows[end:], true
	if s.Separator != 0 && best >= 0 {
		r.checkWidths(t, true)
	}
	return []*table{t}
}

// isAllWords reports whether the row has no values, other than a run of them above a bar chart.
func isAllWords(row cells.Row) bool {
	const shortestChart = 5
	first := slices.IndexFunc(row.Cells, isValue)
	return first < 0 || couldBeHeader(row) && len(row.Cells) >= first+shortestChart &&
		!slices.ContainsFunc(row.Cells[first:first+shortestChart], func(c cells.Cell) bool { return !isValue(c) })
}

// isUnique reports whether no value of the column is repeated.
func isUnique(rows []cells.Row, column int) bool {
	seen := make(map[string]bool, len(rows))
	for _, row := range rows {
		id := idIn(row.At(column))
		if seen[id] {
			return false
		}
		seen[id] = id != ""
	}
	return true
}

// checkWidths finds the rows of a CSV table that a stray separator has shifted, and a last row that
// is cut short.
func (r *reader) checkWidths(t *table, isLast bool) {
	const mostReported = 10
	width := len(t.labels)
	for width > 0 && t.labels[width-1].text == "" {
		width--
	}
	full, beyond := 0, 0
	for _, row := range t.rows {
		if len(row.Cells) >= len(t.labels) {
			full++
		}
		if len(row.Cells) > len(t.labels) && filled(cells.Row{Cells: row.Cells[width:]}) > 0 && !isTotal(row) {
			if beyond++; beyond <= mostReported {
				r.Faults.Add(t.origin(row).String(), "the row has %d cells but the header has %d; put quotes around a cell that holds the separator", len(row.Cells), len(t.labels))
			}
		}
	}
	if n := len(t.rows); isLast && r.endsAbruptly && n > 1 && full == n-1 && len(t.rows[n-1].Cells) < width && !isTotal(t.rows[n-1]) {
		r.Faults.Add(t.origin(t.rows[n-1]).String(), "the last row has only %d of %d cells: the file is cut off", len(t.rows[n-1].Cells), width)
	}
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
