package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// best returns the quickest of three runs, the one least disturbed by the rest of the machine.
func best(run func() outcome) outcome {
	quickest := outcome{seconds: math.Inf(1)}
	for range 3 {
		if o := run(); o.seconds < quickest.seconds {
			quickest = o
		}
	}
	return quickest
}

// baselineTime returns the baseline's seconds for one replication.
func (b *bench) baselineTime(file string) float64 {
	const n = 30_000
	return best(func() outcome { return execute(nil, b.baseline, file, strconv.Itoa(n)) }).seconds / n
}

// simulate returns the seconds for one replication, start-up and reading included.
func (b *bench) simulate(kernel, file string, n int, words string) (seconds, peak float64) {
	args := append([]string{"simulate", file, "--replications", strconv.Itoa(n)}, strings.Fields(words)...)
	o := best(func() outcome { return execute([]string{"TSTAR_KERNEL=" + kernel}, b.tstar, args...) })
	return o.seconds / float64(n), o.peakMiB
}

const oneThread = "--spread 0.6,1.6 --threads 1"

func (b *bench) speed() {
	header("Instance", "Baseline, µs", "Best path", "AVX2", "Plain Go", "`--unlimited`", "Time with series", "Best path, default N", "`--unlimited`, default N")
	for _, name := range []string{"j1201_1", "j12016_1", "j12031_1", "j12060_1"} {
		file := b.instance("j120", name)
		baseline := b.baselineTime(file)
		times := func(kernel string, n int, words string) float64 {
			seconds, _ := b.simulate(kernel, file, n, oneThread+words)
			return baseline / seconds
		}
		fastest := times("", 500_000, " --brief")
		row(fmt.Sprintf("%s | %.1f | %.1f× | %.1f× | %.1f× | %.0f× | %.2f× | %.1f× | %.0f×", name, baseline*1e6, fastest,
			times("avx2", 300_000, " --brief"), times("go", 150_000, " --brief"),
			times("", 5_000_000, " --brief --unlimited"), fastest/times("", 500_000, ""),
			times("", 100_000, " --brief"), times("", 100_000, " --brief --unlimited")))
	}
}

func (b *bench) scale() {
	header("Portfolio", "Replications", "ns an activity", "Against `large 84`", "Against the baseline on j1201_1", "Peak MiB")
	baseline, first := b.baselineTime(b.instance("j120", "j1201_1"))/120, 0.0
	for _, c := range []struct {
		projects, atOnce, n int
	}{{84, 10, 5000}, {84, 84, 3000}, {840, 10, 1000}} {
		file := b.generate("large", strconv.Itoa(c.projects), strconv.Itoa(c.atOnce))
		seconds, peak := b.simulate("", file, c.n, "--threads 1 --brief")
		each := seconds / float64(120*c.projects)
		if first == 0 {
			first = each
		}
		row(fmt.Sprintf("`large %d %d` | %d | %.1f | %.2f× | %.2f× | %.0f", c.projects, c.atOnce, c.n, each*1e9, each/first, each/baseline, peak))
	}
	o := execute(nil, b.tstar, "simulate", b.generate("large", "840", "10"), "--json")
	fmt.Printf("\n`large 840` with every series, at the default N on every core: %.0f s and %.0f MiB.\n", o.seconds, o.peakMiB)
}
