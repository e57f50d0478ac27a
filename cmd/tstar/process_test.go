package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/tstar/tstar/internal/fixture"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// TestMain makes the test binary tstar itself when it is called by that name, which saves building one.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "tstar" {
		main()
	}
	os.Exit(m.Run())
}

// quickly keeps a solving command cheap.
const quickly = " --effort 0.02 --replications 4000"

// A desk is a user's folder, which starts with the examples and site.xer, and a shell with tstar on its path.
type desk struct {
	*testing.T
	dir, bin string
}

func newDesk(t *testing.T) desk {
	if runtime.GOOS == "windows" {
		t.Skip("these tests need a POSIX shell")
	}
	t.Parallel()
	d := desk{t, t.TempDir(), t.TempDir()}
	self, err := os.Executable()
	d.must(err)
	d.must(os.Symlink(self, filepath.Join(d.bin, "tstar")))
	d.must(os.CopyFS(filepath.Join(d.dir, "examples"), os.DirFS(filepath.Join(fixture.Root(t), "examples"))))
	d.must(os.CopyFS(d.dir, os.DirFS("testdata")))
	return d
}

func (d desk) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d desk) write(name, content string) {
	d.Helper()
	d.must(os.WriteFile(filepath.Join(d.dir, name), []byte(content), 0o600))
}

func (d desk) read(name string) string {
	d.Helper()
	content, err := os.ReadFile(filepath.Join(d.dir, name))
	d.must(err)
	return string(content)
}

func (d desk) command(line string) *exec.Cmd {
	cmd := exec.CommandContext(d.Context(), "sh", "-c", line)
	cmd.Dir, cmd.Env = d.dir, append(os.Environ(), "PATH="+d.bin+":"+os.Getenv("PATH"))
	return cmd
}

// run runs a line of shell, and stops the test unless it exits with the status.
func (d desk) run(status int, line string) (stdout, stderr string) {
	d.Helper()
	var out, errs bytes.Buffer
	cmd := d.command(line)
	cmd.Stdout, cmd.Stderr = &out, &errs
	var exit *exec.ExitError
	if err := cmd.Run(); !errors.As(err, &exit) {
		d.must(err)
	}
	if got := cmd.ProcessState.ExitCode(); got != status {
		d.Fatalf("%s\nexited %d, want %d:\n%.2000s%s", line, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

func (d desk) result(json string) *pb.Result {
	d.Helper()
	r := &pb.Result{}
	d.must(protojson.Unmarshal([]byte(json), r))
	return r
}

func (d desk) expect(text string, parts ...string) {
	d.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			d.Errorf("no %q in:\n%.2000s", part, text)
		}
	}
}
