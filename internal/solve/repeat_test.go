package solve_test

import (
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// fixedYard is the yard with every duration at its mean.
func fixedYard(t *testing.T) *pb.Portfolio {
	p := portfolioOf(t, yard)
	p.Risks = nil
	for _, a := range p.GetActivities() {
		laws := []*pb.Distribution{a.GetDuration(), a.GetRate().GetWork()}
		for _, mode := range a.GetModes() {
			laws = append(laws, mode.GetDuration())
		}
		for _, d := range laws {
			if d != nil {
				mean := portfolio.LawOf(d).Mean()
				d.Min, d.Max, d.Likely = mean, mean, nil
			}
		}
	}
	return p
}

func TestResultDependsOnNeitherThreadsNorRestarts(t *testing.T) {
	for _, c := range []struct {
		name      string
		portfolio *pb.Portfolio
		kind      pb.Question_Task
	}{
		{"plan", portfolioOf(t, yard), pb.Question_PLAN},
		{"calendar", portfolioOf(t, yard), pb.Question_CALENDAR},
		{"frontier", portfolioOf(t, yard), pb.Question_FRONTIER},
		{"schedule", portfolioOf(t, yard), pb.Question_SCHEDULE},
		{"fixed plan", fixedYard(t), pb.Question_PLAN},
		{"fixed frontier", fixedYard(t), pb.Question_FRONTIER},
	} {
		t.Run(c.name, func(t *testing.T) {
			options := parse(t, `{"effort": 0.02, "replications": 3000, "points": 3}`, &pb.Options{})
			var snapshots [][]byte
			want := runWith(t, prepare(t, c.portfolio, c.kind, options), 3, task.Hooks{Checkpoint: func(snapshot func() []byte) {
				snapshots = append(snapshots, snapshot())
			}})
			wantStatus(t, want, pb.Result_MET)
			resumes := [][]byte{nil}
			for k := range 7 {
				resumes = append(resumes, snapshots[(len(snapshots)-1)*k/6])
			}
			for k, resume := range resumes {
				if got := runWith(t, prepare(t, c.portfolio, c.kind, options), 1, task.Hooks{Resume: resume}); !proto.Equal(got, want) {
					t.Errorf("run %d differs:\n%v\nwant\n%v", k, got, want)
				}
			}
		})
	}
}

func TestAStatedPlanGivesItsOwnFigures(t *testing.T) {
	p := portfolioOf(t, yard)
	planned := run(t, p, pb.Question_LEVELS, `{"effort": 0.05}`)
	again := runWith(t, prepare(t, p, pb.Question_SIMULATE, &pb.Options{Plan: planned.GetPlan(), Seed: proto.Uint64(7)}), 2, task.Hooks{})
	if !proto.Equal(again.GetPlan(), planned.GetPlan()) {
		t.Errorf("the plan came back as %v", again.GetPlan())
	}
	near(t, "probability", again.GetProbability().GetEstimate(), planned.GetProbability().GetEstimate(), 0.007)
}

func TestAnInterruptedSearchStillGivesAValidatedPlan(t *testing.T) {
	interrupt, rounds := make(chan struct{}), 0
	job := prepare(t, portfolioOf(t, yard), pb.Question_PLAN, &pb.Options{Effort: proto.Float64(3)})
	result := runWith(t, job, 2, task.Hooks{Interrupt: interrupt, Progress: func(p task.Progress) {
		if p.BestCost != nil {
			if rounds++; rounds == 2 {
				close(interrupt)
			}
		}
	}})
	wantStatus(t, result, pb.Result_MET)
	if !result.GetInterrupted() || result.GetProbability().GetReplications() != 100000 {
		t.Errorf("interrupted %v, probability %v", result.GetInterrupted(), result.GetProbability())
	}
}
