package forecast

import (
	"cmp"
	"context"
	"fmt"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/cost"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/series"
	"github.com/tstar/tstar/internal/task"
)

// Spending over time costs several times what a replication does, and is only for charts. So it is
// measured on the first of the forecast's replications.
const (
	spendingPeriods = 60
	spendingShare   = 50  // one replication in so many
	mostSamples     = 400 // the points of a scatter, and the fewest replications
	mostForSpending = 4000
)

// Spending is the money paid over time.
type Spending struct {
	Grid    cost.Grid
	Paid    series.Set[uint32] // by time of the grid, in quanta
	Samples []Sample           // the first replications
}

// A Sample is the outcome of one replication.
type Sample struct {
	Finish model.Tick
	Cost   model.Quanta
}

type spendingPart struct {
	Part part
	Grid cost.Grid
}

type spendingAnswer struct {
	Paid    []byte
	Samples []Sample
}

var spend = task.Define("spend", func(ctx context.Context, m *model.Model, in spendingPart) (answer spendingAnswer, err error) {
	store := model.Derived(m, newStore)
	if err := store.awaitTurn(ctx); err != nil {
		return answer, err
	}
	defer store.endTurn()
	pricer := cost.Borrow(m)
	defer pricer.Release()
	pricer.Load(in.Part.Request.Plan, in.Part.Request.Goals)
	paid := series.NewSet[uint16](in.Grid.Count, series.Coarse)
	err = in.Part.run(ctx, m, func(b *dispatch.Batch) {
		totals := pricer.Spend(b, in.Grid, func(index int, amounts []model.Quanta) { paid[index].Add(amounts) })
		for lane, finish := range b.Finish(model.Everything) {
			if b.First()+lane < mostSamples {
				answer.Samples = append(answer.Samples, Sample{finish, totals[lane]})
			}
		}
	})
	answer.Paid = paid.Append(nil)
	return answer, err
})

// measureSpending lays its grid from the start, or the data date, to the given time.
func measureSpending(r *task.Runner, request Request, end model.Tick) (*Spending, error) {
	origin := r.Model.Money.Origin
	length := max(0, end-origin)
	grid := cost.Grid{From: origin, Step: max(1, (length+spendingPeriods-1)/spendingPeriods)}
	grid.Count = int((length+grid.Step-1)/grid.Step) + 1

	n := min(request.Replications, mostForSpending, max(mostSamples, request.Replications/spendingShare))
	size := ceilDiv(leastWork/4, len(r.Model.Activities)*sample.Lanes) * sample.Lanes
	var inputs []spendingPart
	for first := 0; first < n; first += size {
		inputs = append(inputs, spendingPart{part{request, first, min(size, n-first)}, grid})
	}
	answers, err := task.Map(r, spend, inputs)
	spending := &Spending{Grid: grid}
	for _, answer := range answers {
		_, damage := spending.Paid.Merge(answer.Paid)
		spending.Samples, err = append(spending.Samples, answer.Samples...), cmp.Or(err, damage)
	}
	if err != nil {
		return nil, fmt.Errorf("measuring the spending: %w", err)
	}
	return spending, nil
}
