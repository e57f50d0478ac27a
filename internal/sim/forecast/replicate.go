package forecast

import (
	"context"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/cost"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/series"
	"github.com/tstar/tstar/internal/task"
)

// A part is a range of a request's replications.
type part struct {
	Request      Request
	First, Count int
}

// run shows visit the part's replications, and looks at ctx every fraction of a second.
func (p *part) run(ctx context.Context, m *model.Model, visit func(*dispatch.Batch)) error {
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	simulator.Load(p.Request.Plan, p.Request.Delivery)
	stride := ceilDiv(leastWork, len(m.Activities)*sample.Lanes) * sample.Lanes
	if (p.Request.Frugal || p.Request.Activities) && tasksThatFit(m) <= leastAtOnce {
		stride = sample.Group // a simulator's rows are as wide as its batches
	}
	for done := 0; done < p.Count; done += stride {
		if err := ctx.Err(); err != nil {
			return err
		}
		simulator.Run(p.Request.Stream, p.First+done, min(stride, p.Count-done), visit)
	}
	return nil
}

// replicate answers a part with bytes that totals.merge reads.
var replicate = task.Define("replicate", func(ctx context.Context, m *model.Model, p part) ([]byte, error) {
	store := model.Derived(m, newStore)
	r := recorder{model: m, goals: p.Request.Goals, scopes: store.scopes, counts: newCounts(m, p.Request.Goals)}
	if p.Request.Activities || p.Request.Frugal {
		if err := store.awaitTurn(ctx); err != nil {
			return nil, err
		}
		defer store.endTurn()
	}
	if p.Request.Activities {
		coarse := store.borrowCoarse()
		defer store.returnCoarse(coarse)
		r.activities = *coarse
	}
	fine := store.borrowFine()
	defer store.fine.Put(fine)
	r.fine = *fine
	if m.Money != nil {
		r.pricer, r.ledger = cost.Borrow(m), cost.NewLedger(m)
		defer r.pricer.Release()
		r.pricer.Load(p.Request.Plan, p.Request.Goals)
		r.pricer.Record(r.ledger)
	}
	r.findGoals()
	if err := p.run(ctx, m, r.record); err != nil {
		return nil, err
	}
	return r.answer(), nil
})

// A recorder is one task's share of the totals.
type recorder struct {
	model   *model.Model
	goals   []model.Goal
	scopes  []int32
	goalsOf [][]int // by followed scope: the indexes of its goals
	pricer  *cost.Pricer

	counts           counts
	ledger           *cost.Ledger
	fine, activities series.Set[uint16]
}

func (r *recorder) findGoals() {
	r.goalsOf = make([][]int, len(r.scopes))
	for g, goal := range r.goals {
		at, _ := slices.BinarySearch(r.scopes, goal.Project)
		r.goalsOf[at] = append(r.goalsOf[at], g)
	}
}

func (r *recorder) record(b *dispatch.Batch) {
	m := r.model
	all := ^uint64(0) >> (sample.Lanes - b.Len())
	inTime, inBudget := all, all // a bit for each replication
	for k, scope := range r.scopes {
		finishes := b.Finish(scope)
		r.fine[k].Add(finishes)
		for _, g := range r.goalsOf[k] {
			met := within(finishes, r.goals[g].Deadline)
			r.counts.Goals[g] += bits.OnesCount64(met)
			inTime &= met
		}
		if milestone := int(scope) - len(m.Projects); milestone >= 0 {
			r.counts.Milestones[milestone] += bits.OnesCount64(within(finishes, m.Milestones[milestone].Deadline))
		}
	}
	if r.pricer != nil {
		costs := r.pricer.Drawn(b)
		r.fine[len(r.scopes)].Add(costs)
		inBudget = within(costs, m.Money.Quanta(m.Money.Budget))
	}
	r.counts.InBudget += bits.OnesCount64(inBudget)
	r.counts.Joint += bits.OnesCount64(inBudget & inTime)
	for a := range int32(len(r.activities) / 2) {
		r.activities[2*a].Add(b.Starts(a))
		r.activities[2*a+1].Add(b.Finishes(a))
	}
}

// within returns a bit for each value that does not exceed the limit.
func within(values []int64, limit int64) (lanes uint64) {
	for _, x := range slices.Backward(values) {
		lanes = lanes<<1 | uint64(x-limit-1)>>63
	}
	return lanes
}

func (r *recorder) answer() []byte {
	answer := make([]byte, 0, r.fine.EncodedSize()+r.activities.EncodedSize())
	for count := range r.counts.all {
		answer = binary.AppendUvarint(answer, uint64(*count))
	}
	if r.ledger != nil {
		answer = r.ledger.Append(answer)
	}
	return r.activities.Append(r.fine.Append(answer))
}
