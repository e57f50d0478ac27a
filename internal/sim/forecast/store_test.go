package forecast

import (
	"context"
	"errors"
	"testing"

	"github.com/tstar/tstar/internal/model"
)

func TestOnlySoManyTasksHoldSeriesAtOnce(t *testing.T) {
	const fitting = 3
	s := newStore(&model.Model{Activities: make([]model.Activity, seriesMemory/bytesPerActivity/fitting)})
	for range fitting {
		if err := s.awaitTurn(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if err := s.awaitTurn(cancelled); !errors.Is(err, context.Canceled) {
		t.Fatalf("one task too many did not wait: %v", err)
	}
	s.endTurn()
	if len(s.turns) != fitting-1 {
		t.Errorf("%d turns are still taken", len(s.turns))
	}
}

func TestSeriesAreLentAgainEmpty(t *testing.T) {
	s := newStore(&model.Model{Activities: make([]model.Activity, 1)})
	first := s.borrowCoarse()
	(*first)[0].Add([]int64{1})
	s.returnCoarse(first)
	if next := s.borrowCoarse(); next != first || (*next)[0].Count() != 0 {
		t.Error("the series that came back were not lent again, or not empty")
	}
}
