package format

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/portfolio/check"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func sample(t testing.TB, name string) []Source {
	t.Helper()
	source, err := ReadFile("testdata/sheets/"+name, nil)
	if err != nil {
		t.Fatal(err)
	}
	return []Source{source}
}

// finishOf returns the end of the critical path: its date if there are dates, and else its time.
func finishOf(t testing.TB, p *pb.Portfolio) string {
	t.Helper()
	c, err := check.Check(p)
	if err != nil {
		t.Fatal(err)
	}
	if c.GetFinishDate() != "" {
		return c.GetFinishDate()
	}
	return fmt.Sprintf("%.6g", c.GetFinish())
}

// answer returns the options under the nth choice of the only doubt that the files raise.
func answer(t testing.TB, sources []Source, o ReadOptions, n int) ReadOptions {
	t.Helper()
	_, readings, err := Inspect(sources, o)
	var doubts []*pb.Doubt
	for _, r := range readings {
		doubts = append(doubts, r.GetDoubts()...)
	}
	if len(doubts) != 1 || n >= len(doubts[0].GetChoices()) {
		t.Fatalf("the doubts are %v (%v)", doubts, err)
	}
	choice := doubts[0].GetChoices()[n]
	mentions(t, err, choice.GetFlag())
	return OptionsOf(choice.GetOptions(), o.With)
}

func TestSampleSheetsFinishWhenTheyShould(t *testing.T) {
	for name, want := range map[string]string{
		"impact.csv": "12", "false-summary.csv": "33", "header-unit.csv": "2027-02-01T00:00:00", "format-unit.xlsx": "25",
		"hours.csv": "2027-01-07T17:00:00", "summary-release.csv": "2027-03-05T17:00:00", "totals.csv": "8", "side-table.csv": "8",
		"inactive-row.csv": "8", "progress-docs.csv": "2027-01-22T17:00:00", "links-missed.csv": "5", "p6-links.xlsx": "17", "wide.csv": "7",
		"plural-headers.csv": "5", "duration-in-days.csv": "5", "indonesian.csv": "5", "row-as-header.csv": "5", "pasted-table.csv": "5",
		"row-numbers.xlsx": "11", "assignment-table.xlsx": "5", "side-by-side.csv": "5", "derived-columns.csv": "6",
		"compound-durations.csv": "3.5", "other-exports.csv": "8", "local-links.csv": "11", "summary-ss.csv": "8",
		"shown-id.xlsx": "12", "dates-only.csv": "2027-01-15T17:00:00", "mac-roman.csv": "5", "zero-link.csv": "5", "joined-links.csv": "7",
		"row-per-link.csv": "9", "indent.csv": "18",
	} {
		t.Run(name, func(t *testing.T) {
			if got := finishOf(t, mustLoad(t, sample(t, name), ReadOptions{})); got != want {
				t.Errorf("it finishes at %s, not %s", got, want)
			}
		})
	}
}

// only returns the portfolio's activities, with no names, tags or notes.
func only(p *pb.Portfolio) *pb.Portfolio {
	bare := &pb.Portfolio{Activities: proto.CloneOf(p).GetActivities()}
	for _, a := range bare.GetActivities() {
		a.Name, a.Tags = "", nil
	}
	return bare
}

