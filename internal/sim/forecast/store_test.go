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
	s.activities = 1 // so that the test needs no such memory
	first, err := s.borrowCoarse(t.Context())
	for k := 1; k < fitting && err == nil; k++ {
		_, err = s.borrowCoarse(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.borrowCoarse(cancelled); !errors.Is(err, context.Canceled) {
		t.Fatalf("one task too many did not wait: %v", err)
	}
	(*first)[0].Add([]int64{1})
	s.returnCoarse(first)
	if next, err := s.borrowCoarse(t.Context()); err != nil || next != first || (*next)[0].Count() != 0 {
		t.Errorf("the series that came back were not lent again, empty: %v", err)
	}
}
