package main

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/solve"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A solveRun is one of the solving commands, with its flags.
type solveRun struct {
	task    pb.Question_Task
	options *pb.Options
	threads int
	in      inputFlags
	plan    planFlags
	out     outputFlags
	remote  remoteFlags
}

func solveCommand(help taskHelp) *cobra.Command {
	run := &solveRun{task: help.task, options: &pb.Options{}}
	cmd := &cobra.Command{
		Use:     strings.ToLower(help.task.String()) + " FILE...",
		Short:   help.short,
		Long:    help.long + "\n\nSeveral files make one portfolio on shared resources; - reads standard input.",
		Example: help.example,
		GroupID: "solve",
		Args:    needFiles,
		RunE:    run.run,
	}
	cmd.Flags().SortFlags = false
	run.out.register(cmd)
	registerAdjustments(cmd, run.options)
	run.plan.register(cmd)
	registerSearch(cmd, run.options)
	cmd.Flags().IntVar(&run.threads, "threads", 0, "compute on `N` threads (default: every core)")
	run.in.register(cmd)
	run.remote.register(cmd.Flags())
	for _, name := range help.hidden {
		cmd.Flags().Lookup(name).Hidden = true
	}
	return cmd
}

func (r *solveRun) run(cmd *cobra.Command, files []string) error {
	keyboard := watchInterrupts()
	if err := r.checkFlags(files); err != nil {
		return err
	}
	in, err := r.in.read(cmd, files)
	if err != nil {
		return err
	}
	if err := r.plan.apply(cmd, r.options); err != nil {
		return err
	}
	if r.out.wantsReport() && !r.options.Brief && r.options.Explain == nil {
		r.options.Explain = proto.Bool(true)
	}
	// Also for a cluster, since only here can a fault be traced to its file and line.
	job, err := solve.Prepare(in.portfolio, r.task, r.options)
	if err != nil {
		return in.locate(err)
	}
	if !r.options.GetBrief() {
		boundGarbage(in.portfolio, garbageBesideSeries)
	}
	result, interrupted, err := r.solve(cmd, keyboard, in.portfolio, job)
	if err != nil {
		return in.locate(err)
	}
	err = r.out.deliver(cmd, job.Portfolio(), result)
	if interrupted && (err == nil || errors.Is(err, errNotMet)) {
		return errInterrupted
	}
	return err
}

// checkFlags finds what would otherwise spoil a long run at its end.
func (r *solveRun) checkFlags(files []string) error {
	if err := r.remote.check(); err != nil {
		return err
	}
	if r.threads < 0 {
		return diag.NewFault("--threads", "must not be negative")
	}
	if err := dispatch.CheckPath(); err != nil {
		return diag.NewFault("", "%v", err)
	}
	paths, err := r.in.paths(append(r.plan.paths(), files...)...)
	if err != nil {
		return err
	}
	return r.out.check(paths...)
}

// solve runs the job here or on a cluster, and reports whether Ctrl-C was pressed meanwhile.
func (r *solveRun) solve(cmd *cobra.Command, keyboard *interrupts, p *pb.Portfolio, job *solve.Job) (*pb.Result, bool, error) {
	ctx, abort := context.WithCancel(cmd.Context())
	defer abort()
	bar := newProgressBar(cmd.ErrOrStderr())
	endSearch, began := make(chan struct{}), time.Now()
	if r.task == pb.Question_SIMULATE { // it has no search to cut short
		keyboard.expect(abort)
	} else {
		keyboard.expect(func() {
			close(endSearch)
			bar.say("validating the best plan so far; press Ctrl-C again to abort")
		}, abort)
	}
	hooks := task.Hooks{Progress: bar.update, Interrupt: endSearch, Elapsed: func() time.Duration { return time.Since(began) }}
	var result *pb.Result
	var err error
	if r.remote.enabled() {
		result, err = r.remote.solve(ctx, p, r.task, r.options, hooks)
	} else {
		pool := task.Pool{Model: job.Model(), Threads: r.threads}
		if pool.Threads == 0 {
			pool.Threads = runtime.GOMAXPROCS(0)
		}
		result, err = job.Solve(ctx, pool, hooks)
	}
	bar.clear()
	if ctx.Err() != nil || err != nil && keyboard.pressed() && errors.Is(err, context.Canceled) {
		tell(cmd.ErrOrStderr(), "interrupted; there is no result")
		return nil, true, errInterrupted
	}
	return result, keyboard.pressed(), err
}
