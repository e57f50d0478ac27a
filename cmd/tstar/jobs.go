package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/cluster/client"
	"github.com/tstar/tstar/internal/cluster/wire"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/present/terminal"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A jobsCall is one run of a subcommand of `tstar jobs`.
type jobsCall struct {
	*client.Client
	cmd    *cobra.Command
	args   []string
	asJSON bool
}

// jobsSubcommand completes a command that calls the cluster.
func jobsSubcommand(cmd *cobra.Command, run func(context.Context, jobsCall) error) *cobra.Command {
	var remote remoteFlags
	connection := pflag.NewFlagSet("", pflag.ContinueOnError)
	remote.registerConnection(connection)
	server := connection.Lookup("server")
	server.Usage, server.DefValue = "the cluster's `ADDR` (host:port; list several coordinators with commas)", defaultAddress
	cmd.Flags().AddFlagSet(connection)
	if cmd.Flags().Lookup("json") == nil {
		cmd.Flags().Bool("json", false, "print protobuf JSON")
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := flagsFromEnvironment(connection); err != nil {
			return err
		}
		remote.server = cmp.Or(remote.server, defaultAddress)
		cluster, err := remote.dial()
		if err != nil {
			return err
		}
		defer cluster.Close()
		asJSON, _ := cmd.Flags().GetBool("json")
		return run(cmd.Context(), jobsCall{cluster, cmd, args, asJSON})
	}
	return cmd
}

func jobsCommand() *cobra.Command {
	jobs := &cobra.Command{
		Use:     "jobs",
		Short:   "Look after the jobs on a cluster",
		Long:    "Look after the jobs on a cluster. The flags that name the cluster and its secrets may be set\nas variables too: TSTAR_SERVER, TSTAR_TLS_CA and so on.",
		Example: "  tstar jobs list\n  tstar jobs watch ID --server planner.example:7440 --tls-ca ca.pem --token-file token",
	}
	command := func(use, short string, args int) *cobra.Command {
		return &cobra.Command{Use: use, Short: short, Example: "  tstar jobs " + use + " --server " + defaultAddress, Args: cobra.ExactArgs(args)}
	}
	cancel := command("cancel ID", "End a job and free its workers", 1)
	keepBest := cancel.Flags().Bool("keep-best", false, "end only the search, and keep the best plan so far as the result")
	result := command("result ID", "Print or write a job's result, with the exit status of the command that it stands for", 1)
	var out outputFlags
	out.register(result)
	list := command("list", "List the jobs, oldest first", 0)
	var filters jobFilters
	filters.register(list.Flags())
	jobs.AddCommand(
		jobsSubcommand(list, filters.list),
		jobsSubcommand(command("get ID", "Describe a job", 1), func(ctx context.Context, c jobsCall) error {
			return c.show(c.Job(ctx, c.args[0]))
		}),
		jobsSubcommand(command("watch ID", "Follow a job until it is finished; fail unless it succeeds", 1), watchJob),
		jobsSubcommand(result, func(ctx context.Context, c jobsCall) error {
			if err := out.check(); err != nil {
				return err
			}
			r, err := c.Result(ctx, c.args[0])
			if err != nil {
				return err
			}
			return out.deliver(c.cmd, nil, r)
		}),
		jobsSubcommand(cancel, func(ctx context.Context, c jobsCall) error {
			return c.show(c.Cancel(ctx, c.args[0], *keepBest))
		}),
		jobsSubcommand(command("delete ID", "Forget a job and its result, cancelling it if need be", 1), func(ctx context.Context, c jobsCall) error {
			return c.show(c.Delete(ctx, c.args[0]))
		}),
		jobsSubcommand(command("workers", "List the workers and what they have done", 0), listWorkers),
	)
	return jobs
}

func (c jobsCall) printJSON(message proto.Message) error {
	return format.WriteJSON(c.cmd.OutOrStdout(), message)
}

func (c jobsCall) table(heading string, rows func(io.Writer)) error {
	table := tabwriter.NewWriter(c.cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, heading)
	rows(table)
	return table.Flush()
}

