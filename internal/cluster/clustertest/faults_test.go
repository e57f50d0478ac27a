//go:build unix

package clustertest

import (
	"slices"
	"strings"
	"syscall"
	"testing"
)

// begin submits the usual trial, and waits until the leader has saved it once.
func begin(t *testing.T, c caller, leader *process) (id string, tr trial) {
	t.Helper()
	tr = usualTrial(t)
	id = c.submit(tr.request)
	eventually(t, "a checkpoint", func() bool { return leader.metric("tstar_checkpoints_total") > 0 })
	return id, tr
}

func expectLog(t *testing.T, p *process, message string) {
	t.Helper()
	if p.logged(message) == 0 {
		t.Errorf("%v did not log %q", p.cmd.Args[1], message)
	}
}

func TestWorkersAreKilledAndOneIsAdded(t *testing.T) {
	c := newCluster(t, 1, 2)
	caller := c.caller()
	id, tr := begin(t, caller, c.leader())

	c.workers[0].kill()
	c.workers[1].kill()
	eventually(t, "the job to say why it waits", func() bool { return strings.Contains(caller.job(id).Waiting, "no workers") })
	added := c.addWorker()

	caller.expect(id, tr.want)
	if added.metric("tstar_worker_tasks_total") == 0 {
		t.Error("the added worker got no work")
	}
}

func TestLeaderIsKilledUnderTheCommandLine(t *testing.T) {
	c := newCluster(t, 2, 2)
	tr, leader := usualTrial(t), c.leader()
	follower := c.other(leader)
	cli := launch(t, command(t, "tstar", append(slices.Clone(tr.args), "--json", "--server", addresses(leader, follower))...))
	eventually(t, "a checkpoint", func() bool { return leader.metric("tstar_checkpoints_total") > 0 })

	leader.kill()

	if status := cli.wait(); status != 0 {
		t.Fatalf("exit status %d", status)
	}
	same(t, parseResult(t, cli.stdout.String()), tr.want)
	expectLog(t, follower, "job resumed")
}

func TestServeIsKilledAndRestartedOnItsData(t *testing.T) {
	// The long lease shows that it does not wait for its former self.
	serve := listen(t, command(t, "tstar", "serve", "--data-dir", t.TempDir(), "--listen", freeAddress(t), "--threads=1",
		"--checkpoint-every=100ms", "--lease=1h", "--metrics-listen=127.0.0.1:0"))
	caller := callerOf(t, serve.Address)
	id, tr := begin(t, caller, serve)

	serve.kill()
	serve = listen(t, serve.again())

	caller.expect(id, tr.want)
	expectLog(t, serve, "job resumed")
}

func TestSigtermDrainsAWorkerAndHandsOverTheLead(t *testing.T) {
	// With these leases, only an orderly leaving lets the job go on.
	c := newCluster(t, 2, 0, "--lease=1h")
	worker := c.addWorker("--lease=1h")
	caller, leader := c.caller(), c.leader()
	id, tr := begin(t, caller, leader)

	for _, p := range []*process{worker, leader} {
		p.signal(syscall.SIGTERM)
		if status := p.wait(); status != 0 {
			t.Fatalf("%v exited with %d", p.cmd.Args[1], status)
		}
	}
	if leader.logged("lost a worker") > 0 {
		t.Error("the draining worker dropped a task")
	}
	caller.unfinished(id)
	eventually(t, "an empty registry", func() bool { return caller.job(id).Waiting == "no workers are registered" })
	c.addWorker()

	caller.expect(id, tr.want)
	expectLog(t, c.other(leader), "job resumed")
}
