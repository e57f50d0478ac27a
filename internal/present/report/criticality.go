package report

import (
	"cmp"
	"slices"

	"github.com/tstar/tstar/internal/present/phrase"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// leastCritical is the criticality below which an activity is not listed.
const leastCritical = 0.05

func criticalitySection(a *phrase.Answer) *section {
	open := slices.DeleteFunc(slices.Clone(a.Result.GetActivities()), func(r *pb.ActivityResult) bool { return r.Criticality == nil || a.Finished(r.GetId()) })
	slices.SortStableFunc(open, func(x, y *pb.ActivityResult) int {
		return cmp.Or(cmp.Compare(y.GetCriticality(), x.GetCriticality()), cmp.Compare(x.GetStart().GetP50(), y.GetStart().GetP50()))
	})
	if len(open) == 0 || open[0].GetCriticality() < leastCritical {
		return nil
	}
	s := &section{ID: "critical", Link: "Criticality", Title: "What is critical",
		Lead: "The share of replications in which an activity is on the chain of links, and of waits for resources, that sets a finish."}
	shares := &axis{high: 1}
	share := func(r *pb.ActivityResult) (bar, percent cell) {
		return track(shares.mark("critical", 0, r.GetCriticality())), figure(phrase.Percent(r.GetCriticality()))
	}
	groups := criticalBranches(a, open)
	s.show(tabulate([]string{"Part of the work", "", "Most critical", "Open activities", asTime(a, "Latest median finish")}, groups, func(_ int, g *criticalBranch) []cell {
		bar, percent := share(g.mostCritical)
		return []cell{g.name(a, false), bar, percent, figure(phrase.Exact(float64(g.count))), finishAt(g.last.GetFinish(), 0.5)}
	}).titled("By work breakdown"))
	often := slices.DeleteFunc(open, func(r *pb.ActivityResult) bool { return r.GetCriticality() < leastCritical })
	s.show(tabulate([]string{"Activity", "", "Critical", asTime(a, "Median start"), asTime(a, "Median finish")}, often, func(_ int, r *pb.ActivityResult) []cell {
		bar, percent := share(r)
		return []cell{activity(a, r.GetId(), true), bar, percent, instant(phrase.Start(r.GetStart().GetP50(), r.GetStart().GetP50Date())), finishAt(r.GetFinish(), 0.5)}
	}).titled("Activities that are critical at least " + phrase.Confidence(leastCritical) + " of the time"))
	return s
}

// A criticalBranch sums up the open activities of a branch.
type criticalBranch struct {
	branch
	count              int
	mostCritical, last *pb.ActivityResult
}

// criticalBranches takes activities by falling criticality, and keeps that order. It returns nothing
// where there is no work breakdown to speak of.
func criticalBranches(a *phrase.Answer, activities []*pb.ActivityResult) (groups []*criticalBranch) {
	var ids []string
	for _, r := range activities {
		ids = append(ids, r.GetId())
	}
	branches, found := branchesOf(a, ids), map[branch]*criticalBranch{}
	for _, r := range activities {
		b := branches[r.GetId()]
		if found[b] == nil {
			found[b] = &criticalBranch{branch: b, mostCritical: r, last: r}
			groups = append(groups, found[b])
		}
		if found[b].count++; r.GetFinish().GetP50() > found[b].last.GetFinish().GetP50() {
			found[b].last = r
		}
	}
	if len(groups) < 2 || !slices.ContainsFunc(groups, func(g *criticalBranch) bool { return g.path != "" }) {
		return nil
	}
	return groups
}
