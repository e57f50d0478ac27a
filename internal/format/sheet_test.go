//nolint:errcheck // a sample file that could not be built fails the checks on its content
package format

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/tstar/tstar/internal/fixture"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

const cleanCSV = `id,name,predecessors,optimistic,likely,pessimistic,resources
A,Dig,,1.5,2,4,crew:2
B,Pour,A SS+1.5,5,10,15,crew:3; crane
C,Cure,A; B,3,3,3,
`

const cleanYAML = `
resources: [{id: crew, cost: 1, min_level: 0}, {id: crane, cost: 1, min_level: 0}]
activities:
  - {id: A, name: Dig, duration: {min: 1.5, likely: 2, max: 4}, demands: {crew: 2}}
  - {id: B, name: Pour, predecessors: [{id: A, type: SS, lag: 1.5}], duration: {min: 5, likely: 10, max: 15}, demands: {crew: 3, crane: 1}}
  - {id: C, name: Cure, predecessors: [{id: A}, {id: B}], duration: {min: 3, max: 3}}`

// spellings all mean what cleanCSV does.
var spellings = []struct{ name, file string }{
	{"clean", cleanCSV},
	{"German Excel", "\ufeffsep=;\r\nNr.;Vorgangsname;Vorgänger;Pessimistische Dauer;Wahrscheinlichste Dauer;Optimistische Dauer;Ressourcennamen\r\n" +
		"A;Dig;-;4 Tage;2 Tage;1,5 Tage;crew[200%]\r\nB;Pour;AAA+1,5 Tage;3 Wochen;2 Wochen;1 Woche;\"crew[300%];crane\"\r\nC;Cure;\"A;B\";3;3;3;\r\n;;;;;;\r\n"},
	{"Russian, tabs, old Mac line ends", "№\tНаименование работы\tПредшественники\tОптимистическая оценка\tНаиболее вероятная оценка\tПессимистическая оценка\tРесурсы\r" +
		"A\tDig\tнет\t1,5\t2\t4\t2 crew\rB\tPour\tAНН+12ч\t5\t10\t15\t3 x crew, crane\rC\tCure\tA B\t3\t3\t3\t"},
	{"title, remarks, headings and a total", "Pump station\nProject:,North,Deadline:,soon\n\nTask ID,Task Name,Depends on,Best case,Most likely,Worst case,Resource\n" +
		"Groundwork,,,,,,\nA,Dig,,1.5,2,4,crew=2\n\nB,Pour,a ss + 1.5d,5,10,15,\"Crew (3), crane\"\nC,Cure,\"A, B\",3,3,3,\nTotal,,,9.5,15,22,\n"},
	{"header over two rows", "ID,Name,Predecessors,Cost,,,Duration,,,Resources\n,,,Min,Likely,Max,Min,Likely,Max,\n" +
		"A,Dig,,7,8,9,1.5,2,4,crew:2\nB,Pour,ASS+1.5,7,8,9,5,10,15,crew x3|crane\nC,Cure,A|B,7,8,9,3,3,3,\n"},
	{"row of units", "id,name,predecessors,min,likely,max,resources\n,,,days,days,hours,\nA,Dig,,1.5,2,32,crew:2\nB,Pour,A SS+1.5,5,10,120,crew:3; crane\nC,Cure,A;B,3,3,24,\n"},
	{"three points in a cell", "id;task;predecessor 1;predecessor 2;duration;resources\nA;Dig;;;(1.5, 2, 4);crew:2\nB;Pour;A SS+1.5;;1/2/3 wks;crew:3, crane\nC;Cure;A;B;3d?;\n"},
	{"a column for each resource", "id, name, preds, a, m, b, demand: crew, demand: crane\nA, Dig, , 1.5, 2, 4, 2, 0\nB, Pour, A SS+1.5, 5, 10, 15, 3, 1\nC, Cure, \"A, B\", 3, 3, 3, ,\n"},
	{"successors", "id,name,successors,to,tm,tp,resources\nA,Dig,B SS+1.5; C,1.5,2,4,crew:2\nB,Pour,C,5,10,15,crew:3; crane\nC,Cure,,3,3,3,\n"},
	{"columns for type and lag", "id,name,dependencies,dependency type,lag (h),min,likely,max,resources\nA,Dig,,,,1.5,2,4,crew:2\nB,Pour,A,Start-to-Start,12,5,10,15,crew:3; crane\nC,Cure,A;B,FS,0,3,3,3,\n"},
	{"full-width characters", "编号,任务名称,紧前工作,乐观时间（天）,最可能时间（天）,悲观时间（天）,资源\nA,Dig,无,１.５,２,４,crew：２\nB,Pour,ＡSS+1.5,5,10,1.5E+01,crew:3、crane\nC,Cure,A，B,3.0,3,3,\n"},
}

