// Package cells reads and writes cells in CSV and xlsx files. It knows nothing of what they mean.
package cells

import (
	"fmt"
	"strconv"
)

// The limits keep a small compressed file from taking much memory or time.
const (
	mostCells   = 12_000_000
	mostColumns = 16_384
	mostRows    = 1_048_576
	// LongestText is the most characters that a spreadsheet program keeps in one cell.
	LongestText = 32_767
)

// A Kind says how a cell's text is written.
type Kind uint8

// The kinds of cell. Everything in a CSV file is Text.
const (
	Text    Kind = iota // as typed
	Number              // in Go's syntax
	Percent             // a Number that is shown as a percentage: 0.3 for 30%
	Date                // YYYY-MM-DD, with THH:MM:SS unless it is midnight
)

// A Cell with no text is empty.
type Cell struct {
	Text string
	Kind Kind
}

// NumberCell returns a cell that holds x exactly.
func NumberCell(x float64) Cell { return Cell{strconv.FormatFloat(x, 'f', -1, 64), Number} }

// A Row has at least one cell that is not empty.
type Row struct {
	Line  int // the line on which it begins, or its number in a sheet
	Cells []Cell
	// AfterGap says that an empty row comes before it.
	AfterGap bool
}

// At returns the cell in a column, which may lie outside the row.
func (r Row) At(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[column]
}

// A Sheet is a CSV file, or one sheet of a workbook, as read.
type Sheet struct {
	Name      string // empty for a CSV file
	Rows      []Row
	Separator byte // 0 in a workbook
}

// A Table is written as one sheet. Its cells are made on demand, so that none is kept in memory.
type Table struct {
	Name    string
	Rows    int
	Columns []Column
}

// A Column gives the cell for each row of a table.
type Column struct {
	Header string
	Cell   func(row int) Cell
	Hidden bool
}

// A budget counts the cells of a file, empty ones between others included.
type budget int

func (b *budget) spend(cells int) error {
	if *b += budget(cells); *b > mostCells {
		return fmt.Errorf("the spreadsheet is past the limit of %d cells", mostCells)
	}
	return nil
}

// ColumnName returns the letters of a column, counted from 0.
func ColumnName(column int) string {
	name := ""
	for column++; column > 0; column = (column - 1) / 26 {
		name = string(rune('A'+(column-1)%26)) + name
	}
	return name
}
