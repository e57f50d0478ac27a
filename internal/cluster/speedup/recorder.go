//go:build linux || darwin

package main

import (
	"cmp"
	"context"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/task"
)

// What the coordinator's steps are called. A task is called by its kind.
const (
	ownStep   = "coordinator: between batches"
	codecStep = "coordinator: encoding and decoding"
	mergeStep = "coordinator: merging"
)

// A step is a piece of work that one thread does from start to end.
type step struct {
	phase, what string
	batch       int // from 1; 0 outside any
	time        time.Duration
	overhead    bool  // only a cluster has it, so it is in the chain but not in the total
	waitedFor   []int // earlier steps
	// end is when it would end if every step began as soon as those that it waited for had ended.
	end time.Duration
}

// A recorder is a task.Executor that runs one step after another, and notes which of them a
// cluster could run at once: it encodes, computes and decodes all tasks of a batch side by side,
// and merges their answers one at a time as they come.
type recorder struct {
	model *model.Model
	clock func() time.Duration

	phase   string
	steps   []step
	batches int
	latest  int           // the last step of the job's own goroutine; -1 before the first
	mark    time.Duration // the clock at the end of the last step
}

func newRecorder(clock func() time.Duration) *recorder {
	return &recorder{clock: clock, latest: -1, mark: clock()}
}

// threadTime is the CPU time of this thread, which other processes do not lengthen.
func threadTime() time.Duration {
	var now unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now); err != nil {
		panic(err)
	}
	return time.Duration(now.Nano())
}

// lap returns the time since it was last called.
func (r *recorder) lap() time.Duration {
	began := r.mark
	r.mark = r.clock()
	return r.mark - began
}

func (r *recorder) add(s step) (index int) {
	s.waitedFor = slices.DeleteFunc(s.waitedFor, func(earlier int) bool { return earlier < 0 })
	for _, earlier := range s.waitedFor {
		s.end = max(s.end, r.steps[earlier].end)
	}
	s.phase, s.end = r.phase, s.end+s.time
	r.steps = append(r.steps, s)
	return len(r.steps) - 1
}

func (r *recorder) endOwnStep(what string) {
	r.latest = r.add(step{what: what, time: r.lap(), waitedFor: []int{r.latest}})
}

func (r *recorder) enterPhase(phase string) {
	if phase != r.phase && phase != "" {
		r.endOwnStep(ownStep)
		r.phase = phase
	}
}

// Run implements task.Executor.
func (r *recorder) Run(ctx context.Context, batch task.Batch) error {
	r.endOwnStep(ownStep)
	r.batches++
	after := func(what string, earlier ...int) int {
		return r.add(step{what: what, batch: r.batches, time: r.lap(), waitedFor: earlier})
	}
	type arrival struct {
		step  int
		merge func()
	}
	var arrivals []arrival
	for i := range batch.Count {
		input := batch.Task(i)
		encoded := after(codecStep, r.latest)
		answer, err := task.Compute(ctx, r.model, input)
		if err != nil {
			return err
		}
		computed := after(task.KindOf(input), encoded)
		merge, err := batch.Read(i, answer)
		if err != nil {
			return err
		}
		arrivals = append(arrivals, arrival{after(codecStep, computed), merge})
	}
	slices.SortStableFunc(arrivals, func(a, b arrival) int { return cmp.Compare(r.steps[a.step].end, r.steps[b.step].end) })
	for _, a := range arrivals {
		a.merge()
		r.latest = after(mergeStep, a.step, r.latest)
	}
	return nil
}
