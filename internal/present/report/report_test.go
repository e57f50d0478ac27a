package report

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/present/phrase"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func example(t *testing.T, name string) *pb.Portfolio {
	t.Helper()
	source, err := format.ReadFile(filepath.Join(fixture.Root(t), "examples", name), nil)
	if err != nil {
		t.Fatal(err)
	}
	p, err := format.Read([]format.Source{source}, format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func solveQuickly(t *testing.T, p *pb.Portfolio, kind pb.Question_Task) *pb.Result {
	t.Helper()
	job, err := solve.Prepare(p, kind, &pb.Options{Effort: proto.Float64(0.02), Replications: proto.Uint32(4000)})
	if err != nil {
		t.Fatal(err)
	}
	r, err := job.Solve(t.Context(), task.Pool{Model: job.Model(), Threads: 2}, task.Hooks{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func draw(t *testing.T, p *pb.Portfolio, r *pb.Result) string {
	t.Helper()
	var page bytes.Buffer
	if err := Write(&page, p, r); err != nil {
		t.Fatal(err)
	}
	for _, symptom := range []string{"NaN", "+Inf", "ZgotmplZ", "%!"} {
		if strings.Contains(strings.ReplaceAll(page.String(), "isNaN", ""), symptom) {
			t.Errorf("the page holds %q", symptom)
		}
	}
	return page.String()
}

func TestEachTaskHasItsSections(t *testing.T) {
	sectionID := regexp.MustCompile(`<section id="(\w+)"`)
	p := example(t, "portfolio.json")
	for kind, want := range map[pb.Question_Task]string{
		pb.Question_PLAN:     "finish projects levels drivers critical calendar deliveries use priorities assumptions",
		pb.Question_SIMULATE: "finish projects levels calendar priorities assumptions",
		pb.Question_SCHEDULE: "levels calendar priorities assumptions",
	} {
		r := solveQuickly(t, p, kind)
		if r.GetUnlimitedMakespan() != nil {
			want = strings.Replace(want, "levels", "levels limits", 1)
		}
		for _, portfolio := range []*pb.Portfolio{p, nil} {
			var got []string
			for _, match := range sectionID.FindAllStringSubmatch(draw(t, portfolio, r), -1) {
				got = append(got, match[1])
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%v: the sections are %v, want %s", kind, got, want)
			}
		}
	}
}

// A stored result may have been cut down or edited by hand.
func TestSparseResultsAreDrawn(t *testing.T) {
	for _, r := range []*pb.Result{
		{},
		{Status: pb.Result_MET, Frontier: []*pb.FrontierPoint{{}}},
		{Status: pb.Result_NOT_MET, Question: &pb.Question{Deadline: proto.Float64(3)}, Makespan: &pb.Series{Max: 1, Histogram: []*pb.Bin{{}}}},
		{Calendar: &pb.Calendar{Activities: []*pb.CalendarEntry{{Id: "a"}}}, Windows: &pb.Windows{Activities: []*pb.Window{{Id: "b"}}}},
		{Cost: 1, TotalCost: &pb.Series{Max: 1, Histogram: []*pb.Bin{{}}}, Costs: &pb.Costs{
			Budget: proto.Float64(0), Resources: []*pb.ResourceCost{{}}, Spending: []*pb.Spending{{}, {}}, Samples: []*pb.CostSample{{}, {}},
		}},
		{Milestones: []*pb.ProjectResult{{}}, UnlimitedMakespan: &pb.Series{}, Explanation: &pb.Explanation{Risks: []*pb.RankedRisk{{Measure: &pb.Measure{}}}}},
		{Explanation: &pb.Explanation{Drivers: []*pb.Driver{{}}, Resources: []*pb.ResourceUse{{Usage: []*pb.UsageBand{{P90: 1}}}}}},
	} {
		if page := draw(t, nil, r); !strings.Contains(page, `id="assumptions"`) {
			t.Errorf("no assumptions for %v", r)
		}
	}
}

func TestGanttPlacesBarsWindowsAndTheDeadline(t *testing.T) {
	a := phrase.NewAnswer(nil, &pb.Result{
		Question: &pb.Question{Deadline: proto.Float64(100)},
		Calendar: &pb.Calendar{Activities: []*pb.CalendarEntry{{Id: "late", Start: 51, Finish: 76.5}, {Id: "first", Finish: 51}}},
		Windows:  &pb.Windows{Activities: []*pb.Window{{Id: "late", Earliest: 25.5, Latest: 76.5}}},
	})
	// With its margins the axis runs from −1 to 101.
	g := ganttSection(a).Gantt.Groups[0]
	want := []mark{{"bar", "left:50.98%;width:25%"}, {"window", "left:25.98%;width:50%"}}
	if got := g.Lanes[1]; got.Name.Text != "late" || !slices.Equal(got.Marks, want) {
		t.Errorf("the second lane is %v, want late with %v", got, want)
	}
	if got := g.Deadline.String(); got != "99.02" {
		t.Errorf("the deadline is at %s%%", got)
	}
}

func TestActivitiesAreGroupedByTheirWorkBreakdown(t *testing.T) {
	p, ids := &pb.Portfolio{}, []string{}
	add := func(wbs string) {
		ids = append(ids, fmt.Sprint(len(ids)))
		p.Activities = append(p.Activities, &pb.Activity{Id: ids[len(ids)-1], Tags: map[string]string{"wbs": wbs}})
	}
	add("Plant/Civil/Piles")
	add("Plant/Steel")
	if got := branchesOf(phrase.NewAnswer(p, nil), ids); got["0"].path != "Civil / Piles" || got["1"].path != "Steel" {
		t.Errorf("want the deepest level, without the shared top: %v", got)
	}
	for bay := range mostBranches {
		add(fmt.Sprint("Plant/Steel/Bay ", bay))
	}
	if got := branchesOf(phrase.NewAnswer(p, nil), ids); got["0"].path != "Civil" || got["7"].path != "Steel" {
		t.Errorf("want a level with few enough groups: %v", got)
	}
}

func TestTheScatterMarksWhatMissesTheBudgetOrTheDate(t *testing.T) {
	c := scatterChart(phrase.NewAnswer(nil, &pb.Result{
		Question: &pb.Question{Deadline: proto.Float64(15)}, Makespan: &pb.Series{Min: 10, Max: 20, Histogram: []*pb.Bin{{}}},
		Costs: &pb.Costs{Budget: proto.Float64(200), Samples: []*pb.CostSample{{Finish: 10, Cost: 100}, {Finish: 10, Cost: 300}, {Finish: 20, Cost: 100}}},
	}))
	specks := map[string]int{}
	for _, s := range c.Plots[0].Shapes {
		specks[s.Class] = strings.Count(s.Path, "h")
	}
	if specks["specks kept"] != 1 || specks["specks late"] != 2 || c.Flags[0].At.String() != "50" || c.Plots[0].Dots[0].Y.String() != "50" {
		t.Errorf("the specks are %v, the deadline %v and the budget %v", specks, c.Flags, c.Plots[0].Dots)
	}
}

func TestDatesAreMarkedAtRoundPlaces(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"2027-03-03", "2027-03-06", "3 Mar,4 Mar,5 Mar,6 Mar"},
		{"2027-03-03", "2027-04-02", "8 Mar,15 Mar,22 Mar,29 Mar"}, // Mondays
		{"2027-02-10", "2028-10-10", "Apr,Jul,Oct,Jan,Apr,Jul,Oct"},
		{"2021-06-01", "2052-01-01", "2025,2030,2035,2040,2045,2050"},
	} {
		var labels []string
		for _, tick := range timeAxis([]phrase.Instant{{Date: c.from}, {Date: c.to}}, 0).Ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, ","); got != c.want {
			t.Errorf("%s to %s: %s, want %s", c.from, c.to, got, c.want)
		}
	}
}
