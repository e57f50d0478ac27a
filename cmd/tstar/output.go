package main

import (
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/present/report"
	"github.com/tstar/tstar/internal/present/terminal"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

var resultExtensions = []string{"html", "htm", "xlsx", "csv", "xml", "json", "yaml", "yml"}

// outputFlags say where a result goes.
type outputFlags struct {
	json  bool
	files []string
}

func (f *outputFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&f.files, "output", "o", nil, "write the result to `FILE`: .html, .xlsx, .csv, .xml, .json or .yaml; may be repeated")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the result as JSON, in place of the summary")
}

// check makes sure, before any work, that each file can be written and is none of the inputs.
func (f *outputFlags) check(inputs ...string) error {
	return checkOutputs(f.files, resultExtensions, inputs)
}

func (f *outputFlags) wantsReport() bool { return slices.ContainsFunc(f.files, isReport) }

func isReport(path string) bool { return extension(path) == "html" || extension(path) == "htm" }

// deliver writes and prints a result, and returns the error that gives its exit status. The
// portfolio is the one that the result's options made, or nil.
func (f *outputFlags) deliver(cmd *cobra.Command, p *pb.Portfolio, r *pb.Result) error {
	// The files come first, since a reader that closes the pipe ends this process.
	failure := writeResults(f.files, p, r)
	if f.json {
		failure = errors.Join(failure, format.WriteJSON(cmd.OutOrStdout(), r))
	} else {
		failure = errors.Join(failure, terminal.Write(cmd.OutOrStdout(), p, r))
	}
	switch {
	case failure != nil:
		return failure
	case r.GetInterrupted():
		return errInterrupted
	case r.GetStatus() == pb.Result_NOT_MET && promises(r.GetQuestion().GetTask()):
		return errNotMet
	}
	return nil
}

// promises reports whether the task is asked to keep the promise, and not only to measure it.
func promises(task pb.Question_Task) bool {
	return slices.Contains([]pb.Question_Task{pb.Question_PLAN, pb.Question_LEVELS, pb.Question_WINDOWS, pb.Question_CALENDAR}, task)
}

// writeResults goes on after a failure, so that one bad file does not lose a long run.
func writeResults(paths []string, p *pb.Portfolio, r *pb.Result) error {
	var failures error
	for _, path := range paths {
		failures = errors.Join(failures, writeFile(path, func(w io.Writer) error {
			if isReport(path) {
				return report.Write(w, p, r)
			}
			return format.WriteResult(w, extension(path), p, r)
		}))
	}
	return failures
}
