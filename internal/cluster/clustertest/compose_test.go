//go:build unix && compose

package clustertest

import (
	"cmp"
	"crypto/rand"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tstar/tstar/internal/fixture"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A project is deploy/compose.yaml, running under a name of its own.
type project struct {
	t    *testing.T
	name string
	tool []string
	env  []string
}

func (p project) run(args ...string) string {
	p.t.Helper()
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env = append(os.Environ(), p.env...)
	var messages strings.Builder
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil {
		p.t.Fatalf("%v: %v\n%s", args, err, &messages)
	}
	return strings.TrimSpace(string(out))
}

func (p project) compose(args ...string) string {
	p.t.Helper()
	file := filepath.Join(fixture.Root(p.t), "deploy", "compose.yaml")
	return p.run(slices.Concat(p.tool, []string{"-p", p.name, "-f", file}, args)...)
}

// .ci/compose builds the images, and gives their tag in TAG.
func TestComposeSurvivesScalingAndPartitions(t *testing.T) {
	p := project{t: t, name: "tstartest" + strings.ToLower(rand.Text()[:8]), tool: []string{"docker", "compose"}}
	if exec.Command("docker", "compose", "version").Run() != nil {
		p.tool = []string{"docker-compose"}
	}
	services := map[string]string{"coordinator-a": freeAddress(t), "coordinator-b": freeAddress(t)}
	port := func(service string) string {
		_, port, _ := net.SplitHostPort(services[service])
		return port
	}
	p.env = []string{"TAG=" + cmp.Or(os.Getenv("TAG"), "local"), "THREADS=1", "PORT_A=" + port("coordinator-a"), "PORT_B=" + port("coordinator-b")}
	tr := trialOf(t, 4*time.Second)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.compose("logs", "--tail=25"))
		}
		p.compose("down", "--volumes", "--timeout=1")
	})
	p.compose("up", "-d")

	var leader, follower string
	eventually(t, "a leader", func() bool {
		leader, follower = "coordinator-a", "coordinator-b"
		if !strings.Contains(p.compose("logs", leader), `"leading"`) {
			leader, follower = follower, leader
		}
		return strings.Contains(p.compose("logs", leader), `"leading"`)
	})
	eventually(t, "the follower", func() bool { return serving(t, services[follower], "") })
	caller := callerOf(t, services[follower])
	working := func(count int) {
		t.Helper()
		eventually(t, "workers that have had work", func() bool {
			workers, err := caller.Workers(within(t))
			return err == nil && len(workers) == count && !slices.ContainsFunc(workers, func(w *pb.Worker) bool {
				return w.SearchTasks+w.ReplicationTasks == 0
			})
		})
	}

	// Compose takes seconds over each step. Endless jobs take most of the workers' time meanwhile,
	// so that the job under test lasts through all the steps and yet is cheap to run alone.
	var ballast []string
	for range 60 {
		ballast = append(ballast, caller.submit(endless(t)))
	}
	id := caller.submit(tr.request)
	working(1)

	t.Log("scaling to 4 workers")
	p.compose("up", "-d", "--no-recreate", "--scale", "worker=4")
	working(4)

	t.Log("cutting a worker off")
	network, worker := p.name+"_default", strings.Fields(p.compose("ps", "-q", "worker"))[0]
	p.run("docker", "network", "disconnect", network, worker)
	working(3)
	p.run("docker", "network", "connect", network, worker)
	working(4)

	t.Log("scaling back to 1")
	p.compose("up", "-d", "--no-recreate", "--scale", "worker=1")
	working(1)

	t.Log("cutting the leader off")
	p.run("docker", "network", "disconnect", network, p.compose("ps", "-q", leader))
	eventually(t, "the follower to resume the job", func() bool {
		return strings.Contains(p.compose("logs", follower), `"job resumed","job":"`+id)
	})
	p.run("docker", "network", "connect", network, p.compose("ps", "-q", leader))
	caller.unfinished(id)
	t.Log("still running:", caller.job(id).Progress)

	for _, id := range ballast {
		_, err := caller.Cancel(within(t), id, false)
		must(t, err)
	}
	caller.expect(id, tr.want)
}
