package cells

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tstar/tstar/internal/diag"
)

// Separators lists what may part the cells of a CSV file, the least likely inside a cell first.
const Separators = "\t;,|"

// A scanner splits CSV. encoding/csv either refuses the inch mark in 6" pipe or, told to be lazy,
// takes a file that is cut off inside quotes for whole; nor does it know the line ends of old Macs.
type scanner struct {
	rest      string
	separator byte
	line      int
}

// ReadCSV reads up to the given number of rows, or all for −1. Excel's first line sep=; overrides
// the separator. On an error it also returns the rows before it.
func ReadCSV(file, text string, separator byte, rows int) (Sheet, error) {
	s := scanner{rest: text, separator: separator, line: 1}
	if len(text) > 5 && strings.EqualFold(text[:4], "sep=") && (text[5] == '\r' || text[5] == '\n') {
		s.separator, s.rest = text[4], text[5:]
	}
	sheet := Sheet{Separator: s.separator}
	var spent budget
	var cells []Cell
	for number, gap := 1, false; s.rest != "" && len(sheet.Rows) != rows; number++ {
		line := s.line
		var err error
		if cells, err = s.row(cells[:0]); err == nil {
			err = spent.spend(len(cells))
		}
		if len(sheet.Rows) == mostRows {
			err = errors.New("the file is past the limit of " + strconv.Itoa(mostRows) + " rows")
		}
		if err != nil {
			return sheet, diag.NewFault(file+":"+strconv.Itoa(line), "%v", err)
		}
		empty := !slices.ContainsFunc(cells, func(c Cell) bool { return c.Text != "" })
		if !empty {
			sheet.Rows = append(sheet.Rows, Row{Line: line, Number: number, Cells: slices.Clone(cells), AfterGap: gap})
		}
		gap = empty
	}
	return sheet, nil
}

func (s *scanner) row(cells []Cell) ([]Cell, error) {
	for len(cells) < mostColumns {
		text, err := s.cell()
		if err != nil {
			return nil, err
		}
		cells = append(cells, Cell{Text: unguarded(trim(text)), Indent: indentOf(text)})
		if s.rest != "" && s.rest[0] == s.separator {
			s.rest = s.rest[1:]
			continue
		}
		for _, ending := range [...]string{"\r\r\n", "\r\n", "\n", "\r"} {
			if rest, ok := strings.CutPrefix(s.rest, ending); ok {
				s.rest = rest
				break
			}
		}
		s.line++
		return cells, nil
	}
	return nil, errors.New("the row is past the limit of " + strconv.Itoa(mostColumns) + " columns")
}

func (s *scanner) cell() (string, error) {
	var quoted string
	if rest, ok := strings.CutPrefix(strings.TrimLeft(s.rest, " "), `"`); ok {
		end := 0
		for {
			next := strings.IndexByte(rest[end:], '"')
			if next < 0 {
				return "", errors.New("a quote that opens in this row is never closed: the file is cut off, or the quote is stray")
			}
			if end += next + 1; !strings.HasPrefix(rest[end:], `"`) {
				break
			}
			end++
		}
		quoted = strings.ReplaceAll(strings.ReplaceAll(rest[:end-1], `""`, `"`), "\r\n", "\n")
		s.rest = rest[end:]
		s.line += strings.Count(quoted, "\n")
	}
	end := 0
	for end < len(s.rest) && s.rest[end] != s.separator && s.rest[end] != '\n' && s.rest[end] != '\r' {
		end++
	}
	plain := s.rest[:end]
	s.rest = s.rest[end:]
	if strings.Contains(quoted, "\n") && strings.TrimSpace(plain) != "" {
		return "", errors.New("a stray quote in this row swallows the rows below it")
	}
	return quoted + plain, nil
}

// indentOf measures the white space before a text.
func indentOf(text string) uint8 {
	spaces := 0
	for _, r := range text {
		switch r {
		case '\t', '\u3000':
			spaces += indentStep
		case ' ', '\u00a0':
			spaces++
		default:
			return uint8(min(spaces, math.MaxUint8))
		}
	}
	return 0
}

// indentStep is the spaces that a tab, or one level of a workbook's indent, counts for.
const indentStep = 3

// trim removes white space, visible or not, around a cell's text.
func trim(text string) string {
	text = strings.TrimPrefix(text, "ï»¿") // a byte-order mark that some program has read as Latin-1
	return strings.TrimSpace(strings.Trim(strings.TrimSpace(text), "\u200b\u200e\u200f\ufeff"))
}

// looksLikeFormula reports whether a spreadsheet program would run the text, or it is such text
// behind the apostrophes that guard it.
func looksLikeFormula(text string) bool {
	text = strings.TrimLeft(text, "' ")
	return text != "" && strings.IndexByte("=+-@\t\r\n", text[0]) >= 0
}

func unguarded(text string) string {
	if strings.HasPrefix(text, "'") && looksLikeFormula(text) {
		return text[1:]
	}
	// ="007" is how exports keep Excel from reading a number.
	if len(text) > 3 && strings.HasPrefix(text, `="`) && strings.IndexByte(text[2:], '"') == len(text)-3 {
		return text[2 : len(text)-1]
	}
	return text
}

// WriteCSV writes the tables one below another, with an empty row between. Text that would be taken
// for a formula gets an apostrophe before it. A byte-order mark, without which Excel misreads UTF-8,
// is written only where there is more than ASCII.
//
//nolint:errcheck // a bufio.Writer keeps its first error for Flush
func WriteCSV(w io.Writer, tables []Table) error {
	buffered := bufio.NewWriter(w)
	if slices.ContainsFunc(tables, beyondASCII) {
		buffered.WriteString("\uFEFF")
	}
	out := csv.NewWriter(buffered)
	for k, t := range tables {
		if k > 0 {
			out.Write(nil)
		}
		record := make([]string, len(t.Columns))
		for row := -1; row < t.Rows; row++ {
			for c, column := range t.Columns {
				cell := column.at(row)
				if record[c] = cell.Text; cell.Kind == Text && looksLikeFormula(cell.Text) {
					record[c] = "'" + cell.Text
				}
			}
			out.Write(record)
		}
	}
	out.Flush()
	return buffered.Flush() // it remembers any earlier error
}

// at returns a cell, or for row −1 the header.
func (c Column) at(row int) Cell {
	if row < 0 {
		return Cell{Text: c.Header}
	}
	return c.Cell(row)
}

func beyondASCII(t Table) bool {
	for _, column := range t.Columns {
		for row := -1; row < t.Rows; row++ {
			if text := column.at(row).Text; utf8.RuneCountInString(text) != len(text) {
				return true
			}
		}
	}
	return false
}

// Survives reports whether the text, written in a cell, is read back the same.
func Survives(text string) bool {
	return text != "" && len(text) <= LongestText && text == trim(text) && !strings.Contains(text, "\r")
}
