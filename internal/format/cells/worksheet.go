package cells

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	dateLayout     = "2006-01-02"
	dateTimeLayout = "2006-01-02T15:04:05"
	// unixSerial is the number that spreadsheets give to 1970-01-01, and shift1904 the days by which
	// the date system of old Macs counts less.
	unixSerial = 25569
	shift1904  = 1462
	secondsDay = 86400
)

// A rowReader gathers the rows of one sheet.
type rowReader struct {
	*workbook
	rows   []Row
	row    Row
	column int
	// Of the open cell:
	valueType      string
	style          int
	value, formula []byte
	hasValue       bool
	ended          bool // the element sheetData
}

func (b *workbook) readRows(part string) ([]Row, error) {
	r := &rowReader{workbook: b}
	err := b.walk(part, visitor{r.start, r.end})
	if err == nil && !r.ended && strings.Contains(part, "worksheets") {
		err = damaged(fmt.Errorf("the part %.80q has no cells", part))
	}
	return r.rows, err
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (r *rowReader) start(e xml.StartElement) error {
	switch e.Name.Local {
	case "row":
		line, err := strconv.Atoi(attribute(e, "r"))
		if err != nil {
			line = r.row.Line + 1
		}
		level, _ := strconv.ParseUint(attribute(e, "outlineLevel"), 10, 8)
		hidden, _ := strconv.ParseBool(attribute(e, "hidden"))
		r.row, r.column = Row{Line: line, Number: line, Cells: r.row.Cells[:0], Level: uint8(level), Hidden: hidden}, -1
	case "mergeCell":
		return r.merge(attribute(e, "ref"))
	case "c":
		r.column++
		if letters, _ := splitReference(attribute(e, "r")); letters != "" {
			r.column = ColumnNumber(letters)
		}
		if r.column < 0 || r.column >= mostColumns {
			return fmt.Errorf("row %d is past the limit of %d columns", r.row.Line, mostColumns)
		}
		r.style, _ = strconv.Atoi(attribute(e, "s"))
		r.valueType, r.value, r.formula, r.hasValue = attribute(e, "t"), r.value[:0], r.formula[:0], false
	}
	return nil
}

func (r *rowReader) end(name, parent string, text []byte) error {
	switch {
	case name == "v" || isShownText(name, parent):
		r.value, r.hasValue = append(r.value, text...), len(text) > 0 || r.valueType == "str" || r.hasValue
	case name == "f":
		r.formula = append(append(r.formula, '='), text...)
	case name == "c" && parent == "row":
		cell, err := r.cell()
		if cell.Text == "" {
			return err
		}
		grown := max(0, r.column+1-len(r.row.Cells))
		r.row.Cells = append(r.row.Cells, make([]Cell, grown)...)
		r.row.Cells[r.column] = cell
		return r.spent.spend(grown)
	case name == "row" && len(r.row.Cells) > 0:
		row := r.row
		row.Cells, row.AfterGap = slices.Clone(row.Cells), len(r.rows) > 0 && r.rows[len(r.rows)-1].Line+1 < row.Line
		r.rows = append(r.rows, row)
		r.row.Cells = r.row.Cells[:0]
	case name == "sheetData":
		r.ended = true
	}
	return nil
}

func splitReference(reference string) (letters string, row int) {
	letters = strings.TrimRight(reference, "0123456789")
	row, _ = strconv.Atoi(reference[len(letters):])
	return letters, row
}

// merge gives the value of a merged cell to each row that it spans and that holds something else.
func (r *rowReader) merge(span string) error {
	from, to, _ := strings.Cut(span, ":")
	letters, first := splitReference(from)
	_, last := splitReference(to)
	column := ColumnNumber(letters)
	at, found := slices.BinarySearchFunc(r.rows, first, func(row Row, line int) int { return cmp.Compare(row.Line, line) })
	if !found || r.rows[at].At(column).Text == "" {
		return nil
	}
	cell := r.rows[at].Cells[column]
	cell.Merged = true
	for at++; at < len(r.rows) && r.rows[at].Line <= last; at++ {
		row := &r.rows[at]
		grown := max(0, column+1-len(row.Cells))
		if err := r.spent.spend(max(grown, 1)); err != nil {
			return err
		}
		row.Cells = append(row.Cells, make([]Cell, grown)...)
		row.Cells[column] = cell
	}
	return nil
}

func (r *rowReader) cell() (Cell, error) {
	s := style{kind: Number}
	if 0 <= r.style && r.style < len(r.styles) {
		s = r.styles[r.style]
	}
	cell, err := r.valueUnder(s)
	cell.Indent = uint8(min(int(s.indent)+int(indentOf(cell.Text)), math.MaxUint8))
	cell.Text, cell.Struck = trim(cell.Text), s.struck
	return cell, err
}

func (r *rowReader) valueUnder(s style) (Cell, error) {
	text := string(r.value)
	switch {
	case !r.hasValue: // a formula that was never computed must not pass for an empty cell
		return Cell{Text: string(r.formula)}, nil
	case r.valueType == "s":
		k, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || k < 0 || k >= len(r.strings) {
			return Cell{}, damaged(fmt.Errorf("the text of cell %s%d is missing", ColumnName(r.column), r.row.Line))
		}
		return Cell{Text: r.strings[k]}, nil
	case r.valueType == "b":
		return Cell{Text: strconv.FormatBool(text == "1")}, nil
	case r.valueType == "d":
		return Cell{Text: strings.TrimSuffix(text[:min(len(text), len(dateTimeLayout))], "T00:00:00")}, nil
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || r.valueType != "" && r.valueType != "n" {
		return Cell{Text: unescaped(text)}, nil
	}
	if s.hours {
		x = math.Round(x*secondsDay) / (60 * 60)
	}
	if s.kind != Date {
		return Cell{Text: strconv.FormatFloat(x, 'f', -1, 64), Kind: s.kind, Format: s.format}, nil
	}
	if r.from1904 {
		x += shift1904
	}
	return Cell{Text: SerialDate(x), Kind: Date}, nil
}

// SerialDate writes, as the text of a Date cell, the date that a spreadsheet's number stands for.
func SerialDate(serial float64) string {
	seconds := math.Round((max(0, min(serial, 2958465)) - unixSerial) * secondsDay) // up to the year 9999
	return strings.TrimSuffix(time.Unix(int64(seconds), 0).UTC().Format(dateTimeLayout), "T00:00:00")
}

// escapeAt returns the character for which text begins with an escape, such as _x000D_. Workbooks
// use those for what XML cannot hold.
func escapeAt(text string) (rune, bool) {
	if len(text) < 7 || text[:2] != "_x" || text[6] != '_' {
		return 0, false
	}
	code, err := strconv.ParseUint(text[2:6], 16, 16)
	return rune(code), err == nil
}

func unescaped(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	var out strings.Builder
	for text != "" {
		if r, ok := escapeAt(text); ok {
			out.WriteRune(r)
			text = text[7:]
		} else {
			out.WriteByte(text[0])
			text = text[1:]
		}
	}
	return out.String()
}
