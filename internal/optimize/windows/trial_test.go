package windows

import (
	"context"
	"math"
	"reflect"
	"strconv"
	"testing"

	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

type countingPool struct {
	task.Pool
	tasks int
}

func (p *countingPool) Run(ctx context.Context, batch task.Batch) error {
	p.tasks += batch.Count
	return p.Pool.Run(ctx, batch)
}

// Work that is uniform on [0, 10] is due at 12. Delivered at 6, it is in time with probability 0.6;
// delivered evenly between 0 and 6, with 1 − (4² / 2) / 60.
func TestATrialCountsEachReplicationOfEachWayOnce(t *testing.T) {
	var others []*pb.Activity
	for k := range 99 { // these only make the trial large enough to be cut
		others = append(others, &pb.Activity{Id: strconv.Itoa(k), Duration: &pb.Distribution{Min: 1, Max: 1}})
	}
	r, plan, pool := digging(t, others...)
	m := r.Model
	earliest, latest := make([]model.Tick, 100), make([]model.Tick, 100)
	latest[0] = m.Axis.Release(6)
	whole := trial{Plan: plan, Goals: m.Goals, Latest: latest, Ways: []way{{Count: 100_003}, {Earliest: earliest, Count: 50_001}, {Count: 1}}}

	got, err := whole.run(r)
	if err != nil || pool.tasks < 4 {
		t.Fatalf("%d tasks, error %v", pool.tasks, err)
	}
	if uncut, err := task.Map(r, trialTask, []trial{whole}); err != nil || !reflect.DeepEqual(got, uncut[0]) {
		t.Errorf("in parts %v, in one task %v (%v)", got, uncut, err)
	}
	for k, want := range []float64{0.6, 1 - 8.0/60} {
		if share := float64(got[k][0]) / float64(whole.Ways[k].Count); math.Abs(share-want) > 0.006 {
			t.Errorf("way %d: %g in time, want %g", k, share, want)
		}
	}
}
