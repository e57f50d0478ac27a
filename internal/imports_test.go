package internal_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/tstar/tstar/"

// layers lists the folders from the top down. A package imports only from its own folder and those
// after it. The folder "internal" itself is the package that embeds the engine's source.
var layers = []string{
	"cmd", "deploy", "internal/daemon", "coordinator", "worker", "internal/cluster",
	"internal/solve", "internal/optimize", "internal/sim", "internal/task",
	"internal/format", "internal/portfolio", "internal/model", "internal/present", "internal/diag",
	"internal/fixture", "internal", "proto",
}

// The mathematics must give the same bits wherever it runs, and be usable with no server. So it may
// reach no package under these paths, even through a library.
var (
	mathematics = []string{"internal/model", "internal/sim", "internal/optimize"}
	forbidden   = []string{
		"google.golang.org/protobuf", "github.com/golang/protobuf", module + "proto", "google.golang.org/grpc", "go.etcd.io",
		"go.uber.org/zap", "log", "net",
	}
)

type goPackage struct {
	path, dir     string
	imports, deps []string
	files         []string
}

// folder returns the layer that holds a package, or "" for one of another module.
func folder(path string) string {
	inside, ours := strings.CutPrefix(path, module)
	if !ours {
		return ""
	}
	parts := strings.Split(inside, "/")
	if parts[0] == "internal" && len(parts) > 1 {
		return "internal/" + parts[1]
	}
	return parts[0]
}

// packages lists the module's packages, without their tests, by path.
func packages(t *testing.T) map[string]goPackage {
	const format = `{{.ImportPath}}|{{.Dir}}|{{join .Imports " "}}|{{join .Deps " "}}|{{join .GoFiles " "}}`
	list := exec.Command("go", "list", "-e", "-f", format, module+"...")
	list.Stderr = os.Stderr
	output, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	all := map[string]goPackage{}
	for line := range strings.Lines(string(output)) {
		f := strings.Split(line, "|")
		all[f[0]] = goPackage{f[0], f[1], strings.Fields(f[2]), strings.Fields(f[3]), strings.Fields(f[4])}
		// go test caches its verdict until something that the test itself has looked at changes.
		if _, err := os.ReadDir(f[1]); err != nil {
			t.Fatal(err)
		}
	}
	return all
}

func TestNoImportRunsUpward(t *testing.T) {
	for _, p := range packages(t) {
		own := slices.Index(layers, folder(p.path))
		if own < 0 {
			t.Errorf("%s is in no layer", p.path)
		}
		for _, imported := range p.imports {
			if at := slices.Index(layers, folder(imported)); at >= 0 && at < own {
				t.Errorf("%s imports %s, which is above it", p.path, imported)
			}
		}
	}
}

func TestInternalShowsTheArchitecture(t *testing.T) {
	entries, err := os.ReadDir(".")
	if folders := slices.DeleteFunc(entries, func(e os.DirEntry) bool { return !e.IsDir() }); err != nil || len(folders) > 12 {
		t.Errorf("internal has %d folders; put new work in one of the 12 (%v)", len(folders), err)
	}
}

func TestTheMathematicsNeedsNoProtobufServerLoggerOrClock(t *testing.T) {
	all := packages(t)
	reached := map[string]bool{}
	for _, p := range all {
		if !slices.Contains(mathematics, folder(p.path)) {
			continue
		}
		reached[p.path] = true
		for _, dep := range p.deps {
			reached[dep] = true
		}
		for _, root := range forbidden {
			if slices.ContainsFunc(p.deps, func(dep string) bool { return strings.HasPrefix(dep+"/", root+"/") }) {
				t.Errorf("%s depends on %s", p.path, root)
			}
		}
	}
	if len(reached) == 0 {
		t.Fatal("found no mathematics")
	}
	for path := range reached {
		for _, file := range all[path].files {
			for _, use := range clockUses(t, all[path].dir+"/"+file) {
				t.Errorf("%s reads the clock, and the mathematics depends on it", use)
			}
		}
	}
}

// clockUses finds where a file asks the time or waits for it. Package time itself cannot be
// forbidden: calendars need its dates, and fmt imports it.
func clockUses(t *testing.T, path string) (uses []string) {
	clocks := map[string]string{
		`"time"`:    "Now Since Until After AfterFunc Sleep Tick NewTicker NewTimer Local",
		`"context"`: "WithDeadline WithDeadlineCause WithTimeout WithTimeoutCause",
	}
	places := token.NewFileSet()
	file, err := parser.ParseFile(places, path, nil, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	names := map[string][]string{} // by the name that the file gives each package
	for _, imported := range file.Imports {
		name := strings.Trim(imported.Path.Value, `"`)
		if imported.Name != nil {
			name = imported.Name.Name
		}
		names[name] = strings.Fields(clocks[imported.Path.Value])
	}
	for node := range ast.Preorder(file) {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			if from, ok := selector.X.(*ast.Ident); ok && slices.Contains(names[from.Name], selector.Sel.Name) {
				uses = append(uses, places.Position(node.Pos()).String())
			}
		}
	}
	return uses
}
