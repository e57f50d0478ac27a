//nolint:errcheck // a sample file that could not be built fails the checks on its content
package format

import (
	"archive/zip"
	"bytes"
	"io"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/charset"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// survives checks what must hold for any input: a refusal is a list of faults, and what is accepted
// builds a model and reads back the same from JSON and YAML.
func survives(t *testing.T, sources []Source, o ReadOptions) {
	p, err := Read(sources, o)
	if err == nil {
		err = Locate(validate.Portfolio(p, nil), sources, o)
	}
	if err == nil {
		_, err = portfolio.Build(p, nil)
	}
	if err != nil {
		if !diag.IsFault(err) {
			t.Fatalf("not a fault: %v", err)
		}
		return
	}
	for _, ext := range []string{"json", "yaml"} {
		data := written(t, ext, p)
		again, err := Read([]Source{{"again." + ext, data}}, ReadOptions{})
		if err != nil || !proto.Equal(p, again) {
			t.Fatalf("it does not read back (%v):\n%s", err, data)
		}
	}
}

func fuzzFile(f *testing.F, name string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) { survives(t, []Source{{name, data}}, ReadOptions{}) })
}

func FuzzJSON(f *testing.F) {
	fuzzFile(f, "f.json", string(written(f, "json", mustRead(f, everything))),
		`{"$schema":"x","activities":[{"id":1,"fromEvent":1,"toEvent":2,"duration":{"min":"1","max":NaN}}]}`)
}

func FuzzYAML(f *testing.F) {
	fuzzFile(f, "f.yaml", everything, "activities:\n- &a {id: a, duration: &d {min: 1, max: .inf}}\n- <<: [*a]\n  id: b\n  duration: *d\n")
}

func FuzzSM(f *testing.F) { fuzzFile(f, "f.sm", smallSM) }

func FuzzRCP(f *testing.F) { fuzzFile(f, "f.rcp", smallRCP) }

func FuzzCSV(f *testing.F) {
	seeds := []string{cleanCSV, string(written(f, "csv", mustRead(f, everything))), outlineCSV}
	for _, s := range spellings {
		seeds = append(seeds, s.file)
	}
	for _, l := range layouts {
		seeds = append(seeds, l.file)
	}
	fuzzFile(f, "f.csv", append(seeds, moneyOverlay)...)
}

// FuzzXLSX changes the parts of a workbook, since hardly any change to the zip file itself would
// get past its checksums.
func FuzzXLSX(f *testing.F) {
	f.Add(`<worksheet><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c t="inlineStr"><is><t>duration</t></is></c><c t="str"><v>release</v></c></row>`+
		`<row><c><v>1.1000000000000001</v></c><c r="B2" s="0"><f>1+1</f><v>2</v></c><c s="1"><v>46000.5</v></c><c t="b"><v>1</v></c></row><row outlineLevel="1" hidden="1"><c r="B3" s="2"><v>3</v></c></row></sheetData>`+
		`<mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>`,
		`<sst><si><r><t>i</t></r><r><t>_x0064_</t></r><rPh><t>x</t></rPh></si></sst>`,
		`<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]&quot;a&quot;\ d"/><numFmt numFmtId="165" formatCode="#,##0.0 &quot;w&quot;"/></numFmts>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="165"><alignment indent="1"/></xf></cellXfs></styleSheet>`,
		`<workbook><workbookPr date1904="1"/><sheets><sheet name="Tasks" id="a"/></sheets></workbook>`, -1)
	f.Fuzz(func(t *testing.T, sheet, texts, styles, index string, damagedByte int) {
		var data bytes.Buffer
		archive := zip.NewWriter(&data)
		for _, part := range [][2]string{
			{"xl/worksheets/a.xml", sheet}, {"xl/sharedStrings.xml", texts}, {"xl/styles.xml", styles}, {"xl/workbook.xml", index},
			{"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="worksheets/a.xml"/></Relationships>`},
		} {
			w, _ := archive.CreateHeader(&zip.FileHeader{Name: part[0]})
			io.WriteString(w, part[1])
		}
		archive.Close()
		if damagedByte >= 0 {
			data.Bytes()[data.Len()-1-damagedByte%data.Len()] ^= 0x55
		}
		survives(t, []Source{{"f.xlsx", data.Bytes()}}, ReadOptions{})
	})
}

func FuzzCombine(f *testing.F) {
	f.Add(everything, cleanCSV, "id,crew min,crew max\nA,1,4\n")
	f.Add(everything, laterSchedule, "activities:\n- {id: b/x, rate: {min: 1, max: 3}}\nresources: [{id: crew, cost: 0}]\n")
	f.Add(tagged, tagged, moneyOverlay)
	f.Add(everything, "risk,activities,delay\nrain,all,2\n", string(written(f, "csv", mustRead(f, everything))))
	f.Fuzz(func(t *testing.T, first, second, overlay string) {
		survives(t, []Source{{"a", []byte(first)}, {"b", []byte(second)}}, ReadOptions{With: []Source{{"c", []byte(overlay)}}})
	})
}

func FuzzResult(f *testing.F) {
	f.Add([]byte(`{"question":{"task":"PLAN","options":{"seed":"7","time_limit":"1.5s","brief":true}},"plan":{"levels":{"a":1},"activities":[{"id":"a","mode":1}]}}`))
	f.Add([]byte("status: MET\nfrontier: [{deadline: 3}]\nexplanation: {periods: [1, 2]}\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if content, _, err := charset.Decode(data, ""); err == nil {
			if _, err := proto.Marshal(&pb.Portfolio{Name: content}); err != nil {
				t.Fatalf("decoded text is not UTF-8: %q", content)
			}
		}
		result, err := ReadResult(Source{"result", data})
		if err != nil {
			if !diag.IsFault(err) {
				t.Fatalf("not a fault: %v", err)
			}
			return
		}
		if err := WriteResult(io.Discard, "csv", nil, result); err != nil {
			t.Fatal(err)
		}
	})
}
