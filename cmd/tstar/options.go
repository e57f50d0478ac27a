package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/format/jsonyaml"
	"github.com/tstar/tstar/internal/model/worktime"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// The flags here fill in pb.Options. They check only the spelling: package validate checks the
// values, for the command line and the API alike. A flag that is not given leaves its field unset.

// registerAdjustments adds the flags that change the portfolio itself.
func registerAdjustments(cmd *cobra.Command, o *pb.Options) {
	flags := cmd.Flags()
	flags.Func("deadline", "replace the file's deadline with this `TIME` or date (2027-03-31)", func(text string) error {
		o.Deadline, o.DeadlineDate = nil, ""
		if number(&o.Deadline)(text) == nil {
			return nil
		}
		if _, err := worktime.ParseEnd(text); err != nil {
			return errors.New("expected a number, or a date written like 2027-03-31")
		}
		o.DeadlineDate = text
		return nil
	})
	flags.Func("confidence", "replace the file's confidence with probability `P`, such as 0.9", number(&o.Confidence))
	flags.Func("spread", "let each single duration vary between `LO,HI` times itself, such as 0.8,1.5", factors(&o.Spread))
	flags.Func("uncertainty", "let durations vary as in finished projects: `PROFILE` is typical, or a file from tstar calibrate", profile(o))
	flags.StringSliceVar(&o.Mitigate, "mitigate", nil, "take the measures against the risks with these `IDS`, or all")
	flags.StringSliceVar(&o.Promise, "promise", nil, "make deadlines of the file's own dates on the activities with these `IDS`, or all")
	flags.Func("overhead", "replace the file's overhead with `X` for each day", number(&o.Overhead))
	flags.Func("penalty", "replace the file's penalty with `X` for each day past the deadline", number(&o.Penalty))
	flags.Func("budget", "replace the file's budget with `X`", number(&o.Budget))
	flags.Func("idle", "pay idle units this `SHARE` of their day rate, from 0 to 1", number(&o.Idle))
	flags.Func("crews", "let each fixed crew be chosen between `LO,HI` times itself, for the same work", factors(&o.Crews))
}

// registerSearch adds the flags that steer a run.
func registerSearch(cmd *cobra.Command, o *pb.Options) {
	flags := cmd.Flags()
	flags.Func("effort", "multiply the search budget by `X` (default 1)", number(&o.Effort))
	flags.Func("time-limit", "search for about this `DURATION` instead, such as 10s; does not repeat exactly", func(text string) error {
		limit, err := time.ParseDuration(text)
		if err != nil || limit <= 0 {
			return errors.New("expected a time above 0 with its unit, such as 10s or 2m")
		}
		o.TimeLimit = durationpb.New(limit)
		return nil
	})
	flags.Func("replications", "take the reported figures from `N` replications (default 100,000; fewer when large)", count(&o.Replications))
	flags.Func("seed", "pick the random numbers by `N` (default 1)", func(text string) error {
		seed, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return errors.New("expected a whole number from 0 to 2^64 − 1")
		}
		o.Seed = &seed
		return nil
	})
	flags.BoolVar(&o.Brief, "brief", false, "leave out the per-activity series and the explanations")
	flags.BoolFunc("explain", "add criticality, drivers and resource figures (default for plan and for HTML)", func(text string) error {
		explain, err := strconv.ParseBool(text)
		o.Explain = &explain
		return err
	})
	flags.BoolVar(&o.Unlimited, "unlimited", false, "ignore resource levels")
	flags.BoolVar(&o.Hindsight, "hindsight", false, "also give the probability if all durations were known beforehand")
	flags.Func("objective", "start work in the calendar `early|window`: near t*, or late in its window (default early)", func(text string) error {
		o.Objective = pb.Options_Objective(pb.Options_Objective_value[strings.ToUpper(text)])
		if o.Objective == pb.Options_UNSPECIFIED {
			return errors.New("expected early or window")
		}
		return nil
	})
	offer(cmd, "objective", "early", "window")
	flags.Func("points", "price `N` deadlines (default 10)", count(&o.Points))
}

// nameFlags renames the places of faults in the options, such as options.time_limit, after their flags.
func nameFlags(err error) error {
	var list *diag.FaultList
	if errors.As(err, &list) {
		for i, f := range list.Faults {
			if field, ok := strings.CutPrefix(f.Place, "options."); ok {
				if inProfile, ok := strings.CutPrefix(field, "profile."); ok {
					list.Faults[i].Place = "--uncertainty: " + inProfile
					continue
				}
				field, _, _ = strings.Cut(field, ".")
				list.Faults[i].Place = "--" + strings.ReplaceAll(strings.TrimSuffix(field, "_date"), "_", "-")
			}
		}
	}
	return err
}

// profile takes the name of the built-in profile, or reads one from a file.
func profile(o *pb.Options) func(string) error {
	return func(text string) error {
		if o.Uncertainty, o.Profile = text, nil; text == portfolio.TypicalName {
			return nil
		}
		source, err := format.ReadFile(text, strings.NewReader(""))
		if err != nil {
			return fmt.Errorf("expected %s, or a file that tstar calibrate wrote: %w", portfolio.TypicalName, err)
		}
		o.Uncertainty, o.Profile = "", &pb.Profile{}
		if err := jsonyaml.Read(text, jsonyaml.YAML(string(source.Data)), o.GetProfile()); err != nil || proto.Size(o.GetProfile()) > 0 {
			return err
		}
		return errors.New("the file holds no profile")
	}
}

func number(into **float64) func(string) error {
	return func(text string) error {
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return errors.New("expected a number, written like 0.9")
		}
		*into = &x
		return nil
	}
}

func count(into **uint32) func(string) error {
	return func(text string) error {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || x < 0 || x != math.Trunc(x) {
			return errors.New("expected a whole number, written like 50000 or 1e6")
		}
		if x > validate.MostReplications { // the largest count of all
			return fmt.Errorf("it is past the limit of %d", validate.MostReplications)
		}
		*into = proto.Uint32(uint32(x))
		return nil
	}
}

func factors(into **pb.Factors) func(string) error {
	return func(text string) error {
		var low, high *float64
		first, second, _ := strings.Cut(text, ",")
		if number(&low)(first) != nil || number(&high)(second) != nil {
			return errors.New("expected two factors, written like 0.8,1.5")
		}
		*into = &pb.Factors{Low: *low, High: *high}
		return nil
	}
}
