package forecast

import (
	"context"
	"sync"
	"weak"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/sim/series"
)

// The memory of the tasks that keep every activity's series. Where more of them would run at once
// than fit, the rest wait, so that it does not grow with the number of threads. Waiting changes no
// answer. Up to 10,000 activities, 16 tasks fit.
const (
	seriesMemory = 320 << 20
	// bytesPerActivity covers a task's two series, their encoding in its answer, and its simulator.
	bytesPerActivity = 2000
	leastAtOnce      = 2
)

// A store lends the tasks of a model the series that they count in, which are large.
type store struct {
	scopes []int32
	fine   sync.Pool

	activities int
	turns      chan struct{} // holds a token for each task that has its turn
	// idle is a list, since a sync.Pool would keep a set for each thread. Its pointers are weak, so
	// that the memory is free again once the replications are over.
	idle []weak.Pointer[series.Set[uint16]]
	lock sync.Mutex
}

func tasksThatFit(m *model.Model) int {
	return seriesMemory / (bytesPerActivity * max(1, len(m.Activities)))
}

func newStore(m *model.Model) *store {
	atOnce := max(leastAtOnce, tasksThatFit(m))
	s := &store{scopes: followedScopes(m), activities: len(m.Activities), turns: make(chan struct{}, atOnce)}
	fineSeries := len(s.scopes)
	if m.Money != nil {
		fineSeries++
	}
	s.fine.New = func() any { return new(series.NewSet[uint16](fineSeries, series.Fine)) }
	return s
}

func (s *store) borrowFine() *series.Set[uint16] {
	set := s.fine.Get().(*series.Set[uint16])
	set.Reset()
	return set
}

// awaitTurn waits until there is memory for one more task, which must then call endTurn.
func (s *store) awaitTurn(ctx context.Context) error {
	select {
	case s.turns <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *store) endTurn() { <-s.turns }

// borrowCoarse returns empty series for the start and the finish of each activity.
func (s *store) borrowCoarse() (set *series.Set[uint16]) {
	s.lock.Lock()
	for last := len(s.idle) - 1; last >= 0 && set == nil; last-- {
		set, s.idle = s.idle[last].Value(), s.idle[:last]
	}
	s.lock.Unlock()
	if set == nil {
		return new(series.NewSet[uint16](2*s.activities, series.Coarse))
	}
	set.Reset()
	return set
}

func (s *store) returnCoarse(set *series.Set[uint16]) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.idle = append(s.idle, weak.Make(set))
}
