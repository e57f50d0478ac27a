package deterministic_test

import (
	"reflect"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/deterministic"
	"github.com/tstar/tstar/internal/task"
)

// solveAll runs every search that suits the model as one job, and checks that the schedules hold.
func solveAll(t *testing.T, m *model.Model, threads int, hooks task.Hooks) (answers []any) {
	r, b := runnerWith(t, m, threads, hooks), deterministic.Budget{Seed: 3, Effort: 0.03}
	keep := func(err error, parts ...any) {
		if answers = append(answers, parts...); err != nil {
			t.Fatal(err)
		}
	}
	plan, s, err := deterministic.Shortest(r, defaultPlan(m), b)
	keep(err, plan, s)
	wantFeasible(t, m, plan, s)
	if !m.Random {
		plan, err = deterministic.Cheapest(r, b)
		keep(err, plan)
	}
	_, earliest, latest := withWindows(m)
	s, err = deterministic.Calendar(r, plan, earliest, latest, deterministic.Window, b)
	keep(err, s)
	wantFeasible(t, m, plan, s)
	met, err := deterministic.Hindsight(r, plan, stream, 100)
	keep(err, met)
	return answers
}

func TestAnswersRepeatOnAnyThreadsAndFromAnyCheckpoint(t *testing.T) {
	for seed, random := range []bool{false, true} {
		m := randomModel(seed, shape{activities: 30, resources: 3, modes: 2, random: random})
		var snapshots [][]byte
		want := solveAll(t, m, 1, task.Hooks{Checkpoint: func(snapshot func() []byte) { snapshots = append(snapshots, snapshot()) }})
		if got := solveAll(t, m, 3, task.Hooks{}); !reflect.DeepEqual(got, want) {
			t.Errorf("random %v: three threads give another answer", random)
		}
		for k := 1; k < len(snapshots); k += len(snapshots) / 7 {
			if got := solveAll(t, m, 2, task.Hooks{Resume: snapshots[k]}); !reflect.DeepEqual(got, want) {
				t.Errorf("random %v: checkpoint %d of %d gives another answer", random, k, len(snapshots))
			}
		}
	}
}

func TestSearchesAnswerWhenInterruptedAtOnce(t *testing.T) {
	interrupt := make(chan struct{})
	close(interrupt)
	for seed := range 4 {
		solveAll(t, randomModel(seed, shape{activities: 30, resources: 3, modes: 2, random: seed%2 == 0}), 1, task.Hooks{Interrupt: interrupt})
	}
}
