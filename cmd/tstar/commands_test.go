package main

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestExamplesAreMet(t *testing.T) {
	for _, name := range []string{"examples/clinic.yaml", "examples/portfolio.json", "examples/office.csv", "portfolio.yaml"} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.run(0, "tstar init")
			stdout, stderr := d.run(0, "tstar plan "+name+quickly)
			if !strings.HasPrefix(stdout, "MET: ") || strings.Count(stdout, "\n") > 36 || stderr != "" {
				t.Errorf("want MET first, one screen and no progress in a pipe:\n%s%s", stdout, stderr)
			}
		})
	}
}

func TestTodaysLevelsAreCreditedWithWhatTheyCanDo(t *testing.T) {
	d := newDesk(t)
	const flags = " examples/clinic.yaml --json --effort 0.4 --replications 5000"
	chosen, _ := d.run(0, "tstar levels --explain"+flags)
	given, _ := d.run(0, "tstar rates"+flags)
	today, best := d.result(chosen).GetExplanation().GetToday().GetProbability().GetEstimate(), d.result(given).GetProbability().GetEstimate()
	if today < best-0.05 {
		t.Errorf("today's levels are said to give %g, but rates reaches %g with them", today, best)
	}
}

func TestOnlyABrokenPromiseExits3AndTheResultIsWritten(t *testing.T) {
	d := newDesk(t)
	for command, status := range map[string]int{"plan": 3, "levels": 3, "windows": 3, "calendar": 3, "rates": 0, "simulate": 0, "schedule": 0} {
		stdout, _ := d.run(status, fmt.Sprintf("tstar %s examples/office.csv --deadline 5 -o %[1]s.json -o %[1]s.html -o %[1]s.xlsx", command)+quickly)
		d.expect(stdout, "NOT MET: ")
		d.expect(d.read(command+".html"), "NOT MET")
		if r := d.result(d.read(command + ".json")); r.GetStatus() != pb.Result_NOT_MET || r.GetPlan() == nil {
			t.Errorf("%s wrote the status %v", command, r.GetStatus())
		}
	}
}

func TestBadInputExits2AndNamesTheCause(t *testing.T) {
	d := newDesk(t)
	d.write("empty.yaml", "")
	d.write("bad.yaml", "activities:\n- {id: a, duration: {min: 5, max: 2}}\n- {id: b, duration: {min: 1, max: 1}, predecessors: [{id: \"no\\e[2Jsuch\"}]}\n")
	const simulate = "tstar simulate examples/office.csv "
	for line, causes := range map[string][]string{
		"tstar plna x":                              {"unknown command", "plan"},
		"tstar completion bsh":                      {"unknown command"},
		"tstar plan":                                {"name a portfolio"},
		"tstar plan absent.yaml":                    {"absent.yaml"},
		"tstar plan empty.yaml":                     {"empty"},
		"tstar check bad.yaml":                      {"bad.yaml:2", "bad.yaml:3"},
		"tstar simulate - --with -":                 {"only once"},
		"tstar plan site.xer":                       {"deadline"},
		"tstar plan site.xer --hindsight":           {"hindsight"},
		"TSTAR_KERNEL=abacus " + simulate:           {"TSTAR_KERNEL"},
		simulate + "--sed 1":                        {"unknown flag"},
		simulate + "--confidence 90":                {"--confidence", "0.9"},
		simulate + "--deadline soon":                {"soon"},
		simulate + "--spread 2":                     {"0.8,1.5"},
		simulate + "--time-limit 10":                {"10s"},
		simulate + "--replications 1e12":            {"replications", "limit"},
		simulate + "--threads -1":                   {"--threads"},
		simulate + "--plan examples/portfolio.json": {"not a result"},
		simulate + "--point 1":                      {"--plan"},
		simulate + "-o out.doc":                     {".html"},
		simulate + "-o absent/out.json":             {"folder"},
		simulate + "-o ./examples/office.csv":       {"an input"},
	} {
		stdout, stderr := d.run(2, line)
		d.expect(stderr, causes...)
		if stdout != "" || strings.Contains(stderr, "\x1b") {
			t.Errorf("%s printed %q and %q", line, stdout, stderr)
		}
	}
}

func TestAFailedRunExits1(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("there is no /dev/full here")
	}
	d := newDesk(t)
	d.run(1, "tstar simulate examples/office.csv -o kept.json >/dev/full"+quickly)
	d.expect(d.read("kept.json"), "makespan")
}

func TestEveryWayInGivesTheSameResult(t *testing.T) {
	d := newDesk(t)
	const flags = " --json --spread 0.8,1.5 --deadline 2027-01-29" + quickly
	want, _ := d.run(0, "tstar levels site.xer -o out.json"+flags)
	if d.read("out.json") != want {
		t.Error("-o out.json differs from --json")
	}
	for _, line := range []string{
		"tstar levels - --threads 1 <site.xer",
		"tstar convert site.xer | tstar levels -",
		"tstar convert site.xer -o site.yaml && tstar levels site.yaml",
	} {
		if got, _ := d.run(0, line+flags); got != want {
			t.Errorf("%s gives another result", line)
		}
	}
}

