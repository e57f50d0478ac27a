package describe

import (
	"context"
	"errors"
	"math"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/sim/forecast"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// measure forecasts the portfolio's default plan.
func measure(ctx context.Context, t *testing.T, p *pb.Portfolio, request forecast.Request, threads int, hooks task.Hooks) (*pb.Result, error) {
	t.Helper()
	m, err := portfolio.Build(p, nil)
	if err != nil {
		t.Fatal(err)
	}
	if request.Plan, err = m.DefaultPlan(m.GivenLevels()); err != nil {
		t.Fatal(err)
	}
	r, err := task.NewRunner(ctx, m.Model, task.Pool{Model: m.Model, Threads: threads}, hooks)
	if err != nil {
		t.Fatal(err)
	}
	f, err := forecast.Run(r, request)
	if err != nil {
		return nil, err
	}
	result := &pb.Result{}
	Forecast(m, f, result)
	return result, nil
}

func mustMeasure(t *testing.T, p *pb.Portfolio, request forecast.Request, threads int, hooks task.Hooks) *pb.Result {
	t.Helper()
	result, err := measure(t.Context(), t, p, request, threads, hooks)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// twoOnACrane has two activities that take turns, each uniform on [0, most] and in its own project.
func twoOnACrane(most float64) *pb.Portfolio {
	activity := func(id string) *pb.Activity {
		return &pb.Activity{Id: id, Project: id, Demands: map[string]float64{"crane": 1}, Duration: &pb.Distribution{Law: pb.Distribution_UNIFORM, Max: most}}
	}
	return &pb.Portfolio{
		Deadline:   new(15.0),
		Resources:  []*pb.Resource{{Id: "crane", Level: new(1.0)}},
		Projects:   []*pb.Project{{Id: "a", Deadline: new(7.3), Confidence: new(0.6)}, {Id: "b"}},
		Activities: []*pb.Activity{activity("a"), activity("b")},
	}
}

func TestFiguresMatchTheClosedForm(t *testing.T) {
	const n = 200_001
	result := mustMeasure(t, twoOnACrane(10), forecast.Request{Replications: n, Activities: true}, 2, task.Hooks{})
	makespan, first, second := result.GetMakespan(), result.GetProjects()[0], result.GetActivities()[1]
	for name, c := range map[string]struct{ got, want, within float64 }{
		"probability":            {result.GetProbability().GetEstimate(), 0.875, 0.003},
		"width of its interval":  {result.GetProbability().GetHigh() - result.GetProbability().GetLow(), 2 * 1.96 * math.Sqrt(0.875*0.125/n), 1e-4},
		"mean":                   {makespan.GetMean(), 10, 0.04},
		"deviation":              {makespan.GetDeviation(), math.Sqrt(200.0 / 12), 0.03},
		"p10":                    {makespan.GetP10(), math.Sqrt(20), 0.06},
		"p95":                    {makespan.GetP95(), 20 - math.Sqrt(10), 0.06},
		"project's probability":  {first.GetProbability().GetEstimate(), 0.73, 0.004},
		"project's deadline":     {first.GetDeadline(), 7.3, 0},
		"project's confidence":   {first.GetConfidence(), 0.6, 0},
		"second start":           {second.GetStart().GetP80(), 8, 0.1},
		"second start's mean":    {second.GetStart().GetMean(), first.GetFinish().GetMean(), 0},
		"second finish's max":    {second.GetFinish().GetMax(), makespan.GetMax(), 0},
		"first start":            {result.GetActivities()[0].GetStart().GetP95(), 0, 0},
		"count of the makespans": {float64(makespan.GetReplications()), n, 0},
	} {
		if math.Abs(c.got-c.want) > c.within {
			t.Errorf("%s is %g, want %g", name, c.got, c.want)
		}
	}
	counted := 0
	for _, bin := range makespan.GetHistogram() {
		counted += int(bin.GetCount())
	}
	if bins := len(makespan.GetHistogram()); counted != n || bins < 30 || result.GetProjects()[1].GetProbability() != nil {
		t.Errorf("%d bins count %d; the project with no deadline has %v", bins, counted, result.GetProjects()[1].GetProbability())
	}
}

func TestWithNothingRandomOneReplicationIsExact(t *testing.T) {
	result := mustMeasure(t, twoOnACrane(0), forecast.Request{}, 1, task.Hooks{})
	if want := (&pb.Probability{Estimate: 1, Low: 1, High: 1, Replications: 1}); !proto.Equal(result.GetProbability(), want) || result.GetActivities() != nil {
		t.Errorf("got %v", result)
	}
}

func TestThreadsAndResumingChangeNothing(t *testing.T) {
	request := forecast.Request{Replications: 300_000, Activities: true}
	var snapshots [][]byte
	want := mustMeasure(t, twoOnACrane(10), request, 1, task.Hooks{Checkpoint: func(snapshot func() []byte) { snapshots = append(snapshots, snapshot()) }})
	if len(snapshots) < 3 {
		t.Fatalf("only %d tasks", len(snapshots))
	}
	for _, resume := range [][]byte{nil, snapshots[1]} {
		if got := mustMeasure(t, twoOnACrane(10), request, 3, task.Hooks{Resume: resume}); !proto.Equal(got, want) {
			t.Errorf("resumed from %d bytes: got\n%v, want\n%v", len(resume), got, want)
		}
	}
}

func TestCancellingStopsTheRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	hooks := task.Hooks{Progress: func(task.Progress) { cancel() }}
	if _, err := measure(ctx, t, twoOnACrane(10), forecast.Request{Replications: 1e9}, 1, hooks); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestProgressAndMilestonesKeepTheirOwnDates(t *testing.T) {
	days := func(d float64) *pb.Distribution { return &pb.Distribution{Min: d, Max: d} }
	result := mustMeasure(t, &pb.Portfolio{
		StartDate: "2027-01-04T08:00:00", DataDate: "2027-01-11T08:00:00",
		Projects: []*pb.Project{{Id: "past"}, {Id: "present"}},
		Activities: []*pb.Activity{
			{Id: "done", Project: "past", Duration: days(2), ActualStartDate: "2027-01-04T09:00:00", ActualFinishDate: "2027-01-06T11:00:00"},
			{Id: "going", Project: "present", Duration: days(2), ActualStartDate: "2027-01-07T10:00:00"},
			{Id: "gate", Project: "present", Duration: days(0), Predecessors: []*pb.Link{{Id: "going"}}},
		},
	}, forecast.Request{Activities: true}, 1, task.Hooks{})
	done, going, gate := result.GetActivities()[0], result.GetActivities()[1], result.GetActivities()[2]
	for name, c := range map[string]struct {
		got  *pb.Series
		want string
	}{
		"finished start":   {done.GetStart(), "2027-01-04T09:00:00"},
		"finished finish":  {done.GetFinish(), "2027-01-06T11:00:00"},
		"finished project": {result.GetProjects()[0].GetFinish(), "2027-01-06T11:00:00"},
		"start under way":  {going.GetStart(), "2027-01-07T10:00:00"},
		"milestone":        {gate.GetStart(), going.GetFinish().GetP50Date()},
		"open project":     {result.GetProjects()[1].GetFinish(), going.GetFinish().GetP50Date()},
	} {
		if c.got.GetP50Date() != c.want || c.want == "" {
			t.Errorf("%s is on %q, want %q", name, c.got.GetP50Date(), c.want)
		}
	}
}

// The activity is uniform on [0.1, 0.4] working days, and the other puts the axis on the wall clock.
func TestADeviationIsInWorkingDays(t *testing.T) {
	for _, most := range []float64{0.4, 4, 40} {
		r := mustMeasure(t, &pb.Portfolio{StartDate: "2027-03-01", Activities: []*pb.Activity{
			{Id: "a", Duration: &pb.Distribution{Law: pb.Distribution_UNIFORM, Min: 0.1, Max: most}},
			{Id: "tiny", Calendar: "elapsed", Duration: &pb.Distribution{Min: 0.001, Max: 0.001}},
		}}, forecast.Request{Replications: 40_000, Activities: true}, 1, task.Hooks{})
		want := (most - 0.1) / math.Sqrt(12)
		for _, got := range []float64{r.GetMakespan().GetDeviation(), r.GetActivities()[0].GetFinish().GetDeviation()} {
			if math.Abs(got/want-1) > 0.01 {
				t.Errorf("up to %v days, the deviation is %v, want %v", most, got, want)
			}
		}
	}
}

func TestMilestones(t *testing.T) {
	p := twoOnACrane(10)
	p.Activities[0].Deadline, p.Activities[0].Confidence = new(2.5), new(0.2)
	p.Activities = append(p.Activities, &pb.Activity{Id: "end", Duration: &pb.Distribution{}, Predecessors: []*pb.Link{{Id: "a"}, {Id: "b"}}})
	r := mustMeasure(t, p, forecast.Request{}, 2, task.Hooks{})
	if len(r.GetMilestones()) != 2 {
		t.Fatalf("the milestones are %v", r.GetMilestones())
	}
	promised, end := r.GetMilestones()[0], r.GetMilestones()[1]
	if promised.GetId() != "a" || promised.GetDeadline() != 2.5 || promised.GetConfidence() != 0.2 || math.Abs(promised.GetProbability().GetEstimate()-0.25) > 0.005 {
		t.Errorf("the activity with a deadline has %v", promised)
	}
	if end.GetProbability() != nil || end.GetFinish().GetP90() != r.GetMakespan().GetP90() {
		t.Errorf("the last milestone has %v, and the makespan's 90%% is %v", end, r.GetMakespan().GetP90())
	}
}
