//go:build long

package calibrate

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/fixture"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// history reads the finished projects, whose times are in working days.
func history(t *testing.T) (schedules []Schedule) {
	t.Helper()
	text, err := os.ReadFile(fixture.Shared(t, "data/history/projects.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		var record struct {
			Code       string
			Activities []struct {
				ID              string
				Start, Duration float64
				Links           [][3]any
				Actual          []float64
			}
		}
		if err := json.Unmarshal([]byte(line), &record); err != nil {
			t.Fatal(err)
		}
		p := &pb.Portfolio{StartDate: startDate}
		for _, r := range record.Activities {
			a := &pb.Activity{Id: r.ID, Baseline: &pb.Baseline{Duration: new(r.Duration)}}
			a.Baseline.StartDate, a.Baseline.FinishDate = dates(r.Start, r.Start+r.Duration)
			if r.Actual != nil {
				a.ActualStartDate, a.ActualFinishDate = dates(r.Actual[0], r.Actual[0]+r.Actual[1])
			}
			for _, l := range r.Links {
				a.Predecessors = append(a.Predecessors, &pb.Link{Id: l[0].(string), Type: pb.Link_Type(pb.Link_Type_value[l[1].(string)]), Lag: l[2].(float64)})
			}
			p.Activities = append(p.Activities, a)
		}
		schedules = append(schedules, Schedule{record.Code, p})
	}
	return schedules
}

// With -v this prints the built-in profile and the table of docs/uncertainty.md.
func TestTheBuiltInProfileIsTheFitToRealProjects(t *testing.T) {
	c, err := Run(t.Context(), history(t))
	if err != nil {
		t.Fatal(err)
	}
	t.Log(c.GetProjects(), c.GetProfile(), c.GetWarnings())
	typical := portfolio.Typical()
	if typical.Source = c.GetProfile().GetSource(); !proto.Equal(c.GetProfile(), typical) {
		t.Errorf("the built-in profile is %v", typical)
	}
	for _, stage := range c.GetStages() {
		t.Log(stage)
		if math.Abs(stage.GetP80()-0.81) > 0.07 || math.Abs(stage.GetP90()-0.9) > 0.06 {
			t.Errorf("after %.2f of the way, P80 is met by %.2f and P90 by %.2f", stage.GetShare(), stage.GetP80(), stage.GetP90())
		}
	}
}
