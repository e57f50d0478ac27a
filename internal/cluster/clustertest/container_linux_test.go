package clustertest

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// asProcessOne has a command run as in a container.
func asProcessOne(cmd *exec.Cmd) *exec.Cmd {
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWPID,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	return cmd
}

func TestSignalsToProcessOneAreNotTakenForBadInput(t *testing.T) {
	if err := asProcessOne(command(t, "tstar", "--version")).Run(); err != nil {
		t.Skip("this machine allows no new namespaces:", err)
	}
	server := listen(t, asProcessOne(command(t, "tstar", "serve", "--data-dir", t.TempDir(), "--listen=127.0.0.1:0", "--threads=0")))
	caller := callerOf(t, server.Address)
	expectStatus := func(p *process, signal syscall.Signal, want int) {
		t.Helper()
		if p.signal(signal); p.wait() != want {
			t.Errorf("on %v, %v exited with %d, want %d", signal, p.cmd.Args[1], p.wait(), want)
		}
	}

	evicted := launch(t, asProcessOne(command(t, "tstar", "plan", examplePath(t), "--server", server.Address, "--request-id=pod")))
	eventually(t, "the job", func() bool { return server.logged("job accepted") == 1 })
	expectStatus(evicted, syscall.SIGTERM, 143)
	jobs, err := caller.Jobs(within(t))
	if err != nil || jobs[0].State != pb.Job_QUEUED {
		t.Fatalf("the next pod would find %v, %v", jobs, err)
	}
	for signal, want := range map[syscall.Signal]int{syscall.SIGHUP: 129, syscall.SIGINT: 130} {
		watcher := launch(t, asProcessOne(command(t, "tstar", "jobs", "watch", jobs[0].Id, "--server", server.Address)))
		eventually(t, "a watch", func() bool { return watcher.stdout.String() != "" })
		expectStatus(watcher, signal, want)
	}
	expectStatus(server, syscall.SIGTERM, 0)
}
