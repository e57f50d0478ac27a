package search

import (
	"math"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sample"
	"github.com/tstar/tstar/internal/task"
)

// DefaultWork is the budget of one search at effort 1, in activity-replications. It grows with the
// number of decisions, up to what a few seconds buy; large portfolios get more.
func DefaultWork(m *model.Model) float64 {
	n := float64(len(m.Activities))
	trials := max(1500, min(4000, 100*n)) * float64(encodingOf(m).genes-ruleGenes)
	return min(trials*workOf(m, blockSize(m)), max(tune.work, min(2e9, 9e4*n)))
}

// state is all that a search carries from round to round.
type state struct {
	Round    int
	Islands  []island
	Findings Findings
	Selected float64 // the share of the search at which islands last replaced one another
}

type search struct {
	Problem
	state
	runner *task.Runner
	model  *model.Model
}

// Run searches until the allowance is spent or the job is interrupted.
func Run(r *task.Runner, p Problem) (*Findings, error) {
	s := &search{Problem: p, runner: r, model: r.Model}
	if err := s.measureStarts(); err != nil {
		return nil, err
	}
	if !s.hasChoices() {
		return &s.Findings, nil
	}
	s.settleIslands()
	if err := task.Search(r, p.Allowance, &s.state, s.round); err != nil {
		return nil, err
	}
	return &s.Findings, nil
}

// hasChoices reports whether any other plan could do better than the first start.
func (s *search) hasChoices() bool {
	for k, r := range s.model.Resources {
		if s.ChooseLevels && r.Lowest < r.Highest || s.Starts[0].Levels[k] < r.Ample {
			return true
		}
	}
	return len(encodingOf(s.model).choices) > 0
}

func (s *search) measureStarts() error {
	found, err := Measure(s.runner, s.Starts, s.Aims[0], s.Stream)
	for _, c := range found {
		for aim := range s.Aims {
			s.Findings.add(s.model, s.Aims, aim, c)
		}
	}
	return err
}

// legWork is the work of one task: some tens of milliseconds, against which sending it costs little.
const legWork = 3e6

// usualPace is the work that two cores do in a second. It only guides how a time limit is split.
const usualPace = 1.5e8

// islandsPerAim shares a larger budget between longer runs and more of them. At a high effort the
// islands grow in step with it, so that a large job can fill a large cluster.
func (s *search) islandsPerAim() int {
	const mostIslands = 4096
	work, genes := s.Allowance.Work, encodingOf(s.model).genes
	if s.Allowance.Time > 0 {
		work = s.Allowance.Time.Seconds() * usualPace * max(1, s.Effort)
	}
	trialsPerGene := work / workOf(s.model, blockSize(s.model)) / float64(genes*len(s.Aims))
	count := math.Sqrt(trialsPerGene / tune.islands)
	switch {
	case s.small():
		count = max(6, min(count*1.5, 32))
	case !s.ChooseLevels:
		count /= 2
	}
	count = max(count, s.Effort/float64(len(s.Aims)))
	// The islands' vectors together stay within about 200 MB.
	most := min(mostIslands, 25_000_000/genes) / len(s.Aims)
	return max(2, min(most, 2*int(count/2+0.5)))
}

// small reports whether an island settles so soon that fresh starts are worth more than long runs.
func (s *search) small() bool { return len(s.model.Activities) <= 16 }

// detailed reports whether there will be trials enough to learn something of each activity.
func (s *search) detailed() bool {
	return float64(len(s.model.Activities)) <= 1500*max(1, min(4, s.Effort))
}

func (s *search) settleIslands() {
	rng := sample.NewRand(s.Stream, 0)
	for aim := range s.Aims {
		for k := range s.islandsPerAim() {
			s.Islands = append(s.Islands, s.newIsland(aim, k, rng))
		}
	}
}

func (s *search) round(spent float64) (work float64, done bool, err error) {
	s.Round++
	s.renewIslands(spent)
	perLeg := max(legWork, 200*workOf(s.model, blockSize(s.model)))
	if s.Allowance.Time == 0 {
		perLeg = min(perLeg, s.Allowance.Work/float64(40*len(s.Islands)))
	} else {
		perLeg = min(perLeg, s.Allowance.Time.Seconds()*5e6/float64(len(s.Islands)))
	}
	legs := make([]leg, len(s.Islands))
	for k, isl := range s.Islands {
		legs[k] = leg{Island: isl, Aim: s.Aims[isl.Aim], ChooseLevels: s.ChooseLevels, Detailed: s.detailed(), Spent: spent, Settling: s.settling(spent), Work: perLeg}
		legs[k].Stream = s.Stream
		legs[k].Stream.Purpose += uint64(s.Round)<<16 + uint64(k)
		if best := s.Findings.cheapest(legs[k].Aim); best != nil && s.ChooseLevels {
			record := priceOf(s.model, best.Plan.Levels)
			legs[k].Record = &record
		}
	}
	results, err := task.Map(s.runner, legTask, legs)
	if err != nil {
		return 0, false, err
	}
	for k, result := range results {
		s.Islands[k] = result.Island
		s.Findings.add(s.model, s.Aims, result.Island.Aim, result.Found)
		work += result.Work
	}
	afterRound(s, spent)
	if !s.ChooseLevels {
		return work, false, nil
	}
	best := s.Findings.cheapest(s.Aims[0])
	if best != nil && len(s.Aims) == 1 {
		s.runner.BestCost(best.Cost)
	}
	return work, best != nil && len(s.Aims) == 1 && !Cheaper(s.model, s.model.LowestLevels(), best.Plan.Levels), nil
}
