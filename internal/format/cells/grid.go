// Package cells reads and writes cells in CSV and xlsx files. It knows nothing of what they mean.
//
// It has its own code for xlsx, and uses the library excelize only in tests, as a second opinion. On
// 20,000 rows (BenchmarkBesideExcelize), excelize takes 3 times the processor time and memory to read
// values with their styles, and 1.6 times the time and 2.6 times the memory to write. It also builds
// 1.3 MB of tables at the start of every command, and ends a damaged sheet without an error.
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
	// Format says how a workbook shows a number. It is nil for the general format.
	Format *Format
	Kind   Kind
	// Indent is how far the text is set in, in spaces.
	Indent uint8
	// Merged says that the cell is part of a merged one that begins in a row above, whose value it has.
	Merged bool
	Struck bool // through
}

// NumberCell returns a cell that holds x exactly.
func NumberCell(x float64) Cell { return Cell{Text: strconv.FormatFloat(x, 'f', -1, 64), Kind: Number} }

// A Row has at least one cell that is not empty.
type Row struct {
	Line   int // the line on which it begins, or its number in a sheet
	Number int // as a spreadsheet program shows it; below Line after a cell with a line break
	Cells  []Cell
	Level  uint8 // of the workbook's grouping of rows
	Hidden bool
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
	Hidden    bool // its rows are not read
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

// ColumnNumber returns the column, from 0, that has these letters.
func ColumnNumber(letters string) int {
	column := -1
	for _, letter := range letters[:min(len(letters), 4)] {
		column = (column+1)*26 + int(letter&31) - 1
	}
	return column
}

// The formats in which figures are written. A workbook keeps every digit, and shows these.
var (
	Tenths = &Format{Places: 1}
	Money  = &Format{Grouped: true}
	Cents  = &Format{Grouped: true, Places: 2}
)
