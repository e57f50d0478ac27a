package primavera

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

// largeXML returns chains of 100 activities, each chain under a WBS node, with costs and a baseline.
func largeXML(n int) string {
	var file strings.Builder
	file.WriteString("<APIBusinessObjects><Resource><ObjectId>1</ObjectId></Resource><Project><PlannedStartDate>2027-03-01T08:00:00</PlannedStartDate>\n")
	for i := range n {
		fmt.Fprintf(&file, "<Activity><ObjectId>%d</ObjectId><Id>A%[1]d</Id><WBSObjectId>%d</WBSObjectId><PlannedDuration>8</PlannedDuration></Activity>\n", i, i/100)
		fmt.Fprintf(&file, "<ResourceAssignment><ActivityObjectId>%d</ActivityObjectId><ResourceObjectId>1</ResourceObjectId>"+
			"<RemainingUnits>8</RemainingUnits><RemainingCost>400</RemainingCost></ResourceAssignment>\n", i)
		if i%100 == 0 {
			fmt.Fprintf(&file, "<WBS><ObjectId>%d</ObjectId><Name>Bay %[1]d</Name></WBS>\n", i/100)
		} else {
			fmt.Fprintf(&file, "<Relationship><PredecessorActivityObjectId>%d</PredecessorActivityObjectId><SuccessorActivityObjectId>%d</SuccessorActivityObjectId></Relationship>\n", i-1, i)
		}
	}
	return file.String() + "</Project></APIBusinessObjects>"
}

var largeFiles = map[string]func(n int) string{
	"XML": largeXML,
	"XER": func(n int) string {
		return chain(n, "N", "", func(int) string { return "2027-03-01 08:00\t2027-03-01 16:00" })
	},
}

func TestMemoryGrowsInStepWithSize(t *testing.T) {
	for name, file := range largeFiles {
		allocated := func(n int) float64 {
			content := file(n)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			checked(t, read(t, content))
			runtime.ReadMemStats(&after)
			return float64(after.TotalAlloc - before.TotalAlloc)
		}
		if ratio := allocated(10_000) / allocated(1_000); ratio > 12 {
			t.Errorf("in %s, ten times the activities take %.1f times the memory", name, ratio)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, name := range []string{"XER", "XML"} {
		for _, n := range []int{4_000, 40_000} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				content := largeFiles[name](n)
				b.ReportAllocs()
				for b.Loop() {
					read(b, content)
				}
			})
		}
	}
}
