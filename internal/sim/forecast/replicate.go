package forecast

import (
	"context"
	"encoding/binary"
	"io"
	"sync"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/sample"
	"github.com/tstar/tstar/internal/sim/dispatch"
	"github.com/tstar/tstar/internal/sim/series"
	"github.com/tstar/tstar/internal/task"
)

// A part is a range of a request's replications.
type part struct {
	Request      Request
	First, Count int
}

// A ledger is where a task counts. It is large, so the tasks of a model hand it on.
type ledger struct {
	finishes, activities series.Set[uint16]
	answerSize           int // of the last answer
}

type ledgers struct{ sync.Pool }

func newLedgers(m *model.Model) *ledgers {
	return &ledgers{sync.Pool{New: func() any {
		return &ledger{finishes: series.NewSet[uint16](len(m.Projects)+1, series.Fine)}
	}}}
}

// replicate answers a part with bytes that totals.merge reads.
var replicate = task.Define("replicate", func(ctx context.Context, m *model.Model, p part) ([]byte, error) {
	pool := model.Derived(m, newLedgers)
	book := pool.Get().(*ledger)
	defer pool.Put(book)
	book.finishes.Reset()
	var activities series.Set[uint16]
	if p.Request.Activities {
		if book.activities.Reset(); book.activities == nil {
			book.activities = series.NewSet[uint16](2*len(m.Activities), series.Coarse)
		}
		activities = book.activities
	}

	met := make([]int, len(p.Request.Goals))
	record := func(b *dispatch.Batch) {
		for k := range book.finishes {
			book.finishes[k].Add(b.Finish(int32(k - 1)))
		}
		for g, goal := range p.Request.Goals {
			met[g] += inTime(b.Finish(goal.Project), goal.Deadline)
		}
		for a := range int32(len(activities) / 2) {
			activities[2*a].Add(b.Starts(a))
			activities[2*a+1].Add(b.Finishes(a))
		}
	}
	simulator := dispatch.Borrow(m)
	defer simulator.Release()
	simulator.Load(p.Request.Plan, p.Request.Delivery)
	stride := ceilDiv(leastWork, len(m.Activities)*sample.Lanes) * sample.Lanes
	for done := 0; done < p.Count; done += stride {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		simulator.Run(p.Request.Stream, p.First+done, min(stride, p.Count-done), record)
	}
	answer := make([]byte, 0, book.answerSize+book.answerSize/16)
	for _, n := range met {
		answer = binary.LittleEndian.AppendUint32(answer, uint32(n))
	}
	answer = activities.Append(book.finishes.Append(answer))
	book.answerSize = len(answer)
	return answer, nil
})

func inTime(finishes []model.Tick, deadline model.Tick) (n int) {
	for _, finish := range finishes {
		if finish <= deadline {
			n++
		}
	}
	return n
}

// totals is what the answers add up to. A checkpoint keeps it.
type totals struct {
	Met        []int
	Finishes   series.Set[uint32] // of the portfolio, then of each project
	Activities series.Set[uint32] // the start and the finish of each
}

func (t *totals) merge(answer []byte) error {
	if len(answer) < 4*len(t.Met) {
		return io.ErrUnexpectedEOF
	}
	for g := range t.Met {
		t.Met[g] += int(binary.LittleEndian.Uint32(answer[4*g:]))
	}
	rest, err := t.Finishes.Merge(answer[4*len(t.Met):])
	if err == nil {
		_, err = t.Activities.Merge(rest)
	}
	return err
}
