package importer_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/format"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// trades returns a file with a resource for each limit. Two tasks at once need 2 of each, and a later one needs 1.
func trades(limits ...float64) format.Source {
	var resources, assignments strings.Builder
	for k, limit := range limits {
		fmt.Fprintf(&resources, "<Resource><UID>%d</UID><Name>r%[1]d</Name><MaxUnits>%g</MaxUnits></Resource>", k+1, limit)
		for task, units := range []int{2, 2, 1} {
			fmt.Fprintf(&assignments, "<Assignment><TaskUID>%d</TaskUID><ResourceUID>%d</ResourceUID><Units>%d</Units></Assignment>", task+1, k+1, units)
		}
	}
	return format.Source{Name: "trades.xml", Data: []byte(`<Project><StartDate>2027-01-04T08:00:00</StartDate><Tasks>
		<Task><UID>1</UID><Duration>PT8H</Duration></Task><Task><UID>2</UID><Duration>PT8H</Duration></Task>
		<Task><UID>3</UID><Duration>PT8H</Duration><PredecessorLink><PredecessorUID>1</PredecessorUID></PredecessorLink></Task>
		</Tasks><Resources>` + resources.String() + "</Resources><Assignments>" + assignments.String() + "</Assignments></Project>")}
}

func TestAPlaceholderBecomesThePeakOfTheFilesOwnSchedule(t *testing.T) {
	many := func(n int, x float64) []float64 { return slices.Repeat([]float64{x}, n) }
	for name, c := range map[string]struct {
		limits, levels []float64
		stored         bool
	}{
		"four are too few to doubt the rest": {limits: []float64{0, 1, 1, 1, 3, 99}, levels: []float64{4, 4, 4, 4, 3, 99}},
		"five are enough":                    {limits: []float64{0, 0, 1, 1, 1, 3, 99}, levels: many(7, 4)},
		"five of 25 are a fifth":             {limits: append(many(5, 1), many(20, 3)...), levels: many(25, 4)},
		"five of 26 are not":                 {limits: append(many(5, 1), many(21, 3)...), levels: append(many(5, 4), many(21, 3)...)},
		"stored limits rise to one demand":   {limits: []float64{0, 0, 1, 1, 1, 3, 99}, levels: []float64{2, 2, 2, 2, 2, 3, 99}, stored: true},
	} {
		p := read(t, trades(c.limits...), format.ReadOptions{StoredLimits: c.stored})
		var levels []float64
		for _, r := range p.GetResources() {
			levels = append(levels, r.GetLevel())
		}
		if !slices.Equal(levels, c.levels) {
			t.Errorf("%s: the levels are %v", name, levels)
		}
		if !c.stored {
			says(t, p, "never set")
		}
	}
}

func TestARoadWhoseLimitsWereNeverSetEndsWhenItsFileSays(t *testing.T) {
	p := read(t, source(t, fixture.Shared(t, "data/schedules/expressway.xer")), format.ReadOptions{})
	if got := finish(t, p, &pb.Options{}); got < "2016-08-28" || got > "2016-09-05" {
		t.Errorf("the finish is %s", got)
	}
	says(t, p, "--stored-limits")
}
