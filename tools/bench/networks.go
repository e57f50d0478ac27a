package main

import (
	"flag"
	"fmt"
	"math"
	"path/filepath"
)

var firstRelease = flag.String("release", "bin/tstar-1", "the first release's binary, for the suite networks")

// networks holds the simulator to the first release, on real schedules.
func (b *bench) networks() {
	const limited, unlimited = "--spread 0.8,1.5 --brief", "--spread 0.8,1.5 --brief --unlimited"
	header("Schedule", "With levels", "`--unlimited`")
	release := *b
	release.tstar = *firstRelease
	products := [2]float64{1, 1}
	for _, c := range []struct {
		name string
		n    int // about a second of the first release's
	}{{"expressway", 8000}, {"plant", 3000}, {"towers", 1500}, {"gasworks", 2000}} {
		file := filepath.Join(b.data, "data", "networks", c.name+".json")
		times := [2]float64{
			release.replication(file, c.n, limited) / b.replication(file, 4*c.n, limited),
			release.replication(file, c.n, unlimited) / b.replication(file, 100*c.n, unlimited),
		}
		products[0], products[1] = products[0]*times[0], products[1]*times[1]
		row(fmt.Sprintf("%s | %.1f× | %.0f×", c.name, times[0], times[1]))
	}
	row(fmt.Sprintf("Geometric mean | %.1f× | %.0f×", math.Pow(products[0], 0.25), math.Pow(products[1], 0.25)))
}

func (b *bench) queue() {
	o := race(b.simulate("", b.generate("queue", "4000"), 12_000, "--brief"), b.simulate("", b.generate("queue", "40000"), 1200, "--brief"))
	fmt.Printf("A replication of `queue 40000` takes %.1f times as long as one of `queue 4000`.\n", o[1].seconds/o[0].seconds)
}

// replication returns the seconds that one further replication takes, without start-up and reading.
// It removes the deadline, since explaining a miss is work of another kind.
func (b *bench) replication(file string, n int, words string) float64 {
	const few = 64
	portfolio := decode[map[string]any](execute(nil, b.tstar, "convert", file).output)
	delete(portfolio, "deadline_date")
	file = b.save("no-deadline.json", encode(portfolio))
	o := race(b.simulate("", file, few, words), b.simulate("", file, few+n, words))
	return (o[1].seconds*float64(few+n) - o[0].seconds*few) / float64(n)
}
