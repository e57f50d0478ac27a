package adjust

import (
	"slices"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A choice is an option that names items of a list, or "all" of those that it can apply to.
type choice[T interface{ GetId() string }] struct {
	place, noun string
	lacks       string // what is wrong with an item that it cannot apply to
	applies     func(T) bool
}

// pick returns the indexes of the named items. An item whose id is "all" keeps that name.
func (c choice[T]) pick(items []T, ids []string) ([]int, error) {
	index, known := map[string]int{}, make([]string, len(items))
	var eligible, picked []int
	for i, item := range items {
		index[item.GetId()], known[i] = i, item.GetId()
		if c.applies(item) {
			eligible = append(eligible, i)
		}
	}
	var faults diag.FaultList
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		switch i, found := index[id]; {
		case found && c.applies(items[i]):
			picked = append(picked, i)
		case found:
			faults.Add(c.place, "%s %.80q %s", c.noun, id, c.lacks)
		case id == "all" && len(eligible) > 0:
			picked = append(picked, eligible...)
		case id == "all":
			faults.Add(c.place, "there is nothing to choose: every %s %s", c.noun, c.lacks)
		case faults.More > 0:
			faults.More++
		default:
			faults.Add(c.place, "unknown %s %.80q%s", c.noun, id, diag.Hint(id, slices.Values(known)))
		}
	}
	return picked, faults.Err()
}

// mitigate takes the measures against the named risks.
func mitigate(p *pb.Portfolio, ids []string) error {
	if len(ids) == 0 {
		return nil
	}
	picked, err := choice[*pb.Risk]{
		place: "options.mitigate", noun: "risk", lacks: "lacks the field mitigated, which says what a measure would make of it",
		applies: func(r *pb.Risk) bool { return r.GetMitigated() != nil },
	}.pick(p.GetRisks(), ids)
	p.Risks = slices.Clone(p.GetRisks())
	for _, k := range picked {
		r := shallowCopy(p.GetRisks()[k])
		r.Mitigated = shallowCopy(r.GetMitigated())
		r.Mitigated.Taken, p.Risks[k] = true, r
	}
	return err
}

// promise makes deadlines of the dates by which the named activities must finish.
func promise(p *pb.Portfolio, ids []string) error {
	if len(ids) == 0 {
		return nil
	}
	picked, err := choice[*pb.Activity]{
		place: "options.promise", noun: "activity", lacks: "is finished, or has no date to finish by",
		applies: func(a *pb.Activity) bool {
			return a.GetActualFinishDate() == "" && (portfolio.HasDeadline(a) || portfolio.DueDate(a) != "")
		},
	}.pick(p.GetActivities(), ids)
	p.Activities = slices.Clone(p.GetActivities())
	for _, i := range picked {
		if a := p.GetActivities()[i]; !portfolio.HasDeadline(a) {
			p.Activities[i] = shallowCopy(a)
			p.Activities[i].DeadlineDate = portfolio.DueDate(a)
		}
	}
	return err
}

// setProfile gives the portfolio the profile that the options hold or name.
func setProfile(p *pb.Portfolio, o *pb.Options) error {
	if profile := portfolio.ProfileOf(o); profile != nil {
		p.Profile = profile
	}
	if p.GetProfile() != nil && o.GetSpread() != nil {
		return diag.NewFault("options.spread", "cannot go with an uncertainty profile, since both say how single durations vary; give one")
	}
	return nil
}