func TestSpellings(t *testing.T) {
	for _, s := range spellings {
		t.Run(s.name, func(t *testing.T) {
			p := withoutNotes(mustRead(t, s.file))
			for _, a := range p.GetActivities() {
				a.Tags, a.Cost = nil, nil // of a heading, and of the columns under "Cost"
			}
			is(t, p, cleanYAML)
		})
	}
}

func TestSheetFaults(t *testing.T) {
	for _, c := range []struct {
		file string
		want []string
	}{
		{"id,duration\nA,soon\nB,5 parsecs\nC,#REF!\nD,=1+1\nE,3/4\n", []string{`t.csv:2: column "duration": "soon"`, `unknown unit "parsecs"`, "t.csv:4", "formula", "t.csv:6"}},
		{"id,duration,predecessors\nA,x,\nB,1,Z\nC,-1,\n", []string{"t.csv:2", `t.csv:3: activities[1] "B".predecessors[0]: unknown activity "Z"`, "t.csv:4", "negative"}},
		{"id;duration\nA;1.234\n", []string{"t.csv:2", "--decimal"}},
		{"id,duration\nA,1,5\n", []string{"t.csv:2", "3 cells"}},
		{"id,duration,name\nA,1,\"cut", []string{"t.csv:2", "cut off"}},
		{"id,duration,predecessors\nA,1,\nB,1", []string{"t.csv:3", "cut off"}},
		{"id,min,max\nA,1,\n", []string{"t.csv:2", "no pessimistic"}},
		{"id,duration,predecessors\nA,,\nB,1,A\n", []string{"t.csv:2", "0 for a milestone"}},
		{"id,duration,duration\nA,1,2\n", []string{"columns B and C"}},
		{"id,predecessors,how long\nA,,a while\n", []string{"--columns duration=HEADER"}},
		{"wat,hoelang\nA,2\n", []string{`"hoelang"`, "--columns"}},
		{"id,duration\n", []string{"no table with rows"}},
		{"id,duration\nA,1\n\nsetting,value\nstart date,01/02/2027\ndedline,5\n", []string{"t.csv:5", "--dates", `the nearest is "deadline"`}},
		{"id;duration;predecessors\n1;0,5;\n2;1;\n3;1;1FS+1,2\n", []string{"t.csv:4", "give the lag a unit"}},
		{"id,duration,resources\nA,1,masns\n\nresource,cost\nmasons,1\n", []string{`did you mean "masons"`}},
		{"id,duration,crew min,crew max\nA,1,1,2\n", []string{"t.csv:2", "needs a resource"}},
	} {
		refused(t, files("t.csv", c.file), ReadOptions{}, c.want...)
	}
}

func TestAmbiguityIsSettled(t *testing.T) {
	for _, c := range []struct {
		file string
		o    ReadOptions
		want float64
	}{
		{"id;duration\nA;1.234\n", ReadOptions{Decimal: "point"}, 1.234},
		{"id;duration\nA;1.234\n", ReadOptions{Decimal: "comma"}, 1234},
		{"id;duration\nA;1.234\nB;2,5\n", ReadOptions{}, 1234},
		{"id;duration\nA;1,234\nB;2,5\n", ReadOptions{}, 1.234},
		{"id,duration\nA,\"1,234.5\"\n", ReadOptions{}, 1234.5},
		{"id;duration\nA;1\u00a0234,5\n", ReadOptions{}, 1234.5},
		{"id,Duration (weeks)\nA,3\n", ReadOptions{}, 3},
		{"id,Duration (min)\nA,2h\n", ReadOptions{}, 120},
		{"id,duration,after\n1,3,\n1.5,4,1\n", ReadOptions{}, 3},
		{"id,Duration (weeks)\nA,3\n\nsetting,value\nstart date,2027-01-04\n", ReadOptions{}, 15},
		{"wat,hoelang,duration\nA,2,9\n", ReadOptions{Columns: map[string]string{"id": "Wat", "duration": "HoeLang"}}, 2},
		{"id,duration,release\nA,2,v1.2\n", ReadOptions{Columns: map[string]string{"release": ""}}, 2},
	} {
		if got := mustLoad(t, files("t.csv", c.file), c.o).GetActivities()[0].GetDuration().GetMax(); got != c.want {
			t.Errorf("%q with %+v: got %v, want %v", c.file, c.o, got, c.want)
		}
	}
	refused(t, files("t.csv", cleanCSV), ReadOptions{Columns: map[string]string{"duration": "Dauer"}}, `no table has a column headed "Dauer"`)
	refused(t, files("t.csv", cleanCSV), ReadOptions{Columns: map[string]string{"duraton": "zzz"}}, `the nearest is "duration"`)
}

