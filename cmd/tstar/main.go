// Command tstar plans projects whose durations are uncertain.
//
// This package turns flags into requests and results into text. It holds no logic of its own.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/inconshreveable/mousetrap"
	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/present/terminal"
)

// The exit statuses.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitNotMet      = 3
	exitInterrupted = 130
)

// These errors set the exit status and print nothing: the summary has said it.
var (
	errNotMet      = errors.New("the promise cannot be kept")
	errInterrupted = errors.New("interrupted")
)

func main() {
	if mousetrap.StartedByExplorer() {
		os.Exit(runFromDesktop(os.Args[1:], os.Stdin))
	}
	os.Exit(exitStatus(rootCommand().ExecuteC()))
}

// runFromDesktop answers a double click on Windows, or files dropped on the program's icon, with
// `tstar open`. A shortcut may name another command.
func runFromDesktop(args []string, keyboard io.Reader) int {
	cobra.MousetrapHelpText = "" // or cobra would tell the user to find a terminal
	root := rootCommand()
	if named, _, _ := root.Find(args); named == root {
		args = append([]string{"open"}, args...)
	}
	root.SetArgs(args)
	status := exitStatus(root.ExecuteC())
	if status != 0 { // the window closes with the program, and would take the message with it
		tell(root.ErrOrStderr(), "press Enter to close this window")
		_, _ = fmt.Fscanln(keyboard)
	}
	return status
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "tstar",
		Short: "Plan projects whose durations are uncertain",
		Long: `tstar finds the cheapest resource levels with which a project, or a portfolio of
them, meets its deadlines with the confidence that you ask. It also gives the
crew for each activity, the window for delivering its resources, and a calendar.

It reads JSON, YAML, CSV, xlsx, Primavera XER and XML, MS Project XML and PSPLIB.`,
		Example: `  tstar open
  tstar init
  tstar plan portfolio.yaml -o report.html
  tstar plan site.xer --uncertainty typical --deadline 2027-03-31`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.EnableCommandSorting = false
	root.AddGroup(
		&cobra.Group{ID: "solve", Title: "Planning:"},
		&cobra.Group{ID: "files", Title: "Files:"},
		&cobra.Group{ID: "cluster", Title: "Cluster:"},
	)
	root.AddCommand(openCommand())
	root.AddCommand(solveCommands()...)
	root.AddCommand(initCommand(), checkCommand(), convertCommand(), reportCommand(), compareCommand(), calibrateCommand())
	for _, cmd := range clusterCommands() {
		cmd.GroupID = "cluster"
		root.AddCommand(cmd)
	}
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = "  source <(tstar completion bash)"
		for _, shell := range completion.Commands() {
			shell.Example = "  tstar completion " + shell.Name()
		}
	}
	for _, cmd := range root.Commands() {
		markRunErrors(cmd)
	}
	return root
}

// A runError arose after the command line was understood. Any other error is one of usage.
type runError struct{ error }

func (e runError) Unwrap() error { return e.error }

func markRunErrors(cmd *cobra.Command) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if err := run(cmd, args); err != nil {
				return runError{err}
			}
			return nil
		}
	} else if !cmd.Runnable() { // cobra would answer a misspelt subcommand with help and exit 0
		cmd.Args = cobra.NoArgs
		cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	}
	for _, sub := range cmd.Commands() {
		markRunErrors(sub)
	}
}

// exitStatus prints the error, if there is anything to say, and returns the status for it.
func exitStatus(cmd *cobra.Command, err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errNotMet):
		return exitNotMet
	case errors.Is(err, errInterrupted):
		return exitInterrupted
	}
	stderr := cmd.ErrOrStderr()
	tell(stderr, "%v", err)
	switch {
	case diag.IsFault(err):
		return exitBadInput
	case errors.As(err, &runError{}):
		return exitFailed
	}
	fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	return exitBadInput
}

// tell writes a message, which may quote a user's file, for the person at the terminal.
func tell(stderr io.Writer, format string, args ...any) {
	prefix := "tstar: "
	for line := range strings.SplitSeq(strings.TrimSpace(fmt.Sprintf(format, args...)), "\n") {
		fmt.Fprintln(stderr, strings.TrimRight(prefix+terminal.Printable(line), " "))
		prefix = "       "
	}
}