func TestSampleSheetsHoldWhatTheyShould(t *testing.T) {
	for name, want := range map[string]string{
		"percent.xlsx":  `{id: A, duration: {min: 18, likely: 20, max: 30}}`,
		"row-units.csv": `{id: 1, duration: {min: 1, likely: 1, max: 2}}, {id: 2, duration: {min: 2, likely: 2, max: 8}}`,
		"indent.csv": `{id: 2, duration: {min: 5, max: 5}}, {id: 3, duration: {min: 3, max: 3}, predecessors: [{id: 2}]},
			{id: 5, duration: {min: 6, max: 6}, predecessors: [{id: 3}]}, {id: 6, duration: {min: 4, max: 4}, predecessors: [{id: 5}]}`,
		"merged.xlsx": `{id: A, duration: {min: 5, max: 5}, demands: {Crane: 1}}, {id: B, duration: {min: 3, max: 3}, demands: {Crane: 1}},
			{id: C, duration: {min: 4, max: 4}, demands: {Crane: 1}}`,
		"assignment-sheet.xlsx": `{id: 1, duration: {min: 5, max: 5}, demands: {1: 2}}, {id: 2, duration: {min: 3, max: 3}, demands: {1: 1}, predecessors: [{id: 1}]}`,
		"resource-name.csv":     `{id: A, duration: {min: 2, max: 2}, demands: {50 ton crane: 1}}, {id: B, duration: {min: 3, max: 3}, demands: {20 t excavator: 1}}`,
		"row-per-link.csv": `{id: 1, duration: {min: 3, max: 3}}, {id: 2, duration: {min: 5, max: 5}},
			{id: 3, duration: {min: 2, max: 2}, predecessors: [{id: 1, lag: 4}, {id: 2}]}`,
	} {
		t.Run(name, func(t *testing.T) {
			is(t, only(mustLoad(t, sample(t, name), ReadOptions{})), "{activities: ["+want+"]}")
		})
	}
	p := mustLoad(t, sample(t, "assignment-table.xlsx"), ReadOptions{})
	is(t, &pb.Portfolio{Currency: p.GetCurrency(), Resources: p.GetResources(), Activities: only(p).GetActivities()}, `{currency: $,
resources: [{id: 1, name: Gang, level: 2, day_rate: 320}, {id: 2, name: Pump, level: 1, day_rate: 720}],
activities: [{id: 1, duration: {min: 3, max: 3}, demands: {1: 2}}, {id: 2, duration: {min: 2, max: 2}, demands: {1: 1, 2: 1}, predecessors: [{id: 1}]}]}`)
	mentions(t, mustLoad(t, sample(t, "mac-roman.csv"), ReadOptions{}).GetActivities()[1].GetName(), "Hormigón")
}

func TestADashBetweenIDsIsADoubt(t *testing.T) {
	file := sample(t, "dash-link.csv")
	for n, want := range []string{"{id: 1}, {id: 2}, {id: 3}", "{id: 1}, {id: 3}", "{id: 1, lag: -3}"} {
		last := mustLoad(t, file, answer(t, file, ReadOptions{}, n)).GetActivities()[3]
		is(t, &pb.Activity{Predecessors: last.GetPredecessors()}, "{predecessors: ["+want+"]}")
	}
}

func TestLinksBetweenSummariesDoNotMultiply(t *testing.T) {
	const half = 1420
	for chained, want := range map[bool]string{true: "2840", false: "2"} {
		var file strings.Builder
		file.WriteString("id,duration,predecessors,outline level\n")
		for _, summary := range [][2]string{{"a", ""}, {"b", "a"}} {
			fmt.Fprintf(&file, "%s,,%s,1\n", summary[0], summary[1])
			for k := range half {
				before := ""
				if chained && k > 0 {
					before = fmt.Sprint(summary[0], k-1)
				}
				fmt.Fprintf(&file, "%s%d,1,%s,2\n", summary[0], k, before)
			}
		}
		p, links := mustRead(t, file.String()), 0
		for _, a := range p.GetActivities() {
			links += len(a.GetPredecessors())
		}
		if got := finishOf(t, p); got != want || links > 2*half {
			t.Errorf("chained %t: it finishes at %s with %d links", chained, got, links)
		}
	}
}

func TestFromOnesOwnSheetToAnAnswer(t *testing.T) {
	data := strings.NewReplacer(`"7, 8"`, "7 & 8", "7,7,10,,,", "7,7,10,n/a,n/a,").Replace(string(sample(t, "cafe.csv")[0].Data))
	p := mustLoad(t, files("cafe.csv", data), ReadOptions{Start: "2027-03-01"})
	is(t, p.GetActivities()[1], `{id: 2, name: Strip out, predecessors: [{id: 1}], duration: {min: 3, likely: 4, max: 7}, demands: {Labourer: 4}, tags: {Notes: Asbestos survey clear}}`)
	same(t, only(p), only(mustLoad(t, sample(t, "cafe.csv"), ReadOptions{Columns: map[string]string{"crew": "No. of people"}})))
	mentions(t, p.GetStartDate(), "2027-03-01")
	refused(t, sample(t, "cafe.csv"), ReadOptions{Columns: map[string]string{"folk": "Gang"}}, "Activities have the fields id, name, predecessors", " units, ")
	refused(t, sample(t, "cafe.csv"), ReadOptions{Columns: map[string]string{"crew": "Notes"}}, "needs crew_min")
	refused(t, sample(t, "overlay-whole.xer"), ReadOptions{Start: "2027-03-01"}, "has its own dates")

	// The note on resources with no price is stored, and goes as they are given one.
	exported := string(written(t, "csv", p))
	mentions(t, mustRead(t, exported).GetNotes(), "6 resources are in no table")
	partly := strings.Replace(exported, "Labourer,,1,", "Labourer,,0,200", 1)
	mentions(t, mustRead(t, partly).GetNotes(), "5 resources are in no table, and get a cost of 1 and no limit (Plumber")
	if notes := mustRead(t, strings.ReplaceAll(exported, ",,1,,,0,", ",,0,200,,0,")).GetNotes(); len(notes) > 0 {
		t.Errorf("mended notes are repeated: %q", notes)
	}
}

