package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/present/terminal"
	"github.com/tstar/tstar/internal/solve/calibrate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A calibrateRun is the calibrate command, with its flags.
type calibrateRun struct {
	in      inputFlags
	outputs []string
	json    bool
}

func calibrateCommand() *cobra.Command {
	run := &calibrateRun{}
	cmd := &cobra.Command{
		Use:   "calibrate FILE...",
		Short: "Fit an uncertainty profile to your own finished schedules",
		Long: `Fit an uncertainty profile to finished projects with baselines and actual dates,
and say how often its dates come true for projects that were left out of the fit.
Each file is read on its own. Give the profile to other commands with --uncertainty.`,
		Example: `  tstar calibrate finished/*.xer -o firm.yaml
  tstar simulate site.xer --uncertainty firm.yaml`,
		GroupID: "files",
		Args:    needFiles,
		RunE:    run.run,
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringArrayVarP(&run.outputs, "output", "o", nil, "write the profile to `FILE`: .yaml or .json; may be repeated")
	cmd.Flags().BoolVar(&run.json, "json", false, "print the profile and its scores as JSON")
	run.in.register(cmd)
	return cmd
}

func (r *calibrateRun) run(cmd *cobra.Command, files []string) error {
	watchInterrupts()
	paths, err := r.in.paths(files...)
	if err != nil {
		return err
	}
	if err := checkOutputs(r.outputs, []string{"yaml", "yml", "json"}, paths); err != nil {
		return err
	}
	var schedules []calibrate.Schedule
	for _, file := range files {
		in, err := r.in.readValid(cmd, []string{file}, &pb.Options{Unlimited: true})
		if err != nil {
			return err
		}
		schedules = append(schedules, calibrate.Schedule{Name: file, Portfolio: in.portfolio})
	}
	c, err := calibrate.Run(cmd.Context(), schedules)
	if err != nil {
		return err
	}
	for _, path := range r.outputs {
		write := jsonyaml.WriteYAML
		if extension(path) == "json" {
			write = jsonyaml.WriteJSON
		}
		err = errors.Join(err, writeFile(path, func(w io.Writer) error { return write(w, c.GetProfile()) }))
	}
	if r.json {
		return errors.Join(err, format.WriteJSON(cmd.OutOrStdout(), c))
	}
	return errors.Join(err, terminal.WriteCalibration(cmd.OutOrStdout(), c))
}
