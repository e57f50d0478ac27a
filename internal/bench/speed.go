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
	header("Instance", "Baseline, µs", "Best path", "AVX2", "Plain Go", "`--unlimited`", "Time with series")
	for _, name := range []string{"j1201_1", "j12016_1", "j12031_1", "j12060_1"} {
		file := b.instance("j120", name)
		baseline := b.baselineTime(file)
		times := func(kernel string, n int, words string) float64 {
			seconds, _ := b.simulate(kernel, file, n, oneThread+words)
			return baseline / seconds
		}
		fastest := times("", 500_000, " --brief")
		row(fmt.Sprintf("%s | %.1f | %.1f× | %.1f× | %.1f× | %.0f× | %.2f×", name, baseline*1e6, fastest,
			times("avx2", 300_000, " --brief"), times("go", 150_000, " --brief"),
			times("", 5_000_000, " --brief --unlimited"), fastest/times("", 500_000, "")))
	}
}

func (b *bench) scale() {
	header("Portfolio", "Replications", "ns an activity", "Against `large 84`", "Against the baseline on j1201_1", "Peak MiB")
	baseline, first := b.baselineTime(b.instance("j120", "j1201_1"))/120, 0.0
	for _, c := range []struct {
		projects, atOnce, n int
		words               string
	}{{84, 10, 10_000, "--brief"}, {84, 84, 5000, "--brief"}, {840, 10, 2000, "--brief"}, {840, 10, 2000, ""}} {
		file := b.generate("large", strconv.Itoa(c.projects), strconv.Itoa(c.atOnce))
		seconds, peak := b.simulate("", file, c.n, "--threads 1 "+c.words)
		each := seconds / float64(120*c.projects)
		if first == 0 {
			first = each
		}
		row(fmt.Sprintf("`large %d %d` %s | %d | %.1f | %.2f× | %.2f× | %.0f", c.projects, c.atOnce, c.words, c.n, each*1e9, each/first, each/baseline, peak))
	}
}