// jobTable has a column for callers, priorities or labels only where some job has them.
func (c jobsCall) jobTable(jobs ...*pb.Job) error {
	type column struct {
		heading  string
		optional bool
		cell     func(*pb.Job) string
	}
	columns := slices.DeleteFunc([]column{
		{"ID", false, (*pb.Job).GetId},
		{"TASK", false, func(job *pb.Job) string { return job.Task.String() }},
		{"SUBMITTED", false, func(job *pb.Job) string { return job.CreateTime.AsTime().Local().Format(time.DateTime) }},
		{"CALLER", true, (*pb.Job).GetCaller},
		{"PRIORITY", true, jobPriority},
		{"LABELS", true, jobLabels},
		{"NAME", false, (*pb.Job).GetName},
		{"STATE", false, jobState},
	}, func(col column) bool {
		return col.optional && !slices.ContainsFunc(jobs, func(job *pb.Job) bool { return col.cell(job) != "" })
	})
	line := func(cell func(column) string) string {
		var cells []string
		for _, col := range columns {
			cells = append(cells, terminal.Printable(cell(col)))
		}
		return strings.Join(cells, "\t")
	}
	return c.table(line(func(col column) string { return col.heading }), func(w io.Writer) {
		for _, job := range jobs {
			fmt.Fprintln(w, line(func(col column) string { return col.cell(job) }))
		}
	})
}

func jobPriority(job *pb.Job) string {
	if job.Priority == 0 {
		return ""
	}
	return fmt.Sprint(job.Priority)
}

// jobLabels cuts the labels to the width of a column; --json has them whole.
func jobLabels(job *pb.Job) string {
	const width = 40
	var labels []string
	for _, key := range slices.Sorted(maps.Keys(job.Labels)) {
		labels = append(labels, key+"="+job.Labels[key])
	}
	return wire.Shorten(strings.Join(labels, ","), width)
}

func (c jobsCall) show(job *pb.Job, err error) error {
	switch {
	case err != nil:
		return err
	case c.asJSON:
		return c.printJSON(job)
	}
	return c.jobTable(job)
}

// jobFilters are the flags of `tstar jobs list`.
type jobFilters struct {
	states []string
	caller string
	labels map[string]string
}

func (f *jobFilters) register(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.states, "state", nil, "only jobs in these `STATES`: queued, running, succeeded, failed, cancelled")
	flags.StringVar(&f.caller, "caller", "", "only the jobs of the caller `NAME`")
	labelFlag(flags, &f.labels, "only jobs with the label `KEY=VALUE`; may be repeated")
}

func (f *jobFilters) list(ctx context.Context, c jobsCall) error {
	request := &pb.ListJobsRequest{Caller: f.caller, Labels: f.labels}
	for _, name := range f.states {
		state := pb.Job_State(pb.Job_State_value[strings.ToUpper(name)])
		if state == pb.Job_UNSPECIFIED {
			return diag.NewFault("--state", "%q is not queued, running, succeeded, failed or cancelled", name)
		}
		request.States = append(request.States, state)
	}
	jobs, err := c.JobsWhere(ctx, request)
	switch {
	case err != nil:
		return err
	case c.asJSON:
		return c.printJSON(&pb.ListJobsResponse{Jobs: jobs})
	}
	return c.jobTable(jobs...)
}

func listWorkers(ctx context.Context, c jobsCall) error {
	workers, err := c.Workers(ctx)
	switch {
	case err != nil:
		return err
	case c.asJSON:
		return c.printJSON(&pb.ListWorkersResponse{Workers: workers})
	}
	return c.table("ADDRESS\tBUSY\tREPLICATION TASKS\tSEARCH TASKS\tSTATE", func(w io.Writer) {
		for _, worker := range workers {
			state := strings.TrimSpace(worker.State.String() + " " + terminal.Printable(worker.Error))
			fmt.Fprintf(w, "%s\t%d/%d\t%d\t%d\t%s\n", worker.Address, worker.Busy, worker.Threads, worker.ReplicationTasks, worker.SearchTasks, state)
		}
	})
}

func watchJob(ctx context.Context, c jobsCall) error {
	var last string
	job, err := c.Watch(ctx, c.args[0], func(job *pb.Job) {
		if c.asJSON {
			_ = c.printJSON(job)
		} else if state := jobState(job); state != last {
			last = state
			fmt.Fprintln(c.cmd.OutOrStdout(), time.Now().Format(time.TimeOnly), state)
		}
	})
	if err == nil && job.State != pb.Job_SUCCEEDED {
		return fmt.Errorf("job %s has no result: it is %s", job.Id, job.State)
	}
	return err
}

// jobState says in one line where a job stands.
func jobState(job *pb.Job) string {
	state := job.State.String()
	switch progress := job.Progress; {
	case job.Error != "":
		state += ": " + job.Error
	case job.Waiting != "":
		state += ", waiting: " + job.Waiting
	case job.State == pb.Job_RUNNING && progress.GetPhase() != "":
		state += fmt.Sprintf(": %s %.0f%%", progress.Phase, 100*progress.Fraction)
		if progress.BestCost != nil {
			state += fmt.Sprintf(", best cost %.10g", *progress.BestCost)
		}
	}
	return terminal.Printable(state)
}
