package task

import (
	"context"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/tstar/tstar/internal/model"
)

// A Batch is a set of tasks that may run at once.
type Batch struct {
	Count int
	// Search tells steps of a search from ranges of replications, for counters and logs.
	Search bool
	// Task returns the bytes of task i. It may be called from any goroutine, and more than once.
	Task func(i int) []byte
	// Collect takes the answer to task i: exactly once for each task, in any order, and never
	// while another call is in progress.
	Collect func(i int, answer []byte) error
}

// An Executor has the tasks of one job computed, by goroutines or by a cluster's workers.
type Executor interface {
	// Run returns nil once every answer is collected. After it returns, with or without an error,
	// it makes no further call to the batch's functions.
	Run(ctx context.Context, batch Batch) error
}

// A Pool is the Executor of one machine.
type Pool struct {
	Model   *model.Model
	Threads int
}

// Run implements Executor.
func (p Pool) Run(ctx context.Context, batch Batch) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	var collecting sync.Mutex
	for range min(max(1, p.Threads), batch.Count) {
		group.Go(func() error {
			for i := int(next.Add(1)) - 1; i < batch.Count; i = int(next.Add(1)) - 1 {
				if err := ctx.Err(); err != nil {
					return err
				}
				answer, err := Compute(ctx, p.Model, batch.Task(i))
				if err != nil {
					return err
				}
				collecting.Lock()
				err = batch.Collect(i, answer)
				collecting.Unlock()
				if err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}
