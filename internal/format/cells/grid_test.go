//nolint:errcheck // a sample file that could not be built fails the checks on its content
package cells

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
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
	{"-1.5", Number}, {"0.25", Percent}, {"2027-03-31", Date}, {"2027-03-31T17:30:00", Date},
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
			if got := sheets[0].Rows[k+1].At(0); got != want {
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
	if err != nil || len(sheets) != 1 || !slices.Equal(sheets[0].Rows[0].Cells, []Cell{{"1905-01-01", Date}, {"5", Number}}) {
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
