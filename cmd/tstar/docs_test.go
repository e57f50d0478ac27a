package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tstar/tstar/internal/fixture"
)

// The cluster's pages have tests of their own, and benchmarks take too long.
var pagesNotRun = []string{"cluster.md", "deploy.md", "backup.md", "callers.md", "api.md", "performance.md"}

var (
	// shellBlock finds a block of commands and, if the page quotes their output, how that begins.
	shellBlock   = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```text\n([A-Z ]+:)?)?")
	tstarLine    = regexp.MustCompile(`^(\w+=\S+ )*tstar `)
	solvingWords = regexp.MustCompile(`\btstar (plan|levels|frontier|rates|simulate|schedule|windows|calendar)\b`)
	longFlags    = regexp.MustCompile(` --(effort|time-limit|replications)[ =]\S+`)
	localLink    = regexp.MustCompile(`\]\(([^)#:]+)(#[^)]*)?\)`)
)

func manual(t *testing.T) map[string]string {
	paths, err := filepath.Glob(filepath.Join(fixture.Root(t), "docs", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
	pages := map[string]string{}
	for _, path := range append(paths, filepath.Join(fixture.Root(t), "README.md")) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(text)
	}
	return pages
}

// The commands run with a small budget. So the test holds a page to its verdicts, not to its figures.
func TestTheManualsCommandsRun(t *testing.T) {
	for path, text := range manual(t) {
		name := filepath.Base(path)
		if slices.Contains(pagesNotRun, name) {
			continue
		}
		t.Run(name, func(t *testing.T) {
			d, ran := newDesk(t), 0
			for _, block := range shellBlock.FindAllStringSubmatch(text, -1) {
				var stdout string
				for _, line := range tstarLines(block[1]) {
					stdout, _ = d.run(0, solvingWords.ReplaceAllString(longFlags.ReplaceAllString(line, ""), "$0"+quickly))
					ran++
				}
				if !strings.HasPrefix(stdout, block[2]) {
					t.Errorf("the page quotes %q after\n%sbut that printed\n%s", block[2], block[1], stdout)
				}
			}
			if ran == 0 && slices.Contains([]string{"README.md", "tutorial.md", "commands.md"}, name) {
				t.Error("found no commands")
			}
		})
	}
}

// tstarLines returns the lines of a block that run tstar on this machine alone.
func tstarLines(block string) []string {
	block = strings.NewReplacer("\\\n", "", "go run ./cmd/tstar ", "tstar ").Replace(block)
	if strings.Contains(block, "tstar serve") || strings.Contains(block, "tstar jobs") || strings.Contains(block, "--server") {
		return nil
	}
	return slices.DeleteFunc(strings.Split(block, "\n"), func(line string) bool {
		return !tstarLine.MatchString(line) || strings.HasPrefix(line, "tstar open") // which runs until it is stopped
	})
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages := manual(t)
	readme := pages[filepath.Join(fixture.Root(t), "README.md")]
	for path, text := range pages {
		for _, link := range localLink.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(path), err)
			}
		}
		if name := filepath.Base(path); name != "README.md" && !strings.Contains(readme, "(docs/"+name+")") {
			t.Errorf("the README does not list %s", name)
		}
	}
}

func TestEveryCommandHasAnExampleAndIsInTheReference(t *testing.T) {
	reference := manual(t)[filepath.Join(fixture.Root(t), "docs", "commands.md")]
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("the help of %s has no example of it", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	root := rootCommand()
	visit(root)
	for _, cmd := range root.Commands() {
		if !strings.Contains(reference, "`"+cmd.Name()) {
			t.Errorf("the reference lacks the command %s", cmd.Name())
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if cmd.GroupID != "cluster" && !strings.Contains(reference, "--"+flag.Name) {
				t.Errorf("the reference lacks --%s of %s", flag.Name, cmd.Name())
			}
		})
	}
}
