package deterministic

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/optimize/evolution"
	"github.com/tstar/tstar/internal/task"
)

// evolve improves on the first candidate with a genetic algorithm, on islands that pass their best
// to each other after every round. It leaves the answer's schedule in the decoder.
func evolve(r *task.Runner, d *decoder, first *candidate, b Budget, allowance task.Allowance) (*candidate, error) {
	before := d.g.Work()
	d.improve(first, false)
	split := splitBudget(d, allowance, b.Multiple(), float64(d.g.Work()-before))
	state := islands{Best: first, Epoch: -1}
	err := evolution.Run(r, allowance, &state, evolution.Rounds[islandInput, islandOutput]{
		Evolve: islandTask,
		Prepare: func(spent float64) []islandInput {
			if d.finished(state.Best) {
				return nil
			}
			epoch, progress := math.Modf(float64(spent * float64(split.epochs)))
			if int(epoch) > state.Epoch {
				state.restart(int(epoch), split.islands)
			}
			return state.inputs(d.problem, split, progress, b.Seed)
		},
		Merge: func(outputs []islandOutput) (work float64, done bool) {
			work = state.collect(d, outputs)
			state.migrate(d)
			if d.hasCeiling(state.Best) {
				r.BestCost(d.m.Cost(state.Best.Levels))
			}
			return work, d.finished(state.Best) || state.Islands[0].Proven
		},
	})
	if err != nil {
		return nil, err
	}
	best := d.copyOf(state.Best)
	d.build(best)
	return best, nil
}

// A budgetSplit depends on the portfolio and the options alone.
type budgetSplit struct {
	islands, members, epochs int
	taskWork                 float64 // an island's, in a round
	spacing                  float64 // at the start of an epoch
}

// splitBudget sizes the search, given the work of one child.
func splitBudget(d *decoder, allowance task.Allowance, effort, childWork float64) budgetSplit {
	t, nodes, work := &geneticTuning, float64(d.g.Nodes()), allowance.Work
	if allowance.Time > 0 {
		work = 2 * second * allowance.Time.Seconds() // on two cores; more only bring more rounds
	}
	islands, toConverge, fewestRounds := max(t.fewestIslands, effort), t.childrenToConverge*nodes*nodes, t.fewestRounds
	switch {
	case d.Objective == leastCost:
		toConverge /= levelsTuning.convergence
	case d.Targets != nil: // a calendar's budget is small, and shorter tasks would be mostly sending
		islands, fewestRounds = max(islands, float64(len(d.Targets)/calendarTuning.activitiesPerIsland)), 0
	}
	islands = math.Round(min(t.mostIslands, islands))
	children := work / islands / childWork
	epochs := math.Floor(min(t.mostEpochs, max(1, children/max(t.fewestChildren, toConverge))))
	split := budgetSplit{
		islands: int(islands), epochs: int(epochs),
		taskWork: min(t.mostTaskWork, max(t.leastTaskWork, work/islands/max(fewestRounds, t.roundsPerEpoch*epochs))),
		members:  int(max(2, min(t.mostMembers, t.membersPerNode*nodes, t.mostPlaces/nodes, t.sizeFactor*math.Sqrt(children/epochs)))),
	}
	if d.g.Nodes() <= t.farthestMove {
		split.spacing = t.spacing * nodes * nodes
	}
	return split
}

// islands is the state of a search.
type islands struct {
	Best    *candidate
	Islands []island
	Round   uint64
	Epoch   int
}

// restart begins an epoch on empty islands. The best so far is a member in the first epoch only.
func (s *islands) restart(epoch, count int) {
	s.Epoch, s.Islands = epoch, resized(s.Islands, count)
	for k, old := range s.Islands {
		s.Islands[k] = island{Best: s.Best, Proves: k == 0, Memory: old.Memory, Proven: old.Proven}
		if epoch == 0 {
			s.Islands[k].Waiting, s.Islands[k].StepSize = []*candidate{s.Best}, levelsTuning.firstStep
		}
	}
}

// inputs returns a round's tasks, given the progress through the epoch.
func (s *islands) inputs(p *problem, split budgetSplit, progress float64, seed uint64) []islandInput {
	inputs := make([]islandInput, len(s.Islands))
	for k := range inputs {
		inputs[k] = islandInput{
			Problem: *p, Island: s.Islands[k], Seed: seed, Stream: s.Round<<16 | uint64(k),
			Work: int64(split.taskWork), Size: split.members, Spacing: int(split.spacing * (1 - progress)),
		}
	}
	return inputs
}

// collect takes the islands back, and returns the work that they did.
func (s *islands) collect(d *decoder, outputs []islandOutput) (work float64) {
	s.Round++
	for k, out := range outputs {
		s.Islands[k], work = out.Island, work+float64(out.Work)
		if d.better(d.m, out.Island.Best, s.Best) {
			s.Best = out.Island.Best
		}
	}
	return work
}

// migrate tells every island the best so far, and sends it the best member of another.
func (s *islands) migrate(d *decoder) {
	count := len(s.Islands)
	for k := range s.Islands {
		to := &s.Islands[k]
		if d.better(d.m, s.Best, to.Best) {
			if to.Best = s.Best; d.hasCeiling(s.Best) { // its members' levels are now too dear
				to.Waiting, to.Members = append(to.Members, to.Waiting...), nil
			}
		}
		// Islands that choose levels share only the ceiling, or they would all try the same ones.
		from := s.Islands[(k+1+int(s.Round)%(count-1))%count].Members
		if len(from) > 0 && len(to.Waiting) == 0 && d.Objective != leastCost {
			to.Waiting = []*candidate{slices.MinFunc(from, func(a, b *candidate) int { return a.Score.compare(b.Score) })}
		}
	}
}
