package mspdi

import (
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/format/importer"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// plannerImport is how GNOME Planner reads MS Project XML. Debian has it in planner-data.
const plannerImport = "/usr/share/planner/stylesheets/msp2planner.xsl"

func TestGNOMEPlannerReadsTheExport(t *testing.T) {
	_, missing := os.Stat(plannerImport)
	if _, err := exec.LookPath("xsltproc"); err != nil || missing != nil {
		t.Skip("it needs Debian's xsltproc and planner-data")
	}
	p := &pb.Portfolio{
		StartDate: "2027-03-01", Resources: []*pb.Resource{{Id: "Joiners", Level: new(2.0), DayRate: 400}},
		Activities: []*pb.Activity{
			{Id: "Frame", Duration: importer.Fixed(5), Demands: map[string]float64{"Joiners": 1.5}},
			{Id: "Doors & trim", Duration: importer.Fixed(2), Predecessors: []*pb.Link{{Id: "Frame", Type: pb.Link_SS, Lag: 1}}, Priority: 100},
			{Id: "Done", Duration: importer.Fixed(0), Predecessors: []*pb.Link{{Id: "Frame"}}},
		},
	}
	convert := exec.CommandContext(t.Context(), "xsltproc", "--nonet", plannerImport, "-")
	convert.Stdin = strings.NewReader(write(t, p, nil))
	out, err := convert.Output()
	if err != nil {
		t.Fatal(err)
	}
	type attributes struct {
		All   []xml.Attr   `xml:",any,attr"`
		Links []attributes `xml:"predecessors>predecessor"`
	}
	var project struct {
		Tasks       []attributes `xml:"tasks>task"`
		Resources   []attributes `xml:"resources>resource"`
		Allocations []attributes `xml:"allocations>allocation"`
	}
	if err := xml.Unmarshal(out, &project); err != nil || len(project.Tasks) != 3 || len(project.Resources) != 1 || len(project.Allocations) != 1 {
		t.Fatalf("%v in %s", err, out)
	}
	for want, got := range map[string]attributes{
		"name=Frame|start=20270301T080000Z|end=20270305T170000Z|duration=144000|work=216000": project.Tasks[0],
		"name=Doors & trim|start=20270302T080000Z|end=20270303T170000Z|priority=600":         project.Tasks[1],
		"predecessor-id=1|type=SS|lag=28800":                                                 project.Tasks[1].Links[0],
		"type=milestone|end=20270305T170000Z":                                                project.Tasks[2],
		"name=Joiners|units=2|std-rate=50":                                                   project.Resources[0],
		"task-id=1|resource-id=1|units=150":                                                  project.Allocations[0],
	} {
		for pair := range strings.SplitSeq(want, "|") {
			if name, value, _ := strings.Cut(pair, "="); !strings.Contains(fmt.Sprint(got.All), fmt.Sprint(xml.Attr{Name: xml.Name{Local: name}, Value: value})) {
				t.Errorf("Planner reads %v, want %s", got.All, pair)
			}
		}
	}
}
