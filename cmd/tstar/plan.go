package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// planFlags take a plan out of an earlier result.
type planFlags struct {
	path  string
	point *uint32
}

func (f *planFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "plan", "", "use the plan in `RESULT.json`; a search starts from it")
	cmd.Flags().Func("point", "use frontier point `N` of --plan, counted from 0, and its deadline unless --deadline is given", count(&f.point))
}

func (f *planFlags) paths() []string {
	if f.path == "" {
		return nil
	}
	return []string{f.path}
}

// apply puts the plan into the options.
func (f *planFlags) apply(cmd *cobra.Command, o *pb.Options) error {
	if f.path == "" {
		if f.point != nil {
			return diag.NewFault("--point", "needs --plan with the result of tstar frontier")
		}
		return nil
	}
	result, err := readResult(cmd, f.path)
	if err != nil {
		return err
	}
	o.Plan = result.GetPlan()
	if f.point != nil {
		if err := f.takePoint(result.GetFrontier(), o); err != nil {
			return err
		}
	}
	if o.Plan == nil {
		return diag.NewFault(f.path, "holds no plan")
	}
	remindOfOptions(cmd, result.GetQuestion().GetOptions(), o)
	return nil
}

// remindOfOptions warns where a plan is used without the options that changed its portfolio.
func remindOfOptions(cmd *cobra.Command, earlier, o *pb.Options) {
	remind := func(flag string, then, now *pb.Factors) {
		if then != nil && !proto.Equal(then, now) {
			tell(cmd.ErrOrStderr(), "warning: the plan was made with %s %g,%g, which this run does not repeat", flag, then.GetLow(), then.GetHigh())
		}
	}
	remind("--spread", earlier.GetSpread(), o.GetSpread())
	remind("--crews", earlier.GetCrews(), o.GetCrews())
	if then := portfolio.ProfileOf(earlier); then != nil && !proto.Equal(then, portfolio.ProfileOf(o)) {
		tell(cmd.ErrOrStderr(), "warning: the plan was made with --uncertainty %s, which this run does not repeat", cmp.Or(earlier.GetUncertainty(), "FILE"))
	}
	remindOfIDs := func(flag string, then, now []string) {
		if len(then) > 0 && !slices.Equal(slices.Sorted(slices.Values(then)), slices.Sorted(slices.Values(now))) {
			tell(cmd.ErrOrStderr(), "warning: the plan was made with %s %s, which this run does not repeat", flag, strings.Join(then, ","))
		}
	}
	remindOfIDs("--mitigate", earlier.GetMitigate(), o.GetMitigate())
	remindOfIDs("--promise", earlier.GetPromise(), o.GetPromise())
}

func (f *planFlags) takePoint(points []*pb.FrontierPoint, o *pb.Options) error {
	switch {
	case len(points) == 0:
		return diag.NewFault("--point", "%s holds no frontier", f.path)
	case int64(*f.point) >= int64(len(points)):
		return diag.NewFault("--point", "%s has the points 0 to %d", f.path, len(points)-1)
	}
	point := points[*f.point]
	o.Plan = point.GetPlan()
	if o.Deadline == nil && o.DeadlineDate == "" {
		if o.DeadlineDate = point.GetDeadlineDate(); o.DeadlineDate == "" {
			o.Deadline = proto.Float64(point.GetDeadline())
		}
	}
	return nil
}
