package stochastic

import "github.com/tstar/tstar/internal/model"

// addHold keeps a blocker back until the activity that it blocked has started.
func (p *proposer) addHold() move {
	const overtakenShare = 0.15 // a change of order usually serves those as well, and asks less of a manager
	from := &p.forestalled
	if p.rng.Float64() < overtakenShare {
		from = &p.overtaken
	}
	w, ok := p.take(from)
	if !ok {
		return move{}
	}
	return move{Add: []model.Hold{{From: w.waiter, To: w.blocker, Type: model.SS}}}
}

// dropHold takes away one of the genome's holds.
func (p *proposer) dropHold() move {
	if len(p.genome.Holds) == 0 {
		return move{}
	}
	return move{Drop: []model.Hold{pick(p.rng, p.genome.Holds)}}
}
