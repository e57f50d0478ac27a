//nolint:errcheck // a bufio.Writer keeps its first error for Flush
package cells

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tstar/tstar/internal/diag"
)

const (
	schemas     = "http://schemas.openxmlformats.org/"
	mainSpace   = schemas + "spreadsheetml/2006/main"
	relations   = schemas + "officeDocument/2006/relationships"
	contentType = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// The positions of the cell styles in styleSheet.
const (
	plainStyle = iota
	headerStyle
	textStyle // the format @ keeps text as text when it is edited, too
	percentStyle
	dateStyle
	dateTimeStyle
	tenthsStyle
	moneyStyle
	centsStyle
)

var numberStyles = map[*Format]int{nil: plainStyle, Tenths: tenthsStyle, Money: moneyStyle, Cents: centsStyle}

const styleSheet = `<styleSheet xmlns="` + mainSpace + `">` +
	`<numFmts count="4"><numFmt numFmtId="164" formatCode="0.0%"/><numFmt numFmtId="165" formatCode="yyyy\-mm\-dd"/>` +
	`<numFmt numFmtId="166" formatCode="yyyy\-mm\-dd\ hh:mm"/><numFmt numFmtId="167" formatCode="0.0"/></numFmts>` +
	`<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>` +
	`<fills count="3"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>` +
	`<fill><patternFill patternType="solid"><fgColor rgb="FFDDE6F0"/></patternFill></fill></fills>` +
	`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
	`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
	`<cellXfs count="9"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>` +
	`<xf numFmtId="49" fontId="1" fillId="2" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1"/>` +
	`<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>` +
	`<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>` +
	`<xf numFmtId="165" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>` +
	`<xf numFmtId="166" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>` +
	`<xf numFmtId="167" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>` +
	`<xf numFmtId="3" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>` +
	`<xf numFmtId="4" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>` +
	`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`

// WriteXLSX writes each table as a sheet with a frozen header and a filter. It writes no formulas,
// and the same bytes on every run.
func WriteXLSX(w io.Writer, tables []Table) error {
	var types, sheets, related string
	for k, t := range tables {
		types += fmt.Sprintf(`<Override PartName="/xl/worksheets/sheet%d.xml" ContentType="%sworksheet+xml"/>`, k+1, contentType)
		sheets += fmt.Sprintf(`<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, escaped(t.Name), k+1)
		related += fmt.Sprintf(`<Relationship Id="rId%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, k+1, relations)
	}
	relationships := func(list string) string {
		return `<Relationships xmlns="` + schemas + `package/2006/relationships">` + list + `</Relationships>`
	}
	archive := zip.NewWriter(w)
	for _, part := range [...]struct{ name, content string }{
		{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="` + contentType + `sheet.main+xml"/>` +
			`<Override PartName="/xl/styles.xml" ContentType="` + contentType + `styles+xml"/>` + types + `</Types>`},
		{"_rels/.rels", relationships(`<Relationship Id="rId1" Type="` + relations + `/officeDocument" Target="xl/workbook.xml"/>`)},
		{"xl/workbook.xml", `<workbook xmlns="` + mainSpace + `" xmlns:r="` + relations + `"><bookViews><workbookView/></bookViews><sheets>` + sheets + `</sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", relationships(related + `<Relationship Id="styles" Type="` + relations + `/styles" Target="styles.xml"/>`)},
		{"xl/styles.xml", styleSheet},
	} {
		if err := writePart(archive, part.name, func(out *bufio.Writer) error { _, err := out.WriteString(part.content); return err }); err != nil {
			return err
		}
	}
	for k, t := range tables {
		if err := writePart(archive, fmt.Sprintf("xl/worksheets/sheet%d.xml", k+1), t.writeSheet); err != nil {
			return err
		}
	}
	return archive.Close()
}

func writePart(archive *zip.Writer, name string, write func(*bufio.Writer) error) error {
	part, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)})
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(part, 1<<16)
	out.WriteString(xml.Header)
	if err := write(out); err != nil {
		return err
	}
	return out.Flush()
}