func TestDates(t *testing.T) {
	const file = "id;duration\nA;1\n\nsetting;value\nstart date;%s\ndeadline;%s\n"
	for _, c := range []struct{ start, deadline, order, want string }{
		{"2027-01-04", "2027-03-02", "", "2027-03-02"},
		{"2027/1/4", "2027年3月2日", "", "2027-03-02"},
		{"4.1.2027", "02.03.27 17:00", "", "2027-03-02T17:00:00"},
		{"18/01/2027", "02/03/2027", "", "2027-03-02"},
		{"1/18/2027", "Tue 3/2/27 5:00 PM", "", "2027-03-02T17:00:00"},
		{"1/4/2027", "3/2/2027", "mdy", "2027-03-02"},
		{"4 Jan 2027", "March 2nd, 2027", "", "2027-03-02"},
		{"04-Jan-27", "2. März 2027", "", "2027-03-02"},
		{"46391", "46448", "", "2027-03-02"},
	} {
		p := mustLoad(t, files("t.csv", fmt.Sprintf(file, c.start, c.deadline)), ReadOptions{Dates: c.order})
		if p.GetDeadlineDate() != c.want || !strings.HasPrefix(p.GetStartDate(), "2027-01-") {
			t.Errorf("%+v: got %s and %s", c, p.GetStartDate(), p.GetDeadlineDate())
		}
	}
	refused(t, files("t.csv", fmt.Sprintf(file, "2027-02-30", "2027-03-02T10:00:00Z")), ReadOptions{}, "not a date", "time zone")
}

const outlineCSV = `ID,WBS,Task Name,Duration,Predecessors
1,1,Design,7 days,
2,1.1,Sketch,2 days,
3,1.2,Draw,1 wk,2FS+50%
4,2,Build,3 days,1
5,2.1,Walls,3 edays,
`

func TestSummaryRowsPassOnTheirLinks(t *testing.T) {
	p := mustRead(t, outlineCSV)
	mentions(t, p.GetNotes(), "summary rows", "elapsed days")
	is(t, only(p), `activities:
  - {id: 2, duration: {min: 2, max: 2}}
  - {id: 3, duration: {min: 5, max: 5}, predecessors: [{id: 2, lag: 1}]}
  - {id: 5, duration: {min: 3, max: 3}, predecessors: [{id: 3}]}`)
}

func TestTablesInOneFileOrSeveral(t *testing.T) {
	const tasks, resources = "task,project,duration,resources,crew min,crew max\ndig,north,6,Masons:4; crane,2,6\n", "resource,cost,level,max level\nmasons,\"$1,200.50\",4,8\ncrane,9,1,\n"
	const rest = "risk,probability,activities,delay\nrain,30%,all,1-3\n\nProjects\nproject,deadline,confidence (%)\nnorth,20,80\n"
	const want = `
currency: $
resources: [{id: masons, cost: 1200.5, level: 4, max_level: 8}, {id: crane, cost: 9, level: 1}]
projects: [{id: north, deadline: 20, confidence: 0.8}]
activities: [{id: dig, project: north, demands: {crane: 1}, rate: {resource: masons, min: 2, max: 6, work: {min: 24, max: 24}}}]
risks: [{id: rain, probability: 0.3, activities: [dig], delay: {min: 1, max: 3}}]`
	is(t, mustRead(t, tasks+"\n"+resources+"\n"+rest), want)
	is(t, mustLoad(t, files("a.csv", tasks, "b.csv", resources, "c.csv", rest), ReadOptions{}), want)
	is(t, mustLoad(t, files("a.csv", tasks), ReadOptions{With: files("b.csv", resources, "c.csv", rest)}), want)
}