func TestConvertToMSProjectKeepsTheDatesAndSaysWhatItLeavesOut(t *testing.T) {
	d := newDesk(t)
	_, said := d.run(0, "tstar convert site.xer -o site.xml")
	d.expect(said, "leaves out deadlines")
	const finish = ` --json | grep '"finish_date"'`
	want, _ := d.run(0, "tstar check site.xer"+finish)
	if got, _ := d.run(0, "tstar check site.xml"+finish); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestOutputReplacesAFileAndLeavesNothingElse(t *testing.T) {
	d := newDesk(t)
	d.run(0, "mkdir out && echo old >out/real.json && chmod 640 out/real.json && ln -s real.json out/link.json")
	d.run(2, "tstar simulate absent.yaml -o out/link.json -o out/new.json")
	d.expect(d.read("out/real.json"), "old")
	d.run(0, "tstar simulate examples/office.csv -o out/link.json"+quickly)
	d.expect(d.read("out/real.json"), "makespan")
	info, err := os.Stat(filepath.Join(d.dir, "out", "real.json"))
	d.must(err)
	if listing, _ := d.run(0, "ls -A out"); listing != "link.json\nreal.json\n" || info.Mode().Perm() != 0o640 {
		t.Errorf("the folder holds %q, and the file's mode is %v", listing, info.Mode())
	}
	d.run(0, "tstar init")
	d.run(2, "tstar init")
}

func TestReportDrawsAStoredResultOfTheSamePortfolio(t *testing.T) {
	d := newDesk(t)
	d.run(0, "tstar simulate site.xer --spread 0.8,1.5 --crews 0.5,2 -o direct.html -o result.json"+quickly)
	d.expect(d.read("direct.html"), `id="drivers"`) // HTML implies --explain
	if page, _ := d.run(0, "tstar report site.xer result.json"); page != d.read("direct.html") {
		t.Error("the stored result is drawn differently")
	}
	d.write("site.xer", strings.Replace(d.read("site.xer"), "Pour", "Cast", 1))
	_, stderr := d.run(2, "tstar report site.xer result.json -o changed.html")
	d.expect(stderr, "changed")
	d.run(0, "tstar report site.xer result.json -o changed.html --force")
	d.expect(d.read("changed.html"), "has changed since")
}

func TestAPointOfAFrontierIsAPlan(t *testing.T) {
	d := newDesk(t)
	d.run(0, "tstar frontier examples/office.csv --points 3 -o frontier.json"+quickly)
	const simulate = "tstar simulate examples/office.csv --json --plan frontier.json" + quickly
	for i, point := range d.result(d.read("frontier.json")).GetFrontier() {
		stdout, _ := d.run(0, fmt.Sprint(simulate, " --point ", i))
		if r := d.result(stdout); !proto.Equal(r.GetPlan(), point.GetPlan()) || r.GetQuestion().GetDeadline() != point.GetDeadline() {
			t.Errorf("point %d was run with another plan or with the deadline %v", i, r.GetQuestion().GetDeadline())
		}
	}
	if stdout, _ := d.run(0, simulate+" --point 0 --deadline 70"); d.result(stdout).GetQuestion().GetDeadline() != 70 {
		t.Error("--deadline did not replace the point's")
	}
	_, stderr := d.run(2, simulate+" --point 3")
	d.expect(stderr, "0 to 2")
}

// interrupt starts a run that would take hours, presses Ctrl-C, and returns what it printed. With
// again, it presses once more when the first press is acknowledged.
func (d desk) interrupt(arguments string, again bool) string {
	d.Helper()
	// Writing to a named pipe waits for its reader, by when tstar is listening for Ctrl-C.
	d.run(0, "mkfifo pipe")
	cmd := d.command("exec tstar " + arguments + " pipe >stdout")
	stderr, err := cmd.StderrPipe()
	d.must(err)
	d.must(cmd.Start())
	d.run(0, "cat examples/portfolio.json >pipe")
	time.Sleep(2 * time.Second)
	d.must(cmd.Process.Signal(os.Interrupt))
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if again && strings.Contains(lines.Text(), "again") {
			d.must(cmd.Process.Signal(os.Interrupt))
		}
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted {
		d.Fatalf("%s: %v, want exit status 130", arguments, err)
	}
	return d.read("stdout")
}

func TestCtrlCKeepsTheBestPlan(t *testing.T) {
	d := newDesk(t)
	d.expect(d.interrupt("plan --time-limit 5h --threads 1 --replications 4000 -o best.json", false), "interrupted")
	if r := d.result(d.read("best.json")); !r.GetInterrupted() || r.GetMakespan().GetReplications() < 4000 {
		t.Errorf("interrupted is %v, after %d replications", r.GetInterrupted(), r.GetMakespan().GetReplications())
	}
}

func TestCtrlCAborts(t *testing.T) {
	for arguments, again := range map[string]bool{"simulate": false, "rates --time-limit 5h": true} {
		t.Run(arguments, func(t *testing.T) {
			d := newDesk(t)
			if stdout := d.interrupt(arguments+" --threads 1 --replications 1e9 -o none.json", again); stdout != "" {
				t.Errorf("an aborted run printed %s", stdout)
			}
			d.run(1, "test -e none.json")
		})
	}
}

func TestVersionAndCompletion(t *testing.T) {
	d := newDesk(t)
	stdout, _ := d.run(0, "tstar --version && tstar completion bash && tstar __complete calendar --objective ''")
	d.expect(stdout, "tstar version ", "bash completion", "early\nwindow")
}
