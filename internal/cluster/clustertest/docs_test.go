//go:build unix

package clustertest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/model/simd"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const documentedAddress = "127.0.0.1:7440"

func need(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("%s is not on PATH", program)
		}
	}
}

func document(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(fixture.Root(t), name))
	must(t, err)
	return string(text)
}

// shell runs a script as a reader would: beside the examples, with tstar on PATH.
func shell(t testing.TB, server *process, script string) string {
	t.Helper()
	cmd := exec.Command("bash", "-euo", "pipefail", "-c", strings.ReplaceAll(script, documentedAddress, server.Address))
	cmd.Dir = t.TempDir()
	must(t, os.Symlink(filepath.Join(fixture.Root(t), "examples"), filepath.Join(cmd.Dir, "examples")))
	cmd.Env = append(command(t, "tstar").Env, "PATH="+binaries+string(os.PathListSeparator)+os.Getenv("PATH"))
	p := launch(t, cmd)
	if status := p.wait(); status != 0 {
		t.Fatalf("exit status %d", status)
	}
	return p.stdout.String()
}

// planned checks a cluster's plan of the example against local ones, and that both workers had a
// share in both kinds of task.
func planned(t *testing.T, c *cluster, got *pb.Result, args ...string) {
	workers, err := c.caller().Workers(within(t))
	if err != nil || len(workers) != 2 {
		t.Fatal(workers, err)
	}
	for _, worker := range workers {
		if worker.ReplicationTasks == 0 || worker.SearchTasks == 0 {
			t.Errorf("a worker was left out: %v", worker)
		}
	}
	for path := simd.Go; path <= simd.Best(); path++ {
		for _, threads := range []string{"--threads=1", "--threads=2"} {
			want, _ := local(t, []string{simd.Variable + "=" + path.String()}, append([]string{"plan", examplePath(t), threads}, args...)...)
			same(t, got, want)
		}
	}
}

// mixedCluster has one worker on the plainest kernel and one on the best.
func mixedCluster(t *testing.T) *cluster {
	c := newCluster(t, 1, 1)
	plain := c.workers[0].again()
	plain.Env = append(plain.Env, simd.Variable+"="+simd.Go.String())
	listen(t, plain)
	c.awaitWorkers(2)
	return c
}

func TestClusterPlansAsEveryLocalRunDoes(t *testing.T) {
	c := mixedCluster(t)
	light := []string{"--effort=0.02", "--replications=20000"}
	got, _ := local(t, nil, append([]string{"plan", examplePath(t), "--server", c.coordinators[0].Address}, light...)...)
	planned(t, c, got, light...)
}

// readmePlan runs the README's grpcurl command.
func readmePlan(t *testing.T, server *process) *pb.Result {
	need(t, "grpcurl", "bash")
	line := regexp.MustCompile(`(?m)^.*grpcurl -(.*\\\n)*.*PlannerService/Solve.*$`).FindString(document(t, "README.md"))
	if line == "" {
		t.Fatal("the README has no grpcurl command")
	}
	var response pb.SolveResponse
	must(t, protojson.Unmarshal([]byte(shell(t, server, line)), &response))
	if response.Result.GetStatus() != pb.Result_MET || response.JobId == "" {
		t.Fatalf("%.300v", &response)
	}
	return response.Result
}

func TestReadmeCommand(t *testing.T) { readmePlan(t, serve(t)) }

func TestCommandsOfTheAPIPage(t *testing.T) {
	need(t, "grpcurl", "jq", "bash", "curl", "python3")
	var script string
	for _, block := range regexp.MustCompile("(?s)```(sh|python)\n(.*?)```").FindAllStringSubmatch(document(t, "docs/api.md"), -1) {
		if block[1] == "python" {
			block[2] = "python3 - <<'END'\n" + block[2] + "END\n"
		}
		script += block[2]
	}
	server := serve(t, httpListen)
	script = strings.ReplaceAll(script, "http://127.0.0.1:7441", pageAddress(t, server))
	output := shell(t, server, script+"grep -q '<html' plan.html && test $(head -c 2 forecast.xlsx) = PK")
	for _, mention := range []string{"tstar.v1.PlannerService", `"SUCCEEDED"`, `"CANCELLED"`, `"makespan"`, `"replicationTasks"`, `"p80"`, "The plan is MET", "MET: "} {
		if !strings.Contains(output, mention) {
			t.Errorf("no %s in the output", mention)
		}
	}
}
