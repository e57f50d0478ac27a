package mspdi

import (
	"cmp"
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/format/importer"
	"github.com/tstar/tstar/internal/format/primavera"
	"github.com/tstar/tstar/internal/solve"
	tasks "github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func schedule(t *testing.T, p *pb.Portfolio, o *pb.Options) *pb.Result {
	t.Helper()
	o.Effort = new(0.01)
	job, err := solve.Prepare(p, pb.Question_SCHEDULE, o)
	if err != nil {
		t.Fatal(err)
	}
	result, err := job.Solve(t.Context(), tasks.Pool{Model: job.Model(), Threads: 1}, tasks.Hooks{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func write(t *testing.T, p *pb.Portfolio, result *pb.Result) string {
	t.Helper()
	var out strings.Builder
	if err := Write(&out, p, result); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func roundTrip(t *testing.T, path string) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	reader := Read
	if primavera.IsXER(data) {
		reader = primavera.ReadXER
	}
	p, err := reader(path, data, importer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if c := checked(t, read(t, write(t, p, nil))); c.GetDatesDiffering() > 0 || c.GetFinishDate()[:16] != checked(t, p).GetForecastFinishDate()[:16] {
		t.Errorf("with no result, the export finishes on %s, with differences %v", c.GetFinishDate(), c.GetDifferences())
	}
	result := schedule(t, p, &pb.Options{Spread: &pb.Factors{Low: 0.8, High: 1.5}, Crews: &pb.Factors{Low: 0.5, High: 1}})
	back := read(t, write(t, p, result))
	if c := checked(t, back); c.GetDatesDiffering() > 0 || c.GetFinishDate() != result.GetCalendar().GetMakespanDate() {
		t.Errorf("the export finishes on %s, not %s, with differences %v", c.GetFinishDate(), result.GetCalendar().GetMakespanDate(), c.GetDifferences())
	}
	byID := map[string]*pb.CalendarEntry{}
	for _, entry := range schedule(t, back, &pb.Options{Unlimited: true}).GetCalendar().GetActivities() {
		byID[entry.GetId()] = entry
	}
	for _, want := range result.GetCalendar().GetActivities() {
		work := byID[want.GetId()]
		if end := cmp.Or(byID[want.GetId()+" (finish)"], work); work.GetStartDate() != want.GetStartDate() || end.GetFinishDate() != want.GetFinishDate() {
			t.Errorf("read back %v and %v, want %v", work, end, want)
		}
	}
}

func TestTheExportReadsBackToTheSameCalendar(t *testing.T) {
	for _, path := range []string{"testdata/cafe.xml", "../primavera/testdata/quay.xer"} {
		t.Run(filepath.Base(path), func(t *testing.T) { roundTrip(t, path) })
	}
	for _, name := range strings.Fields("harbour_update.xer johnstown_3proj.xer ozbuild_12proj.xer " +
		"link_types.xml mpxj_durations.xml mpxj_sample.xml three_point_plan.xml workplan.xml") {
		t.Run(name, func(t *testing.T) { roundTrip(t, fixture.Shared(t, "data/schedules/"+name)) })
	}
}

func TestTextStaysTextAndTimesWithoutDatesKeepTheirLength(t *testing.T) {
	const text = `=1+1 </Name><b a="c">&amp; ]]> ёж`
	p := &pb.Portfolio{
		Name: text, Resources: []*pb.Resource{{Id: "r" + text, Name: text, Cost: 3, Level: new(1.0)}},
		Activities: []*pb.Activity{
			{Id: text, Name: text, Duration: &pb.Distribution{Min: 2.5, Max: 2.5}, Demands: map[string]float64{"r" + text: 1}},
			{Id: "b", Duration: &pb.Distribution{Min: 4, Max: 4}, Demands: map[string]float64{"r" + text: 1}},
		},
	}
	content := write(t, p, schedule(t, p, &pb.Options{}))
	var strict struct {
		Names []string `xml:"Tasks>Task>Name"`
	}
	if err := xml.Unmarshal([]byte(content), &strict); err != nil || len(strict.Names) != 2 || strict.Names[0] != text {
		t.Errorf("names %q, %v", strict.Names, err)
	}
	back := read(t, content)
	if back.Resources[0].MinLevel = nil; back.GetName() != text || back.GetActivities()[0].GetId() != text || !proto.Equal(back.Resources[0], p.Resources[0]) {
		t.Errorf("read back %v", back)
	}
	if c := checked(t, back); c.GetFinish() != 6.5 {
		t.Errorf("the two activities share a resource and take 6.5, not %g", c.GetFinish())
	}
}
