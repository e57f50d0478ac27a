package task

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tstar/tstar/internal/model"
)

var squared atomic.Int64

var square = Define("square", func(ctx context.Context, _ *model.Model, x int) (int, error) {
	squared.Add(1)
	if x < 0 {
		return 0, errors.New("negative")
	}
	return x * x, ctx.Err()
})

// sumOfSquares adds up 0² to 29²: six numbers in a stage of their own, and the rest in a search
// whose four rounds each have two folds.
func sumOfSquares(r *Runner) (int, error) {
	var state struct{ Next, Sum int }
	add := func(count int) error {
		inputs := make([]int, count)
		for k := range inputs {
			inputs[k] = state.Next + k
		}
		squares, err := Map(r, square, inputs)
		for _, x := range squares {
			state.Sum += x
		}
		state.Next += count
		return err
	}
	if err := add(6); err != nil {
		return 0, err
	}
	err := Search(r, Allowance{Work: 4}, &state, func(float64) (float64, bool, error) { return 1, false, errors.Join(add(2), add(4)) })
	return state.Sum, err
}

func newRunner(t *testing.T, hooks Hooks) *Runner {
	t.Helper()
	r, err := NewRunner(t.Context(), nil, Pool{Threads: 3}, hooks)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestAResumedJobComputesOnlyWhatIsMissing(t *testing.T) {
	const want = 29 * 30 * 59 / 6
	var snapshots [][]byte
	keep := func(snapshot func() []byte) { snapshots = append(snapshots, snapshot()) }
	if sum, err := sumOfSquares(newRunner(t, Hooks{Checkpoint: keep})); sum != want || err != nil || len(snapshots) != 30 {
		t.Fatalf("sum %d, error %v, %d snapshots", sum, err, len(snapshots))
	}
	for k, snapshot := range snapshots[:30] {
		squared.Store(0)
		snapshots = nil
		sum, err := sumOfSquares(newRunner(t, Hooks{Resume: snapshot, Checkpoint: keep}))
		if sum != want || err != nil || squared.Load() != int64(29-k) {
			t.Errorf("after %d answers: sum %d, error %v, %d more tasks", k+1, sum, err, squared.Load())
		}
		// A resumed job's own checkpoints must hold all that came before.
		if len(snapshots) > 0 {
			if sum, err := sumOfSquares(newRunner(t, Hooks{Resume: snapshots[len(snapshots)/2]})); sum != want || err != nil {
				t.Errorf("resumed twice after %d answers: sum %d, error %v", k+1, sum, err)
			}
		}
	}
}

func TestASearchEndsAtItsTimeOrAnInterrupt(t *testing.T) {
	var now time.Duration
	interrupt := make(chan struct{})
	r := newRunner(t, Hooks{Interrupt: interrupt, Elapsed: func() time.Duration { return now }})
	var state struct{ Rounds int }
	round := func(float64) (float64, bool, error) {
		now += time.Second
		if state.Rounds++; state.Rounds == 7 {
			close(interrupt)
		}
		return 1e9, false, nil
	}
	if err := Search(r, Allowance{Work: 1, Time: 5 * time.Second}, &state, round); err != nil || state.Rounds != 5 || r.Interrupted() {
		t.Errorf("by time: %d rounds, error %v", state.Rounds, err)
	}
	if err := Search(r, Allowance{Time: time.Hour}, &state, round); err != nil || state.Rounds != 7 || !r.Interrupted() {
		t.Errorf("by interrupt: %d rounds, error %v", state.Rounds, err)
	}
}

func TestFailuresReachTheCaller(t *testing.T) {
	if _, err := Map(newRunner(t, Hooks{}), square, []int{1, -1, 2}); err == nil {
		t.Error("a failed task went unreported")
	}
	if _, err := Compute(t.Context(), nil, []byte("cube\x00")); err == nil {
		t.Error("an unknown kind of task was computed")
	}
	if _, err := NewRunner(t.Context(), nil, Pool{}, Hooks{Resume: []byte("damaged")}); err == nil {
		t.Error("a damaged checkpoint was accepted")
	}
}

var wait = Define("wait", func(ctx context.Context, _ *model.Model, _ int) (int, error) {
	<-ctx.Done()
	return 0, ctx.Err()
})

func TestAnInterruptAbandonsTheRoundButNotTheJob(t *testing.T) {
	interrupt := make(chan struct{})
	r := newRunner(t, Hooks{Interrupt: interrupt})
	var state struct{ Rounds int }
	err := Search(r, Allowance{Work: 9}, &state, func(float64) (float64, bool, error) {
		close(interrupt)
		_, err := Map(r, wait, []int{1})
		return 1, false, err
	})
	if squares, after := Map(r, square, []int{3}); err != nil || after != nil || !r.Interrupted() || squares[0] != 9 {
		t.Errorf("errors %v and %v, interrupted %v", err, after, r.Interrupted())
	}
}

func TestSnapshotsOfAConcurrentFoldCountEachAnswerOnce(t *testing.T) {
	const count, want = 200, 199 * 200 * 399 / 6
	sum := func(hooks Hooks) int64 {
		var total struct{ Sum int64 }
		err := FoldConcurrently(newRunner(t, hooks), square, count, func(i int) int { return i }, &total, func(x int) error {
			atomic.AddInt64(&total.Sum, int64(x/2))
			runtime.Gosched() // a snapshot now would hold half an answer
			atomic.AddInt64(&total.Sum, int64(x-x/2))
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		return total.Sum
	}
	var snapshots [][]byte
	sum(Hooks{Checkpoint: func(snapshot func() []byte) { snapshots = append(snapshots, snapshot()) }})
	for k, snapshot := range append(snapshots, nil) {
		if got := sum(Hooks{Resume: snapshot}); got != want {
			t.Fatalf("resumed from snapshot %d, the sum is %d", k, got)
		}
	}
}
