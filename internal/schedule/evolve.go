package schedule

import (
	"math"

	"github.com/tstar/tstar/internal/task"
)

var tune = struct {
	Shift, Moves, Blur, Back, Level, Islands, Epochs, Migrate, Passes int
	Size, Spacing, Depth, Raise                                       float64
}{3, 3, 4, 50, 30, 4, 1, 1, 2, 0.25, 0.04, 0.3, 0}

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

// paceOf sizes the search, given the work of one pass.
func paceOf(allowance task.Allowance, effort float64, nodes int, pass float64) pace {
	p := pace{islands: int(min(512, max(1, math.Round(math.Sqrt(effort)))*float64(tune.Islands))), epochs: tune.Epochs}
	work := allowance.Work
	if allowance.Time > 0 {
		work = 2 * second * allowance.Time.Seconds() // on two cores; more only bring more rounds
	}
	each := work / float64(p.islands)
	p.stint = min(second/4, each/40)
	children := each / (2 * pass * float64(p.epochs))
	p.size = int(min(400, max(2, math.Sqrt(children)*tune.Size), max(2, 500_000/float64(nodes))))
	if nodes <= reach {
		p.spacing = tune.Spacing * float64(nodes) * float64(nodes)
	}
	return p
}

// evolve improves on the first candidate, which the decoder has just scored, with islands that pass
// their best round a ring. It leaves the answer's schedule in the decoder.
func evolve(r *task.Runner, d *decoder, first *candidate, b Budget, work float64) (*candidate, error) {
	before := d.g.Work()
	d.improve(first, false)
	allowance := b.allowance(work)
	pace := paceOf(allowance, b.effort(), d.g.Nodes(), float64(d.g.Work()-before)/3)
	state := archipelago{Best: first, Epoch: -1}
	err := task.Search(r, allowance, &state, func(spent float64) (float64, bool, error) {
		if d.finished(state.Best) {
			return 0, true, nil
		}
		epoch, phase := math.Modf(spent * float64(pace.epochs))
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
		return work, d.finished(state.Best), nil
	})
	if err != nil {
		return nil, err
	}
	best := d.copyOf(state.Best)
	d.build(best)
	return best, nil
}

// settle starts an epoch on empty islands. Only the first has the best so far among its members.
func (a *archipelago) settle(epoch, islands int) {
	a.Epoch, a.Islands = epoch, make([]island, islands)
	for k := range a.Islands {
		a.Islands[k].Best = a.Best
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
		neighbour := done[(k+1+int(a.Round)%(len(done)-1))%len(done)].Island.Members
		if len(neighbour) > 0 && len(isle.Waiting) == 0 && a.Round%uint64(tune.Migrate) == 0 {
			best := neighbour[0]
			for _, c := range neighbour {
				if c.Score.compare(best.Score) <= 0 {
					best = c
				}
			}
			isle.Waiting = append(isle.Waiting, best)
		}
	}
	return work
}
