package importer_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/portfolio/check"
	"github.com/tstar/tstar/internal/portfolio/validate"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// source returns a file, from testdata unless its path is absolute, with each pair of texts replaced.
func source(t *testing.T, path string, replacements ...string) format.Source {
	t.Helper()
	if !filepath.IsAbs(path) {
		path = filepath.Join("testdata", path)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	content := strings.ReplaceAll(string(data), "\r\n", "\n")
	for k := 0; k < len(replacements); k += 2 {
		if !strings.Contains(content, replacements[k]) {
			t.Fatalf("%s has no %q", path, replacements[k])
		}
		content = strings.ReplaceAll(content, replacements[k], replacements[k+1])
	}
	return format.Source{Name: filepath.Base(path), Data: []byte(content)}
}

func read(t *testing.T, s format.Source, o format.ReadOptions) *pb.Portfolio {
	t.Helper()
	p, err := format.Read([]format.Source{s}, o)
	if err == nil {
		err = validate.Portfolio(p, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func checked(t *testing.T, p *pb.Portfolio) *pb.Check {
	t.Helper()
	c, err := check.Check(p)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func solved(t *testing.T, p *pb.Portfolio, question pb.Question_Task, o *pb.Options) *pb.Result {
	t.Helper()
	job, err := solve.Prepare(p, question, o)
	if err != nil {
		t.Fatal(err)
	}
	result, err := job.Solve(t.Context(), task.Pool{Model: job.Model(), Threads: 1}, task.Hooks{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// finish returns the date on which a portfolio with nothing random is forecast to end.
func finish(t *testing.T, p *pb.Portfolio, o *pb.Options) string {
	t.Helper()
	o.Brief = true
	return solved(t, p, pb.Question_SIMULATE, o).GetMakespan().GetMaxDate()
}

func says(t *testing.T, p *pb.Portfolio, phrase string) {
	t.Helper()
	if notes := strings.Join(p.GetNotes(), "\n"); !strings.Contains(notes, phrase) {
		t.Errorf("no note says %q:\n%s", phrase, notes)
	}
}
