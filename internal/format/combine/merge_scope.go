package combine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tstar/tstar/internal/format/draft"
	"github.com/tstar/tstar/internal/portfolio"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// pickOwn lists the activities that each of the file's risks picks, so that it strikes no other file's.
// A where that picks nothing is left for validation to refuse.
func (s part) pickOwn() {
	picker, pairs := portfolio.NewPicker(s.Portfolio), 0
	for _, risk := range s.Portfolio.GetRisks() {
		if len(risk.GetWhere()) == 0 || pairs > validate.MostRiskPairs {
			continue
		}
		listed := map[string]bool{}
		for _, id := range risk.GetActivities() {
			listed[id] = true
		}
		for _, i := range picker.Pick(risk.GetWhere()) {
			if id := s.Portfolio.GetActivities()[i].GetId(); !listed[id] {
				risk.Activities = append(risk.Activities, id)
			}
			risk.Where, pairs = nil, pairs+1
		}
	}
}

// fileTag says which file an activity came from, where a file's ranges need that.
const fileTag = "file"

// confineRanges keeps a file's ranges to its own activities.
func (s part) confineRanges() {
	p := s.Portfolio
	if len(p.GetRanges()) == 0 {
		return
	}
	key := fileTag
	for slices.ContainsFunc(p.GetActivities(), func(a *pb.Activity) bool { _, taken := a.GetTags()[key]; return taken }) {
		key = "source " + key
	}
	own := map[string]string{key: s.stem}
	for _, a := range p.GetActivities() {
		a.Tags = joinTags(a.GetTags(), own, false)
	}
	for _, line := range p.GetRanges() {
		line.Where = joinTags(maps.Clone(line.GetWhere()), own, false)
	}
}

// addUpMoney gives the portfolio the sums of the files' budgets, money spent and stored costs. A sum
// of budgets or of stored costs means something only if every file has one.
func (m *merger) addUpMoney(parts []part) {
	to, budget, stored := m.Portfolio, new(0.0), &pb.StoredCost{}
	for _, s := range parts {
		p := s.Portfolio
		if to.Currency = cmp.Or(to.GetCurrency(), p.GetCurrency()); p.GetCurrency() != "" && p.GetCurrency() != to.GetCurrency() {
			m.notes.Add("files have another currency than "+to.GetCurrency()+", and their amounts are added with no conversion", s.stem+": "+p.GetCurrency())
		}
		if budget != nil && p.Budget != nil {
			*budget += p.GetBudget()
		} else if budget = nil; slices.ContainsFunc(parts, func(s part) bool { return s.Portfolio.Budget != nil }) && p.Budget == nil {
			m.notes.Add("files have no budget, so those of the others are not used; give --budget", s.stem)
		}
		if stored != nil && p.GetStoredCost() != nil {
			stored.Total, stored.Differences = stored.GetTotal()+p.GetStoredCost().GetTotal(), append(stored.Differences, p.GetStoredCost().GetDifferences()...)
		} else {
			stored = nil
		}
		to.Spent += p.GetSpent()
	}
	to.Budget, to.StoredCost = budget, stored
	for _, s := range parts {
		draft.FieldsOf(to, "currency", "budget", "spent", "stored_cost").Copy(s.Portfolio, &pb.Portfolio{})
	}
}
