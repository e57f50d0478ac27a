package stochastic

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/optimize/evolution"
	"github.com/tstar/tstar/internal/task"
)

// An islandSearch is the coordinator's side of the island search; island.go is a worker's.
//
// Each island runs an evolution strategy. That is the paper's directed search, and their differing
// starts are its undirected one. The strategy steps to a weighted mean of many trials, which averages
// away the noise of scoring each on few replications.
type islandSearch struct {
	Problem
	islandsState
	runner *task.Runner
	model  *model.Model
}

// islandsState is all that the search carries from round to round.
type islandsState struct {
	Round      int
	Islands    []island // those of each aim together
	Findings   Findings
	SelectedAt float64 // the share of the search at which islands last replaced one another
}

func runIslandSearch(r *task.Runner, p Problem) (*Findings, error) {
	s := &islandSearch{Problem: p, runner: r, model: r.Model}
	if err := s.measureStarts(); err != nil {
		return nil, err
	}
	if !s.hasChoices(s.model) {
		return &s.Findings, nil
	}
	s.startIslands()
	err := evolution.Run(r, p.Allowance, &s.islandsState, evolution.Rounds[islandRound, islandResult]{
		Prepare: func(spent float64) []islandRound {
			s.Round++
			s.selectIslands(spent)
			return s.rounds(spent)
		},
		Evolve: islandTask,
		Merge: func(results []islandResult) (work float64, done bool) {
			for k, result := range results {
				s.Islands[k] = result.Island
				s.Findings.add(s.Aims, result.Island.Aim, result.Found)
				work += result.Work
			}
			return work, s.announce(r, &s.Findings)
		},
	})
	return &s.Findings, err
}

// rounds returns each island's task.
func (s *islandSearch) rounds(spent float64) []islandRound {
	common := islandRound{
		ChooseLevels: s.ChooseLevels, Spent: spent, Endgame: s.inEndgame(spent), Work: s.workPerRound(),
		StepScale: s.stepScale(), Blended: s.blends(), Stream: s.Stream, CommonStream: s.Stream,
	}
	records := make([]*model.Price, len(s.Aims))
	for k, aim := range s.Aims {
		if best := s.Findings.cheapest(aim); best != nil && s.ChooseLevels {
			records[k] = &best.Price
		}
	}
	rounds := make([]islandRound, len(s.Islands))
	for k, isl := range s.Islands {
		rounds[k] = common
		rounds[k].Island, rounds[k].Aim, rounds[k].Record = isl, s.Aims[isl.Aim], records[isl.Aim]
		rounds[k].Stream.Purpose += uint64(s.Round)<<16 + uint64(k)
	}
	return rounds
}

// trialsPerGene measures the budget of one aim against the size of the problem.
func (s *islandSearch) trialsPerGene() float64 {
	return s.expectedWork(islandTuning.workPerSecond) / workOf(s.model, blockSize(s.model)) / float64(encodingOf(s.model).openGenes()*len(s.Aims))
}

// islandsPerAim shares a larger budget between longer runs and more of them. At a high effort the
// islands grow in step with it, so that a large job can fill a large cluster.
func (s *islandSearch) islandsPerAim() int {
	const (
		leastWhenSmall = 6
		mostByBudget   = 32 // a long time limit alone must not make rounds long, or progress would seldom show
		mostIslands    = 1 << 14
		mostGenes      = 25_000_000 // of all the islands together: about 200 MB
	)
	count := math.Sqrt(s.trialsPerGene() / islandTuning.trialsPerIslandSquared)
	switch {
	case s.isSmall():
		count = max(leastWhenSmall, count*1.5)
	case !s.ChooseLevels:
		count /= 2
	}
	count = max(min(count, mostByBudget), s.Effort/float64(len(s.Aims)))
	even := (int(count) + 1) / 2 * 2 // so that two threads end a round together
	return max(2, min(even, min(mostIslands, mostGenes/encodingOf(s.model).genes)/len(s.Aims)))
}

func (s *islandSearch) isSmall() bool { return openActivities(s.model) <= islandTuning.smallPortfolio }

// blends reports whether pooling the islands' work gains more than keeping them apart.
func (s *islandSearch) blends() bool {
	return s.ChooseLevels && !s.isSmall() && len(encodingOf(s.model).choices) > 0 && s.trialsPerGene() < islandTuning.blendBelow
}

// stepScale grows, from 1 to 2, with the trials that each island will have for each gene.
func (s *islandSearch) stepScale() float64 {
	return max(1, min(2, math.Sqrt(s.trialsPerGene()/float64(s.islandsPerAim())/islandTuning.trialsForUnitSteps)))
}

// workPerRound is longer where there are islands for hundreds of workers, whose answers one
// coordinator must merge.
func (s *islandSearch) workPerRound() float64 {
	const islandsPerMultiple, mostMultiple, leastTrials = 64, 96, 200
	t, islands := &islandTuning, float64(len(s.Islands))
	usual := max(t.roundWork*max(1, min(mostMultiple, islands/islandsPerMultiple)), leastTrials*workOf(s.model, blockSize(s.model)))
	return min(usual, s.expectedWork(t.workPerSecond)/(t.leastRounds*islands))
}
