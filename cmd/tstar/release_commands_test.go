package main

import (
	"net"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A releasedFlag is a row of api/flags.tsv.
type releasedFlag struct{ command, name, shorthand, value string }

func (d releaseDesk) releasedFlags() (flags []releasedFlag) {
	for line := range strings.Lines(d.read("api/flags.tsv")) {
		cells := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		flags = append(flags, releasedFlag{cells[0], strings.TrimPrefix(cells[1], "--"), strings.TrimPrefix(cells[2], "-"), cells[3]})
	}
	return flags
}

func TestReleaseCommandsKeepTheirFlags(t *testing.T) {
	root := rootCommand()
	root.InitDefaultVersionFlag()
	flags := newReleaseDesk(t).releasedFlags()
	// Each solving command also took, unlisted, the flags of the others.
	solving := strings.Fields("plan levels frontier rates simulate schedule windows calendar")
	for _, f := range slices.Clone(flags) {
		for _, other := range solving {
			if slices.Contains(solving, f.command) {
				flags = append(flags, releasedFlag{other, f.name, f.shorthand, f.value})
			}
		}
	}
	checked := map[releasedFlag]bool{}
	for _, f := range flags {
		if checked[f] {
			continue
		}
		checked[f] = true
		cmd, rest, err := root.Find(strings.Fields(f.command))
		if err != nil || len(rest) > 0 {
			t.Fatalf("the command %q is gone", f.command)
		}
		cmd.InitDefaultHelpFlag()
		switch now := cmd.Flags().Lookup(f.name); {
		case now == nil:
			t.Errorf("tstar %s has lost --%s", f.command, f.name)
		case f.shorthand != "" && now.Shorthand != f.shorthand:
			t.Errorf("tstar %s has lost -%s", f.command, f.shorthand)
		case (f.value == "") != (now.NoOptDefVal != ""):
			t.Errorf("--%s of tstar %s has changed whether it takes a value", f.name, f.command)
		}
	}
}

func TestReleaseFlagsAskTheSameQuestion(t *testing.T) {
	d := newReleaseDesk(t)
	for arguments, options := range map[string]string{
		"simulate --seed 7 --replications 300 --deadline 70 --confidence 0.8 --spread 0.8,1.5 --crews 0.5,2 --unlimited --explain --threads 1": `{"seed": 7, "replications": 300,
			"deadline": 70, "confidence": 0.8, "spread": {"low": 0.8, "high": 1.5}, "crews": {"low": 0.5, "high": 2}, "unlimited": true, "explain": true}`,
		"simulate --replications 20 --hindsight --brief":                           `{"hindsight": true, "brief": true}`,
		"simulate --replications 20 --plan results/office-frontier.json --point 1": `{"seed": 1}`,
		"rates --replications 200 --time-limit 50ms":                               `{"time_limit": "0.050s"}`,
		"calendar --objective window --deadline 90" + quickly:                      `{"objective": "WINDOW", "effort": 0.02}`,
		"frontier --points 2" + quickly:                                            `{"points": 2}`,
	} {
		stdout, _ := d.run(0, "tstar "+arguments+" --json - <portfolios/office.json")
		got, asked := d.result(stdout).GetQuestion().GetOptions(), &pb.Options{}
		d.must(protojson.Unmarshal([]byte(options), asked))
		want := proto.CloneOf(got)
		if proto.Merge(want, asked); !proto.Equal(got, want) {
			t.Errorf("tstar %s answered for the options %v", arguments, got)
		}
	}
}

// silentAddress is a port of the test's own, for commands that should stop before they call it.
func (d desk) silentAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	d.must(err)
	d.Cleanup(func() { _ = listener.Close() })
	return listener.Addr().String()
}

// A transcript is what a script written for the release does, and what it relies on.
type transcript []struct {
	status  int
	line    string
	printed string // somewhere on standard output or standard error
}

func (d releaseDesk) replay(steps transcript) {
	d.Helper()
	for _, step := range steps {
		stdout, stderr := d.run(step.status, step.line)
		d.expect(stdout+stderr, step.printed)
	}
}

