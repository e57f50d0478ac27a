//nolint:errcheck // a sample file that could not be built fails the checks on its content
package cells

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestCSVAgreesWithTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for round := range 300 {
		var file strings.Builder
		w := csv.NewWriter(&file)
		w.Comma, w.UseCRLF = rune(Separators[round%len(Separators)]), round%3 == 0
		want := make([][]string, 1+random.IntN(4))
		for row := range want {
			for range 1 + random.IntN(4) {
				cell := "a"
				for range random.IntN(5) {
					cell += []string{`"`, ",", ";", "\n", "\t", " ", "é"}[random.IntN(7)]
				}
				want[row] = append(want[row], cell+"z")
			}
		}
		w.WriteAll(want)
		sheet, err := ReadCSV("f", file.String(), byte(w.Comma), -1)
		if got := texts(sheet); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("%q was read as %q (%v)", file.String(), got, err)
		}
	}
}

func texts(s Sheet) (rows [][]string) {
	for _, row := range s.Rows {
		var cells []string
		for _, cell := range row.Cells {
			cells = append(cells, cell.Text)
		}
		rows = append(rows, cells)
	}
	return rows
}

func TestCSVAsPeopleTypeIt(t *testing.T) {
	sheet, err := ReadCSV("f", "6\" pipe, \"Big\" crane ,=\"007\"\n\n\"a\nb\"\nc", ',', -1)
	if got := fmt.Sprintf("%q", texts(sheet)); err != nil || got != `[["6\" pipe" "Big crane" "007"] ["a\nb"] ["c"]]` {
		t.Errorf("got %s, %v", got, err)
	}
	if !sheet.Rows[1].AfterGap || sheet.Rows[2].Line != 5 {
		t.Errorf("wrong lines: %+v", sheet.Rows)
	}
}

var awkward = []Cell{
	{Text: "=1+1"}, {Text: "'=x"}, {Text: "+7"}, {Text: "@a"}, {Text: "<b>&amp;\"é"}, {Text: "a_x000D_b"}, {Text: "bell\a!"}, {Text: "007"},
	{Text: "-1.5", Kind: Number}, {Text: "0.25", Kind: Percent}, {Text: "2027-03-31", Kind: Date}, {Text: "2027-03-31T17:30:00", Kind: Date},
}

func awkwardTable() []Table {
	return []Table{{"A & B", len(awkward), []Column{{Header: "h", Cell: func(row int) Cell { return awkward[row] }}}}}
}

func TestTextStaysTextInCSV(t *testing.T) {
	var file strings.Builder
	WriteCSV(&file, awkwardTable())
	if !strings.HasPrefix(file.String(), "\ufeffh\n'=1+1\n''=x\n'+7\n'@a\n") || !strings.Contains(file.String(), "\n-1.5\n") {
		t.Errorf("got %q", file.String())
	}
	sheet, _ := ReadCSV("f", file.String(), ',', -1)
	for k, want := range awkward {
		if got := sheet.Rows[k+1].At(0).Text; got != want.Text {
			t.Errorf("%q came back as %q", want.Text, got)
		}
	}
}

func TestWorkbookAgreesWithExcelize(t *testing.T) {
	var file bytes.Buffer
	if err := WriteXLSX(&file, awkwardTable()); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenReader(bytes.NewReader(file.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	shown, _ := book.GetCols("A & B")
	want := []string{"h", "=1+1", "'=x", "+7", "@a", "<b>&amp;\"é", "a_x000D_b", "bell\a!", "007", "-1.5", "25.0%", "2027-03-31", "2027-03-31 17:30"}
	if !slices.Equal(shown[0], want) {
		t.Errorf("it shows %q", shown[0])
	}
	saved, _ := book.WriteToBuffer()
	for _, data := range [][]byte{file.Bytes(), saved.Bytes()} {
		sheets, err := ReadXLSX("f", data)
		if err != nil {
			t.Fatal(err)
		}
		for k, want := range awkward {
			if got := sheets[0].Rows[k+1].At(0); got.Text != want.Text || got.Kind != want.Kind {
				t.Errorf("%v came back as %v", want, got)
			}
		}
	}
}

func TestOldMacDatesAndHiddenSheets(t *testing.T) {
	book := excelize.NewFile()
	book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)})
	style, _ := book.NewStyle(&excelize.Style{CustomNumFmt: new(`[$-409]d\ mmm`)})
	days, _ := book.NewStyle(&excelize.Style{CustomNumFmt: new(`0 "days";[Red]0`)})
	book.SetSheetRow("Sheet1", "A1", &[]any{366, 5})
	book.SetCellStyle("Sheet1", "A1", "A1", style)
	book.SetCellStyle("Sheet1", "B1", "B1", days)
	book.NewSheet("Old")
	book.SetSheetVisible("Old", false)
	data, _ := book.WriteToBuffer()
	sheets, err := ReadXLSX("f", data.Bytes())
	if err != nil || !sheets[1].Hidden || sheets[0].Rows[0].At(0) != (Cell{Text: "1905-01-01", Kind: Date}) || sheets[0].Rows[0].At(1).Shown() != "5 days" {
		t.Errorf("got %+v, %v", sheets, err)
	}
}

