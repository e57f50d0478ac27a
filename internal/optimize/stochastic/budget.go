package stochastic

import "github.com/tstar/tstar/internal/model"

// mostForIslands is the number of open activities up to which the island search is the better one.
const mostForIslands = 500

// IsLarge reports whether the portfolio is one for the pattern search.
func IsLarge(m *model.Model) bool { return openActivities(m) > mostForIslands }

type openCount int

// openActivities counts those that are not finished: the rest cost a replication nothing.
func openActivities(m *model.Model) int {
	return int(model.Derived(m, func(m *model.Model) (open openCount) {
		for i := range m.Activities {
			if m.Activities[i].Progress != model.Finished {
				open++
			}
		}
		return open
	}))
}

// workOf counts the replications of one plan in activity-replications, the unit of a search's budget,
// with a little more for loading the plan.
func workOf(m *model.Model, replications int) float64 {
	return float64((openActivities(m) + 8) * (replications + 4))
}

// DefaultWork is the budget of one search at effort 1. It grows with the number of decisions, up to
// what some seconds buy.
func DefaultWork(m *model.Model) float64 {
	n := float64(openActivities(m))
	if IsLarge(m) {
		t := &patternTuning
		return min(t.mostWork, n*max(t.leastReplications, t.visits/visitsOf(m)))
	}
	t, genes := &islandTuning, encodingOf(m).openGenes()-ruleGenes
	if CostDependsOnSchedule(m) {
		genes = max(genes, t.leastPricedGenes)
	}
	trialsPerGene := max(t.leastTrialsPerGene, min(t.mostTrialsPerGene, t.trialsPerGeneAndActivity*n))
	return min(trialsPerGene*float64(genes)*workOf(m, blockSize(m)), t.mostWork)
}

// visitsOf counts the open activities, their links and their demands. The time of a replication
// follows that sum more closely than it does the activities alone.
func visitsOf(m *model.Model) float64 {
	visits := 0
	for i := range m.Activities {
		if a := &m.Activities[i]; a.Progress != model.Finished {
			visits += 1 + len(a.Out) + len(a.Modes[0].Demands)
		}
	}
	return float64(visits)
}

// expectedWork is the work that the allowance should buy. Under a time limit it is a guess, from the
// work that two cores do in a second, and only guides how the search is split.
func (p *Problem) expectedWork(workPerSecond float64) float64 {
	if p.Allowance.Time > 0 {
		return p.Allowance.Time.Seconds() * workPerSecond * max(1, p.Effort)
	}
	return p.Allowance.Work
}
