package terminal

import (
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/rivo/uniseg"
	"google.golang.org/protobuf/proto"

	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// crowded returns an answer with a hundred of everything, all with the same name.
func crowded(name string) (*pb.Portfolio, *pb.Result) {
	chance := &pb.Probability{Estimate: 0.92, Low: 0.91, High: 0.93, Replications: 5000}
	p, r := &pb.Portfolio{}, &pb.Result{
		Status: pb.Result_MET, Cost: 100, Question: &pb.Question{Task: pb.Question_PLAN},
		Plan: &pb.Plan{Levels: map[string]float64{}}, Makespan: &pb.Series{Max: 9},
		Windows: &pb.Windows{}, Calendar: &pb.Calendar{}, Explanation: &pb.Explanation{},
	}
	for i := range 100 {
		id := fmt.Sprint(i)
		p.Resources = append(p.Resources, &pb.Resource{Id: id, Name: name, Cost: 1, Level: proto.Float64(2)})
		p.Projects = append(p.Projects, &pb.Project{Id: id, Name: name})
		p.Activities = append(p.Activities, &pb.Activity{Id: id, Name: name})
		r.Plan.Levels[id] = 1
		r.Projects = append(r.Projects, &pb.ProjectResult{Id: id, Deadline: proto.Float64(8), Confidence: 0.9, Probability: chance})
		r.Windows.Activities = append(r.Windows.Activities, &pb.Window{Id: id, Latest: float64(200 - i), Reserve: float64(200 - i), AssuredStart: 777})
		r.Explanation.Drivers = append(r.Explanation.Drivers, &pb.Driver{Id: id})
		r.Warnings = append(r.Warnings, name)
	}
	return p, r
}

func write(t *testing.T, p *pb.Portfolio, r *pb.Result) string {
	t.Helper()
	var text strings.Builder
	if err := Write(&text, p, r); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestALargeResultFitsOneScreen(t *testing.T) {
	p, r := crowded(strings.Repeat("鉄骨 frame ", 6))
	text := write(t, p, r)
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	if len(lines) > 40 || !strings.HasPrefix(text, "MET: All 100 deadlines are met") {
		t.Errorf("%d lines:\n%s", len(lines), text)
	}
	for _, line := range lines {
		if uniseg.StringWidth(line) > screenWidth {
			t.Errorf("too wide: %s", line)
		}
	}
	if !strings.Contains(text, " 101\n") || strings.Contains(text, " 200") || strings.Contains(text, "777") {
		t.Errorf("want the tightest reserve, and neither the loosest nor an assured start:\n%s", text)
	}
}

func TestNamesCannotDriveTheTerminal(t *testing.T) {
	const name = "a\x1b[2J\u009b\r\a\u202eb"
	p, r := crowded(name)
	var check strings.Builder
	err := WriteCheck(&check, &pb.Check{Name: name, Warnings: []string{name}, Differences: []*pb.DateDifference{{Name: name, Cause: name}}})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range write(t, p, r) + check.String() {
		if c != '\n' && unicode.IsControl(c) || c == '\u202e' {
			t.Fatalf("%q reached the terminal", c)
		}
	}
}

func TestTheFirstNoteIsShownAmongManyWarnings(t *testing.T) {
	p := &pb.Portfolio{Notes: []string{"holidays are ignored", "trifle"}}
	text := write(t, p, &pb.Result{Warnings: append(p.GetNotes(), "w", "x", "y", "z")})
	if !strings.Contains(text, "holidays are ignored") || strings.Contains(text, "trifle") || !strings.Contains(text, "and 3 more") {
		t.Error(text)
	}
}

func TestWarningsAboutTheRunComeBeforeNotes(t *testing.T) {
	p := &pb.Portfolio{Notes: []string{"a", "b", "c", "d"}}
	text := write(t, p, &pb.Result{Interrupted: true, Warnings: append(p.GetNotes(), "nothing is uncertain")})
	for _, want := range []string{"interrupted", "nothing is uncertain", "and 2 more"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}
