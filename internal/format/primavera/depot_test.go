package primavera

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format/importer"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// depot is one project with progress, money, codes and a baseline, saved as "xer" and as "xml".
func depot(t testing.TB, extension string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/depot." + extension)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func is(t *testing.T, got proto.Message, json string) {
	t.Helper()
	want := got.ProtoReflect().New().Interface()
	if err := protojson.Unmarshal([]byte(json), want); err != nil {
		t.Fatal(err)
	}
	if !proto.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMoney(t *testing.T) {
	p := read(t, depot(t, "xer"))
	// Supervision's 2,240 runs over the 8 working days from the data date. Pour has concrete and a
	// pump, and Fence costs 300 more than its 16 hours at 50.
	is(t, &pb.Portfolio{Currency: p.GetCurrency(), Spent: p.GetSpent(), Resources: p.GetResources(), Spans: p.GetSpans()}, `{"currency": "EUR", "spent": 5600,
		"resources": [{"id": "GANG", "name": "Ground gang", "level": 4, "min_level": 0, "day_rate": 400}],
		"spans": [{"id": "D150", "name": "Supervise", "day_cost": 280, "starts_with": ["D100"], "finishes_with": ["D140"]}]}`)
	if pour, fence := p.GetActivities()[2], p.GetActivities()[3]; pour.GetCost().GetMax() != 4500 || pour.GetDemands()["GANG"] != 1 || fence.GetCost().GetMax() != 300 {
		t.Errorf("got %v and %v", pour, fence)
	}
	for change, want := range map[[2]string]float64{
		{"", ""}:                          17840,
		{"\t16\t1\t1100", "\t16\t1\t100"}: 16840, // a lower rate on one assignment
		{"TT_LOE", "TT_WBS"}:              17840,
		{"%R\t6\t1\tPR_SS\t0\n", ""}:      17840,
	} {
		if c := checked(t, read(t, replace(t, depot(t, "xer"), change[:]...))).GetCost(); !c.GetAgrees() || c.GetTotal() != want {
			t.Errorf("after %q the cost is %v, want %g", change, c, want)
		}
	}
	c := checked(t, read(t, replace(t, depot(t, "xer"), "%R\t3\tPump", "%R\t99\tPump"))).GetCost()
	if d := c.GetDifferences(); c.GetAgrees() || len(d) != 1 || d[0].GetAmount() != -1000 || !strings.Contains(d[0].GetCause(), "not in the file") {
		t.Errorf("with an expense of no activity, the cost is %v", c)
	}
}

func TestRateAsCostReadsNoOtherMoney(t *testing.T) {
	p, err := ReadXER("depot.xer", []byte(depot(t, "xer")), importer.Options{RateAsCost: true})
	if err != nil {
		t.Fatal(err)
	}
	is(t, p.GetResources()[0], `{"id": "GANG", "name": "Ground gang", "level": 4, "min_level": 0, "cost": 50}`)
	if p.GetCurrency() != "" || p.GetSpent() != 0 || len(p.GetSpans()) > 0 || p.GetStoredCost() != nil || p.GetActivities()[2].GetCost() != nil {
		t.Errorf("got %v", p)
	}
}

func TestTagsBaselinesAndPriorities(t *testing.T) {
	pour := read(t, depot(t, "xer")).GetActivities()[2]
	is(t, &pb.Activity{Tags: pour.GetTags(), Baseline: pour.GetBaseline(), Priority: pour.GetPriority()}, `{"priority": 2,
		"tags": {"wbs": "Civil/Slab", "Area": "North", "Bay": "4", "Project code": "Phase 2"},
		"baseline": {"duration": 4, "start_date": "2027-03-08T08:00:00", "finish_date": "2027-03-11T16:00:00"}}`)
	alone := regexp.MustCompile(`(?m)^%R\t(2\tDEPOT|2\d\t).*\n`).ReplaceAllString(depot(t, "xer"), "")
	is(t, read(t, alone).GetActivities()[2].GetBaseline(), `{"duration": 5, "start_date": "2027-03-11T08:00:00", "finish_date": "2027-03-18T16:00:00"}`)
}

func TestXMLGivesThePortfolioOfTheSameXER(t *testing.T) {
	content, want := depot(t, "xml"), read(t, depot(t, "xer"))
	if c := checked(t, want); c.GetDatesCompared() != 4 || c.GetDatesDiffering() != 0 {
		t.Errorf("got %v", c)
	}
	first := regexp.MustCompile(`(?m)^<Activity>.*\n`).FindString(content)
	for name, variant := range map[string]string{
		"nothing changed":    content,
		"prefixes":           strings.NewReplacer("<?", "<?", "</", "</p:", "<", "<p:").Replace(content),
		"shifts' real ends":  replace(t, content, "15:59:00", "16:00:00"),
		"zones":              replace(t, content, ":00</DataDate>", ":00.000+01:00</DataDate>"),
		"another order":      replace(t, content, first, "", "<ScheduleOptions>", first+"<ScheduleOptions>"),
		"options of old":     replace(t, content, "<ScheduleOptions>", "", "</ScheduleOptions>", ""),
		"early dates stored": replace(t, content, "RemainingEarly", "Early"),
	} {
		if got := read(t, variant); !proto.Equal(got, want) {
			t.Errorf("with %s, got %v", name, got)
		}
	}
	if got := read(t, replace(t, content, "Retained Logic", "Progress Override")).GetProgressRule(); got != pb.Portfolio_PROGRESS_OVERRIDE {
		t.Errorf("the rule is %v", got)
	}
}

func TestBadXMLIsRefusedWithPlaceAndCause(t *testing.T) {
	content := depot(t, "xml")
	for want, variant := range map[string]string{
		`depot.xml:27: <RemainingDuration>: "soon"`:       replace(t, content, "<RemainingDuration>24<", "<RemainingDuration>soon<"),
		"<Relationship>: has no <SuccessorActivityObject": replace(t, content, "<SuccessorActivityObjectId>2</SuccessorActivityObjectId>", ""),
		`"Lundi" is not a day`:                            replace(t, content, "Monday", "Lundi"),
		"four types of link":                              replace(t, content, "Start to Start", "Side by Side"),
		"in a loop":                                       replace(t, content, "<Name>Civil</Name>", "<ParentObjectId>12</ParentObjectId>"),
		"nested past the limit":                           strings.Repeat("<APIBusinessObjects>", 100),
		"cut off":                                         content[:len(content)/2],
		"no activities":                                   "<APIBusinessObjects/>",
	} {
		if _, err := ReadXML("depot.xml", []byte(variant), importer.Options{}); !diag.IsFault(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// shownAs rewrites a file's dates as a spreadsheet would.
func shownAs(content string, show func(time.Time) string) string {
	return regexp.MustCompile(`\d{4}-\d\d-\d\d \d\d:\d\d`).ReplaceAllStringFunc(content, func(date string) string {
		t, _ := time.Parse("2006-01-02 15:04", date)
		return show(t)
	})
}

func TestDatesThatWentThroughASpreadsheet(t *testing.T) {
	content := depot(t, "xer")
	want := read(t, content)
	inLayout := func(layout string) string {
		return shownAs(content, func(t time.Time) string { return t.Format(layout) })
	}
	for _, layout := range []string{"1/2/2006 15:04", "02/01/2006 15:04", "1/2/06 3:04 PM", "02.01.2006 15:04:05", "2-Jan-06 15:04", "2006/1/2 15:04", `"Monday, January 2, 2006 15:04"`} {
		if got := read(t, inLayout(layout)); !proto.Equal(got, want) {
			t.Errorf("as %s, got %v", layout, got)
		}
	}
	serials := shownAs(content, func(t time.Time) string { return fmt.Sprintf("%.5f", float64(t.Unix())/86400+25569) })
	if got := read(t, serials); !proto.Equal(got, want) {
		t.Errorf("as counts of days, got %v", got)
	}
	c := checked(t, read(t, inLayout("Monday, January 2, 2006")))
	if c.GetFinishDate() != "2027-03-18T16:00:00" || c.GetDatesCompared() != 4 || c.GetDatesDiffering() != 0 || !strings.Contains(c.String(), "show no time") {
		t.Errorf("with no times, got %v", c)
	}
	p, err := ReadXER("depot.xer", []byte(replace(t, content, "2027-03-08 08:00\t\t2", "8/3/2027 8:00\t\t2")), importer.Options{Dates: "dmy"})
	if err != nil || !proto.Equal(p, want) {
		t.Errorf("with the order given, got %v, %v", p, err)
	}
}

func TestAnUnlistedColumnIsAnError(t *testing.T) {
	r := newReader("depot.xer", importer.Options{})
	r.readXER(depot(t, "xer"))
	if cell := r.rows("TASK")[0].text("total_float_hr_cnt"); cell != "" || r.Faults.Err() == nil {
		t.Errorf("it reads as %q, with the error %v", cell, r.Faults.Err())
	}
}

func TestTheMustFinishByDatesOfSeveralProjectsAreDatesToReportOn(t *testing.T) {
	p := read(t, replace(t, quay(t), "export_flag", "plan_end_date", "08:00\tY\n%R", "08:00\t2027-03-31 16:00\n%R", "08:00\tY\n", "08:00\t\n"))
	for _, a := range p.GetActivities() {
		if reported := strings.Contains(a.String(), "2027-03-31T16:00:00"); reported != (a.GetId() == "A160") || p.GetDeadlineDate() != "" {
			t.Errorf("got %v, and the deadline %q", a, p.GetDeadlineDate())
		}
	}
}
