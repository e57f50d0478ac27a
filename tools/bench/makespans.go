package main

import (
	"fmt"
	"strings"
)

func (b *bench) j30()  { b.gap("j30", "", "0.5s") }
func (b *bench) j120() { b.gap("j120", "_1", "5s") }

func (b *bench) makespan(set, name, words string, seed int) float64 {
	file := b.instance(set, name)
	result, o := b.solve(file, "schedule "+words, seed)
	b.judge(file, o.output, 1)
	return result.Calendar.Makespan
}

func (b *bench) gap(set, suffix, limit string) {
	gap, runs := b.mean(b.psplib(set, suffix), func(r reference, seed int) float64 {
		return 100 * (b.makespan(set, r.name, "--time-limit "+limit, seed)/r.values["upper"] - 1)
	})
	fmt.Printf("`schedule --time-limit %s` on %s: %.3f%% above the best known, over %d runs.\n", limit, set, gap, runs)
}

func (b *bench) hard() {
	header("Instance", "Makespans by seed, in 10 CPU-seconds")
	for _, name := range []string{"j1201_1", "j12016_1", "j12031_1"} {
		var makespans []string
		for seed := 1; seed <= b.seeds; seed++ {
			makespans = append(makespans, fmt.Sprint(b.makespan("j120", name, "--threads 2 --time-limit 5s", seed)))
		}
		row(name + " | " + strings.Join(makespans, ", "))
	}
}

func (b *bench) rates() {
	header("Law", "Points of the critical path gained", "Runs")
	for _, law := range []string{"U1", "U2", "EXP"} {
		gain, runs := b.mean(b.psplib("j120", "_1"), func(r reference, seed int) float64 {
			file := b.generate("law", b.instance("j120", r.name), law)
			before, _ := b.solve(file, "simulate --brief --replications 30000", seed)
			after, o := b.solve(file, "rates --brief --replications 30000 --time-limit 5s", seed)
			b.judge(file, o.output, 2000)
			return 100 * (before.Makespan.Mean - after.Makespan.Mean) / r.values["critical_path"]
		})
		row(fmt.Sprintf("%s | %.2f | %d", law, gain, runs))
	}
}

// literature measures the default order, for which published simulators give known figures.
func (b *bench) literature() {
	header("Law", "Mean makespan above the critical path, over all of j120")
	instances := b.psplib("j120", "")
	for _, law := range []string{"FIXED", "U1", "U2", "EXP", "B1", "B2"} {
		excess := 0.0
		for k, r := range instances {
			result, _ := b.solve(b.generate("law", b.instance("j120", r.name), law), "simulate --brief --replications 1000", k)
			excess += 100 * (result.Makespan.Mean/r.values["critical_path"] - 1) / float64(len(instances))
		}
		row(fmt.Sprintf("%s | %.2f%%", law, excess))
	}
}
