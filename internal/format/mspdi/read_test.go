package mspdi

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/check"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// cafe has dates that were worked out on a wall calendar. 2027-03-01 is a Monday.
func cafe(t testing.TB) string {
	t.Helper()
	data, err := os.ReadFile("testdata/cafe.xml")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func read(t testing.TB, content string) *pb.Portfolio {
	t.Helper()
	p, err := Read("cafe.xml", []byte(content), importer.Options{})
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

func replace(t *testing.T, content, old, replacement string) string {
	t.Helper()
	if !strings.Contains(content, old) {
		t.Fatalf("the file has no %q", old)
	}
	return strings.ReplaceAll(content, old, replacement)
}

func TestStoredDatesAreReproduced(t *testing.T) {
	p := read(t, cafe(t))
	if c := checked(t, p); c.GetActivities() != 10 || c.GetDatesCompared() != 8 || c.GetDatesDiffering() != 0 || c.GetFinishDate() != "2027-03-25T17:00:00" {
		t.Errorf("got %v", c)
	}
	joiner := &pb.Resource{Id: "Joiner", DayRate: 340, Level: new(1.5), MinLevel: new(0.0), StoredLevel: new(1.0)}
	if r := p.GetResources(); len(r) != 1 || !proto.Equal(r[0], joiner) {
		t.Errorf("resources: %v", r)
	}
	if d := p.GetActivities()[2].GetDuration(); p.GetName() != "Café & bar" || !proto.Equal(d, &pb.Distribution{Min: 1, Likely: new(2.0), Max: 5}) {
		t.Errorf("name %q, estimates %v", p.GetName(), d)
	}
	for _, note := range []string{"inactive", "materials", "10 → 12", "percent"} {
		if !strings.Contains(strings.Join(p.GetNotes(), "\n"), note) {
			t.Errorf("no note says %q: %q", note, p.GetNotes())
		}
	}
}

// Each change to what MS Project would compute must show, at the first activity that it moves.
func TestChangedInputsMakeDatesDiffer(t *testing.T) {
	for first, change := range map[string][2]string{
		"3":  {"<Resume>2027-03-05", "<Resume>2027-03-04"},
		"8":  {"<DurationFormat>8", "<DurationFormat>7"},
		"9":  {"<CalendarUID>2", "<CalendarUID>1"},
		"10": {"<LinkLag>50<", "<LinkLag>100<"},
		"13": {"<ConstraintType>6", "<ConstraintType>0"},
	} {
		if d := checked(t, read(t, replace(t, cafe(t), change[0], change[1]))).GetDifferences(); len(d) == 0 || d[0].GetId() != first {
			t.Errorf("after %q, the differences are %v; want %s first", change, d, first)
		}
	}
}

func TestRecurringExceptions(t *testing.T) {
	for rule, want := range map[string]string{
		"<Type>7</Type><Period>40</Period>":                                                        "01-01 02-10 03-22",
		"<Type>6</Type><Period>6</Period><DaysOfWeek>65</DaysOfWeek>":                              "01-02 02-07 02-13 03-21 03-27",
		"<Type>4</Type><MonthDay>30</MonthDay>":                                                    "01-30 02-28 03-30",
		"<Type>5</Type><Period>2</Period><MonthItem>4</MonthItem><MonthPosition>1</MonthPosition>": "01-11 03-08",
		"<Type>5</Type><MonthItem>1</MonthItem><MonthPosition>4</MonthPosition>":                   "01-29 02-26 03-31",
		"<Type>2</Type><Month>1</Month><MonthDay>14</MonthDay>":                                    "02-14",
		"<Type>3</Type><Month>2</Month><MonthItem>7</MonthItem><MonthPosition>3</MonthPosition>":   "03-25",
	} {
		p := read(t, outline(1, 1, "<Calendars><Calendar><UID>1</UID><Exceptions><Exception><TimePeriod><FromDate>2027-01-01T00:00:00</FromDate>"+
			"<ToDate>2027-03-31T23:59:00</ToDate></TimePeriod>"+rule+"<DayWorking>0</DayWorking></Exception></Exceptions></Calendar></Calendars>"))
		var days []string
		for _, e := range portfolio.CalendarsOf(p)[""].Pattern().Exceptions {
			days = append(days, worktime.FormatDay(e.First)[5:])
		}
		if got := strings.Join(days, " "); got != want {
			t.Errorf("%s falls on %s, want %s", rule, got, want)
		}
	}
}

func TestOtherWaysOfSavingReadTheSame(t *testing.T) {
	content := cafe(t)
	utf16, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(content)
	western, _ := charmap.Windows1252.NewEncoder().String(replace(t, content, "UTF-8", "windows-1252"))
	want := read(t, content)
	for name, variant := range map[string]string{
		"UTF-16":                 utf16,
		"a declared code page":   western,
		"a stale declaration":    replace(t, content, "UTF-8", "windows-1252"),
		"no namespace":           replace(t, content, ` xmlns="http://schemas.microsoft.com/project"`, ""),
		"prefixes":               strings.NewReplacer("<?", "<?", "</", "</p:", "<", "<p:").Replace(content),
		"padding":                strings.NewReplacer("><", ">\r\n  <", "</", " \n</").Replace(content),
		"control characters":     replace(t, content, "<Tasks>", "<!-- x --><Notes>a\x0b&#x1F;&nbsp;& b</Notes><Tasks>"),
		"zones, words for flags": replace(t, replace(t, content, ":00</Start>", ":00+01:00</Start>"), "<Active>0", "<Active>false"),
	} {
		if got := read(t, variant); !Detect([]byte(variant)) || !proto.Equal(got, want) {
			t.Errorf("with %s, got %v", name, got)
		}
	}
}

func TestBadFilesAreRefusedWithPlaceAndCause(t *testing.T) {
	content := cafe(t)
	for want, variant := range map[string]string{
		`cafe.xml:20: <Duration>: "3 days"`: replace(t, content, "PT72H0M0S", "3 days"),
		`the UID "4" is repeated`:           replace(t, content, "<UID>5<", "<UID>4<"),
		"does not close":                    replace(t, content, "</Tasks>", "</Jobs>"),
		"not MS Project":                    "<APIBusinessObjects></APIBusinessObjects>",
		"nested past the limit":             strings.Repeat("<Project>", 100),
		"no activities":                     "<Project/>",
	} {
		if _, err := Read("cafe.xml", []byte(variant), importer.Options{}); !diag.IsFault(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for end := 0; end < strings.LastIndex(content, ">"); end += 7 {
		if _, err := Read("cafe.xml", []byte(content[:end]), importer.Options{}); !diag.IsFault(err) {
			t.Fatalf("cut at byte %d: %v", end, err)
		}
	}
}

// outline returns a chain of summaries, each over some one-day tasks that have no links.
func outline(summaries, tasksInEach int, header string) string {
	var file strings.Builder
	file.WriteString("<Project><StartDate>2027-03-01T08:00:00</StartDate>" + header + "<Tasks>\n")
	for s := range summaries {
		fmt.Fprintf(&file, "<Task><UID>s%d</UID><OutlineLevel>1</OutlineLevel>", s)
		if s > 0 {
			fmt.Fprintf(&file, "<PredecessorLink><PredecessorUID>s%d</PredecessorUID></PredecessorLink>", s-1)
		}
		file.WriteString("</Task>\n")
		for k := range tasksInEach {
			fmt.Fprintf(&file, "<Task><UID>%d</UID><OutlineLevel>2</OutlineLevel><Duration>PT8H0M0S</Duration></Task>\n", s*tasksInEach+k)
		}
	}
	return file.String() + "</Tasks></Project>"
}

func TestMemoryGrowsInStepWithSizeUnderLinkedSummaries(t *testing.T) {
	allocated := func(n int) float64 {
		content := outline(5, n/5, "")
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if c := checked(t, read(t, content)); c.GetFinishDate() != "2027-03-05T17:00:00" {
			t.Errorf("%d tasks in five stages finish on %s", n, c.GetFinishDate())
		}
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	if ratio := allocated(20_000) / allocated(2_000); ratio > 12 {
		t.Errorf("ten times the activities take %.1f times the memory", ratio)
	}
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{4_000, 40_000} {
		content := outline(n/10, 10, "")
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				read(b, content)
			}
		})
	}
}

// FuzzRead holds that any bytes give a fault, or a portfolio that can be sent, checked and written.
func FuzzRead(f *testing.F) {
	f.Add([]byte(cafe(f)))
	f.Add([]byte(shop))
	f.Add([]byte(outline(2, 2, "")))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Read("fuzz.xml", data, importer.Options{})
		if err == nil {
			if _, err = proto.Marshal(p); err == nil {
				err = validate.Portfolio(p, nil)
			}
		}
		if err == nil {
			if _, err = check.Check(p); err == nil {
				err = Write(io.Discard, p, nil)
			}
		}
		if err != nil && !diag.IsFault(err) {
			t.Fatal(err)
		}
	})
}
