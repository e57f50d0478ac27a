package format

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func numbered(format string, n int) []string {
	texts := make([]string, n)
	for k := range texts {
		texts[k] = fmt.Sprintf(format, k)
	}
	return texts
}

func TestBenchmarkFormats(t *testing.T) {
	const want = `
resources: [{id: R1, level: 12}, {id: R2, level: 13}]
activities:
  - {id: 2, duration: {min: 8, max: 8}, demands: {R1: 4}}
  - {id: 3, duration: {min: 4, max: 4}, demands: {R1: 10, R2: 1}}
  - {id: 4, duration: {min: 6, max: 6}, demands: {R2: 3}, predecessors: [{id: 2}, {id: 3}]}`
	for _, file := range []string{smallSM, smallRCP} {
		is(t, mustRead(t, file), want)
		for end := range len(strings.TrimRight(file, "*\n")) {
			if _, err := load(files("f", file[:end]), ReadOptions{}); !diag.IsFault(err) {
				t.Fatalf("cut to %q it gives %v", file[:end], err)
			}
		}
	}
	refused(t, files("f.sm", strings.Replace(smallSM, "1           5", "1           9", 1)), ReadOptions{}, "f.sm:9", "successor 9")
	refused(t, files("f.rcp", "999999999 1 1"), ReadOptions{}, "limit of 200000")
}

func TestPublishedCriticalPaths(t *testing.T) {
	data, _ := os.ReadFile(fixture.Shared(t, "data/psplib/bounds.csv"))
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	column := slices.Index(rows[0], "critical_path")
	for k := 1; k < len(rows); k += 20 {
		paths, _ := filepath.Glob(filepath.Join(fixture.Shared(t, "data/psplib"), "*", strings.TrimSuffix(rows[k][0], ".sm")+".sm"))
		source, err := ReadFile(paths[0], nil)
		if err != nil {
			t.Fatal(err)
		}
		m, _ := portfolio.Build(mustLoad(t, []Source{source}, ReadOptions{}), nil)
		_, finishes := m.CriticalPath(m.MeanDurations(make([]int32, len(m.Activities))))
		if want, _ := strconv.ParseFloat(rows[k][column], 64); m.Axis.Time(float64(slices.Max(finishes))) != want {
			t.Errorf("%s: the critical path is not %v", paths[0], want)
		}
	}
}

func TestRecognitionByContent(t *testing.T) {
	p := mustRead(t, everything)
	for _, ext := range []string{"json", "yaml", "csv"} {
		content := strings.TrimPrefix(string(written(t, ext, p)), "\ufeff")
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(content, "\n", "\r\n"))
		same(t, mustLoad(t, files("misnamed.xlsx", wide), ReadOptions{}), p)

		narrow, _ := charmap.Windows1252.NewEncoder().String(content)
		same(t, mustLoad(t, files("f", narrow), ReadOptions{Encoding: "cp1252"}), p)
		guessed := mustRead(t, narrow)
		mentions(t, guessed.GetNotes(), "read as windows-1252")
		same(t, guessed.GetResources()[0], p.GetResources()[0])
	}
}

func TestYAMLOnOneLineIsNotASheet(t *testing.T) {
	p := mustLoad(t, files("f.yaml", "---\n{deadline: 9, activities: [{id: a, predecessors: [], duration: {min: 1, max: 2}}], risks: [\n]}"), ReadOptions{})
	is(t, p, "{deadline: 9, activities: [{id: a, duration: {min: 1, max: 2}}]}")
}

func TestAdviceOnOtherFiles(t *testing.T) {
	const compound = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
	for _, c := range [][3]string{
		{"f", " \n", "f: the file is empty"},
		{"f.mpp", compound, "Save As"},
		{"f", compound + "W\x00o\x00r\x00k\x00b\x00o\x00o\x00k\x00", ".xlsx or CSV"},
		{"f", "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00", "not text"},
		{"f", "hello", "not recognised"},
		{"f", "[1, 2]", "expected an object"},
		{"f", "# nothing yet\n", "found nothing"},
		{"f", "namme: x\n", `the nearest is "name"`},
		{"f", `{"format_version": 2, "novel": 1}`, "upgrade tstar"},
	} {
		refused(t, files(c[0], c[1]), ReadOptions{}, c[2])
	}
	_, err := ReadFile(filepath.Join(t.TempDir(), "absent"), nil)
	mentions(t, err, "absent: cannot be read")
}

