package stochastic

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/task"
)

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
	if err := s.trimStarts(); err != nil {
		return nil, err
	}
	if err := s.measureStarts(); err != nil {
		return nil, err
	}
	if !s.hasChoices() {
		return &s.Findings, nil
	}
	s.startIslands()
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

func (s *search) startIslands() {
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
	perLeg, boldness, haste := s.workPerLeg(), s.boldness(), 1.0
	if s.starved() {
		haste = 1.25
	}
	legs := make([]leg, len(s.Islands))
	for k, isl := range s.Islands {
		legs[k] = leg{Island: isl, Aim: s.Aims[isl.Aim], ChooseLevels: s.ChooseLevels, Detailed: s.detailed(), Spent: spent, Boldness: boldness, Haste: haste, Settling: s.settling(spent), Work: perLeg}
		legs[k].Stream = s.Stream
		legs[k].Stream.Purpose += uint64(s.Round)<<16 + uint64(k)
		if best := s.Findings.cheapest(legs[k].Aim); best != nil && s.ChooseLevels {
			record := s.model.Price(best.Plan.Levels)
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
	if !s.ChooseLevels {
		return work, false, nil
	}
	best := s.Findings.cheapest(s.Aims[0])
	if best != nil && len(s.Aims) == 1 {
		s.runner.BestCost(s.model.Cost(best.Plan.Levels))
	}
	return work, best != nil && len(s.Aims) == 1 && !s.model.Cheaper(s.model.LowestLevels(), best.Plan.Levels), nil
}
