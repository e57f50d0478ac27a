// Package adjust applies the options that change a portfolio.
package adjust

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/portfolio"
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
	steps := stepsOf(p)
	q.Activities = slices.Clone(q.GetActivities())
	for i, a := range q.Activities {
		if a == nil || a.GetActualFinishDate() != "" {
			continue
		}
		given := a.GetDuration()
		a = shallowCopy(a)
		if o.GetSpread() != nil {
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

// Warnings returns what a user should know about a valid portfolio, once adjusted: that it has no
// uncertainty at all.
func Warnings(p *pb.Portfolio) []string {
	varies := func(d *pb.Distribution) bool { return portfolio.LawOf(d).Family != sample.Fixed }
	for _, a := range p.GetActivities() {
		inModes := slices.ContainsFunc(a.GetModes(), func(m *pb.Mode) bool { return varies(m.GetDuration()) })
		if a.GetActualFinishDate() == "" && (inModes || varies(a.GetDuration()) || varies(a.GetRate().GetWork())) {
			return nil
		}
	}
	for _, r := range p.GetRisks() {
		certain := r.Probability == nil || r.GetProbability() == 1
		if certain && (varies(r.GetDelay()) || varies(r.GetFactor())) || !certain && r.GetProbability() > 0 {
			return nil
		}
	}
	return []string{"this schedule has no uncertainty at all, so every probability is 0 or 1: " +
		"give all durations a range with --spread LO,HI, or add estimates and risks with --with FILE"}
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
