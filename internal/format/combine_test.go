//nolint:errcheck // a sample file that could not be built fails the checks on its content
package format

import (
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const master = `start_date: 2027-01-04
deadline: 30
resources: [{id: M, name: Masons, cost: 2, level: 4, min_level: 0}, {id: C, level: 1}]
activities:
  - {id: a, name: Dig, duration: {min: 6, max: 6}, demands: {M: 4, C: 1}, stored: {start_date: 2027-01-04}}
  - {id: b, duration: {min: 3, max: 3}, demands: {M: 2}, predecessors: [{id: a}]}
`

func laid(t *testing.T, schedule, overlay string) *pb.Portfolio {
	t.Helper()
	return mustLoad(t, files("m.yaml", schedule), ReadOptions{With: files("o", overlay)})
}

func TestOverlays(t *testing.T) {
	const want = `start_date: 2027-01-04
deadline_date: 2027-03-31
resources: [{id: M, name: Masons, level: 4, min_level: 0, max_level: 9}, {id: C, level: 1}]
activities:
  - id: a
    name: Dig
    demands: {C: 1}
    rate: {resource: M, min: 2, max: 8, work: {min: 20, likely: 24, max: 40}}
    stored: {start_date: 2027-01-04, duration: 6}
  - {id: b, duration: {min: 3, max: 3}, demands: {M: 2}, predecessors: [{id: a}]}
risks: [{id: rain, probability: 0.25, activities: [a, b], factor: {min: 1, max: 1.5}}]`
	is(t, laid(t, master, `deadline_date: 2027-03-31
resources: [{id: M, cost: 0, max_level: 9}]
activities: [{id: a, duration: {min: 5, likely: 6, max: 10}, rate: {min: 2, max: 8}}]
risks: [{id: rain, probability: 0.25, activities: [a, b], factor: {min: 1, max: 1.5}}]`), want)
	is(t, laid(t, master, `id,name,optimistic,likely,pessimistic,crew min,crew max
A,Dig,5,6,10,2,8
b,,,,,,

resource,cost,max level
masons,0,9

risk,probability,activities,factor min,factor max
rain,25%,Dig; b,100%,150%

setting,value
deadline,31 March 2027
`), want)
}

func TestOverlayFaults(t *testing.T) {
	for overlay, want := range map[string][]string{
		"id,duration\nzz,1\n":                  {"o:2", "no such activity"},
		"id,duration\na,1\na,2\n":              {"o:3", "repeated"},
		"id,min,max\na,9,2\n":                  {"o:2", "min 9 is above max 2"},
		"resource,cost\nMasns,3\n":             {"o:2", `"Masns": is not in the schedule`},
		"activities:\n- {id: a, duraton: 3}\n": {"o:2", `"duration"`},
		smallSM:                                {"--with takes a spreadsheet"},
	} {
		refused(t, files("m.yaml", master), ReadOptions{With: files("o", overlay)}, want...)
	}
}

func TestExportsReadBack(t *testing.T) {
	p := mustRead(t, everything)
	for _, ext := range []string{"json", "yaml", "csv", "xlsx"} {
		t.Run(ext, func(t *testing.T) {
			file := string(written(t, ext, p))
			same(t, mustRead(t, file), p)
			same(t, laid(t, everything, file), p)
		})
	}
}

func TestLongListsSpillIntoMoreColumns(t *testing.T) {
	p := mustRead(t, "id,duration\n"+strings.Join(numbered("a-rather-long-activity-id-%d,1\n", 2000), "")+"\nrisk,activities,delay\nall,all,1\n")
	same(t, mustRead(t, string(written(t, "xlsx", p))), p)
}

// The workbook is written, edited in another program, and then laid over a later schedule.
func TestTheScheduleStaysTheMaster(t *testing.T) {
	book, err := excelize.OpenReader(strings.NewReader(string(written(t, "xlsx", mustRead(t, strings.Replace(master, "level: 1}]", "level: 1}, {id: X}]", 1)+
		"  - {id: gone, project: old, duration: {min: 1, max: 1}, demands: {X: 1}}\nprojects: [{id: old}]")))))
	if err != nil {
		t.Fatal(err)
	}
	book.SetCellValue("Activities", "E2", 9) // a's pessimistic duration
	book.SetCellValue("Resources", "C3", 50)
	edited, _ := book.WriteToBuffer()

	later := strings.Replace(master, "{min: 3, max: 3}, demands: {M: 2}, predecessors: [{id: a}]", "{min: 7, max: 7}, demands: {M: 3}", 1)
	later = strings.Replace(later, "{id: C, level: 1}", "{id: C, level: 2}", 1)
	p := laid(t, later, edited.String())
	is(t, p.GetActivities()[0].GetDuration(), "{min: 6, likely: 6, max: 9}")
	is(t, p.GetActivities()[1], "{id: b, duration: {min: 7, max: 7}, demands: {M: 3}}")
	is(t, p.GetResources()[1], "{id: C, cost: 50, level: 2}")
	mentions(t, p.GetNotes(), "(gone), activities of the workbook are no longer", "(b), activities have changed in the schedule", "other links",
		"(X), resources of the workbook", "(old), projects of the workbook")

	begun := strings.Replace(master, "{min: 6, max: 6}", "{min: 2, max: 2}, actual_start_date: 2027-01-04", 1)
	is(t, laid(t, begun, edited.String()).GetActivities()[0].GetDuration(), "{min: 2, max: 2}")
	is(t, laid(t, begun, "id,min,max,crew min,crew max\na,1,4,1,9\n").GetActivities()[0],
		"{id: a, name: Dig, duration: {min: 1, max: 4}, demands: {M: 4, C: 1}, actual_start_date: 2027-01-04, stored: {start_date: 2027-01-04, duration: 2}}")
}

func TestMergedFilesShareResources(t *testing.T) {
	p := mustLoad(t, files("x/one.sm", smallSM, "y/one.rcp", strings.Replace(smallRCP, "12 13", "20 13", 1)), ReadOptions{})
	is(t, p.GetActivities()[5], "{id: one 2/4, project: one 2, predecessors: [{id: one 2/2}, {id: one 2/3}], duration: {min: 6, max: 6}, demands: {R2: 3}}")
	is(t, &pb.Portfolio{Resources: p.GetResources(), Projects: p.GetProjects()}, "{resources: [{id: R1, level: 20}, {id: R2, level: 13}], projects: [{id: one}, {id: one 2}]}")
	mentions(t, p.GetNotes(), "(R1), shared resources differ")
	refused(t, files("a.csv", "id,duration\nA,1\n", "b.csv", "id,duration,predecessors\nB,1,A\nC,1,Z\n"), ReadOptions{}, `b.csv:3: activities[2] "C"`)
}

// criticalDates returns each activity's dates on mean durations.
func criticalDates(t *testing.T, p *pb.Portfolio) (dates []string) {
	t.Helper()
	m, err := portfolio.Build(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	starts, finishes := m.CriticalPath(m.MeanDurations(make([]int32, len(m.Activities))))
	for i := range starts {
		start, finish := m.Dates(int32(i), starts[i], finishes[i])
		dates = append(dates, start+" "+finish)
	}
	return dates
}

func TestMergedFilesKeepTheirDates(t *testing.T) {
	const weekends = `start_date: 2027-01-16
calendars: [{id: standard, week: [{days: [SAT, SUN], shifts: ["06:00-18:00"]}]}]
activities: [{id: x, duration: {min: 3, max: 3}, release: 1}, {id: y, duration: {min: 1, max: 1}, predecessors: [{id: x, lag: 0.5}]}]`
	contents := []string{laterSchedule, weekends, master}
	var want []string
	for _, content := range contents {
		want = append(want, criticalDates(t, mustRead(t, content))...)
	}
	p := mustLoad(t, files("a.yaml", contents[0], "b.yaml", contents[1], "c.yaml", contents[2]), ReadOptions{})
	mentions(t, strings.Join(criticalDates(t, p), "\n"), strings.Join(want, "\n"))
	is(t, p.GetProjects()[0], "{id: a, release_date: 2027-02-01T00:00:00, deadline_date: 2027-02-12T17:00:00}")
	is(t, p.GetProjects()[2], "{id: c, deadline: 30}")
}
