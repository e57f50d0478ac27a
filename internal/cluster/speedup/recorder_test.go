//go:build linux || darwin

package main

import (
	"context"
	"testing"
	"time"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/task"
)

var now time.Duration

var spend = task.Define("pass time", func(_ context.Context, _ *model.Model, d time.Duration) (bool, error) {
	now += d
	return true, nil
})

func TestChainOfAJobWorkedOutByHand(t *testing.T) {
	r := newRecorder(func() time.Duration { return now })
	runner, err := task.NewRunner(t.Context(), nil, r, task.Hooks{})
	if err != nil {
		t.Fatal(err)
	}
	now += 5
	if _, err := task.Map(runner, spend, []time.Duration{10, 30, 20}); err != nil {
		t.Fatal(err)
	}
	// The answers come at 1, 2 and 9, and merges of 3 end at 4, 7 and 12.
	times, merged := []time.Duration{9, 1, 2}, 0
	if err := task.Fold(runner, spend, 3, func(i int) time.Duration { return times[i] }, &merged, func(int, bool) { now += 3 }); err != nil {
		t.Fatal(err)
	}
	if job := summarise(r.steps); job.total != 5+60+12+9 || job.chain != 5+30+12 || job.batches != 2 {
		t.Errorf("total %d, chain %d, %d batches", job.total, job.chain, job.batches)
	}
}
