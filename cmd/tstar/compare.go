package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/present/compare"
	"github.com/tstar/tstar/internal/present/report"
	"github.com/tstar/tstar/internal/present/terminal"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var comparisonExtensions = []string{"html", "htm", "json", "txt"}

// A compareRun is the compare command, with its flags.
type compareRun struct {
	outputs []string
	json    bool
}

func compareCommand() *cobra.Command {
	run := &compareRun{}
	cmd := &cobra.Command{
		Use:   "compare OLD.json NEW.json",
		Short: "Show what changed between two results",
		Long: `Show what changed from one result to a later one of the same portfolio: dates,
chances, levels and cost, new drivers, deliveries that must come sooner, and the
activities that were added or removed. Activities match by id.`,
		Example: `  tstar simulate march.xer --uncertainty typical --explain -o march.json
  tstar simulate april.xer --uncertainty typical --explain -o april.json
  tstar compare march.json april.json -o changes.html`,
		GroupID: "files",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return errors.New("name two results, the older first; a solving command writes one with -o RESULT.json")
			}
			return nil
		},
		RunE: run.run,
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringArrayVarP(&run.outputs, "output", "o", nil, "write the comparison to `FILE`: .html, .json or .txt; may be repeated")
	cmd.Flags().BoolVar(&run.json, "json", false, "print the comparison as JSON, in place of the summary")
	return cmd
}

func (r *compareRun) run(cmd *cobra.Command, args []string) error {
	watchInterrupts()
	if args[0] == "-" && args[1] == "-" {
		return diag.NewFault("-", "standard input can give only one of the two results")
	}
	if err := checkOutputs(r.outputs, comparisonExtensions, args); err != nil {
		return err
	}
	before, err := readResult(cmd, args[0])
	if err != nil {
		return err
	}
	after, err := readResult(cmd, args[1])
	if err != nil {
		return err
	}
	c, err := compare.Results(before, after)
	if err != nil {
		return err
	}
	var failures error
	for _, path := range r.outputs {
		failures = errors.Join(failures, writeFile(path, func(w io.Writer) error { return writeComparison(w, extension(path), c) }))
	}
	printed := "txt"
	if r.json {
		printed = "json"
	}
	return errors.Join(failures, writeComparison(cmd.OutOrStdout(), printed, c))
}

func writeComparison(w io.Writer, extension string, c *pb.Comparison) error {
	switch extension {
	case "json":
		return format.WriteJSON(w, c)
	case "txt":
		return terminal.WriteComparison(w, c)
	default:
		return report.WriteComparison(w, c)
	}
}
