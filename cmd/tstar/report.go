package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	"github.com/tstar/tstar/internal/present/phrase"
	"github.com/tstar/tstar/internal/present/report"
	"github.com/tstar/tstar/internal/solve"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A reportRun is the report command, with its flags.
type reportRun struct {
	in      inputFlags
	outputs []string
	force   bool
}

func reportCommand() *cobra.Command {
	run := &reportRun{}
	cmd := &cobra.Command{
		Use:   "report FILE... RESULT.json",
		Short: "Draw a stored result",
		Long: `Draw a stored result as one HTML file, which needs no network. Name the files, and
any --with, that the result was made from; its other options are read from it.
Without -o, the page goes to standard output, or to report.html on a terminal.`,
		Example: `  tstar report examples/clinic.yaml result.json -o report.html`,
		GroupID: "files",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("name the portfolio's file, then the result's")
			}
			return nil
		},
		RunE: run.run,
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringArrayVarP(&run.outputs, "output", "o", nil, "write to `FILE`: .html, .xlsx, .csv, .xml, .json or .yaml; may be repeated")
	cmd.Flags().BoolVar(&run.force, "force", false, "draw the result although the portfolio has changed since, with a warning")
	run.in.register(cmd)
	return cmd
}

func (r *reportRun) run(cmd *cobra.Command, args []string) error {
	watchInterrupts()
	files, resultPath := args[:len(args)-1], args[len(args)-1]
	if len(r.outputs) == 0 && isTerminal(cmd.OutOrStdout()) {
		r.outputs = []string{"report.html"}
		tell(cmd.ErrOrStderr(), "writing report.html")
	}
	paths, err := r.in.paths(args...)
	if err != nil {
		return err
	}
	if err := checkOutputs(r.outputs, resultExtensions, paths); err != nil {
		return err
	}
	in, err := r.in.read(cmd, files)
	if err != nil {
		return err
	}
	result, err := readResult(cmd, resultPath)
	if err != nil {
		return err
	}
	const doubt = ": names, crews, prices and today's levels may not be those behind its figures."
	switch {
	case solve.Hash(in.portfolio) == result.GetQuestion().GetPortfolioHash():
	case readDifferently(result, slices.Concat(files, r.in.with)) && sameActivities(in.portfolio, result.GetPlan()):
		result.Warnings = append(result.Warnings, "This result comes from an earlier release, which read the file differently, so tstar cannot tell whether the file has changed since"+doubt)
	case r.force:
		result.Warnings = append(result.Warnings, "The portfolio has changed since this result was computed"+doubt)
	default:
		return diag.NewFault(resultPath, "it answers another portfolio than %s, or one that has changed since. "+
			"Name the same files and --with as then, or solve again, or pass --force", files[0])
	}
	p, err := adjust.Apply(in.portfolio, result.GetQuestion().GetOptions())
	if err != nil {
		return in.locate(err)
	}
	if len(r.outputs) == 0 {
		return report.Write(cmd.OutOrStdout(), p, result)
	}
	return writeResults(r.outputs, p, result)
}

// readDifferently reports whether the result was made when some of the files gave another portfolio
// than they do now, so that its hash says nothing.
func readDifferently(result *pb.Result, files []string) bool {
	imported := func(path string) bool { return !slices.Contains([]string{"json", "yaml", "yml"}, extension(path)) }
	return result.GetQuestion().GetReadersVersion() < solve.ReadersVersion && slices.ContainsFunc(files, imported)
}

func sameActivities(p *pb.Portfolio, plan *pb.Plan) bool {
	planned := phrase.ByID(plan.GetActivities())
	return len(planned) == len(p.GetActivities()) && !slices.ContainsFunc(p.GetActivities(), func(a *pb.Activity) bool { return planned[a.GetId()] == nil })
}
