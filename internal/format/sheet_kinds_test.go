//nolint:errcheck,misspell // a sample file that could not be built fails the checks on its content; headers come in many languages
package format

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const startsMonday = "\nsetting,value\nstart date,2027-01-04\n"

// layouts holds sheets with the finish that their author would compute, and the count of activities.
var layouts = []struct {
	name, file, finish string
	activities         int
}{
	{"no known header", "Tunnus,Tehtävä,Kesto,Edeltäjät\nA,Kaivuu,3,\nB,Valu,2,A\nC,Katto,4,\"A, B\"\n", "9", 3},
	{"no header at all", "A,Dig,3,\nB,Pour,2,A\nC,Roof,4,B\n", "9", 3},
	{"unknown headers over numbered rows", "Sorsz,Feladat,Előzmény,Hossz\n1,Ásás,,3\n2,Öntés,1,7\n3,Tető,2,4\n4,Kert,3,6\n", "20", 4},
	{"three ordered numbers", "Kód,x,y,z,Előzmény\nA,9,3,6,\nB,4,2,3,A\n", "9", 2},
	{"ends beside a duration", "Task,Cepat,Duration,Lama\nDig,1,2,9\nPour,1,2,3\nWall,1,2,3\nRoof,1,2,3\n", "3", 4},
	{"a header with words to spare", "Activity,Must come after,Expected time needed (days),Cost\nA,,3,100\nB,A,2,300\n", "5", 2},
	{"successors under an unknown header", "Code,Duration,Utána\nA,3,B\nB,2,C\nC,1,\n", "6", 3},
	{"a crew that looks like links", "ID,Task,Duration,Size\n1,Dig,3,2\n2,Pour,2,1\n3,Roof,4,3\n", "4", 3},
	{"links by WBS code", "No,WBS,Task,Duration,Predecessors\n1,1.1,Dig,3,\n2,1.2,Pour,2,1.1\n", "5", 2},
	{"the sheet's row numbers", "Task,Duration,Predecessors\nDig,3,\nPour,2,2\nRoof,1,3\n", "6", 3},
	{"arrows", "Activity,Duration\n1-2,3\n1-3,4\n2-3,2\n3-4,1\n", "6", 4},
	{"turned", "Activity,A,B,C\nPredecessors,-,A,A\nDuration,3,2,4\n", "7", 3},
	{"many ways to list", "id,duration,after\nA,1,Start\nB,2,A\nC,3,A and B\nD,1,A-B-C\nE,1,B/D\nF,1,A to E\nG,1,E+F\n", "10", 7},
	{"Primavera's details", "Activity ID,Original Duration,Predecessors,Predecessor Details\nA10,5,,\nA20,3,A10,A10: SS 4\n", "7", 2},
	{"types before ids", "id,duration,after\nA,5,\nB,3,(SS)A\nC,1,B (FF+2)\n", "5", 3},
	{"Italian and Portuguese types", "ID;Durata;Predecessori\n1;5 g;\n2;3 g;1II+4 g\n3;1 g;2TI\n", "8", 3},
	{"a type and a lag for each link", "id,duration,predecessors,link type,lag\nA,5,,,\nB,9,,,\nC,1,\"A,B\",\"FS,SS\",\"1,7\"\n", "9", 3},
	{"a table of links", "Task,Duration\nDig,3\nPour,2\n\nFrom,To,Lag\nDig,Pour,1\n", "6", 2},
	{"estimates in a table of their own", "Task,Predecessors\nA,\nB,A\n\nTask,Min,Likely,Max\nB,1,2,3\nA,2,3,4\n", "5", 2},
	{"workings below", "Activity,Pred,a,m,b\nA,-,2,3,4\nB,A,1,2,3\n\nActivity,t,variance\nA,3,0.1\nB,2,0.1\n", "5", 2},
	{"further links in rows below", "id,name,duration,predecessor\nA,Dig,3,\nB,Order,5,\nC,Pour,2,A\n,,,B\n", "7", 3},
	{"a total in another language", "Task,Duration,Predecessors\nDig,5,\nFence,4,\nPour,3,Dig\nYhteensä,12,\n", "8", 3},
	{"a total with a number", "ID,Task,Duration,Predecessors\n1,Dig,5,\n2,Pour,3,1\n3,Project total,8,\n", "8", 2},
	{"work that begins like a total", "Task,Duration,Predecessors\nDig,5,\nPour,3,Dig\nTotal station survey,9,\n", "9", 3},
	{"notes below names", "Task,Duration,Predecessors\nDig,5,\nPour,3,Dig\n\nNotes,,\nDays a month,21,\n", "8", 2},
	{"phases with subtotals", "No,Task,Duration,Predecessors\n,Ground,8,\n1,Dig,5,\n2,Pour,3,1\n,Frame,9,\n3,Walls,6,2\n4,Roof,3,\n", "14", 4},
	{"bands of Primavera", "Activity ID,Activity Name,Original Duration\nSite works,,40\nA10,Dig,5\nA20,Pour,3\n", "5", 2},
	{"parents", "id,name,parent,duration,predecessors\n1,Shell,,9,\n2,Dig,1,5,\n3,Pour,1,3,2\n4,Fit out,,2,1\n", "10", 3},
	{"work with the code of a summary", "ID,Task,Duration\n1,Permit,2\n1.1,Dig,5\n", "5", 2},
	{"an FF link to a summary", "id,duration,predecessors,outline level\n1,9,,1\n2,,1FF+1,1\n3,2,,2\n4,3,3,2\n", "10", 3},
	{"a cancelled row", "id,duration,predecessors,status\n1,5,,Open\n2,20,1,Cancelled\n3,3,2,Open\n", "8", 2},
	{"a milestone with no duration", "id,duration,predecessors,milestone\nA,3,,no\nB,,A,yes\n", "3", 2},
	{"repeated names", "Task,Duration\nInspect,1\nPour,2\nInspect,3\n", "3", 3},
	{"years", "id,Duration (years)\nA,2\n" + startsMonday, "2028-12-29T17:00:00", 1},
	{"mos and ISO", "id,duration,after\nA,1 mos,\nB,PT12H0M0S,A\nC,1w 2d 4h,B\n", "29", 3},
	{"percentages as changes", "id,duration,min,max\nA,10,-10%,+70%\n", "11", 1},
	{"a delay in percent", "id,duration\nA,10\n\nrisk,activities,delay\nrain,A,20%\n", "12", 1},
	{"dates with no links", "Task,Start,End\nDig,4 Jan 2027,8 Jan 2027\nPour,18 Jan 2027,19 Jan 2027\n", "2027-01-19T17:00:00", 2},
	{"durations in calendar days", "Task,Start,Duration,End,After\nDig,2027-01-04,14,2027-01-17,\nPour,2027-01-18,7,2027-01-24,Dig\n", "2027-01-24T17:00:00", 2},
	{"unclear dates beside durations", "Task,Start,Duration\nDig,1/2/2027,3\n", "3", 1},
	{"work under way", "id,duration,actual start,% complete\nA,10,2027-01-04,80%\n" + startsMonday + "data date,2027-01-11\n", "2027-01-12T17:00:00", 1},
	{"weeks beside dates", "Task,Start,End,Time needed\nDig,2027-01-04,2027-01-17,2\nPour,2027-01-18,2027-01-24,1\n", "2027-01-22T17:00:00", 2},
	{"links to a second code", "No.,Task,Mark,Duration,Előzmény\n1,Dig,A,3,-\n2,Pour,B,2,A\n", "5", 2},
	{"an expected value between two ends", "id,best,expected,worst\nA,1,2,9\n", "3", 1},
	{"parents listed first", "id,name,parent,duration,predecessors\n1,Shell,,9,\n4,Fit out,,2,1\n2,Dig,1,5,\n3,Pour,1,3,2\n", "10", 3},
	{"remarks under the names", "ID,Task,Duration,After\n1,Dig,5,\n2,Pour,3,1E+00\n\n,Days a month,21,\n", "8", 2},
	{"an impact", "id,duration\nA,10\n\nrisk,probability,activities,impact\nrain,100%,A,+20%\n", "12", 1},
	{"a total under the links", "id,after,duration\nA,,3\nB,A,2\n,Total manpower hours,5\n", "5", 2},
	{"holidays", "id,duration\nA,5\n\nholiday,date\nEpiphany,2027-01-06\n" + startsMonday, "2027-01-11T17:00:00", 1},
	{"a week of four days", "id,duration\nA,2w\n\ncalendar,weekdays,shifts\nsite,Mon-Thu,07:00-17:00\n" + startsMonday, "2027-01-14T17:00:00", 1},
}

