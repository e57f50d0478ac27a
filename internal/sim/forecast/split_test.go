package forecast

import (
	"math"
	"testing"

	"github.com/tstar/tstar/internal/model/sample"
)

func TestPartsCoverTheReplicationsWithinTheirBounds(t *testing.T) {
	for _, activities := range []int{1, 120, 10_080, 200_000} {
		for _, n := range []int{1, 63, 65, 5000, 65_473, 100_000, 1e9} {
			for _, withSeries := range []bool{false, true} {
				parts, next := split(&Request{Replications: n, Activities: withSeries}, activities, leastWork), 0
				for i := range parts.count {
					p := parts.at(i)
					if p.First != next || p.First%sample.Lanes != 0 || p.Count < 1 || p.Count > math.MaxUint16 {
						t.Fatalf("%d replications of %d activities: part %d has %d from %d", n, activities, i, p.Count, p.First)
					}
					next += p.Count
				}
				if next != n || parts.count > mostTasks {
					t.Errorf("%d replications of %d activities: %d parts have %d", n, activities, parts.count, next)
				}
			}
		}
	}
}

func TestDefaultReplications(t *testing.T) {
	for activities, want := range map[int]int{1: 100_000, 500: 100_000, 2000: 25_000, 200_000: 5000} {
		if got := DefaultReplications(activities); got != want {
			t.Errorf("%d activities: %d, want %d", activities, got, want)
		}
	}
}
