package main

import (
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

func (b *bench) threads() {
	server, stop := b.startCluster()
	defer stop()
	header("Command", "One thread, s", "Two threads against one", "Two workers against two threads")
	for _, c := range [][2]string{
		{"simulate --spread 0.6,1.6 --brief --replications 3000000", b.instance("j120", "j1201_1")},
		{"plan", b.path("crews/j6026_5.json")},
	} {
		on := func(where ...string) rival {
			return func() outcome { return execute(nil, b.tstar, append(append(strings.Fields(c[0]), c[1]), where...)...) }
		}
		o := race(on("--threads", "1"), on("--threads", "2"), on("--server", server))
		one, two, workers := o[0].seconds, o[1].seconds, o[2].seconds
		row(fmt.Sprintf("`%s` on %s | %.1f | %.2f× | %.0f%%", c[0], filepath.Base(c[1]), one, one/two, 100*two/workers))
	}
}

// startCluster runs a coordinator with its etcd, and two one-thread workers, on loopback.
func (b *bench) startCluster() (address string, stop func()) {
	var processes []*exec.Cmd
	start := func(listen string, args ...string) {
		process := exec.Command(b.tstar, append(args, "--listen", listen)...)
		check(process.Start())
		processes = append(processes, process)
		for deadline := time.Now().Add(20 * time.Second); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
			if connection, err := net.Dial("tcp", listen); err == nil {
				check(connection.Close())
				return
			}
		}
	}
	address, etcd := freeAddress(), freeAddress()
	start(address, "serve", "--threads", "0", "--etcd-listen", etcd, "--data-dir", filepath.Join(b.scratch, "cluster"))
	for range 2 {
		start(freeAddress(), "worker", "--threads", "1", "--etcd", etcd)
	}
	return address, func() {
		for _, process := range processes {
			_ = process.Process.Kill()
			_ = process.Wait()
		}
	}
}

func freeAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	defer listener.Close()
	return listener.Addr().String()
}
