package check

import (
	"fmt"
	"slices"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/portfolio"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// findings lists what would spoil a risk analysis.
func findings(p *path) []*pb.Finding {
	var all []*pb.Finding
	add := func(kind pb.Finding_Kind, remark string, ids, examples []string) {
		if len(ids) > 0 {
			all = append(all, &pb.Finding{Kind: kind, Summary: diag.Sentence(remark, len(examples), examples), Ids: slices.Compact(ids)})
		}
	}
	starts, ends := p.openEnds()
	add(pb.Finding_OPEN_START, "activities have no link to their start, so no delay can move it", starts, starts)
	add(pb.Finding_OPEN_END, "activities have no link from their finish, so their overruns delay nothing else", ends, ends)
	hard := p.hardConstraints()
	add(pb.Finding_HARD_CONSTRAINT, "activities have a fixed or latest date, which a forecast cannot enforce", hard, hard)

	var ids, examples []string
	for _, l := range p.LostLeads(p.durations) {
		ids, examples = append(ids, p.Activities[l.To].ID), append(examples, p.LinkName(l))
	}
	add(pb.Finding_LEAD, "links have leads that reach before the predecessor's start, which dispatch cannot honour", ids, examples)

	ids, examples = nil, nil
	for _, r := range p.Source.GetResources() {
		if r.StoredLevel != nil && r.GetStoredLevel() < r.GetLevel() {
			ids, examples = append(ids, r.GetId()), append(examples, fmt.Sprintf("%s at %g", r.GetId(), r.GetStoredLevel()))
		}
	}
	add(pb.Finding_LOW_LIMIT, "resources have a limit in the file that was never set, or is below the work under way", ids, examples)
	return all
}

// openEnds returns the activities whose start, and those whose finish, no link ties. Each project
// must have a first and a last activity, so those do not count.
func (p *path) openEnds() (starts, ends []string) {
	n := len(p.Activities)
	tiedStart, tiedFinish := make([]bool, n), make([]bool, n)
	for to := range int32(n) {
		for from, l := range p.GivenLinks(to) {
			kind := portfolio.TypeOf(l.GetType())
			tiedStart[to] = tiedStart[to] || !kind.ToFinish() || p.durations[to] == 0
			tiedFinish[from] = tiedFinish[from] || !kind.FromStart() || p.durations[from] == 0
		}
	}
	first, last := map[int32]int{}, map[int32]int{}
	for i := range p.Activities {
		project := p.Activities[i].Project
		if j, seen := first[project]; !tiedStart[i] && (!seen || p.begunAt(i) < p.begunAt(j)) {
			first[project] = i
		}
		if j, seen := last[project]; !tiedFinish[i] && (!seen || p.finishes[i] >= p.finishes[j]) {
			last[project] = i
		}
	}
	for i := range p.Activities {
		a := &p.Activities[i]
		if !tiedStart[i] && a.Progress == model.NotStarted && first[a.Project] != i {
			starts = append(starts, a.ID)
		}
		if !tiedFinish[i] && a.Progress != model.Finished && last[a.Project] != i {
			ends = append(ends, a.ID)
		}
	}
	return starts, ends
}

func (p *path) begunAt(i int) model.Tick {
	if a := &p.Activities[i]; a.Progress != model.NotStarted {
		return a.ActualStart
	}
	return p.starts[i]
}

func (p *path) hardConstraints() (ids []string) {
	for i, a := range p.Source.GetActivities() {
		hard := func(c *pb.Constraint) bool {
			rule, progress := portfolio.RuleOf(c), p.Activities[i].Progress
			return rule.Latest && (progress == model.NotStarted || progress == model.UnderWay && rule.Finish)
		}
		if slices.ContainsFunc(a.GetConstraints(), hard) {
			ids = append(ids, a.GetId())
		}
	}
	return ids
}
