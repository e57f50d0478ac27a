package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// inputFlags say how to read the files of a portfolio.
type inputFlags struct {
	with    []string
	options format.ReadOptions
}

func (f *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.with, "with", nil, "lay a spreadsheet or YAML `FILE` over the schedule, by id; may be repeated")
	flags.StringToStringVar(&f.options.Columns, "columns", nil, "name a spreadsheet's columns as `FIELD=HEADER` or FIELD=@LETTER, such as id=Nr,duration=@C. "+
		"The usual fields are id, name, predecessors, successors, duration, optimistic, likely, pessimistic, unit, resources, units, crew_min, crew_max, "+
		"cost, start, finish and ignore; --columns help= lists all")
	flags.Lookup("columns").DefValue = ""
	flags.StringArrayVar(&f.options.Sheet, "sheet", nil, "read the activities of this `SHEET` only, or of the table at SHEET:ROW; may be repeated")
	flags.StringToStringVar(&f.options.Assume, "assume", nil, "settle what a spreadsheet leaves open as `QUESTION=ANSWER`, such as unit=hours; a refusal names the one to give")
	flags.Lookup("assume").DefValue = ""
	flags.StringVar(&f.options.Start, "start", "", "start on this `DATE` (2027-03-01), so that times are working days and results have dates")
	flags.StringVar(&f.options.Encoding, "encoding", "", "the files' `ENCODING`, such as windows-1251 (default: detected)")
	flags.StringVar(&f.options.Decimal, "decimal", "", "a spreadsheet's decimal mark, `point|comma` (default: detected)")
	flags.StringVar(&f.options.Dates, "dates", "", "the order in a file's dates, `dmy|mdy` (default: detected)")
	flags.BoolVar(&f.options.KeepHolidays, "keep-holidays", false, "in check's comparison, count a schedule's holidays even where its own dates run through them")
	flags.BoolVar(&f.options.StoredLimits, "stored-limits", false, "take a schedule's resource limits as stored, even those that look as if they were never set")
	flags.BoolVar(&f.options.RateAsCost, "rate-as-cost", false, "read a resource's hourly rate as its cost a unit, and no other money, as release 1 did")
	offer(cmd, "decimal", "point", "comma")
	offer(cmd, "dates", "dmy", "mdy")
}

// offer gives the shell the values of a flag to complete.
func offer(cmd *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

func needFiles(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New("name a portfolio or schedule file, or - for standard input")
	}
	return nil
}

// paths returns every file that the command reads: the given ones and the overlays.
func (f *inputFlags) paths(files ...string) ([]string, error) {
	all := slices.Concat(files, f.with)
	if first := slices.Index(all, "-"); first >= 0 && slices.Contains(all[first+1:], "-") {
		return nil, diag.NewFault("-", "standard input can be read only once")
	}
	return all, nil
}

// An input is a portfolio with the files that it came from.
type input struct {
	portfolio *pb.Portfolio
	sources   []format.Source
	options   format.ReadOptions
	readings  []*pb.Reading
}

func (f *inputFlags) read(cmd *cobra.Command, files []string) (*input, error) {
	in := &input{options: f.options}
	var err error
	if in.sources, err = readFiles(cmd, files); err != nil {
		return nil, err
	}
	if in.options.With, err = readFiles(cmd, f.with); err != nil {
		return nil, err
	}
	in.portfolio, in.readings, err = format.Inspect(in.sources, in.options)
	boundGarbage(in.portfolio, garbageWhileBuilding)
	return in, err
}

// readValid returns the portfolio as the options change it, once it is found valid.
func (f *inputFlags) readValid(cmd *cobra.Command, files []string, o *pb.Options) (*input, error) {
	if err := validate.Options(pb.Question_SIMULATE, o); err != nil {
		return nil, nameFlags(err)
	}
	in, err := f.read(cmd, files)
	if err != nil {
		return in, err
	}
	if in.portfolio, err = adjust.Apply(in.portfolio, o); err == nil {
		err = validate.Portfolio(in.portfolio, o)
	}
	return in, in.locate(err)
}

// locate puts the file and line, or the flag, in front of each fault.
func (in *input) locate(err error) error {
	return nameFlags(format.Locate(err, in.sources, in.options))
}

func readFiles(cmd *cobra.Command, paths []string) ([]format.Source, error) {
	var sources []format.Source
	for _, path := range paths {
		source, err := format.ReadFile(path, cmd.InOrStdin())
		if err != nil {
			return nil, err
		}
		sources = append(sources, source)
	}
	return sources, nil
}

func readResult(cmd *cobra.Command, path string) (*pb.Result, error) {
	source, err := format.ReadFile(path, cmd.InOrStdin())
	if err != nil {
		return nil, err
	}
	result, err := format.ReadResult(source)
	if err != nil {
		return nil, fmt.Errorf("%s is not a result as -o RESULT.json writes it:\n%w", path, err)
	}
	return result, nil
}
