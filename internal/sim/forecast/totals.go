package forecast

import (
	"encoding/binary"
	"io"
	"sync"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/cost"
	"github.com/tstar/tstar/internal/sim/series"
)

// counts holds how many replications met each target.
type counts struct {
	Goals      []int
	Milestones []int // by the model's milestones; of no meaning for one with no date
	InBudget   int   // all of them, where the model has no Money
	Joint      int   // those in budget that met every goal
}

func newCounts(m *model.Model, goals []model.Goal) counts {
	return counts{Goals: make([]int, len(goals)), Milestones: make([]int, len(m.Milestones))}
}

// all yields the counts in the order in which they travel.
func (c *counts) all(yield func(*int) bool) {
	for _, list := range [][]int{c.Goals, c.Milestones} {
		for i := range list {
			if !yield(&list[i]) {
				return
			}
		}
	}
	_ = yield(&c.InBudget) && yield(&c.Joint)
}

// fewMilestones is how many milestones may all have fine series, at some 8 KiB each in every task.
const fewMilestones = 100

// followedScopes lists, in rising order, the scopes whose finish has a fine series: everything, the
// projects, the milestones that have a date, and the other milestones if they are few.
func followedScopes(m *model.Model) []int32 {
	scopes := []int32{model.Everything}
	for k := range m.Projects {
		scopes = append(scopes, int32(k))
	}
	for k, milestone := range m.Milestones {
		if milestone.Dated || len(m.Milestones) <= fewMilestones {
			scopes = append(scopes, int32(len(m.Projects)+k))
		}
	}
	return scopes
}

// totals is what the answers add up to. A checkpoint keeps it. An answer holds these fields in
// this order.
type totals struct {
	Counts     counts
	Ledger     *cost.Ledger       // where the model has Money
	Fine       series.Set[uint32] // the finish of each followed scope, then any total cost
	Activities series.Set[uint32] // the start and the finish of each
}

func newTotals(m *model.Model, goals []model.Goal) totals {
	t := totals{Counts: newCounts(m, goals)}
	if m.Money != nil {
		t.Ledger = cost.NewLedger(m)
	}
	return t
}

// totalsLocks let several answers be merged at once.
type totalsLocks struct {
	counts           sync.Mutex // also guards the ledger
	fine, activities series.Locks
}

func (t *totals) merge(answer []byte, locks *totalsLocks) (err error) {
	locks.counts.Lock()
	answer, err = t.mergeCounts(answer)
	locks.counts.Unlock()
	if err != nil {
		return err
	}
	if answer, err = t.Fine.MergeWith(answer, &locks.fine); err != nil {
		return err
	}
	_, err = t.Activities.MergeWith(answer, &locks.activities)
	return err
}

func (t *totals) mergeCounts(answer []byte) (rest []byte, err error) {
	for count := range t.Counts.all {
		n, size := binary.Uvarint(answer)
		if size <= 0 {
			return nil, io.ErrUnexpectedEOF
		}
		*count, answer = *count+int(n), answer[size:]
	}
	if t.Ledger == nil {
		return answer, nil
	}
	return t.Ledger.Merge(answer)
}
