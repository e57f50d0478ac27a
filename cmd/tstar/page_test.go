package main

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/tstar/tstar/internal/fixture"
)

const markup = `<img src=x onerror=alert(1)>`

// open runs `tstar open` until the test ends, and returns the address that it gave the browser.
func (d desk) open(arguments string) string {
	d.Helper()
	d.must(os.WriteFile(filepath.Join(d.bin, "browser"), []byte("#!/bin/sh\necho \"$1\" >browsed\n"), 0o700))
	d.run(0, "rm -f browsed && mkfifo browsed")
	cmd := d.command("HOME=$PWD XDG_CACHE_HOME=$PWD BROWSER=browser exec tstar open " + arguments)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	d.must(err)
	d.must(cmd.Start())
	d.Cleanup(func() {
		if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 0 {
			d.Errorf("tstar open ended with %v:\n%s", cmd.ProcessState, &stderr)
		}
	})
	printed, err := bufio.NewReader(stdout).ReadString('\n')
	d.must(err)
	address := strings.TrimSpace(d.read("browsed"))
	if !strings.HasPrefix(address, "http://127.0.0.1:") || !strings.Contains(printed, address) {
		d.Fatalf("it printed %q, and opened %q", printed, address)
	}
	return address
}

func (d desk) get(address string) string {
	d.Helper()
	response, err := http.Get(address)
	d.must(err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	d.must(err)
	return string(text)
}

func TestOpenTwiceGivesTwoPages(t *testing.T) {
	d := newDesk(t)
	first, second := d.open(""), d.open("site.xer --with examples/office-risks.csv --dates dmy")
	d.expect(d.get(first), "<title>tstar</title>")
	d.expect(strings.ReplaceAll(d.get(second+"v1/files"), " ", ""), `"name":"site.xer"`, `"overlay":true`, `"dates":"dmy"`)
	_, stderr := d.run(2, "tstar open absent.xer")
	d.expect(stderr, "absent.xer")
}

func TestAFileDroppedOnTheProgramIsOpened(t *testing.T) {
	// Only open accepts --no-browser, and it stops at a missing file before it serves anything.
	keyboard := strings.NewReader("\n")
	if status := runFromDesktop([]string{"absent.xer", "--no-browser"}, keyboard); status != exitBadInput || keyboard.Len() > 0 {
		t.Errorf("it exited %d, or did not wait for Enter", status)
	}
}

func (t *tab) workQuickly(effort string) {
	t.evaluate(`document.querySelector('#question details').open = true`)
	t.press("[name=effort]", effort)
	t.press("[name=replications]", "2000")
}

// expectSameAsCommand runs the command that the page shows, and compares its files with the page's.
func (t *tab) expectSameAsCommand(stem string) {
	t.Helper()
	t.download("xlsx", stem+".xlsx")
	t.download("json", stem+".json")
	t.download("html", stem+".html")
	t.press("#job-command summary", "\r")
	t.run(0, t.evaluate(`document.querySelector('#job-command code').textContent`)+" -o local.json -o local.xlsx || test $? = 3")
	for downloaded, local := range map[string]string{".json": "local.json", ".xlsx": "local.xlsx", ".html": "report.html"} {
		if t.read(stem+downloaded) != t.read(local) {
			t.Errorf("the page's %s is not the command's", stem+downloaded)
		}
	}
}

func TestPagePlansASchedule(t *testing.T) {
	d := newDesk(t)
	schedule, err := os.ReadFile(fixture.Shared(t, "data/schedules/harbour_update.xer"))
	d.must(err)
	d.write("harbour_update.xer", string(schedule))
	address := d.open("")
	page := d.openTab(address)
	page.see("#drop", "Drop a file")
	page.look("empty")
	drop := page.drag("harbour_update.xer")
	page.look("dragging")
	drop()
	page.see("#understood", "agree with the file's own for all 113")
	page.look("schedule")

	page.press("#run", "\r")
	d.expect(page.evaluate(`document.activeElement.validationMessage`), "needs a deadline")
	page.press("[name=deadline_date]", "06302016")
	page.press("[name=confidence]", "80")
	page.workQuickly("30")
	page.press("#run", "\r")
	page.await("a best cost", func() bool { return regexp.MustCompile(`\d`).MatchString(page.shown("#best")) })
	page.see("#phase", "Choosing levels")
	page.look("running")
	page.press("#cancel", "\r")
	page.see("#outcome", "cancelled")
	page.look("cancelled")

	page.press("#again", "\r")
	page.see("#understood", "Harbour")
	page.workQuickly("0.02")
	page.press("#run", "\r")
	d.expect(page.framed("#job"), "Harbour Pointe", "30 Jun 2016", "80%")
	page.look("report")
	page.expectSameAsCommand("harbour_update-plan")
	page.expectQuiet(address)
}

func TestPageTakesASpreadsheetToAComparison(t *testing.T) {
	d := newDesk(t)
	d.write("bad.csv", "id,name,duration,predecessors\na,Dig,5,\nb,Pour,soon,a\nc,Cure,3,"+markup+"\n")
	d.write("unsure.csv", "name,qx,qy\nDig,3,7\nPour,5,2\nCure,4,9\n")
	const name = "my " + markup + ".csv"
	d.write(name, strings.Replace(d.read("examples/office.csv"), "Strip out the old office", markup, 1))
	address := d.open("")
	page := d.openTab(address)
	page.press("#tab-runs", "\r")
	page.see("#run-list", "none yet")
	page.look("no-runs")
	page.press("#tab-setup", "\r")

	page.press("[name=confidence]", "85")
	page.workQuickly("0.02")
	page.drag("bad.csv")()
	page.see(".faults", "bad.csv:3")
	d.expect(page.shown(".faults"), "soon", "bad.csv:4")
	page.look("faults")

	page.drag("unsure.csv")()
	page.see(".doubt", "unsure.csv")
	page.look("doubt")
	page.choose("#doubt-0", "1")
	page.press(".doubt button", "\r")
	page.see("#setup-command", "--columns")
	page.see("#figures", "ends\n9\n")
	page.choose(`[id$="-B"]`, "duration")
	page.see("#figures", "ends\n5\n")
	page.look("settled")

	page.drag(name)()
	page.see("#understood", markup)
	d.expect(page.shown("#setup-command"), "--confidence 0.85", "--effort 0.02")
	page.look("spreadsheet")
	page.press("#run", "\r")
	d.expect(page.framed("#job"), markup, "85%")
	page.expectSameAsCommand("my _img src=x onerror=alert(1)_-plan")

	// After a reload the page has no files, so the server's copy of the portfolio is used.
	page.do(chromedp.Reload())
	page.press("#tab-runs", "\r")
	page.press(".again", "\r")
	page.see("#files", "earlier run")
	page.press("[name=deadline_date]", "07302027")
	page.look("again")
	page.press("#run", "\r")
	d.expect(page.framed("#job"), "30 Jul 2027", "85%")

	page.press("#tab-runs", "\r")
	page.see("tbody tr:nth-child(2) .badge", "Met")
	page.press(".runs tr:nth-child(1) input", " ")
	page.press(".runs tr:nth-child(2) input", " ")
	page.look("runs")
	page.press("#compare-two", "\r")
	d.expect(page.framed("#compare"), "30 Jul 2027")
	page.look("comparison")
	page.expectQuiet(address)

	page.drag("site.xer")()
	page.see("#understood", "Depot")
	page.press("[value=SIMULATE]", " ")
	page.press("#run", "\r")
	d.expect(page.framed("#job"), "Depot")
	page.press("#tab-runs", "\r")
	page.see("tbody tr:nth-child(3) .badge", "Met")
	page.press(".runs tr:nth-child(1) input", " ")
	page.press(".runs tr:nth-child(2) input", " ")
	page.press("#compare-two", "\r")
	page.see("#comparison", "cannot be compared")
	page.look("unrelated")
	page.evaluate(`location.hash = 'job/none'`)
	page.see("#trouble", "no such job")
	page.look("no-such-job")
	page.expectQuiet(address, http.StatusBadRequest, http.StatusNotFound)
}

func TestPageAsksForAToken(t *testing.T) {
	d := newDesk(t)
	d.write("callers", "ann anns-token\n")
	address := "http://" + d.startServer("exec tstar serve --listen 127.0.0.1:0 --http-listen 127.0.0.1:0 --callers-file callers")["http is listening"] + "/"
	page := d.openTab(address)
	page.see("dialog", "asks for a token")
	page.look("token")
	page.press("[name=token]", "a-guess\r")
	page.see("dialog", "refused")
	page.press("[name=token]", "anns-token\r")
	page.await("the dialog to close", func() bool { return page.shown("dialog") == "" })

	page.drag("examples/office.csv", "examples/office-risks.csv")()
	page.choose("#role-1", "overlay")
	page.see("#figures", "2 risks")
	page.workQuickly("1e9")
	page.press("#run", "\r")
	page.see("#refusal", "effort")
	page.look("refused")
	page.press("[name=effort]", "30")
	page.press("#run", "\r")
	page.see("#phase", "Choosing levels")
	page.press("#keep-best", "\r")
	d.expect(page.framed("#job"), "interrupted")
	page.expectQuiet(address, http.StatusUnauthorized, http.StatusBadRequest)
}
