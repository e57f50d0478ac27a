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
	// Read decodes the answer to task i. It is called once for each task, from any goroutine and
	// beside other calls. The merges that it returns are called in any order, but one at a time.
	Read func(i int, answer []byte) (merge func(), err error)
}

// An Executor has the tasks of one job computed, by goroutines or by a cluster's workers.
type Executor interface {
	// Run returns nil once every answer is merged. After it returns, with or without an error,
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
	var merging sync.Mutex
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
				merge, err := batch.Read(i, answer)
				if err != nil {
					return err
				}
				merging.Lock()
				merge()
				merging.Unlock()
			}
			return nil
		})
	}
	return group.Wait()
}
