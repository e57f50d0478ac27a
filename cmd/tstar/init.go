package main

import (
	_ "embed"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
)

//go:embed starter.yaml
var starter string

// starterSheet is the same project in the plainer terms of a spreadsheet.
//
//go:embed starter.csv
var starterSheet string

func initCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a starter portfolio, in YAML or as a workbook",
		Long: `Write a small portfolio in YAML, with comments that explain each field, to edit
into your own. A FILE that ends in .xlsx or .csv gets a workbook instead.
It never replaces a file; - prints it.`,
		Example: `  tstar init
  tstar plan portfolio.yaml
  tstar init portfolio.xlsx`,
		GroupID: "files",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				path = args[0]
			}
			return writeStarter(cmd, path)
		},
	}
	cmd.Flags().StringVarP(&path, "output", "o", "portfolio.yaml", "the `FILE` to write")
	return cmd
}

func writeStarter(cmd *cobra.Command, path string) error {
	write := func(w io.Writer) error {
		_, err := io.WriteString(w, starter)
		return err
	}
	if path == "-" {
		return write(cmd.OutOrStdout())
	}
	if _, err := os.Lstat(path); err == nil {
		return diag.NewFault(path, "already exists; name another file")
	}
	if err := checkOutputs([]string{path}, []string{"yaml", "yml", "xlsx", "csv"}, nil); err != nil {
		return err
	}
	if ext := extension(path); ext == "xlsx" || ext == "csv" {
		write = func(w io.Writer) error { return format.WriteStarter(w, ext, starterSheet) }
	}
	if err := writeFile(path, write); err != nil {
		return err
	}
	tell(cmd.ErrOrStderr(), "wrote %[1]s; edit it, then run: tstar plan %[1]s", path)
	return nil
}
