package client

import (
	"context"
	"fmt"
	"time"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Solve runs a job on the cluster as solve.Job.Solve would here. It uses the Progress and Interrupt
// hooks. If ctx ends, or an interrupt comes while the job is still waiting to begin, it cancels the
// job and returns context.Canceled.
func (c *Client) Solve(ctx context.Context, request *pb.SubmitJobRequest, hooks task.Hooks) (*pb.Result, error) {
	job, err := c.Submit(ctx, request)
	if err != nil {
		return nil, err
	}
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	go func() {
		select {
		case <-hooks.Interrupt:
			if job, err := c.Cancel(ctx, job.Id, true); err != nil || job.StartTime == nil && job.Waiting != "" {
				giveUp()
			}
		case <-ctx.Done():
		}
	}()

	_, err = c.Watch(ctx, job.Id, func(job *pb.Job) {
		if progress := progressOf(job); hooks.Progress != nil && progress.Phase != "" {
			hooks.Progress(progress)
		}
	})
	var result *pb.Result
	if err == nil {
		result, err = c.Result(ctx, job.Id)
	}
	switch {
	case err == nil || diag.IsFault(err):
		return result, err
	case ctx.Err() != nil:
		// If the cluster does not hear this, the job runs to its end and expires.
		parting, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
		defer cancel()
		_, _ = c.Cancel(parting, job.Id, false)
		return nil, ctx.Err()
	}
	return nil, fmt.Errorf("job %s: %w", job.Id, err)
}

func progressOf(job *pb.Job) task.Progress {
	var progress task.Progress
	if p := job.Progress; p != nil {
		progress = task.Progress{Phase: p.Phase, Fraction: p.Fraction, BestCost: p.BestCost}
	}
	if job.Waiting != "" {
		progress.Phase = "waiting: " + job.Waiting
	}
	return progress
}
