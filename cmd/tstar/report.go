package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	"github.com/tstar/tstar/internal/present/report"
	"github.com/tstar/tstar/internal/solve"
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
	if solve.Hash(in.portfolio) != result.GetQuestion().GetPortfolioHash() {
		if !r.force {
			return diag.NewFault(resultPath, "it answers another portfolio than %s, or one that has changed since. "+
				"Name the same files and --with as then, or solve again, or pass --force", files[0])
		}
		result.Warnings = append(result.Warnings, "The portfolio has changed since this result was computed: names, crews, prices and today's levels may not be those behind its figures.")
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