func TestAllFaultsAtOnce(t *testing.T) {
	_, err := load(files("p.yaml", `confidence: 90
activities:
  - id: a
    duraton: {min: 1, max: 2}
  - {id: b, duration: {min: 3, max: 2}, predecessors: [{id: c}]}
  - {id: c, duration: {min: 1, max: .nan}, predecessors: [{id: b}]}
`), ReadOptions{})
	const want = `p.yaml:4: activities[0] "a": unknown field "duraton"; the nearest is "duration"
p.yaml:1: confidence: 90 is above 1; write 0.9 for 90%
p.yaml:5: activities[1] "b".duration: min 3 is above max 2
p.yaml:6: activities[2] "c".duration.max: NaN is not a finite number
p.yaml:5: activities[1] "b": the links form a cycle: b -> c -> b`
	if fmt.Sprint(err) != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func chain(n int) *pb.Portfolio {
	p := &pb.Portfolio{Resources: []*pb.Resource{{Id: "crew", Level: new(9.0)}}}
	for k, id := range numbered("a%d", n) {
		a := &pb.Activity{Id: id, Name: "Work on " + id, Duration: &pb.Distribution{Min: 1.5, Likely: new(2.0), Max: 4}, Demands: map[string]float64{"crew": 2}}
		if k > 0 {
			a.Predecessors = []*pb.Link{{Id: p.Activities[k-1].GetId()}, {Id: p.Activities[k/2].GetId(), Type: pb.Link_SS, Lag: 1}}
		}
		p.Activities = append(p.Activities, a)
	}
	return p
}

func TestMemoryGrowsInStepWithSize(t *testing.T) {
	for _, ext := range []string{"json", "yaml", "csv", "xlsx", "typed"} {
		allocated := func(n int) float64 {
			sources := sourceOf(t, ext, n)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			mustLoad(t, sources, ReadOptions{})
			runtime.ReadMemStats(&after)
			return float64(after.TotalAlloc - before.TotalAlloc)
		}
		if ratio := allocated(5000) / allocated(500); ratio > 15 {
			t.Errorf("%s: ten times the activities allocate %.1f times the memory", ext, ratio)
		}
	}
}

// typedChain is a sheet as a person would type it: with unknown headers, summaries and links by row.
func typedChain(n int) []byte {
	var file strings.Builder
	file.WriteString("Tehtävä,Kesto (days),Previous,Area\n")
	for k := 1; k <= n; k++ {
		switch k % 20 {
		case 1:
			fmt.Fprintf(&file, "Phase %d,38,,\n", k)
		case 2:
			fmt.Fprintf(&file, "   Work %d,2,%d,North\n", k, max(0, k-21))
		default:
			fmt.Fprintf(&file, "   Work %d,2,%d,South\n", k, k-1)
		}
	}
	return []byte(file.String())
}

func sourceOf(t testing.TB, ext string, n int) []Source {
	if ext == "typed" {
		return []Source{{"f", typedChain(n)}}
	}
	return []Source{{"f", written(t, ext, chain(n))}}
}

func BenchmarkRead(b *testing.B) {
	for _, ext := range []string{"json", "yaml", "csv", "xlsx", "typed"} {
		for _, n := range []int{4_000, 40_000} {
			b.Run(fmt.Sprint(ext, "/", n), func(b *testing.B) {
				sources := sourceOf(b, ext, n)
				b.ReportAllocs()
				for b.Loop() {
					mustLoad(b, sources, ReadOptions{})
				}
			})
		}
	}
}

func TestFilesShownInTheManual(t *testing.T) {
	const schedule = "start_date: 2027-01-04\nresources: [{id: masons}]\nactivities: [{id: A1020, duration: {min: 1, max: 1}, demands: {masons: 3}, tags: {wbs: Plant/Civil, Area: North}}]"
	blocks := func(page, language string) (contents []string) {
		manual, _ := os.ReadFile(filepath.Join(fixture.Root(t), "docs", page))
		for _, rest := range strings.Split(string(manual), "```"+language)[1:] {
			content, _, _ := strings.Cut(rest, "```")
			contents = append(contents, content)
		}
		if len(contents) == 0 {
			t.Errorf("%s shows no %s", page, language)
		}
		return contents
	}
	for _, content := range append(blocks("portfolio.md", "yaml"), blocks("spreadsheets.md", "csv")...) {
		mustRead(t, content)
	}
	for _, overlay := range append(blocks("overlays.md", "yaml"), blocks("overlays.md", "csv")...) {
		laid(t, schedule, overlay)
	}
}