func TestOverlaysByMSProjectsRowNumbers(t *testing.T) {
	schedule := sample(t, "overlay-rowid.xml")
	p := mustLoad(t, schedule, ReadOptions{With: sample(t, "overlay-rowid.csv")})
	is(t, p.GetActivities()[1].GetDuration(), "{min: 18, likely: 20, max: 40}")
	is(t, p.GetActivities()[2].GetDuration(), "{min: 2, max: 2}")
	mentions(t, p.GetNotes(), "2 is Steel")
	mentions(t, mustLoad(t, schedule, ReadOptions{With: files("o.csv", "id,min,max\n2,1,3\n")}).GetNotes(), "2 is Fence, not Steel")
}

func TestEstimatesOfWorkUnderWay(t *testing.T) {
	for overlay, want := range map[string]string{
		string(sample(t, "overlay-whole.csv")[0].Data): "{min: 1.8, likely: 2, max: 3}",
		"id,min,likely,max\nA1,18,20,30\n":             "{min: 1.8, likely: 2, max: 3}",
		"id,remaining duration,min,max\nA1,20,18,30\n": "{min: 18, likely: 20, max: 30}",
		"id,min,likely,max\nA1,1,2.5,4\n":              "{min: 1, likely: 2.5, max: 4}",
		"id,min %,max %\nA1,90,150\n":                  "{min: 1.8, max: 3}",
	} {
		is(t, mustLoad(t, sample(t, "overlay-whole.xer"), ReadOptions{With: files("o.csv", overlay)}).GetActivities()[0].GetDuration(), want)
	}
	mentions(t, mustLoad(t, sample(t, "overlay-whole.xer"), ReadOptions{With: files("o.csv", "id,duration\nA1,8\n")}).GetNotes(), "8 days, not 2")
}

func TestAShutdownAddsToTheHolidays(t *testing.T) {
	data, _ := os.ReadFile(fixture.Shared(t, "data/schedules/harbour_update.xer"))
	asSheet := files("o.csv", "calendar,name,date,last date,shifts\nTrades - 5 Day Workweek,Winter,2012-01-09,2012-01-27,\n")
	for _, overlay := range [][]Source{sample(t, "shutdown.yaml"), asSheet} {
		mentions(t, finishOf(t, mustLoad(t, []Source{{"h.xer", data}}, ReadOptions{With: overlay})), "2014-10-15")
	}
}

func TestOverlaysSayWhatTheyCannotDo(t *testing.T) {
	finished := strings.Replace(master, "demands: {M: 4, C: 1},", "actual_start_date: 2027-01-04, actual_finish_date: 2027-01-08,", 1)
	mentions(t, laid(t, finished, "id,min,max\na,4,9\n").GetNotes(), "(a), activities are finished")
	c, _ := check.Check(laid(t, finished, "risk,activities,delay\nrain,a,3\n"))
	mentions(t, c.GetWarnings(), "finished work")

	edited := strings.Replace(string(written(t, "csv", mustRead(t, master))), "b,,3,3,3,", "b,,2,3,5,", 1)
	if notes := laid(t, master, edited).GetNotes(); len(notes) > 0 {
		t.Errorf("nothing has changed, yet %q", notes)
	}
	mentions(t, laid(t, strings.Replace(master, "{min: 3, max: 3}", "{min: 9, max: 9}", 1), edited).GetNotes(), "b is now 9 days", "made before")
}
