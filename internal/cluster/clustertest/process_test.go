//go:build unix

package clustertest

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

// patience is long because a busy machine is slow, not because anything should be.
var patience = flag.Duration("patience", 4*time.Minute, "the longest wait for any one thing")

var otherBuild = flag.String("tstar", "", "test this binary in place of a new build, such as to see a test fail on an earlier release")

var binaries string

func TestMain(m *testing.M) {
	var err error
	if binaries, err = os.MkdirTemp("", "tstar-clustertest"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binaries)
	m.Run()
}

var build = sync.OnceValue(func() error {
	// go test reuses a result until a folder that the test has read changes.
	for _, sources := range []string{"cmd", "coordinator", "internal", "proto", "worker"} {
		if err := filepath.WalkDir(filepath.Join("..", "..", "..", sources), func(_ string, _ fs.DirEntry, err error) error { return err }); err != nil {
			return err
		}
	}
	programs := []string{"../../../deploy/tstar-etcd"}
	if *otherBuild == "" {
		programs = append(programs, "../../../cmd/tstar")
	} else if err := os.Symlink(*otherBuild, filepath.Join(binaries, "tstar")); err != nil {
		return err
	}
	out, err := exec.Command("go", append([]string{"build", "-ldflags=-s -w", "-o", binaries}, programs...)...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	return nil
})

// command prepares to run one of the built programs, untouched by the tester's own TSTAR_ variables.
func command(t testing.TB, program string, args ...string) *exec.Cmd {
	t.Helper()
	must(t, build())
	cmd := exec.Command(filepath.Join(binaries, program), args...)
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "TSTAR_") {
			cmd.Env = append(cmd.Env, variable)
		}
	}
	return cmd
}

// tstar runs a command to its end, and returns its output, its messages and its exit status.
func tstar(t testing.TB, args ...string) (stdout, stderr string, status int) {
	t.Helper()
	p := launch(t, command(t, "tstar", args...))
	status = p.wait()
	return p.stdout.String(), p.log.String(), status
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	// It asks less often as it waits, since asking takes time from what it waits for.
	for began := time.Now(); !holds(); time.Sleep(min(time.Second, 20*time.Millisecond+time.Since(began)/20)) {
		if time.Since(began) > *patience {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// Ports are tried in turn from a random one, so that two runs of the tests keep apart.
var (
	firstPort  = rand.Int64N(1 << 20)
	portsTried atomic.Int64
)

// freeAddress stays below the ports that systems hand out by themselves, since any connection could
// take one of those before its server listens, or while it restarts.
func freeAddress(t testing.TB) string {
	t.Helper()
	const lowest, count = 12000, 20000
	for range count {
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", lowest+(firstPort+portsTried.Add(1))%count)); err == nil {
			defer listener.Close()
			return listener.Addr().String()
		}
	}
	t.Fatal("no port is free")
	return ""
}

type sharedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *sharedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(data)
}

func (b *sharedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}

// A process is a program that is killed when its test ends.
type process struct {
	t           testing.TB
	cmd         *exec.Cmd
	stdout, log sharedBuffer
	exited      chan struct{}

	// Of a tstar server, as its log gives them.
	Address, Metrics, Health string
}

func launch(t testing.TB, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.log
	cmd.WaitDelay = 10 * time.Second // a killed shell's children may hold its output open
	must(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // wait reports the status
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		if log := p.log.String(); t.Failed() {
			t.Logf("%v:\n%s", cmd.Args, log[max(0, len(log)-3000):])
		}
	})
	return p
}

// listen starts a tstar server, and waits until it says where it listens.
func listen(t testing.TB, cmd *exec.Cmd) *process {
	t.Helper()
	p := launch(t, cmd)
	eventually(t, "a server to listen", func() bool {
		exited := !p.alive()
		for line := range strings.Lines(p.log.String()) {
			if strings.Contains(line, `"msg":"listening"`) {
				return json.Unmarshal([]byte(line), p) == nil
			}
		}
		if exited {
			t.Fatalf("%v exited", cmd.Args)
		}
		return false
	})
	return p
}

// again returns the same command line with any more flags, ready to be started once more.
func (p *process) again(flags ...string) *exec.Cmd {
	cmd := exec.Command(p.cmd.Path, slices.Concat(p.cmd.Args[1:], flags)...)
	cmd.Env = p.cmd.Env
	return cmd
}

func (p *process) alive() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// signal does nothing to a process that has exited.
func (p *process) signal(signal syscall.Signal) { _ = p.cmd.Process.Signal(signal) }

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.exited
}

func (p *process) wait() (status int) {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(*patience):
		p.t.Fatalf("%v did not exit", p.cmd.Args)
	}
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) logged(message string) int { return strings.Count(p.log.String(), message) }

// metric sums the series of a metric whose name and labels begin as given. It is 0 if the process
// does not answer.
func (p *process) metric(name string) (sum float64) {
	for line := range strings.Lines(p.scrape()) {
		if rest, ok := strings.CutPrefix(line, name); ok && strings.ContainsAny(rest[:1], " {") {
			value, _ := strconv.ParseFloat(strings.TrimSpace(rest[strings.LastIndex(rest, " "):]), 64)
			sum += value
		}
	}
	return sum
}

func (p *process) scrape() string {
	response, err := (&http.Client{Timeout: 10 * time.Second}).Get("http://" + p.Metrics + "/metrics")
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return string(text)
}
