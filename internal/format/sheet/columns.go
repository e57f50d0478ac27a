package sheet

import (
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/format/cells"
)

// A layout builds a table with a row for each item.
type layout[T any] struct {
	items   []T
	columns []cells.Column
}

// always adds a column.
func (l *layout[T]) always(header string, cell func(T) cells.Cell) {
	l.columns = append(l.columns, cells.Column{Header: header, Cell: func(row int) cells.Cell { return cell(l.items[row]) }})
}

// hidden adds a column that a workbook does not show.
func (l *layout[T]) hidden(header string, cell func(T) cells.Cell) {
	l.always(header, cell)
	l.columns[len(l.columns)-1].Hidden = true
}

// ifUsed adds a column unless it would be empty.
func (l *layout[T]) ifUsed(header string, cell func(T) cells.Cell) {
	if slices.ContainsFunc(l.items, func(item T) bool { return cell(item).Text != "" }) {
		l.always(header, cell)
	}
}

// list adds a column of lists, and further ones under the same header if a list is too long for a cell.
func (l *layout[T]) list(header string, entries func(T) []string) {
	parts, count := make([][]string, len(l.items)), 1
	for row, item := range l.items {
		for rest := entries(item); len(rest) > 0; {
			n, length := 1, len(rest[0])
			for ; n < len(rest) && length+len(rest[n])+2 <= cells.LongestText; n++ {
				length += len(rest[n]) + 2
			}
			parts[row], rest = append(parts[row], strings.Join(rest[:n], "; ")), rest[n:]
		}
		count = max(count, len(parts[row]))
	}
	for k := range count {
		l.columns = append(l.columns, cells.Column{Header: header, Cell: func(row int) cells.Cell {
			if k >= len(parts[row]) {
				return cells.Cell{}
			}
			return textCell(parts[row][k])
		}})
	}
}

func (l *layout[T]) table(name string) cells.Table {
	return cells.Table{Name: name, Rows: len(l.items), Columns: l.columns}
}

func textCell(text string) cells.Cell { return cells.Cell{Text: text} }

func optionalCell(x *float64) cells.Cell {
	if x == nil {
		return cells.Cell{}
	}
	return cells.NumberCell(*x)
}

func nonZeroCell(x float64) cells.Cell {
	if x == 0 {
		return cells.Cell{}
	}
	return cells.NumberCell(x)
}

// dateCell keeps midnight as text, since a date cell would read back as the whole day.
func dateCell(date string) cells.Cell {
	if strings.HasSuffix(date, "00:00:00") {
		return textCell(date)
	}
	return cells.Cell{Text: date, Kind: cells.Date}
}
func yesCell(yes bool) cells.Cell {
	if yes {
		return textCell("yes")
	}
	return cells.Cell{}
}
