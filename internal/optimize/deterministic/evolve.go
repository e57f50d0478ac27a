package deterministic

import (
	"math"
	"slices"

	"github.com/tstar/tstar/internal/task"
)

// An archipelago is the state of a search.
type archipelago struct {
	Best    *candidate
	Islands []island
	Round   uint64
	Epoch   int
}

// A pace is how a budget is split. It depends on the portfolio and the options alone.
type pace struct {
	islands, size, epochs int
	stint                 float64 // an island's work in a round
	spacing               float64 // at the start of an epoch
}

// paceOf sizes the search, given the work of one child. A population grows with the square root of
// the children that it can afford, and starts afresh where it would converge with many to spare.
func paceOf(p *problem, allowance task.Allowance, effort float64, nodes, child float64) pace {
	work := allowance.Work
	if allowance.Time > 0 {
		work = 2 * second * allowance.Time.Seconds() // on two cores; more only bring more rounds
	}
	islands := math.Round(min(1024, max(4, effort)))
	each, enough := work/islands, 40*nodes*nodes
	if p.Objective == leastCost {
		enough /= 4 // a population settles on its levels early
	}
	epochs := math.Floor(min(16, max(1, each/child/max(1000, enough))))
	rounds := max(40, 12*epochs)
	if p.Objective == leastSquares || p.Objective == leastOverrun {
		rounds = 12 * epochs // a calendar's budget is small, and shorter tasks would be mostly sending
	}
	out := pace{
		islands: int(islands), epochs: int(epochs),
		stint: min(second/4, max(second/1000, each/rounds)),
		size:  int(max(2, min(400, 4*nodes, 200_000/nodes, 0.35*math.Sqrt(each/child/epochs)))),
	}
	if nodes <= reach {
		out.spacing = 0.04 * nodes * nodes
	}
	return out
}

// evolve improves on the first candidate, which the decoder has just scored, with islands that pass
// their best to each other. It leaves the answer's schedule in the decoder.
func evolve(r *task.Runner, d *decoder, first *candidate, b Budget, work float64) (*candidate, error) {
	before := d.g.Work()
	d.improve(first, false)
	allowance := b.allowance(work)
	pace := paceOf(d.problem, allowance, b.effort(), float64(d.g.Nodes()), float64(d.g.Work()-before))
	state := archipelago{Best: first, Epoch: -1}
	err := task.Search(r, allowance, &state, func(spent float64) (float64, bool, error) {
		if d.finished(state.Best) {
			return 0, true, nil
		}
		epoch, phase := math.Modf(float64(spent * float64(pace.epochs)))
		if int(epoch) > state.Epoch {
			state.settle(int(epoch), pace.islands)
		}
		stints := make([]stint, pace.islands)
		for k := range stints {
			stints[k] = stint{
				Problem: *d.problem, Island: state.Islands[k], Seed: b.Seed, Stream: state.Round<<16 | uint64(k),
				Work: int64(pace.stint), Size: pace.size, Spacing: int(pace.spacing * (1 - phase)),
			}
		}
		done, err := task.Map(r, evolveTask, stints)
		if err != nil {
			return 0, false, err
		}
		work := state.merge(d, done)
		if d.Objective == leastCost && state.Best.Score.Lateness == 0 {
			r.BestCost(d.m.Cost(state.Best.Levels))
		}
		return work, d.finished(state.Best) || state.Islands[0].Proven, nil
	})
	if err != nil {
		return nil, err
	}
	best := d.copyOf(state.Best)
	d.build(best)
	return best, nil
}

// settle starts an epoch on empty islands. The best so far is a member in the first epoch only.
func (a *archipelago) settle(epoch, islands int) {
	a.Epoch, a.Islands = epoch, resized(a.Islands, islands)
	for k, old := range a.Islands {
		a.Islands[k] = island{Best: a.Best, Proves: k == 0, Memory: old.Memory, Proven: old.Proven}
		if epoch == 0 {
			a.Islands[k].Waiting, a.Islands[k].Stride = []*candidate{a.Best}, firstStride
		}
	}
}

func (a *archipelago) merge(d *decoder, done []stintDone) (work float64) {
	a.Round++
	for k := range done {
		a.Islands[k] = done[k].Island
		work += float64(done[k].Work)
		if d.better(d.m, done[k].Island.Best, a.Best) {
			a.Best = done[k].Island.Best
		}
	}
	for k := range a.Islands {
		isle := &a.Islands[k]
		if d.better(d.m, a.Best, isle.Best) {
			isle.Best = a.Best
			if d.Objective == leastCost && a.Best.Score.Lateness == 0 {
				isle.Waiting, isle.Members = append(isle.Members, isle.Waiting...), nil
			}
		}
		// Islands that choose levels share only the ceiling, or they would all try the same ones.
		neighbours := done[(k+1+int(a.Round)%(len(done)-1))%len(done)].Island.Members
		if len(neighbours) > 0 && len(isle.Waiting) == 0 && d.Objective != leastCost {
			isle.Waiting = []*candidate{slices.MinFunc(neighbours, func(a, b *candidate) int { return a.Score.compare(b.Score) })}
		}
	}
	return work
}
