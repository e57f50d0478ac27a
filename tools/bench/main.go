// Bench reproduces the figures of docs/performance.md by running whole processes.
//
//	go build -C tools -o ../bin/ ./bench
//	bin/bench -tstar bin/tstar -data DIR [SUITE...]
package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
)

type suite struct {
	name string
	run  func(*bench)
}

var suites = []suite{
	{"speed", (*bench).speed},
	{"scale", (*bench).scale},
	{"networks", (*bench).networks},
	{"queue", (*bench).queue},
	{"threads", (*bench).threads},
	{"literature", (*bench).literature},
	{"plan", (*bench).plan},
	{"levels", (*bench).levels},
	{"hire", (*bench).hire},
	{"racp", (*bench).racp},
	{"j30", (*bench).j30},
	{"j120", (*bench).j120},
	{"hard", (*bench).hard},
	{"rates", (*bench).rates},
	{"frontier", (*bench).frontier},
	{"large", (*bench).large},
}

func main() {
	if err := runSuites(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func runSuites() (err error) {
	b := &bench{}
	flag.StringVar(&b.tstar, "tstar", "bin/tstar", "the binary to measure")
	flag.StringVar(&b.baseline, "baseline", "bin/baseline", "the simulator that speed is measured against")
	flag.StringVar(&b.referee, "referee", "bin/referee", "the independent checker of results")
	flag.StringVar(&b.data, "data", "../shared", "the folder that holds data/ and tools/portfolios.py")
	flag.IntVar(&b.seeds, "seeds", 3, "how many seeds quality is measured over")
	flag.IntVar(&b.every, "every", 1, "in the long suites, give each seed every N-th instance, a different share for each seed")
	flag.Parse()
	var names []string
	for _, s := range suites {
		names = append(names, s.name)
	}
	for _, name := range flag.Args() {
		if !slices.Contains(names, name) {
			return fmt.Errorf("no suite %q; there are %s", name, strings.Join(names, ", "))
		}
	}
	if b.scratch, err = os.MkdirTemp("", "tstar-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	defer func() {
		if stop := recover(); stop != nil {
			failure, ok := stop.(abort)
			if !ok {
				panic(stop)
			}
			err = failure.error
		}
	}()
	for _, s := range suites {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), s.name) {
			fmt.Printf("\n## %s\n\n", s.name)
			s.run(b)
		}
	}
	if b.refused > 0 {
		return fmt.Errorf("the referee refused %d results", b.refused)
	}
	return nil
}
