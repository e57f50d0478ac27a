package importer_test

import (
	"bytes"
	"encoding/xml"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/format"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An export is MS Project XML as encoding/xml alone reads it.
type export struct {
	Title, FinishDate string
	Tasks             []struct{ Name, Start, Finish, Duration, Deadline string } `xml:"Tasks>Task"`
	Resources         []struct {
		UID      int
		MaxUnits float64
	} `xml:"Resources>Resource"`
	Assignments []struct {
		ResourceUID   int
		Units         float64
		Start, Finish string
	} `xml:"Assignments>Assignment"`
}

// exported writes a result, and holds that no resource is ever booked above its level.
func exported(t *testing.T, p *pb.Portfolio, result *pb.Result) (x export) {
	t.Helper()
	var out bytes.Buffer
	if err := format.WriteResult(&out, "xml", p, result); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(out.Bytes(), &x); err != nil {
		t.Fatal(err)
	}
	for _, a := range x.Assignments {
		booked := 0.0
		for _, other := range x.Assignments {
			if other.ResourceUID == a.ResourceUID && other.Start <= a.Start && a.Start < other.Finish {
				booked += other.Units
			}
		}
		if level := x.Resources[a.ResourceUID-1].MaxUnits; booked > level+1e-9 {
			t.Errorf("on %s, %g of resource %d are booked at a level of %g", a.Start, booked, a.ResourceUID, level)
		}
	}
	if c := checked(t, read(t, format.Source{Name: "plan.xml", Data: out.Bytes()}, format.ReadOptions{})); c.GetDatesDiffering() > 0 {
		t.Errorf("a planning tool would move %v", c.GetDifferences())
	}
	return x
}

func TestResourcesAreBookedForTheWorkAloneWhereALinkHoldsTheFinish(t *testing.T) {
	p := read(t, format.Source{Name: "held.yaml", Data: []byte(`
start_date: 2027-03-01
resources: [{id: sparks, level: 1}]
activities:
  - {id: build, duration: {min: 10, max: 10}}
  - {id: wire, duration: {min: 2, max: 2}, demands: {sparks: 1}, predecessors: [{id: build, type: FF}]}
  - {id: test, duration: {min: 8, max: 8}, demands: {sparks: 1}}
  - {id: open, duration: {min: 1, max: 1}, predecessors: [{id: wire}]}`)}, format.ReadOptions{})
	x := exported(t, p, &pb.Result{Calendar: &pb.Calendar{Activities: []*pb.CalendarEntry{
		{Id: "wire", Start: 0, Finish: 10}, {Id: "test", Start: 2, Finish: 10},
	}}})
	if wire, end := x.Tasks[1], x.Tasks[2]; wire.Duration != "PT16H0M0S" || end.Name != "wire (finish)" || end.Finish != "2027-03-12T17:00:00" {
		t.Errorf("the tasks are %v", x.Tasks)
	}
}

func TestAPlanThatMissesItsDeadlineIsExportedLevelledAndMarked(t *testing.T) {
	p := read(t, source(t, "tight.csv"), format.ReadOptions{})
	x := exported(t, p, solved(t, p, pb.Question_PLAN, &pb.Options{Effort: new(0.05), Replications: new(uint32(2000))}))
	if !strings.HasPrefix(x.Title, "NOT MET") || x.FinishDate < "2027-07-05" || x.FinishDate > "2027-07-20" {
		t.Errorf("%q ends on %s", x.Title, x.FinishDate)
	}
	for _, task := range x.Tasks {
		if late := task.Finish > "2027-06-05"; late != strings.HasPrefix(task.Deadline, "2027-06-04") {
			t.Errorf("%s ends on %s, with the deadline %q", task.Name, task.Finish, task.Deadline)
		}
	}
}