func TestWorkbookFromAnotherProgram(t *testing.T) {
	book := excelize.NewFile()
	book.SetCellValue("Sheet1", "A1", "Notes, not a table")
	book.NewSheet("Plan")
	percent, _ := book.NewStyle(&excelize.Style{NumFmt: 9})
	date, _ := book.NewStyle(&excelize.Style{NumFmt: 14})
	for k, row := range [][]any{
		{"WBS", "Duration", "Predecessors"}, {1.1, 2.5}, {1.2, "2 wks", 1.1}, nil,
		{"Setting", "Value"}, {"Confidence", 0.8}, {"Start date", 46391},
	} {
		book.SetSheetRow("Plan", fmt.Sprint("B", k+3), &row)
	}
	book.SetCellDefault("Plan", "B4", "1.1000000000000001")
	book.SetCellStyle("Plan", "C8", "C8", percent)
	book.SetCellStyle("Plan", "C9", "C9", date)
	data, _ := book.WriteToBuffer()
	is(t, mustRead(t, data.String()), `{confidence: 0.8, start_date: 2027-01-04, notes: ['in 1 case (1.2), spreadsheet times are converted at 8 hours a day, 5 days a week and 20 days a month'],
activities: [{id: 1.1, duration: {min: 2.5, max: 2.5}}, {id: 1.2, duration: {min: 10, max: 10}, predecessors: [{id: 1.1}]}]}`)

	book, _ = excelize.OpenReader(data)
	book.SetCellValue("Plan", "C5", nil)
	book.SetCellFormula("Plan", "C5", "C4*2")
	book.SetCellStyle("Plan", "C4", "C4", date)
	data, _ = book.WriteToBuffer()
	refused(t, files("t.xlsx", data.String()), ReadOptions{}, "t.xlsx[Plan]:4", "formatted as a date")
	refused(t, files("t.xlsx", data.String()[:data.Len()/2]), ReadOptions{}, "cut off")
}

func TestSharedSpreadsheets(t *testing.T) {
	for name, want := range map[string]string{
		"tasks_software.csv": `{id: T006, name: User Auth Module, predecessors: [{id: T003}, {id: T004}], duration: {min: 3, likely: 5, max: 8}, demands: {Backend: 1}, tags: {Category: Backend}}`,
		"tasks_evm.csv":      `{id: F, name: Capacitación del personal, predecessors: [{id: C}], duration: {min: 4, likely: 6, max: 9}, cost: {min: 1000, likely: 1400, max: 2000}}`,
	} {
		data, _ := os.ReadFile(fixture.Shared(t, "data/schedules/"+name))
		is(t, mustRead(t, string(data)).GetActivities()[5], want)
	}
}

func TestResultTables(t *testing.T) {
	p := mustRead(t, `{resources: [{id: crew, name: "=1+1", cost: 3, level: 8}], activities: [
  {id: "+a", name: <b>, rate: {resource: crew, min: 1, max: 4, work: {min: 4, max: 8}}}, {id: b, duration: {min: 1, max: 1}}]}`)
	result, err := ReadResult(Source{"r.yaml", []byte(`{status: MET, cost: 9, warnings: ["@note"],
plan: {levels: {crew: 3}, activities: [{id: b}, {id: "+a", rate: 3, holds: [{id: b, type: SS}]}]},
windows: {activities: [{id: "+a", earliest: 1, latest: 4, reserve: 3, assured_start: 2.75, latest_date: "2027-01-08T12:00:00"}]},
calendar: {makespan: 5, activities: [{id: "+a", start: 1, finish: 5}, {id: b, finish: 1}]},
frontier: [{deadline: 7, status: MET, cost: 9, plan: {levels: {crew: 3}}}]}`)})
	if err != nil {
		t.Fatal(err)
	}
	write := func(ext string, p *pb.Portfolio) string {
		var data strings.Builder
		if err := WriteResult(&data, ext, p, result); err != nil {
			t.Fatal(err)
		}
		return data.String()
	}
	csv := write(".CSV", p)
	mentions(t, csv, "row,id,name,priority,crew,resources,waits for,earliest delivery,latest delivery,latest delivery date,reserve,start,finish,level,",
		"\nactivity,'+a,<b>,2,3,crew:3,b SS,1,4,2027-01-08T12:00:00,3,1,5,", "\nresource,crew,'=1+1,", "'@note")
	if strings.Contains(csv, "2.75") {
		t.Error("the assured start is in a planner's table")
	}
	mentions(t, write("csv", nil), "\nresource,crew,")

	book, err := excelize.OpenReader(strings.NewReader(write("xlsx", p)))
	if err != nil {
		t.Fatal(err)
	}
	mentions(t, book.GetSheetList(), "[Summary Levels Plan Windows Calendar Frontier Warnings]")
	levels, _ := book.GetRows("Levels")
	windows, _ := book.GetRows("Windows")
	mentions(t, levels, "[[resource name level level today unit cost cost] [crew =1+1 3 8 3 9]]")
	mentions(t, windows, "[+a <b> 1.0 4.0 2027-01-08 12:00 3.0]")
	if formula, _ := book.GetCellFormula("Levels", "B2"); formula != "" {
		t.Errorf("a name became the formula %q", formula)
	}
}
