package main

import (
	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/portfolio/check"
	"github.com/tstar/tstar/internal/present/terminal"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func checkCommand() *cobra.Command {
	var in inputFlags
	var json bool
	options := &pb.Options{}
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Validate and describe a file, and compare its stored dates with ours",
		Long: `Validate the files and describe what was read: for a spreadsheet, the role and
unit of each column, and what was left out. Compare the critical path with the
dates that Primavera or MS Project stored, and list what would spoil a risk
analysis: open ends, hard constraints, leads, and limits that are too low.`,
		Example: `  tstar check examples/clinic.yaml
  tstar check site.xer --with estimates.xlsx --json`,
		GroupID: "files",
		Args:    needFiles,
		RunE: func(cmd *cobra.Command, files []string) error {
			watchInterrupts()
			if _, err := in.paths(files...); err != nil {
				return err
			}
			source, err := in.readValid(cmd, files, options)
			if err != nil {
				if source != nil && !json {
					_ = terminal.WriteReadings(cmd.ErrOrStderr(), source.readings) // the error that follows matters more
				}
				return err
			}
			check, err := check.Check(source.portfolio)
			if err != nil {
				return source.locate(err)
			}
			if check.Readings = source.readings; json {
				return format.WriteJSON(cmd.OutOrStdout(), check)
			}
			return terminal.WriteCheck(cmd.OutOrStdout(), check)
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&json, "json", false, "print the check as JSON, with every difference")
	registerAdjustments(cmd, options)
	in.register(cmd)
	return cmd
}
