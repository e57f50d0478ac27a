package sheet

import (
	"maps"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/format/draft"
)

const (
	// preamble is how many rows of titles and remarks may come before the first header of a sheet.
	preamble = 60
	// mostTries bounds the cells of a file that are tried as headers, which is slow beside reading them.
	mostTries = 100_000
)

// A table is a header with the rows below it.
type table struct {
	header
	file string // with its sheet, in a workbook
	line int    // of the header
	rows []cells.Row
	// resourceColumns lists the resources that head a column of demands, the field "demand ID".
	resourceColumns []string
}

// findTables splits a sheet. A later table begins after an empty row, or after a title that does.
func (r *reader) findTables(file string, s cells.Sheet) (tables []*table) {
	var open *table
	var headerRow cells.Row
	for at := 0; at < len(s.Rows); at++ {
		row := s.Rows[at]
		if open != nil && slices.Equal(row.Cells, headerRow.Cells) { // repeated on each printed page
			continue
		}
		afterTitle := at > 0 && s.Rows[at-1].AfterGap && filled(s.Rows[at-1]) == 1
		// A better header just below shows the first to have been part of the preamble.
		early := at < preamble && (open == nil || len(tables) == 1 && len(open.rows) < 10)
		if (early || open != nil && (row.AfterGap || afterTitle)) && r.tries < mostTries && couldBeHeader(row) {
			r.tries += len(row.Cells)
			h, height := r.headerAt(s.Rows[at:], s.Name)
			separate := open == nil || row.AfterGap || afterTitle
			if h.score > 0 && h.isFreeOfValues(s.Rows[at+height-1]) && (separate || h.score > open.score) {
				if !separate {
					tables = nil
				} else if afterTitle && open != nil && len(open.rows) > 0 {
					open.rows = open.rows[:len(open.rows)-1]
				}
				open, headerRow = &table{header: h, file: file, line: row.Line}, row
				tables, at = append(tables, open), at+height-1
				continue
			}
		}
		if open != nil {
			open.rows = append(open.rows, row)
		}
	}
	if s.Separator != 0 {
		for _, t := range tables {
			r.checkWidths(t, t == open)
		}
	}
	return slices.DeleteFunc(tables, func(t *table) bool { return len(t.rows) == 0 })
}

// isFreeOfValues tells a header from a row of data that happens to hold a header's words.
func (h *header) isFreeOfValues(row cells.Row) bool {
	known := map[int]bool{}
	for _, columns := range h.columns {
		known[columns[0]] = true
	}
	numbers := 0
	for c, cell := range row.Cells {
		if cell.Text != "" && !known[c] && (cell.Kind != cells.Text || isDigit(cell.Text[0])) {
			numbers++
		}
	}
	return numbers == 0 || len(known) > 2
}

// checkWidths finds the rows of a CSV table that a stray separator has shifted, and a last row that
// is cut short.
func (r *reader) checkWidths(t *table, isLast bool) {
	width := len(t.labels)
	for width > 0 && t.labels[width-1].text == "" {
		width--
	}
	full, beyond := 0, 0
	overflows := func(row cells.Row) bool {
		return len(row.Cells) > len(t.labels) && len(t.labels) < mostHeaderColumns && filled(cells.Row{Cells: row.Cells[width:]}) > 0
	}
	for _, row := range t.rows {
		if len(row.Cells) >= len(t.labels) {
			full++
		}
		if overflows(row) {
			if beyond++; beyond <= 10 {
				r.Faults.Add(t.origin(row).String(), "the row has %d cells but the header has %d; put quotes around a cell that holds the separator", len(row.Cells), len(t.labels))
			}
		}
	}
	if n := len(t.rows); isLast && r.endsAbruptly && n > 1 && full == n-1 && len(t.rows[n-1].Cells) < width && !isTotal(t.rows[n-1]) {
		r.Faults.Add(t.origin(t.rows[n-1]).String(), "the last row has only %d of %d cells: the file is cut off", len(t.rows[n-1].Cells), width)
	}
}

func (t *table) origin(row cells.Row) draft.Origin {
	return draft.Origin{File: t.file, Line: row.Line, Loose: true}
}

// checkColumns refuses a header in which two columns could be one field, and notes those that are none.
func (r *reader) checkColumns(t *table) {
	used := map[int]bool{}
	for _, f := range slices.Sorted(maps.Keys(t.columns)) {
		columns := t.columns[f]
		if len(columns) > 1 && !isList(f) && f != "name" {
			r.Faults.Add(draft.Origin{File: t.file, Line: t.line}.String(), "columns %s and %s could both be the %s; rename one",
				cells.ColumnName(columns[0]), cells.ColumnName(columns[1]), f)
		}
		for _, c := range columns {
			used[c] = true
		}
	}
	var ignored []string
	for c, l := range t.labels {
		hasValue := func(row cells.Row) bool { return row.At(c).Text != "" }
		if !used[c] && l.text != "" && slices.ContainsFunc(t.rows, hasValue) {
			ignored = append(ignored, strings.Join(wordsOf(l.text), " "))
		}
	}
	slices.Sort(ignored)
	for _, header := range ignored {
		r.notes.Add("spreadsheet columns are ignored; --columns maps a header to a field", header)
	}
}

// isTotal reports whether the row's first words call it a sum of others.
func isTotal(row cells.Row) bool {
	return slices.ContainsFunc(row.Cells[:min(len(row.Cells), firstFilled(row)+2)], func(c cells.Cell) bool { return saysTotal(c.Text) })
}

func saysTotal(text string) bool {
	const totals = "|total|totals|grand total|subtotal|sum|summe|gesamt|gesamtsumme|totale|totaal|suma|razem|итого|всего|合计|总计|合計|합계|"
	return text != "" && len(text) < 20 && strings.Contains(totals, "|"+strings.ToLower(strings.TrimRight(text, ": "))+"|")
}
