package sheet

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tstar/tstar/internal/format/grid"
)

// A layout builds a table with a row for each item.
type layout[T any] struct {
	items   []T
	columns []grid.Column
}

// always adds a column.
func (l *layout[T]) always(header string, cell func(T) grid.Cell) {
	l.columns = append(l.columns, grid.Column{Header: header, Cell: func(row int) grid.Cell { return cell(l.items[row]) }})
}

// hidden adds a column that a workbook does not show.
func (l *layout[T]) hidden(header string, cell func(T) grid.Cell) {
	l.always(header, cell)
	l.columns[len(l.columns)-1].Hidden = true
}

// ifUsed adds a column unless it would be empty.
func (l *layout[T]) ifUsed(header string, cell func(T) grid.Cell) {
	if slices.ContainsFunc(l.items, func(item T) bool { return cell(item).Text != "" }) {
		l.always(header, cell)
	}
}

// list adds a column of lists, and further ones under the same header if a list is too long for a cell.
func (l *layout[T]) list(header string, entries func(T) []string) {
	cells, count := make([][]string, len(l.items)), 1
	for row, item := range l.items {
		for rest := entries(item); len(rest) > 0; {
			n, length := 1, len(rest[0])
			for ; n < len(rest) && length+len(rest[n])+2 <= grid.LongestText; n++ {
				length += len(rest[n]) + 2
			}
			cells[row], rest = append(cells[row], strings.Join(rest[:n], "; ")), rest[n:]
		}
		count = max(count, len(cells[row]))
	}
	for k := range count {
		l.columns = append(l.columns, grid.Column{Header: header, Cell: func(row int) grid.Cell {
			if k >= len(cells[row]) {
				return grid.Cell{}
			}
			return textCell(cells[row][k])
		}})
	}
}

func (l *layout[T]) table(name string) grid.Table {
	return grid.Table{Name: name, Rows: len(l.items), Columns: l.columns}
}

func textCell(text string) grid.Cell { return grid.Cell{Text: text} }

func optionalCell(x *float64) grid.Cell {
	if x == nil {
		return grid.Cell{}
	}
	return grid.NumberCell(*x)
}

func nonZeroCell(x float64) grid.Cell {
	if x == 0 {
		return grid.Cell{}
	}
	return grid.NumberCell(x)
}

// dateCell keeps midnight as text, since a date cell would read back as the whole day.
func dateCell(date string) grid.Cell {
	if strings.HasSuffix(date, "00:00:00") {
		return textCell(date)
	}
	return grid.Cell{Text: date, Kind: grid.Date}
}

// quotedID puts quotes around an id that a list could take for something else.
func quotedID(id string) string {
	odd := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_./", r)
	}
	if id == "" || strings.ContainsFunc(id, odd) && !isSimplyJoined(id) || plain(id) != id {
		return strconv.Quote(id)
	}
	return id
}

// isSimplyJoined reports whether the id is words with a single hyphen or space between them.
func isSimplyJoined(id string) bool {
	for word := range strings.SplitSeq(strings.ReplaceAll(id, " ", "-"), "-") {
		if word == "" || strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
			return false
		}
	}
	return true
}

func demandTexts(demands map[string]float64) (texts []string) {
	for _, id := range slices.Sorted(maps.Keys(demands)) {
		texts = append(texts, quotedID(id)+":"+grid.NumberCell(demands[id]).Text)
	}
	return texts
}