func (t Table) writeSheet(out *bufio.Writer) error {
	if t.Rows >= mostRows {
		return diag.NewFault("sheet "+t.Name, "%d rows are past a workbook's limit of %d; write CSV or JSON", t.Rows, mostRows)
	}
	last := ColumnName(len(t.Columns)-1) + strconv.Itoa(t.Rows+1)
	out.WriteString(`<worksheet xmlns="` + mainSpace + `"><dimension ref="A1:` + last + `"/><sheetViews><sheetView workbookViewId="0">` +
		`<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/></sheetView></sheetViews><cols>`)
	names := make([]string, len(t.Columns))
	for c, column := range t.Columns {
		names[c] = ColumnName(c)
		fmt.Fprintf(out, `<col min="%d" max="%[1]d" width="%d" customWidth="1" hidden="%t"/>`, c+1, column.width(t.Rows), column.Hidden)
	}
	out.WriteString(`</cols><sheetData>`)
	for row := -1; row < t.Rows; row++ {
		number := strconv.Itoa(row + 2)
		out.WriteString(`<row r="` + number + `">`)
		for c, column := range t.Columns {
			cell := column.at(row)
			if len(cell.Text) > LongestText && utf8.RuneCountInString(cell.Text) > LongestText {
				return diag.NewFault("sheet "+t.Name+", cell "+names[c]+number, "the text is past a workbook's limit of %d characters; write CSV or JSON", LongestText)
			}
			writeCell(out, names[c]+number, cell, row < 0)
		}
		out.WriteString(`</row>`)
	}
	out.WriteString(`</sheetData><autoFilter ref="A1:` + last + `"/></worksheet>`)
	return nil
}

// width fits the header with its filter button, and the first rows.
func (c Column) width(rows int) int {
	width := len(c.Header) + 4
	for row := range min(rows, 200) {
		cell := c.Cell(row)
		if length := utf8.RuneCountInString(cell.Text); cell.Kind == Text || cell.Kind == Date {
			width = max(width, min(length, 60)+2)
		} else if cell.Format != nil { // a number that is too wide for its column is shown as ####
			whole, _, _ := strings.Cut(cell.Text, ".")
			width = max(width, len(whole)*4/3+cell.Format.Places+3)
		}
	}
	return max(width, 10)
}

func writeCell(out *bufio.Writer, reference string, cell Cell, isHeader bool) {
	if cell.Text == "" {
		return
	}
	style, value := textStyle, cell.Text
	switch cell.Kind {
	case Number:
		style = numberStyles[cell.Format]
	case Percent:
		style = percentStyle
	case Date:
		style, value = serial(cell.Text)
	default:
	}
	if style != textStyle {
		out.WriteString(`<c r="` + reference + `" s="` + strconv.Itoa(style) + `"><v>` + value + `</v></c>`)
		return
	}
	if isHeader {
		style = headerStyle
	} else if len(value) > 255 { // old versions of Excel show longer text under the format @ as ####
		style = plainStyle
	}
	out.WriteString(`<c r="` + reference + `" s="` + strconv.Itoa(style) + `" t="inlineStr"><is><t xml:space="preserve">` + escaped(value) + `</t></is></c>`)
}

// serial returns the style and the number for a date, or text where spreadsheets have no number for it.
func serial(date string) (style int, value string) {
	layout, style := dateTimeLayout, dateTimeStyle
	if len(date) == len(dateLayout) {
		layout, style = dateLayout, dateStyle
	}
	t, err := time.Parse(layout, date)
	if err != nil || t.Year() <= 1900 {
		return textStyle, date
	}
	return style, strconv.FormatFloat(float64(t.Unix()+unixSerial*secondsDay)/secondsDay, 'f', -1, 64)
}

func escaped(text string) string {
	var out strings.Builder
	for at, r := range text {
		_, isEscape := escapeAt(text[at:])
		switch {
		case isEscape, r < ' ' && r != '\n' && r != '\t', r == 0xFFFE, r == 0xFFFF:
			fmt.Fprintf(&out, "_x%04X_", r)
		case r == '&' || r == '<' || r == '>' || r == '"':
			fmt.Fprintf(&out, "&#%d;", r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}
