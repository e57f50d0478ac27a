//go:build long

package format

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// resaved returns the files as LibreOffice saves them in the format, or skips without it.
func resaved(t *testing.T, format string, sources []Source) (folder string) {
	program, err := exec.LookPath("soffice")
	if err != nil {
		t.Skip("LibreOffice is not installed")
	}
	in, folder := t.TempDir(), t.TempDir()
	args := []string{"-env:UserInstallation=file://" + filepath.ToSlash(in), "--headless", "--convert-to", format, "--outdir", folder}
	for _, source := range sources {
		args = append(args, filepath.Join(in, source.Name))
		if err := os.WriteFile(args[len(args)-1], source.Data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if out, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return folder
}

func contentOf(t *testing.T, folder, name string) string {
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestLibreOfficeKeepsAPortfolio(t *testing.T) {
	plain, priced := mustRead(t, everything), withoutNotes(laid(t, tagged, moneyOverlay))
	priced.Currency = "EUR" // with no one to ask, LibreOffice reads CSV as Latin-1
	folder := resaved(t, "xlsx", []Source{{"plain.xlsx", written(t, "xlsx", plain)}, {"priced.xlsx", written(t, "xlsx", priced)}, {"text.csv", written(t, "csv", priced)}})
	same(t, mustRead(t, contentOf(t, folder, "plain.xlsx")), plain)
	same(t, mustRead(t, contentOf(t, folder, "priced.xlsx")), priced)
	same(t, mustRead(t, contentOf(t, folder, "text.xlsx")), priced)
}

func TestLibreOfficeShowsAResult(t *testing.T) {
	result, err := ReadResult(Source{"r.yaml", []byte(`{status: MET, cost: 12345.678, probability: {estimate: 0.91234}, plan: {activities: [{id: "=1+1"}]},
windows: {activities: [{id: "=1+1", earliest: 1, latest: 4.999, reserve: 3.999, latest_date: "2027-01-08T09:02:59"}]}}`)})
	var book, text strings.Builder
	if err != nil || WriteResult(&book, "xlsx", nil, result) != nil || WriteResult(&text, "csv", nil, result) != nil {
		t.Fatal("the result could not be written", err)
	}
	const everySheetAsShown = "csv:Text - txt - csv (StarCalc):59,34,76,1,,0,false,true,true,false,false,-1"
	folder := resaved(t, everySheetAsShown, files("r.xlsx", book.String(), "t.csv", text.String()))
	mentions(t, contentOf(t, folder, "r-Summary.csv"), "cost;12,346", "probability;91.2%")
	mentions(t, contentOf(t, folder, "r-Windows.csv"), "=1+1;1.0;4.9;2027-01-08 09:02;3.9")
	mentions(t, contentOf(t, folder, "t-t.csv"), "=1+1;1;1;4.9;2027-01-08T09:02:00")
}