func TestLayouts(t *testing.T) {
	for _, c := range layouts {
		t.Run(c.name, func(t *testing.T) {
			p := mustLoad(t, files("t.csv", c.file), ReadOptions{})
			if got := finishOf(t, p); got != c.finish || len(p.GetActivities()) != c.activities {
				t.Errorf("%d activities finish at %s; want %d at %s\n%v", len(p.GetActivities()), got, c.activities, c.finish, p)
			}
		})
	}
}

func TestEachChoiceOfADoubtWorks(t *testing.T) {
	for file, finishes := range map[string][]string{
		"id,duration,duration\nA,1,2\n":                                       {"1", "2"},
		"wat,hoelang\nA,2\nB,1\n":                                             {"2"},
		"id,after,x,y\nA,,7,9\nB,A,5,1\n":                                     {"12", "10"},
		"id;duration\nA;1.234\n":                                              {"1.234", "1234"},
		"id,start,finish\nA,1/2/2027,2/3/2027\n":                              {"2027-03-02T17:00:00", "2027-02-03T17:00:00"},
		"id,name,duration\n1,Permit,30\n1.1,Dig,5\n":                          {"5", "30"},
		"id,duration,predecessors\nH,,\nA,3,\nI,,\nB,2,H\n":                   {"3", "5"},
		"id,duration,min,max\nA,10,10%,70%\n":                                 {"11", ""},
		"id,min,likely,max\nA,9,6,3\n":                                        {"6"},
		"id,mean,sd\nA,4,1\n":                                                 {"4"},
		"id,duration,resources,units\nA,1,x; y,2\n":                           {"1", "1"},
		"id,duration,after\nA,1,\nB,2,A\n\nid,after,time\nA,,5\nB,A,6\n":      {"3", "11", "11"},
		"Task,Duration,After\nDig,3,\n\nPour,5,\nCure,1,\nRoof,2,\nTop,1,3\n": {"6", "5"},
	} {
		for n, want := range finishes {
			o := answer(t, files("t.csv", file), ReadOptions{}, n)
			if want == "" {
				continue
			}
			if got := finishOf(t, mustLoad(t, files("t.csv", file), o)); got != want {
				t.Errorf("%q under %+v finishes at %s, not %s", file, o, got, want)
			}
		}
	}
}