func TestDamageAndLimits(t *testing.T) {
	var whole bytes.Buffer
	WriteXLSX(&whole, awkwardTable())
	withSheet := func(content string, declared uint64) []byte {
		var data bytes.Buffer
		from, _ := zip.NewReader(bytes.NewReader(whole.Bytes()), int64(whole.Len()))
		to := zip.NewWriter(&data)
		for _, f := range from.File {
			if !strings.Contains(f.Name, "sheet1") {
				to.Copy(f)
			} else if declared > 0 {
				to.CreateRaw(&zip.FileHeader{Name: f.Name, UncompressedSize64: declared})
			} else {
				w, _ := to.Create(f.Name)
				io.WriteString(w, content)
			}
		}
		to.Close()
		return data.Bytes()
	}
	const open = "<worksheet><sheetData>"
	for want, data := range map[string][]byte{
		"cut off or damaged":      withSheet(open+"<row><c><v>1</v></c></row><row>", 0),
		"has no cells":            withSheet("", 0),
		"limit of 256 MiB":        withSheet("", 1<<40),
		"limit of 32 levels":      withSheet(strings.Repeat("<a>", 100), 0),
		"limit of 16384 columns":  withSheet(open+`<row><c r="ZZZZZ1"/>`, 0),
		"limit of 12000000 cells": withSheet(open+strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 1000), 0),
		"cell A1 is missing":      withSheet(open+`<row><c t="s"><v>9</v></c>`, 0),
	} {
		if _, err := ReadXLSX("f", data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNumbersAreShownAsExcelizeShowsThem(t *testing.T) {
	for code, x := range map[string]float64{
		"0.00": 1.1, "000": 7, `"A"0000`: 120, `0\ "weeks"`: 2, "#,##0": 100110, `0.0" h";[Red]0`: 2.5, `[$€-407]#,##0.00`: 1200,
	} {
		book := excelize.NewFile()
		style, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
		book.SetCellValue("Sheet1", "A1", x)
		book.SetCellStyle("Sheet1", "A1", "A1", style)
		want, _ := book.GetCellValue("Sheet1", "A1")
		data, _ := book.WriteToBuffer()
		if sheets, err := ReadXLSX("f", data.Bytes()); err != nil || sheets[0].Rows[0].At(0).Shown() != want {
			t.Errorf("%v under %s is %q, not %q (%v)", x, code, sheets[0].Rows[0].At(0).Shown(), want, err)
		}
	}
}

func TestLayoutOfAWorkbook(t *testing.T) {
	book := excelize.NewFile()
	style, _ := book.NewStyle(&excelize.Style{Alignment: &excelize.Alignment{Indent: 2}, Font: &excelize.Font{Strike: true}})
	book.SetSheetCol("Sheet1", "A1", &[]any{"a", "  b", "c"})
	book.SetCellValue("Sheet1", "C1", "crane")
	book.MergeCell("Sheet1", "C1", "D2")
	book.SetCellStyle("Sheet1", "A3", "A3", style)
	book.SetRowOutlineLevel("Sheet1", 2, 1)
	book.SetRowVisible("Sheet1", 3, false)
	data, _ := book.WriteToBuffer()
	sheets, _ := ReadXLSX("f", data.Bytes())
	want := []Row{
		{Line: 1, Number: 1, Cells: []Cell{{Text: "a"}, {}, {Text: "crane"}}},
		{Line: 2, Number: 2, Level: 1, Cells: []Cell{{Text: "b", Indent: 2}, {}, {Text: "crane", Merged: true}}},
		{Line: 3, Number: 3, Hidden: true, Cells: []Cell{{Text: "c", Indent: 6, Struck: true}}},
	}
	if !reflect.DeepEqual(sheets[0].Rows, want) {
		t.Errorf("got %+v", sheets[0].Rows)
	}
}

// BenchmarkBesideExcelize gives the figures in the package comment.
func BenchmarkBesideExcelize(b *testing.B) {
	table := Table{Name: "Sheet1", Rows: 20_000}
	for c := range 8 {
		table.Columns = append(table.Columns, Column{Header: "h", Cell: func(row int) Cell {
			if c < 3 {
				return Cell{Text: fmt.Sprint("text ", row)}
			}
			return NumberCell(float64(row + c))
		}})
	}
	var file bytes.Buffer
	WriteXLSX(&file, []Table{table})
	open := func() *excelize.File { book, _ := excelize.OpenReader(bytes.NewReader(file.Bytes())); return book }
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"read/own", func() { ReadXLSX("f", file.Bytes()) }},
		{"read/excelize", func() { // its rows give no styles, so those take a second pass
			book := open()
			rows, _ := book.GetRows("Sheet1", excelize.Options{RawCellValue: true})
			for r, row := range rows {
				for c := range row {
					book.GetCellStyle("Sheet1", ColumnName(c)+strconv.Itoa(r+1))
				}
			}
		}},
		{"write/own", func() { WriteXLSX(io.Discard, []Table{table}) }},
		{"write/excelize", func() {
			book := excelize.NewFile()
			stream, _ := book.NewStreamWriter("Sheet1")
			for row := range table.Rows {
				text := fmt.Sprint("text ", row)
				stream.SetRow("A"+strconv.Itoa(row+1), []any{text, text, text, row + 3, row + 4, row + 5, row + 6, row + 7})
			}
			stream.Flush()
			book.Write(io.Discard)
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				c.run()
			}
		})
	}
}
