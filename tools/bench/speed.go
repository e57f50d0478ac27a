package main

import (
	"fmt"
	"strconv"
	"strings"
)

// A rival is a command to time. Its outcome has the seconds for one unit of its work.
type rival func() outcome

// race returns each rival's quickest of five runs. They take turns, so that a slow spell of the
// machine cannot fall on one alone.
func race(rivals ...rival) []outcome {
	quickest := make([]outcome, len(rivals))
	for round := range 5 {
		for k, run := range rivals {
			if o := run(); round == 0 || o.seconds < quickest[k].seconds {
				quickest[k] = o
			}
		}
	}
	return quickest
}

// replicating times one of a command's n replications, start-up and reading included.
func replicating(n int, env []string, program string, args ...string) rival {
	return func() outcome {
		o := execute(env, program, args...)
		o.seconds /= float64(n)
		return o
	}
}

func (b *bench) baselineOn(file string) rival {
	const n = 30_000
	return replicating(n, nil, b.baseline, file, strconv.Itoa(n))
}

func (b *bench) simulate(kernel, file string, n int, words string) rival {
	args := append([]string{"simulate", file, "--threads", "1", "--replications", strconv.Itoa(n)}, strings.Fields(words)...)
	return replicating(n, []string{"TSTAR_KERNEL=" + kernel}, b.tstar, args...)
}

func (b *bench) speed() {
	const series, brief, unlimited = "--spread 0.6,1.6", "--spread 0.6,1.6 --brief", "--spread 0.6,1.6 --brief --unlimited"
	header("Instance", "Baseline, µs", "Best path", "AVX2", "Plain Go", "`--unlimited`", "Time with series", "Best path, default N", "`--unlimited`, default N")
	for _, name := range []string{"j1201_1", "j12016_1", "j12031_1", "j12060_1"} {
		file := b.instance("j120", name)
		o := race(b.baselineOn(file),
			b.simulate("", file, 500_000, brief), b.simulate("avx2", file, 300_000, brief), b.simulate("go", file, 150_000, brief),
			b.simulate("", file, 5_000_000, unlimited), b.simulate("", file, 500_000, series),
			b.simulate("", file, 100_000, brief), b.simulate("", file, 100_000, unlimited))
		times := func(k int) float64 { return o[0].seconds / o[k].seconds }
		row(fmt.Sprintf("%s | %.1f | %.1f× | %.1f× | %.1f× | %.0f× | %.2f× | %.1f× | %.0f×", name, o[0].seconds*1e6,
			times(1), times(2), times(3), times(4), times(1)/times(5), times(6), times(7)))
	}
}

func (b *bench) scale() {
	header("Portfolio", "Replications", "ns an activity", "Against `large 84`", "Against the baseline on j1201_1", "Peak MiB")
	cases := []struct{ projects, atOnce, n int }{{84, 10, 5000}, {84, 84, 3000}, {840, 10, 1000}}
	rivals := []rival{b.baselineOn(b.instance("j120", "j1201_1"))}
	for _, c := range cases {
		rivals = append(rivals, b.simulate("", b.generate("large", strconv.Itoa(c.projects), strconv.Itoa(c.atOnce)), c.n, "--brief"))
	}
	outcomes := race(rivals...)
	baseline, first := outcomes[0].seconds/120, outcomes[1].seconds/float64(120*cases[0].projects)
	for k, c := range cases {
		o := outcomes[k+1]
		each := o.seconds / float64(120*c.projects)
		row(fmt.Sprintf("`large %d %d` | %d | %.1f | %.2f× | %.2f× | %.0f", c.projects, c.atOnce, c.n, each*1e9, each/first, each/baseline, o.peakMiB))
	}
	o := execute(nil, b.tstar, "simulate", b.generate("large", "840", "10"), "--json")
	fmt.Printf("\n`large 840` with every series, at the default N on every core: %.0f s and %.0f MiB.\n", o.seconds, o.peakMiB)
}
