package primavera

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/portfolio/check"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// quay has stored dates that were worked out on a wall calendar. 2027-03-01 is a Monday.
func quay(t testing.TB) string {
	t.Helper()
	data, err := os.ReadFile("testdata/quay.xer")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func readEither(data []byte) (*pb.Portfolio, error) {
	if IsXML(data) {
		return ReadXML("file.xml", data, importer.Options{})
	}
	return ReadXER("file.xer", data, importer.Options{})
}

func read(t testing.TB, content string) *pb.Portfolio {
	t.Helper()
	p, err := readEither([]byte(content))
	if err == nil {
		err = validate.Portfolio(p, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func checked(t testing.TB, p *pb.Portfolio) *pb.Check {
	t.Helper()
	c, err := check.Check(p)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func replace(t *testing.T, content string, pairs ...string) string {
	t.Helper()
	for k := 0; k < len(pairs); k += 2 {
		if !strings.Contains(content, pairs[k]) {
			t.Fatalf("the file has no %q", pairs[k])
		}
		content = strings.ReplaceAll(content, pairs[k], pairs[k+1])
	}
	return content
}

func TestStoredDatesAreReproduced(t *testing.T) {
	p := read(t, quay(t))
	if c := checked(t, p); c.GetActivities() != 9 || c.GetDatesCompared() != 8 || c.GetDatesDiffering() != 0 || c.GetFinishDate() != "2027-03-24T15:30:00" {
		t.Errorf("got %v", c)
	}
	want := &pb.Portfolio{}
	if err := protojson.Unmarshal([]byte(`{"resources": [
		{"id": "PILE", "name": "Piling gang", "day_rate": 600, "level": 3, "min_level": 0, "stored_level": 1},
		{"id": "DIVE", "name": "Divers", "level": 2, "min_level": 0},
		{"id": "ENG", "name": "Engineer", "day_rate": 712.5, "level": 0.5, "min_level": 0, "stored_level": 0}]}`), want); err != nil {
		t.Fatal(err)
	}
	if got := (&pb.Portfolio{Resources: p.GetResources()}); !proto.Equal(got, want) {
		t.Errorf("resources: %v", got)
	}
	if a := p.GetActivities(); a[0].GetId() != "QUAY/A100" || a[1].GetName() != `Drive "béton" piles` || a[1].GetDuration().GetMax() != 2 {
		t.Errorf("activities: %v", a[:2])
	}
	for _, note := range []string{"level-of-effort", "materials", "PILE from 1 to 3", "not in the file"} {
		if !strings.Contains(strings.Join(p.GetNotes(), "\n"), note) {
			t.Errorf("no note says %q: %q", note, p.GetNotes())
		}
	}
}

// Each change to what P6 would compute must show, at the first activity that it moves.
func TestChangedInputsMakeDatesDiffer(t *testing.T) {
	for first, change := range map[string][]string{
		"A120":      {"Y\tN\trcal_Successor", "N\tY\trcal_Successor"},
		"A130":      {"rcal_Successor", "rcal_Predecessor"},
		"A110":      {"TK_Active\t15\t", "TK_Active\t16\t"},
		"A150":      {"CS_MSOA", "CS_MSOB"},
		"A140":      {"TT_Rsrc", "TT_Task"},
		"SHED/A100": {"2027-03-23 08:00\t2027-03-24 15:30", "2027-03-23 08:00\t2027-03-25 15:30"},
	} {
		if d := checked(t, read(t, replace(t, quay(t), change...))).GetDifferences(); len(d) == 0 || d[0].GetId() != first {
			t.Errorf("after %q, the differences are %v; want %s first", change, d, first)
		}
	}
}

func TestOtherWaysOfSavingReadTheSame(t *testing.T) {
	content := quay(t)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(content)
	western, _ := charmap.Windows1252.NewEncoder().String(content)
	want := read(t, content)
	for name, variant := range map[string]string{
		"CRLF":                             strings.ReplaceAll(content, "\n", "\r\n"),
		"every cell in quotes":             `"` + strings.NewReplacer("\t", "\"\t\"", "\n", "\"\n\"").Replace(strings.TrimSpace(content)) + `"`,
		"CR":                               strings.ReplaceAll(content, "\n", "\r"),
		"a mark and blank lines":           "\uFEFF\n" + strings.ReplaceAll(content, "\n", "\t\t\n\n"),
		"a row written twice":              replace(t, content, "%T\tTASKPRED", content[strings.Index(content, "%R\t10\t2"):strings.Index(content, "%T\tTASKPRED")]+"%T\tTASKPRED"),
		"hours on a calendar not followed": replace(t, content, "TT_Rsrc\tTK_NotStart\t12", "TT_Rsrc\tTK_NotStart\t12.3"),
		"UTF-16":                           utf16,
		"a code page, UTF-8 in notes":      replace(t, western, "%E", "%T\tTASKMEMO\n%F\tmemo\n%R\t"+strings.Repeat("\uFEFF", 9)+"\nmore\n%E"),
		"decimal commas":                   replace(t, content, "7.5", "7,5", "0.5", "0,5", "80.00", "80,00"),
		"no leading zeros":                 replace(t, content, "2027-03-0", "2027-3-", " 08:00", " 8:00"),
		"a twelve-hour clock":              replace(t, content, "s|08:00|f|15:30", "f|3:30 PM|s|8:00 am"),
	} {
		got := read(t, variant)
		if got.Notes = got.Notes[len(got.Notes)-len(want.Notes):]; !IsXER([]byte(variant)) || !proto.Equal(got, want) {
			t.Errorf("with %s, got %v", name, got)
		}
	}
}

func TestBadFilesAreRefusedWithPlaceAndCause(t *testing.T) {
	content := quay(t)
	for want, variant := range map[string]string{
		`quay.xer:27: TASK.remain_drtn_hr_cnt: "soon"`: replace(t, content, "TK_Active\t15\t", "TK_Active\tsoon\t"),
		"ambiguous":                     replace(t, content, "TK_Active\t15\t", "TK_Active\t1,500\t"),
		"--dates dmy":                   replace(t, content, "2027-03-04 08:00", "04/03/2027"),
		`"soon" is not a date`:          replace(t, content, "2027-03-04 08:00", "soon"),
		"parentheses":                   replace(t, content, "(0||Exceptions()(", "(0||Exceptions(("),
		"has no column pred_task_id":    replace(t, content, "pred_task_id", "predecessor"),
		"more cells":                    replace(t, content, "Piling gang", "Piling\tgang"),
		`TASK.task_id: "1" is repeated`: replace(t, content, "%R\t9\t2", "%R\t1\t2"),
	} {
		if _, err := ReadXER("quay.xer", []byte(variant), importer.Options{}); !diag.IsFault(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for end := range strings.LastIndex(content, "%E") + 2 {
		if _, err := ReadXER("quay.xer", []byte(content[:end]), importer.Options{}); !diag.IsFault(err) || !strings.Contains(err.Error(), "cut off") {
			t.Fatalf("cut at byte %d: %v", end, err)
		}
	}
}

func TestAFinishAfterTheDataDateHoldsWorkBackOnlyUnderActualDates(t *testing.T) {
	late := replace(t, quay(t), "2027-03-01 08:00\t2027-03-03 15:30", "2027-03-01 08:00\t2027-03-10 15:30")
	for options, want := range map[string]string{"Y\tN": "2027-03-08", "N\tY": "2027-03-08", "N\tN": "2027-03-10"} {
		p := read(t, replace(t, late, "Y\tN\trcal", options+"\trcal"))
		said := strings.Contains(strings.Join(p.GetNotes(), "\n"), "finished after the data date")
		if got := p.GetActivities()[0].GetActualFinishDate(); !strings.HasPrefix(got, want) || said != (want == "2027-03-08") {
			t.Errorf("under %q the finish is %s, want %s; notes %q", options, got, want, p.GetNotes())
		}
	}
}

// chain returns a file of n activities, each after the last, on a week of five 8-hour days.
func chain(n int, options, holidays string, dates func(i int) string) string {
	var tasks, links, assignments strings.Builder
	for i := range n {
		fmt.Fprintf(&tasks, "%%R\t%d\tA%d\t8\t%s\n", i, i, dates(i))
		fmt.Fprintf(&assignments, "%%R\t%d\t1\t8\t1\n", i)
		if i > 1 && i%100 != 0 {
			fmt.Fprintf(&links, "%%R\t%d\t%d\n", i, i-1)
		}
	}
	return "ERMHDR\n%T\tPROJECT\n%F\tproj_id\tplan_start_date\n%R\t1\t2027-03-01\n" +
		"%T\tSCHEDOPTIONS\n%F\tproj_id\tlevel_keep_sched_date_flag\n%R\t1\t" + options + "\n" +
		"%T\tCALENDAR\n%F\tclndr_id\tclndr_data\n%R\t1\t(0||CalendarData()((0||Exceptions()(" + holidays + "))))\n" +
		"%T\tRSRC\n%F\trsrc_id\n%R\t1\n%T\tTASK\n%F\ttask_id\ttask_code\tremain_drtn_hr_cnt\tearly_start_date\tearly_end_date\n" + tasks.String() +
		"%T\tTASKPRED\n%F\ttask_id\tpred_task_id\n" + links.String() +
		"%T\tTASKRSRC\n%F\ttask_id\trsrc_id\tremain_qty\tremain_qty_per_hr\n" + assignments.String() + "%E\n"
}

func TestDatesThatRestOnOtherInputsNeedEvidence(t *testing.T) {
	// A1 has no link from A0, but starts after it, as if it had waited for the resource.
	daily := func(i int) string { return fmt.Sprintf("2027-03-0%d 08:00\t2027-03-0%[1]d 16:00", i+1) }
	const holidays = "(0||0(d|46448)())(0||1(d|46449)())(0||2(d|46450)())" // the 2nd to the 4th
	for _, c := range []struct {
		keepsDates, holidays, forecast string
		differing                      uint32
	}{
		{"Y", "", "2027-03-04", 4},
		{"N", "", "2027-03-04", 0},
		{"N", holidays, "2027-03-09", 0},
		{"N", holidays[:17], "2027-03-05", 4},
	} {
		got := checked(t, read(t, chain(5, c.keepsDates, c.holidays, daily)))
		if got.GetDatesDiffering() != c.differing || !strings.HasPrefix(got.GetForecastFinishDate(), c.forecast) {
			t.Errorf("%v: got %v", c, got)
		}
		first := got.GetWarnings()[0]
		if said := strings.Contains(first, " 3 holidays") && strings.Contains(first, "ends on 2027-03-09"); said != (c.holidays == holidays) {
			t.Errorf("%v: the first warning is %q", c, first)
		}
	}
	kept, err := ReadXER("quay.xer", []byte(chain(5, "N", holidays, daily)), importer.Options{KeepHolidays: true})
	if got := checked(t, kept); err != nil || got.GetDatesDiffering() != 4 {
		t.Errorf("with the holidays kept: %v, %v", got, err)
	}
}

// FuzzRead holds that any bytes give a fault, or a portfolio that can be sent and checked.
func FuzzRead(f *testing.F) {
	f.Add([]byte(quay(f)))
	f.Add([]byte(depot(f, "xer")))
	f.Add([]byte(depot(f, "xml")))
	f.Add([]byte(chain(4, "N", "(0||0(d|46448)((0||0(s|8:00|f|9:00)())))", func(int) string { return "2027-03-01\t2027-03-02" })))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := readEither(data)
		if err == nil {
			if _, err = proto.Marshal(p); err == nil {
				err = validate.Portfolio(p, nil)
			}
		}
		if err == nil {
			_, err = check.Check(p)
		}
		if err != nil && !diag.IsFault(err) {
			t.Fatal(err)
		}
	})
}