func TestTheReadingTellsAll(t *testing.T) {
	p, readings, err := Inspect(files("t.csv", "My plan\nCode,Kesto (weeks),Edeltäjät,Area,ES\nA,3,,North,0\nB,2,A,North,3\nTotal,5,,,\n"), ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	readings[0].Tables[0].Fields = nil
	is(t, readings[0], `{file: t.csv, links: 1, tables: [{header_row: 2, kind: activities, rows: 3, columns: [
  {letter: A, header: Code, role: id, basis: HEADER, example: A},
  {letter: B, header: Kesto (weeks), role: duration, unit: weeks, basis: CELLS, reason: it has a unit of time, example: 3},
  {letter: C, header: Edeltäjät, role: predecessors, basis: CELLS, reason: its entries name other rows, example: A},
  {letter: D, header: Area, role: tag, basis: HEADER, example: North},
  {letter: E, header: ES, reason: its figures follow from a schedule, example: 0}]}],
left_out: [{reason: rows are totals, count: 1, examples: [row 5]}, {reason: rows stand above the header, count: 1, examples: [My plan]}]}`)
	mentions(t, p.GetNotes(), "Kesto (weeks) as duration, Edeltäjät as predecessors", "(ES), spreadsheet columns are ignored", "(Area)")
	mentions(t, mustRead(t, "id,duration\nA,1\nB,2\n").GetNotes(), "no links")
}

func TestTagsAndBaselines(t *testing.T) {
	p := mustRead(t, "ID,Task,Duration,Area,Baseline Start,Baseline Finish,Deadline,Priority\n1,Plant,,,,,,\n1.1,Civil,,,,,,\n"+
		"1.1.1,Dig,8,North,2027-01-04,2027-01-08,2027-02-01,High\n"+startsMonday)
	is(t, p.GetActivities()[0], `{id: 1.1.1, name: Dig, duration: {min: 8, max: 8}, tags: {wbs: Plant/Civil, Area: North}, priority: 1,
constraints: [{type: FINISH_ON_OR_BEFORE, date: 2027-02-01}], baseline: {duration: 5, start_date: 2027-01-04, finish_date: 2027-01-08}}`)
}

const tagged = `start_date: 2027-01-04
resources: [{id: digger, level: 1}]
activities:
  - {id: a, duration: {min: 6, max: 6}, demands: {digger: 1}, tags: {wbs: Plant/Civil, Area: North}}
  - {id: b, duration: {min: 3, max: 3}, tags: {wbs: Plant/Steel}}
`

func TestAnOverlayOfRangesRisksAndMoney(t *testing.T) {
	p := laid(t, tagged, moneyOverlay)
	p.Notes = nil
	is(t, p, `start_date: 2027-01-04
currency: €
overhead: 900
budget: 90000
resources: [{id: digger, level: 1, day_rate: 400, idle_rate: 100, paid_throughout: true}]
activities:
  - {id: a, duration: {min: 6, max: 6}, demands: {digger: 1}, tags: {wbs: Plant/Civil, Area: North}}
  - {id: b, duration: {min: 3, max: 3}, tags: {wbs: Plant/Steel}, cost: {min: 1500.5, max: 1500.5}, deadline_date: 2027-02-01, confidence: 0.8, priority: 1}
ranges:
  - {factor: {min: 0.95, likely: 1, max: 1.2}, correlation: 0.3}
  - {where: {wbs: Plant/Civil, Area: North}, factor: {min: 0.9, likely: 1, max: 1.4}, correlation: 0.5}
  - {where: {resource: digger}, factor: {min: 0.9, likely: 1, max: 1.6}}
risks:
  - {id: rock, probability: 0.3, where: {resource: digger, Area: North}, delay: {min: 5, max: 15}, cost: {min: 12000, max: 12000}, mitigated: {probability: 0.1, price: 2000}}
  - {id: strike, probability: 0.05, where: {id: "*"}, delay: {min: 10, max: 10}}
spans: [{id: cabin, day_cost: 140, activities: [a, b]}]`)
	for _, ext := range []string{"csv", "xlsx"} {
		same(t, mustRead(t, string(written(t, ext, p))), p)
		same(t, laid(t, string(written(t, "yaml", p)), string(written(t, ext, p))), p)
	}
	refused(t, files("m.yaml", tagged), ReadOptions{With: files("o.csv", "where,factor,correlation\nwbs=Plnat,1-2,0.5\nall,1-2,5\n")}, "o.csv:2: ranges[0]", "o.csv:3: ranges[1]")
	is(t, laid(t, tagged, "risks: [{id: r, where: {}, delay: {min: 1, max: 1}}]").GetRisks()[0], `{id: r, where: {id: "*"}, delay: {min: 1, max: 1}}`)
}

func TestMergedFilesKeepTheirRangesAndMoney(t *testing.T) {
	const more = "overhead: 10\nbudget: 500\nranges: [{factor: {min: 2, max: 2}}]\nrisks: [{id: r, where: {wbs: Plant/Steel}, cost: {min: 1, max: 1}}]\n"
	p := mustLoad(t, files("x.yaml", tagged+more, "y.yaml", tagged+"budget: 200\n"), ReadOptions{})
	is(t, &pb.Portfolio{Budget: p.Budget, Overhead: p.GetOverhead(), Spans: p.GetSpans(), Ranges: p.GetRanges(), Risks: p.GetRisks()}, `{budget: 700,
spans: [{id: x overhead, day_cost: 10, activities: [x/a, x/b]}], ranges: [{where: {file: x}, factor: {min: 2, max: 2}}],
risks: [{id: r, activities: [x/b], cost: {min: 1, max: 1}}]}`)
}

func workbookOf(sheets ...any) string {
	book := excelize.NewFile()
	for k := 0; k < len(sheets); k += 2 {
		book.NewSheet(sheets[k].(string))
		for n, row := range sheets[k+1].([][]any) {
			book.SetSheetRow(sheets[k].(string), fmt.Sprint("A", n+1), &row)
		}
	}
	data, _ := book.WriteToBuffer()
	return data.String()
}

func TestSheetsOfOneWorkbook(t *testing.T) {
	plan := func(days int) [][]any { return [][]any{{"ID", "Duration", "After"}, {"A", days}, {"B", 1, "A"}} }
	file := files("t.xlsx", workbookOf("Old plan", plan(3), "New", plan(5), "Hours", [][]any{{"Item", "Time"}, {"Meetings", 40}}))
	refused(t, file, ReadOptions{}, `--sheet "Old plan"`, "--sheet New")
	for n, want := range []string{"4", "6", "6"} {
		p := mustLoad(t, file, answer(t, file, ReadOptions{}, n))
		if got := finishOf(t, p); got != want || len(p.GetProjects()) != n/2*2 {
			t.Errorf("choice %d gives %s, not %s: %v", n, got, want, p)
		}
	}
	refused(t, file, ReadOptions{Sheet: []string{"Newer"}}, `no table of activities was found in "Newer"`)

	chart := func(days int) [][]any { return [][]any{{"Task", "Days"}, {"Digging", days}, {"Pouring", 9}} }
	mentions(t, finishOf(t, mustRead(t, workbookOf("Best", chart(1), "Worst", chart(2), "Network", plan(3)))), "4")

	// Where the decimal mark is a comma, typing 1,2 makes a number.
	p := mustRead(t, workbookOf("Plan", [][]any{{"ID", "Duration", "After"}, {1, 2}, {2, 5}, {3, 1, 1.2}}))
	mentions(t, finishOf(t, p), "6")
}

func TestExportsShowNoLaterDeliveryAndMarkAMiss(t *testing.T) {
	result, _ := ReadResult(Source{"r.yaml", []byte(`{status: NOT_MET, cost: 12345.678, plan: {activities: [{id: a}]}, probability: {estimate: 0.99999},
windows: {activities: [{id: a, earliest: 1, latest: 4.999, reserve: 3.999, latest_date: "2027-01-08T09:02:59"}]},
levelled_schedule: {makespan: 5, activities: [{id: a, start: 1, finish: 5.12345}]}, total_cost: {p50: 12000.4},
costs: {currency: EUR, parts: {work: 12000, idle: 345.678}}, milestones: [{id: a, deadline: 3, probability: {estimate: 0.25}}],
explanation: {risks: [{id: rock, time_saved: 2.345, measure: {price: 100, pays: true}}]}}`)})
	var csv, xlsx strings.Builder
	WriteResult(&csv, "csv", nil, result)
	WriteResult(&xlsx, "xlsx", nil, result)
	mentions(t, csv.String(), "\nactivity,a,NOT MET: this plan misses its deadline,1,1,4.9,2027-01-08T09:02:00,3.9,1,5.12,", "\nmilestone,a,", "\nrisk,rock,", "\ncost,idle,")
	book, _ := excelize.OpenReader(strings.NewReader(xlsx.String()))
	for sheet, want := range map[string]string{
		"Summary": "[cost 12,346]", "Windows": "[a NOT MET: this plan misses its deadline 1.0 4.9 2027-01-08 09:02 3.9]", "Calendar": "deadline 1.0 5.1]",
		"Costs": "[idle 345.68]", "Milestones": "[a 3.0 25.0%]", "Risks": "[rock 1 2.4 no 100 0.0 0 yes]",
	} {
		rows, _ := book.GetRows(sheet)
		mentions(t, rows, want)
	}
	summary, _ := book.GetRows("Summary")
	mentions(t, summary, "[probability 99.9%]")
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestTooMuchInputTakesNoMoreThanTheLimit(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := ReadFile("-", endless{})
	runtime.ReadMemStats(&after)
	mentions(t, err, "past the limit")
	if taken := after.TotalAlloc - before.TotalAlloc; taken > validate.MostInputBytes+1<<20 {
		t.Errorf("it took %d MiB", taken>>20)
	}
	if source, err := ReadFile("-", io.LimitReader(endless{}, 3<<20+5)); err != nil || len(source.Data) != 3<<20+5 {
		t.Errorf("it read %d bytes: %v", len(source.Data), err)
	}
}

const moneyOverlay = `WBS,Area,Resource,Min,Likely,Max,Correlation,Note
,,,95%,100%,120%,0.3,everything
Plant/Civil,North,,-10%,0%,+40%,50%,ground
,,digger,0.9,1,1.6,,

risk,probability,where,delay,cost,mitigated probability,mitigation price,owner
rock,30%,resource=digger; Area=North,5-15,"€12,000.00",10%,2k,Ann
strike,5%,all,10,,,,

activity,fixed cost,deadline,confidence,priority
b,"€1,500.50",2027-02-01,80%,High

resource,hourly rate,idle rate,paid throughout
digger,50,100,yes

span,day cost,activities
cabin,€700/week,all

setting,value
overhead,900
budget,"€90,000.00"
`
