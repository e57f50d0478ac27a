package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/format"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var portfolioExtensions = []string{"json", "yaml", "yml", "xlsx", "csv", "xml"}

func convertCommand() *cobra.Command {
	var in inputFlags
	var outputs []string
	options := &pb.Options{}
	cmd := &cobra.Command{
		Use:   "convert FILE...",
		Short: "Print a schedule as portfolio JSON, or write it as a workbook to edit",
		Long: `Print the files as one portfolio in JSON, from which every command gives the same
result. With -o FILE.xlsx, write a workbook to edit and pass back with --with.`,
		Example: `  tstar convert site.xer > site.json
  tstar convert site.xer --spread 0.8,1.5 -o estimates.xlsx`,
		GroupID: "files",
		Args:    needFiles,
		RunE: func(cmd *cobra.Command, files []string) error {
			watchInterrupts()
			paths, err := in.paths(files...)
			if err != nil {
				return err
			}
			if err := checkOutputs(outputs, portfolioExtensions, paths); err != nil {
				return err
			}
			source, err := in.readValid(cmd, files, options)
			if err != nil {
				return err
			}
			if len(outputs) == 0 {
				return format.WritePortfolio(cmd.OutOrStdout(), "json", source.portfolio)
			}
			for _, path := range outputs {
				if extension(path) == "xml" {
					tell(cmd.ErrOrStderr(), "%s is for MS Project, and leaves out deadlines, risks, the choices of crews and levels, and some estimates", path)
				}
				err = errors.Join(err, writeFile(path, func(w io.Writer) error {
					return format.WritePortfolio(w, extension(path), source.portfolio)
				}))
			}
			return err
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringArrayVarP(&outputs, "output", "o", nil, "write the portfolio to `FILE` instead: .json, .yaml, .xlsx, .csv or .xml (MS Project); may be repeated")
	cmd.Flags().Bool("json", false, "print JSON, as without -o")
	cmd.Flags().Lookup("json").Hidden = true
	registerAdjustments(cmd, options)
	in.register(cmd)
	return cmd
}
