package pages

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func planOf(activities int) *pb.Plan {
	plan := &pb.Plan{Levels: map[string]float64{"crew": 3, "crane": 1}}
	for a := range activities {
		plan.Activities = append(plan.Activities, &pb.PlannedActivity{Id: fmt.Sprint("project-1234-activity-", a), Rate: 2})
	}
	return plan
}

func resultOf(activities int, points ...int) *pb.Result {
	r := &pb.Result{
		Status: pb.Result_MET, Cost: 12, Plan: planOf(activities), Makespan: &pb.Series{Mean: 5}, Probability: &pb.Probability{},
		Windows: &pb.Windows{Probability: &pb.Probability{Low: 0.9}}, Explanation: &pb.Explanation{},
	}
	for a := range activities {
		r.Windows.Activities = append(r.Windows.Activities, &pb.Window{Id: fmt.Sprint(a), Latest: 4})
		r.Explanation.Periods = append(r.Explanation.Periods, float64(a))
		r.Warnings = append(r.Warnings, fmt.Sprint("warning ", a))
	}
	for i, size := range points {
		r.Frontier = append(r.Frontier, &pb.FrontierPoint{Deadline: float64(i), Plan: planOf(size)})
	}
	return r
}

// check sends the pages over the wire, and returns whether plain merging was enough for them.
func check(t *testing.T, want *pb.Result, limit int) (plain bool) {
	t.Helper()
	split := Split(want, limit)
	joined, merged := &pb.Result{}, &pb.Result{}
	for i, page := range split {
		if size := proto.Size(page.Result); size > limit {
			t.Fatalf("page %d has %d bytes, over %d", i, size, limit)
		}
		data, err := proto.Marshal(page)
		received := &pb.GetResultResponse{}
		if err != nil || proto.Unmarshal(data, received) != nil {
			t.Fatal("a page does not travel")
		}
		Join(joined, received)
		proto.Merge(merged, received.Result)
	}
	plain = !slices.ContainsFunc(split, (*pb.GetResultResponse).GetContinuesFrontierPoint)
	if !proto.Equal(joined, want) || plain && !proto.Equal(merged, want) {
		t.Fatalf("%d pages of %d bytes do not give the result back", len(split), limit)
	}
	if first := split[0].Result; first.Status != want.Status || first.Cost != want.Cost || first.Makespan == nil {
		t.Fatalf("the first page lacks the headline: %v", first)
	}
	if fits := proto.Size(want) <= limit; fits != (len(split) == 1) {
		t.Fatalf("%d pages for %d bytes, with a limit of %d", len(split), proto.Size(want), limit)
	}
	return plain
}

func TestPagesGiveTheResultBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		points := make([]int, random.IntN(5))
		for i := range points {
			points[i] = random.IntN(100)
		}
		check(t, resultOf(random.IntN(100), points...), 200+random.IntN(4000))
	}
}

func TestOnlyAPointTooLargeForAPageIsContinued(t *testing.T) {
	if !check(t, resultOf(500, 20, 20, 20), 1000) {
		t.Error("points that fit were cut")
	}
	if check(t, resultOf(10, 10, 200_000, 10), Limit) {
		t.Error("a plan of 200,000 activities fitted a page, so this tests nothing")
	}
}