func TestReleaseScriptsRun(t *testing.T) {
	d := newReleaseDesk(t)
	d.write("own.csv", "Nr;Was;Dauer;Vorher\n1;Gr\xfcn;1,500;\n2;Dach;2,250;1\n")
	d.write("dated.csv", "id,duration,release\na,2,02/03/2027\n")
	d.write("start.yaml", "start_date: 2027-03-01\n")
	const office, missed = " inputs/office.csv" + quickly, " inputs/office.csv --deadline 5" + quickly
	d.replay(transcript{
		{0, "tstar --version && tstar -v", "tstar version "},
		{0, "tstar help plan && tstar -h", "--deadline"},
		{0, "for shell in bash zsh fish powershell; do tstar completion $shell --no-descriptions || exit; done", "__completeNoDesc"},
		{0, "tstar init && tstar init mine.yaml && tstar init - >printed.yaml && tstar check portfolio.yaml", "VALID"},
		{0, "tstar check inputs/site.xer --keep-holidays --json", `"dates_compared": 4`},
		{0, "tstar convert inputs/office.csv --with inputs/office-risks.csv", `"asbestos"`},
		{0, "tstar convert own.csv --columns id=Nr,name=Was,duration=Dauer,predecessors=Vorher --encoding windows-1252 --decimal comma -o own.json && grep Grün own.json && grep 2.25 own.json", "2.25"},
		{0, "tstar convert dated.csv --with start.yaml --dates dmy", "2027-03-02"},
		{0, "tstar convert inputs/clinic.yaml -o a.json -o a.yaml -o a.xlsx -o a.csv --output a.xml && tstar check a.xml", "VALID"},
		{0, "tstar plan" + office + " -o r.html -o r.htm -o r.xlsx -o r.csv -o r.xml -o r.json -o r.yaml -o r.yml", "MET: "},
		{0, "tstar report inputs/office.csv r.json", "<html"},
		{2, "tstar report inputs/clinic.yaml results/office-plan.json", "--force"},
		{0, "tstar report inputs/clinic.yaml results/clinic-levels.json --force", "<html"},
		{0, "tstar report inputs/office.csv results/office-plan.json", "earlier release"},
		{0, "tstar report inputs/site.xer results/site-plan.yaml", "earlier release"},
		{2, "tstar report inputs/site.xer results/office-plan.json", "--force"},
		{0, "TSTAR_KERNEL=go tstar simulate" + office, "MET: "},
		{2, "TSTAR_KERNEL=abacus tstar simulate" + office, "TSTAR_KERNEL"},
		{0, "tstar rates" + missed + " && tstar simulate" + missed + " && tstar schedule" + missed, "NOT MET: "},
		{3, "tstar plan" + missed, "NOT MET: "},
		{3, "tstar levels" + missed, "NOT MET: "},
		{3, "tstar windows" + missed, "NOT MET: "},
		{3, "tstar calendar" + missed, "NOT MET: "},
		{2, "tstar plan absent.yaml", "absent.yaml"},
		{2, "tstar plan --no-such-flag", "--no-such-flag"},
		{2, "tstar simulate" + office + " --server " + d.silentAddress() + " --tls-ca absent.pem", "absent.pem"},
	})
}

func TestReleaseInterruptExits130(t *testing.T) {
	newReleaseDesk(t).interrupt("rates --time-limit 5h --threads 1 --replications 200", false)
}

func TestReleaseClusterScriptsRun(t *testing.T) {
	d := newReleaseDesk(t)
	d.write("token", "a-token-that-is-long-enough-0123456789\n")
	const (
		common      = " --listen 127.0.0.1:0 --health-listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0 --token-file token --insecure --lease 20s --log-level info"
		coordinator = " --checkpoint-every 1s --retention 1h --max-jobs 10 --max-running 2 --tls-worker-name worker"
		worker      = " --advertise 127.0.0.1 --drain 1s"
	)
	first := d.startServer("exec tstar serve --threads 0 --etcd-listen 127.0.0.1:0 --data-dir data --quota 64" + common + coordinator + worker)
	etcd := " --etcd " + first["etcd is listening"]
	d.startServer("exec tstar worker --threads 1" + etcd + common + worker)
	address := d.startServer("TSTAR_TOKEN=$(cat token) TSTAR_LISTEN=127.0.0.1:0 exec tstar coordinator" + etcd + coordinator)["listening"]

	server := " --server " + address + " --token-file token --insecure"
	jobs := "export TSTAR_SERVER=" + address + ` TSTAR_TOKEN=$(cat token); id=$(tstar jobs list --json | sed -n 's/.*"id": "\([^"]*\)".*/\1/p'); tstar jobs `
	d.replay(transcript{
		{3, "tstar levels inputs/office.csv --deadline 5 --request-id mine" + quickly + server, "NOT MET: "},
		{2, "tstar levels inputs/office.csv --deadline 6 --request-id mine" + quickly + server, "request"},
		{1, "tstar jobs list --server " + address, "token"},
		{0, jobs + "list", "SUCCEEDED"},
		{0, jobs + "workers --json", `"READY"`},
		{0, jobs + "get $id --json", `"request_id": "mine"`},
		{0, jobs + "watch $id", "SUCCEEDED"},
		{3, jobs + "result $id -o result.json --json", `"NOT_MET"`},
		{0, jobs + "cancel $id --keep-best", "SUCCEEDED"},
		{0, jobs + "delete $id", "SUCCEEDED"},
		{1, jobs + "get no-such-job", "no such job"},
	})
}

// Each variable gets a value that its flag refuses, so that the refusal shows that it was read.
func TestReleaseVariablesAreRead(t *testing.T) {
	d := newReleaseDesk(t)
	const bad = "/dev/null/refused"
	addresses := "TSTAR_LISTEN=127.0.0.1:0 TSTAR_ETCD=" + d.silentAddress() + " TSTAR_SERVER=" + d.silentAddress()
	checked := map[string]bool{}
	for _, f := range d.releasedFlags() {
		isServer := slices.Contains([]string{"serve", "coordinator", "worker"}, f.command)
		// Any name is a fair --tls-worker-name. The servers share the code of the flags that they share.
		if !isServer && f.command != "jobs list" || slices.Contains([]string{"help", "json", "tls-worker-name"}, f.name) || isServer && checked[f.name] {
			continue
		}
		checked[f.name] = isServer
		variable := "TSTAR_" + strings.ToUpper(strings.ReplaceAll(f.name, "-", "_"))
		cmd := d.command(addresses + " " + variable + "=" + bad + " exec timeout 60 tstar " + f.command)
		output, _ := cmd.CombinedOutput()
		if status := cmd.ProcessState.ExitCode(); status != 1 && status != 2 || !strings.Contains(string(output), bad) && !strings.Contains(string(output), f.name) {
			t.Errorf("tstar %s with a bad %s exited %d:\n%s", f.command, variable, status, output)
		}
	}
}
