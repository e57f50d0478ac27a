// Package adjust applies the options that change a portfolio.
package adjust

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Apply returns the portfolio under the options' deadlines, confidence, uncertainty, measures, money
// and crews. The options must be valid. The portfolio need not be: what is wrong in it is left for package
// validate to report. The result shares with p all that did not change, so neither may be modified.
func Apply(p *pb.Portfolio, o *pb.Options) (*pb.Portfolio, error) {
	if p == nil {
		return nil, diag.NewFault("portfolio", "is missing")
	}
	if o == nil {
		return p, nil
	}
	q := shallowCopy(p)
	if o.GetDeadlineDate() != "" && p.GetStartDate() == "" {
		return nil, diag.NewFault("options.deadline_date", "a date needs a start date; give --start DATE, or the deadline as a number")
	}
	if o.Deadline != nil || o.GetDeadlineDate() != "" {
		q.Deadline, q.DeadlineDate = o.Deadline, o.GetDeadlineDate()
	}
	if o.Confidence != nil {
		q.Confidence = o.Confidence
	}
	setMoney(q, o)
	if err := cmp.Or(setProfile(q, o), mitigate(q, o.GetMitigate()), promise(q, o.GetPromise())); err != nil {
		return nil, err
	}
	if o.GetSpread() == nil && o.GetCrews() == nil {
		return q, nil
	}
	if err := validate.Size(p); err != nil {
		return nil, err
	}
	steps, winners := stepsOf(p), portfolio.NewPicker(p).Winners(p.GetRanges())
	q.Activities = slices.Clone(q.GetActivities())
	for i, a := range q.Activities {
		if a == nil || a.GetActualFinishDate() != "" {
			continue
		}
		given := a.GetDuration()
		a = shallowCopy(a)
		if k := winners[i]; o.GetSpread() != nil && (k == portfolio.NoRange || p.GetRanges()[k].GetFactor() == nil) {
			spread(a, o.GetSpread())
		}
		if o.GetCrews() != nil && a.GetActualStartDate() == "" {
			varyCrew(a, o.GetCrews(), steps)
		}
		if a.GetDuration() != given {
			KeepStoredDuration(a, given)
		}
		q.Activities[i] = a
	}
	return q, nil
}

// KeepStoredDuration records the duration that an imported activity had before it was changed, so
// that check goes on comparing the planning tool's dates with ours on that tool's own figures.
func KeepStoredDuration(a *pb.Activity, before *pb.Distribution) {
	if stored := a.GetStored(); stored != nil && stored.Duration == nil && before != nil {
		a.Stored = shallowCopy(stored)
		a.Stored.Duration = new(portfolio.LawOf(before).Mean())
	}
}

// shallowCopy returns a message that shares its lists, maps and submessages with m.
func shallowCopy[M proto.Message](m M) M {
	from := m.ProtoReflect()
	to := from.New()
	from.Range(func(field protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		to.Set(field, v)
		return true
	})
	return to.Interface().(M)
}
